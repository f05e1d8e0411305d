"""A safety stock that is given as a time, such as 7 days of the demand."""

from collections.abc import Sequence

from hybridjrp.domain.durations import years
from hybridjrp.domain.faults import quoted
from hybridjrp.domain.limits import value_fault
from hybridjrp.reading.tables.routine.catalogue import Catalogue
from hybridjrp.reading.tables.table import Table


def add_safety_times(tables: Sequence[Table], catalogue: Catalogue) -> None:
    times: dict[str, str] = {}
    for table in tables:
        found = zip(catalogue.ids(table, "item"), catalogue.values.read(table, "safety_time"), strict=True)
        for record, (item, time) in enumerate(found):
            if not (item and time):
                continue
            fault = value_fault(table.declared("safety_time"), time)
            if not fault and years(times.setdefault(item, time)) != years(time):
                fault = f"item {quoted(item)} has two safety stocks: {time} and {times[item]}. Keep one."
            if fault:
                catalogue.faults.add_text(table.place(record, "safety_time"), fault, "safety_time")
    demands = dict(zip(catalogue.items, catalogue.draft.tables["items"].values("demand"), strict=True))
    catalogue.fill_safety_stock({item: float(f"{(demands[item] or 0) * years(x):.12g}") for item, x in times.items()})
