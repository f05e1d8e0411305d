"""The MILP: which choices it gets, its Pyomo model, HiGHS, and the way back to a plan."""
