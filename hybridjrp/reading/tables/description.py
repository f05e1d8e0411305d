"""Says how a grid's columns were read, and which were not."""

from collections.abc import Sequence

from hybridjrp.domain.faults import quoted, some, suggestion
from hybridjrp.messages import Note
from hybridjrp.reading.grid import letters
from hybridjrp.reading.tables.headers.layout import COLUMNS
from hybridjrp.reading.tables.table import Table

_KINDS = {"history": "a purchase history: ", "sales": "sales: ", "orders": "the orders' headers: ", "stock": "stock: "}
_KINDS |= {"open_orders": "open orders: ", "closures": "closed days: ", "forecasts": "a forecast: "}


def describe(views: Sequence[Table]) -> Note:
    table, used = views[0], {field for view in views for field in view.columns}
    periods = {view.columns["quantity"]: view.header("quantity").text for view in views if "date" in view.given}
    readings: dict[int, str] = {}
    for view in reversed(views):
        readings |= {column: f"{view.headers[column].text!r} as {role}" for column, role in view.also_read.items()}
        readings |= {column: _reading(view, field) for field, column in view.columns.items()}
    read, ignored = [], []
    for column, header in enumerate(table.headers):
        if periods and column == min(periods):
            read.append(f"{len(periods)} periods from {periods[column]!r} to {periods[max(periods)]!r} as demand")
        elif column in readings:
            if column not in periods:
                read.append(readings[column])
        elif header.text:
            hint = suggestion(header.text, [each for each in COLUMNS[table.kind] if each not in used], 0.8)
            ignored.append(f"{header.text[:60]!r} ({hint.strip()})" if hint else repr(header.text[:60]))
        elif any(cell != "" for cell in table.column(column)):
            ignored.append(f"column {letters(column)}")
    text = f"read {_KINDS.get(table.kind, '')}{', '.join(read)}."
    if ignored:
        text += f" Ignored {some(ignored, 40, str)}."
    return Note("columns-read", text, at=table.grid.where)


def _reading(table: Table, field: str) -> str:
    reading = table.header(field).text
    if reading not in (field, "name"):
        column = repr(reading) if reading else letters(table.columns[field])
        reading = f"{column} as {field}"
    if field == "price" and "supplier" in table.given:
        reading += f" at {quoted(table.given['supplier'])}"
    if field == "price" and "min_quantity" in table.given:
        reading += f" from {table.given['min_quantity']:g}"
    if remark := table.remarks.get(field):
        reading += f" ({remark})"
    return reading
