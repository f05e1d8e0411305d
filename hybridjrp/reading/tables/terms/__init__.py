"""Terms on whole orders, and on uncertain demand, whose columns make sense only together."""
