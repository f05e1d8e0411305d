"""The same data under a supposition: a supplier is gone, an item is tied to one, or prices change."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from numbers import Real
from typing import Any

from hybridjrp.domain.cost import TOLERANCE
from hybridjrp.domain.faults import SHOWN_OF_A_KIND, Faults, quoted, some
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.limits import value_fault
from hybridjrp.domain.names import Names
from hybridjrp.domain.plan import Plan
from hybridjrp.domain.schema import SETTINGS
from hybridjrp.domain.text import counted, first_few, quantity
from hybridjrp.domain.validation import validate
from hybridjrp.errors import InfeasibleError, InputError, NoPlanFoundError
from hybridjrp.messages import Choice, Fault, Note, Notify, Place, option

Sources = dict[str, set[str]]  # item -> suppliers
_LARGEST_CHANGE = 1000  # times the price
_CLAUSES = 10


def what_if(
    instance: Instance,
    *,
    without: str | Iterable[str] = (),
    tie: Mapping[str, str | Iterable[str]] | None = None,
    keep_suppliers: bool | Plan = False,
    price_change: Mapping[str, float] | None = None,
    max_suppliers: int | None = None,
    service_level: float | None = None,
    fill_rate: float | None = None,
) -> Instance:
    """A changed copy of the instance, to solve. Items and suppliers may be given by id or by name.

    `without` leaves suppliers out. `tie` maps an item to the only supplier, or suppliers, that it may come from.
    `keep_suppliers` ties each item to those that it has in a plan, or with True in the purchase history.
    `price_change` maps a supplier to a share by which all its prices change: 0.05 is 5% more, and -0.05 is 5% less.
    The last three replace the instance's own.

    Raises InputError for an unknown name, and InfeasibleError if an item is left without enough supply.
    """
    validate(instance, solvable=False)
    items, suppliers = Names(instance.items, "item"), Names(instance.suppliers, "supplier")
    with _prefixed("what if"):
        rules = _rules(max_suppliers=max_suppliers, service_level=service_level, fill_rate=fill_rate)
        changes = _price_changes(price_change or {}, suppliers)
        gone = dict.fromkeys(map(suppliers.find, _several(without)))
        tied: Sources = defaultdict(set)
        for item, to in (tie or {}).items():
            tied[items.find(item)].update(map(suppliers.find, _several(to)))
        _check_ties(instance, tied, gone)
        today = _today(instance.unrestricted, keep_suppliers)

    def named(ids: Iterable[str]) -> str:
        *others, last = sorted(map(suppliers.label, ids))
        return f"{', '.join(others)} or {last}" if others else last

    said = [f"nothing is bought from {named(gone)}"] if gone else []
    said += [f"{items.label(item)} comes only from {named(to)}" for item, to in tied.items()]
    kept: Sources = {}
    if today:
        kept, free = _kept(instance, today, gone, tied)
        where = "your plan" if isinstance(keep_suppliers, Plan) else "the purchase history"
        said.append(f"each item stays with the suppliers that it has in {where}")
        if free:
            which = some(list(map(items.label, free)), 3)
            said[-1] += f", but for {counted(len(free), 'item')} that those cannot supply ({which})"
    for supplier, change in changes.items():
        said.append(f"prices at {named([supplier])} {'fall' if change < 0 else 'rise'} by {100 * abs(change):.6g}%")

    changed = _changed(instance, changes, rules)
    whole = changed if instance.unrestricted is instance else _changed(instance.unrestricted, changes, rules)
    allowed = kept | tied
    offers = (o for o in changed.offers if o.supplier not in gone and o.supplier in allowed.get(o.item, [o.supplier]))
    result = replace(changed, offers=tuple(offers))
    vars(result).update(_unrestricted=whole, _suppositions=(*suppositions(instance), *said))
    if changes or at_old_prices(instance):
        vars(result)["_old_prices"] = replace(at_old_prices(instance) or instance.unrestricted, **rules)
    if len(result.offers) < len(instance.offers):
        _check_supply(instance, result, items, named)
    return result


def suppositions(instance: Instance) -> tuple[str, ...]:
    """The what-ifs that made this instance, as clauses such as "nothing is bought from Acme"."""
    return vars(instance).get("_suppositions", ())


def at_old_prices(instance: Instance) -> Instance | None:
    """`instance.unrestricted` before its prices were changed, if they were."""
    return vars(instance).get("_old_prices")


def supposed_text(instance: Instance) -> str:
    """The first of them, in one clause."""
    return "; ".join(first_few(suppositions(instance), _CLAUSES))


@contextmanager
def supposing(instance: Instance, notice: Notify) -> Iterator[None]:
    """Around a solve: says which what-ifs are in force, and again if it ends with no plan."""
    if said := supposed_text(instance):
        notice(Note("what-if", f"What if: {said}."))
    try:
        yield
    except (InfeasibleError, NoPlanFoundError) as error:
        if not said:
            raise
        cause = Fault("what-if", f"this is under a what-if, which may be the cause: {said}.")
        raise type(error)(*error.faults, cause) from None


@contextmanager
def _prefixed(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(*(fault.under(place) for fault in error.faults)) from None


def _several(names: str | Iterable[str]) -> Iterable[str]:
    return [names] if isinstance(names, str) or not isinstance(names, Iterable) else names


def _rules(**given: Any) -> dict[str, Any]:
    rules = {key: value for key, value in given.items() if value is not None}
    faults = Faults()
    for key, value in rules.items():
        if fault := value_fault(SETTINGS[key], value):
            faults.add("bad-option", option(key), fault)
    faults.check()
    targets = {"service_level": None, "fill_rate": None}
    if targets.keys() <= rules.keys():
        raise InputError(Fault("two-targets", "give a service_level or a fill_rate, not both."))
    return targets | rules if targets.keys() & rules.keys() else rules


def _price_changes(given: Mapping[str, float], suppliers: Names) -> dict[str, float]:
    changes: dict[str, float] = {}
    for name, change in given.items():
        if not isinstance(change, Real) or not -1 < change < _LARGEST_CHANGE:
            fix = "Give one above -100% and below 100,000%, such as -5% (in Python, -0.05)."
            text = f"the prices at {quoted(name)} cannot change by this amount. {fix}"
            raise InputError(Fault("bad-price-change", text))
        if (supplier := suppliers.find(name)) in changes:
            text = f"the prices at {quoted(name)} are changed twice. Give one change."
            raise InputError(Fault("bad-price-change", text))
        changes[supplier] = float(change)
    return changes


def _check_ties(instance: Instance, tied: Sources, gone: Collection[str]) -> None:
    for item, to in tied.items():
        offered = instance.offers_by_item[item]
        if not to:
            text = f"item {quoted(item)} is tied to no supplier. Name one."
        elif left_out := sorted(to.intersection(gone)):
            text = f"item {quoted(item)} is tied to {some(left_out)}, which is left out. Drop one of the two."
        elif lacking := sorted(to - offered.keys()):
            fix = f"Tie it to one that does: {some(offered)}." if offered else "Nobody does."
            text = f"{some(lacking)} does not offer item {quoted(item)}. {fix}"
        else:
            continue
        raise InputError(Fault("bad-tie", text, at=Place(item=item)))


def _today(instance: Instance, source: bool | Plan) -> Sources:
    today: Sources = defaultdict(set)
    if isinstance(source, Plan):
        pairs = [(line.item, line.supplier) for group in source.groups for line in group.lines]
    else:
        pairs = [(offer.item, offer.supplier) for offer in instance.offers if source and offer.history_quantity]
    for item, supplier in pairs:
        if supplier in instance.offers_by_item.get(item, ()):
            today[item].add(supplier)
    if source and not today:
        choices = Choice("give a purchase history"), Choice("give today's plan for this data", baseline=...)
        raise InputError(Fault("no-suppliers-today", "nothing says who today's suppliers are.", *choices))
    return dict(today)


def _kept(instance: Instance, today: Sources, gone: Collection[str], tied: Sources) -> tuple[Sources, list[str]]:
    """Where each item may be bought, and the items that must look further than their own suppliers.

    Those keep to suppliers that are in use for anything, if these are enough.
    """
    in_use = set().union(*today.values()).difference(gone)
    kept, free = {}, []
    for item in (item.id for item in instance.items if item.demand and item.id not in tied):
        own = in_use.intersection(today.get(item, ()))
        if _short(instance, item, own):
            free.append(item)
            own = in_use
        if not _short(instance, item, own):
            kept[item] = own
    return kept, free


def _changed(instance: Instance, changes: Mapping[str, float], rules: dict[str, Any]) -> Instance:
    offers = (
        replace(offer, price=offer.price * (1 + changes[offer.supplier])) if offer.supplier in changes else offer
        for offer in instance.offers
    )
    return replace(instance, offers=tuple(offers), **rules)  # not `with_rules`, which would keep the old look-ups


def _short(instance: Instance, item: str, suppliers: Collection[str] | None = None) -> float:
    """The units a year that these suppliers, by default all, cannot deliver."""
    demand = instance.item_by_id[item].demand
    offered = (each for each in instance.offers_by_item[item] if suppliers is None or each in suppliers)
    short = demand - sum(instance.supply_limit(item, supplier) for supplier in offered)
    return short if short > TOLERANCE * demand else 0.0


def _check_supply(before: Instance, after: Instance, items: Names, named: Callable[[Iterable[str]], str]) -> None:
    """An item that was short anyway is left to the solver, which says why."""
    faults = []
    for item in before.items:
        had, has = before.offers_by_item[item.id], after.offers_by_item[item.id]
        if len(has) < len(had) and (short := _short(after, item.id)) and not _short(before, item.id):
            left = "with no supplier"
            if has:
                limit = "capacity and its max_share" if item.max_share else "capacity"
                left = f"{quantity(short)} units a year short, given the {limit} at {named(has)}"
            fix = f"Allow {named(had.keys() - has.keys())} for it, or add another offer."
            text = f"the what-if leaves item {quoted(items.label(item.id))} {left}. {fix}"
            faults.append(Fault("too-little-supply", text, at=Place(item=item.id)))
    if (more := len(faults) - SHOWN_OF_A_KIND) > 0:
        faults[SHOWN_OF_A_KIND:] = [Fault("more-faults", f"... and {counted(more, 'more item')}.")]
    if faults:
        raise InfeasibleError(*faults)
