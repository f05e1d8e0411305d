"""Studies made of many solves: algorithms against the optimum, sweeps of a parameter, and the paper's tables."""
