"""Mends a plan that breaks terms, so that a buyer's habits and the rule of thumb can always be compared."""
