"""Workbooks as grids. Each format has a module, and all give the same cells for the same sheet."""
