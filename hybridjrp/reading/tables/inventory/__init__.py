"""What dated orders need beside the master data: stock, open orders, closed days and forecasts."""
