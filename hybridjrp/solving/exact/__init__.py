"""The exact side: lower bounds from cost shares and from the MILP, and the optima that they prove."""
