"""The only place where the bounds, the MILP and the search meet."""
