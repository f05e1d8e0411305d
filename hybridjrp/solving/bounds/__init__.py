"""Lower bounds that need no MILP solver."""
