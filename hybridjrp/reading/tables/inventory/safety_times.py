"""A safety stock that is given as a time, such as 7 days of the demand."""

from collections.abc import Sequence

from hybridjrp.domain.durations import years
from hybridjrp.domain.faults import quoted
from hybridjrp.domain.limits import value_fault
from hybridjrp.reading.tables.inventory.master_data import MasterData
from hybridjrp.reading.tables.table import Table


def add_safety_times(tables: Sequence[Table], master: MasterData) -> None:
    times: dict[str, str] = {}
    for table in tables:
        found = zip(master.ids(table, "item"), master.values.read(table, "safety_time"), strict=True)
        for record, (item, time) in enumerate(found):
            if not (item and time):
                continue
            place = table.place(record, "safety_time")
            if fault := value_fault(table.declared("safety_time"), time):
                master.faults.add("bad-value", place, fault, kind="safety_time")
            elif years(times.setdefault(item, time)) != years(time):
                text = f"item {quoted(item)} has two safety stocks: {time} and {times[item]}. Keep one."
                master.faults.add("conflicting-values", place, text, kind="safety_time")
    demands = dict(zip(master.items, master.draft.tables["items"].values("demand"), strict=True))
    master.fill_safety_stock({item: float(f"{(demands[item] or 0) * years(x):.12g}") for item, x in times.items()})
