"""Gives the items and suppliers that a table names their known ids."""

from collections.abc import Sequence

from hybridjrp.domain.faults import quoted
from hybridjrp.reading.advice import first_few
from hybridjrp.reading.tables.joining.facts import Facts
from hybridjrp.reading.tables.joining.ids import Ids, stored_as_numbers, unify
from hybridjrp.reading.tables.offers.rows import Column
from hybridjrp.reading.tables.table import Table
from hybridjrp.reading.tables.values.reader import Values


def linked(table: Table, field: str, facts: Facts, values: Values, *, adding: bool = False) -> Column:
    """A column's ids in their known spelling. With `adding`, those not yet known become so."""
    texts, numbers = values.read(table, field), stored_as_numbers(table, field)
    names = facts.of("name" if facts.noun == "item" else "supplier_name")
    known = Ids({each: names.get(each) for each in facts.homes}).match(texts, numbers)
    if adding:
        known |= unify((text for text in texts if text not in known), numbers - known.keys())
    if changed := [f"{quoted(text)} as {quoted(each)}" for text, each in known.items() if text != each]:
        values.options.note("ids-matched", table.grid.where, f"took {facts.noun} {first_few(changed, 3)}.")
    ids = [known.get(text, text) for text in texts]
    if adding:
        facts.introduce(table, ids)
    return ids


def with_zeros(table: Table, field: str, priced: Sequence[Table], values: Values) -> Column:
    """An id stored as a number has lost its leading zeros, which the tables of prices may still have."""
    ids, numbers = values.read(table, field), stored_as_numbers(table, field)
    if not numbers:
        return ids
    padded = {text: None for each in priced for text in values.read(each, field) if text and text.isdigit()}
    fuller = Ids(padded).match(ids)
    return [fuller.get(text, text) if text in numbers else text for text in ids]
