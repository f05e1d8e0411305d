"""Says how a grid's columns were read, and which were not."""

from collections.abc import Sequence

from hybridjrp.domain.faults import quoted, suggestion
from hybridjrp.reading.tables.grid import letters
from hybridjrp.reading.tables.headers.layout import COLUMNS
from hybridjrp.reading.tables.table import Table
from hybridjrp.reading.tables.values.reader import Values

_KINDS = {"history": "a purchase history", "sales": "sales", "orders": "the orders' headers", "stock": "stock"}
_KINDS |= {"open_orders": "open orders", "closures": "closed days", "forecasts": "a forecast"}


def describe(views: Sequence[Table], values: Values) -> str:
    table, used = views[0], {field for view in views for field in view.columns}
    periods = {view.columns["quantity"]: view.header("quantity").text for view in views if "date" in view.given}
    readings: dict[int, str] = {}
    for view in reversed(views):
        readings |= {column: f"{view.headers[column].text!r} as {role}" for column, role in view.also_read.items()}
        readings |= {column: _reading(view, field, values) for field, column in view.columns.items()}
    read, ignored = [], []
    for column, header in enumerate(table.headers):
        if periods and column == min(periods):
            read.append(f"{len(periods)} periods from {periods[column]!r} to {periods[max(periods)]!r} as demand")
        elif column in readings:
            read += [] if column in periods else [readings[column]]
        elif header.text:
            hint = suggestion(header.text, [each for each in COLUMNS[table.kind] if each not in used], 0.8)
            ignored.append(repr(header.text[:60]) + (f" ({hint.strip()})" if hint else ""))
        elif any(cell != "" for cell in table.column(column)):
            ignored.append(f"column {letters(column)}")
    more = f" and {len(ignored) - 40:,} more" if len(ignored) > 40 else ""
    left = f" Ignored {', '.join(ignored[:40])}{more}." if ignored else ""
    what = f"{_KINDS[table.kind]}: " if table.kind in _KINDS else ""
    return f"{table.grid}: read {what}{', '.join(read)}.{left}"


def _reading(table: Table, field: str, values: Values) -> str:
    text = table.header(field).text
    reading = text if text in (field, "name") else f"{repr(text) if text else letters(table.columns[field])} as {field}"
    if field == "price" and "supplier" in table.given:
        reading += f" at {quoted(table.given['supplier'])}"
    if field == "price" and "min_quantity" in table.given:
        reading += f" from {table.given['min_quantity']:g}"
    return reading + (f" ({remark})" if (remark := values.remarks.get((table, field))) else "")
