"""Closed periods, from a table of their own or from beside a supplier's other fields."""

from collections.abc import Sequence
from functools import partial

from hybridjrp.domain.faults import some
from hybridjrp.reading.draft import Record
from hybridjrp.reading.notation import plain
from hybridjrp.reading.tables.inventory.master_data import MasterData
from hybridjrp.reading.tables.table import Table

_EVERYONE = {"all", "all suppliers", "*", "-", "we", "us", "own", "buyer", "alle", "tous", "todos", "全部"}


def closures(tables: Sequence[Table], master: MasterData) -> list[Record]:
    found: dict[object, Record] = {}
    for table in tables:
        named, unknown = master.values.read(table, "supplier"), dict[str, None]()
        days = (master.values.read(table, field) for field in ("closed_from", "closed_to"))
        for record, period in enumerate(zip(*days, master.ids(table, "supplier"), strict=True)):
            first, last, supplier = period
            if table.kind != "closures" and not (supplier and (first or last)):
                continue
            if named[record] and not supplier and plain(named[record]) not in _EVERYONE:
                unknown[named[record]] = None
            else:
                values = {"closed_from": first, "closed_to": last, "supplier": supplier}
                key = (table, record) if table.kind == "closures" else period  # price rows say it again
                found.setdefault(key, Record(values, partial(table.place, record)))
        if unknown:
            text = f"there is no supplier {some(unknown)}, so those closed days are left out."
            text += " For your own, leave the supplier blank."
            table.warn("unknown-suppliers", text)
    return list(found.values())
