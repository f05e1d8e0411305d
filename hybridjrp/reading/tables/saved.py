"""Knowing the tables that `convert` wrote in release 0.1.0, which say a price of 0 as a plain 0."""

from hybridjrp.reading.tables.table import Table

_SHEETS = {"items", "suppliers", "offers", "conflicts", "settings"}
_COLUMNS = (
    "item name supplier supplier_name price line_cost capacity holding_cost min_quantity pack_size lead_time "
    "offer_holding_cost demand max_cycle max_share on_hand order_cost instance_name policy cycles holding_rate"
)


def is_saved_table(table: Table) -> bool:
    """It has exactly those headers in that order, and is a whole instance, by itself or with the other sheets."""
    headers, remaining = [header.text for header in table.headers], iter(_COLUMNS.split())
    if table.header_row != 0 or not all(header in remaining for header in headers):
        return False
    holding = {"holding_cost", "offer_holding_cost", "holding_rate"}.intersection(headers)
    return table.grid.siblings == _SHEETS or bool(holding and {"demand", "order_cost"} <= set(headers))
