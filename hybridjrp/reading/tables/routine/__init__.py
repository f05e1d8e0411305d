"""What dated orders need beside the catalogue: stock, open orders, closed days and forecasts."""
