"""Changing a plan by hand or by rule, with no solver: the places for a line, what a move costs, and the repair."""
