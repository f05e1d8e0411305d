"""What a reader needs, to make sense of a difference between promised and delivered."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from hybridjrp.domain.faults import some
from hybridjrp.messages import Caution, Choice, Message, Note
from hybridjrp.simulating.lines import Lines
from hybridjrp.simulating.outcome import Replay, Simulation

_WORTH_SAYING = 0.01  # of the orders or lines
_FAR_OFF = 3  # times the planned demand, or that much below it
_EVENTS = {  # each with what it is a share of
    "raised": ("lines_placed", "{} of the order lines were raised to their least order, which adds stock and service."),
    "topped_up": ("orders", "{} of the orders were topped up to their minimum value, which adds stock and service."),
    "sent_back": (
        "lines_placed",
        "On {} of the order lines, the normal demand of a service level came out below 0, and was sent back. "
        "Such items are too lumpy for it: a fill rate suits them better.",
    ),
}
_DEARER = {
    "waste": Note("more-waste", "More spoils than the plan says: it counts waste at steady demand."),
    "freight": Note(
        "more-freight", "Freight is higher than planned: some orders fall below the value from which it is free."
    ),
    "trucks": Note("more-trucks", "Trucks cost more than planned: some orders spill into one more."),
}


def on_sales(lines: Lines, replay: Replay, sold: np.ndarray) -> Iterator[Message]:
    """`sold` is each item's demand in the replay, over the planned one."""
    if replay.in_sample:
        text = "The plan's demand was worked out from these same sales, so this flatters it."
        yield Note("replay-in-sample", f"{text} For a fair test, plan from earlier sales and replay later ones.")
    else:
        text = "This is a fair test if the plan's demand and its spread were estimated without these sales."
        yield Note("replay-out-of-sample", text)
    if idle := [item.id for item, share in zip(lines.items.records, sold, strict=True) if share <= 0]:
        yield Note("nothing-sold", f"Nothing was sold in this time of {some(idle)}.")
    if (sold > 0).any() and not 1 / _FAR_OFF < (usual := np.median(sold[sold > 0])) < _FAR_OFF:
        yield Caution("sales-far-off", f"items typically sold {usual:.3g} times their planned demand. Check the units.")


def on_plan(lines: Lines, found: Simulation, events: Counter[str]) -> Iterator[Message]:
    items = lines.items
    is_steady = not (found.replay or items.noise.any() or items.error.any() or lines.lateness.any())
    if is_steady:
        choices = Choice("give demand_sd"), Choice("give a history of sales", sales=...)
        yield Note("no-spread", "Demand and lead times are steady, as the data has no spreads.", *choices)
    elif not any(items.targets):
        choices = (
            Choice("give the plan's service level", service_level=...),
            Choice("give its fill rate", fill_rate=...),
        )
        yield Note("no-safety-stock", "There is no safety stock, though the plan may have had a target.", *choices)
    for event, (whole, text) in _EVENTS.items():
        if (share := events[event] / max(1, events[whole])) >= _WORTH_SAYING:
            yield Note("orders-adjusted", text.format(f"{share:.0%}"))
    if is_steady:
        return
    gifts = {
        "whole packs": (lines.pack > 0).any(),
        "suppliers of one item that cover for each other": lines.count > items.count,
        "orders that overtake late ones": (3 * lines.lateness > lines.interval).any(),
    }
    is_above = any((x.delivered or 0) - 3 * x.error > (x.promised or 1) for x in (found.service_level, found.fill_rate))
    if is_above and (causes := ", ".join(filter(gifts.get, gifts))):
        yield Note("service-above-target", f"Service comes also from what the plan does not count on: {causes}.")
    for kind, reason in _DEARER.items():
        promised, delivered, error = found.costs[kind]
        if (delivered or 0) - 3 * error > 1.02 * (promised or 0) + 1e-4 * (found.cost.promised or 0):
            yield reason
