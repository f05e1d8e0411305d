"""Differential evolution over which orders are open, with a compiled local search."""
