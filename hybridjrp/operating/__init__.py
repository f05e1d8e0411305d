"""A plan as purchase orders with dates."""
