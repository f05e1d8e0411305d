"""Dated purchases and sales, and the demand, prices and lead times that follow from them."""
