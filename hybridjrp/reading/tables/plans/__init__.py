"""Plans as tables of order lines."""
