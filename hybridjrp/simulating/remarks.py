"""What a reader needs, to make sense of a difference between promised and delivered."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from hybridjrp.domain.faults import some
from hybridjrp.simulating.lines import Lines
from hybridjrp.simulating.outcome import Replay, Simulation

_WORTH_SAYING = 0.01  # of the orders or lines
_FAR_OFF = 3  # times the planned demand, or that much below it


def on_sales(lines: Lines, replay: Replay, sold: np.ndarray) -> Iterator[str]:
    """`sold` is each item's demand in the replay, over the planned one."""
    if replay.in_sample:
        yield (
            "The plan's demand was worked out from these same sales, so this flatters it. "
            "For a fair test, plan from earlier sales and replay later ones."
        )
    else:
        yield "This is a fair test if the plan's demand and its spread were estimated without these sales."
    if idle := [item.id for item, share in zip(lines.items.records, sold, strict=True) if share <= 0]:
        yield f"Nothing was sold in this time of {some(idle)}."
    if (sold > 0).any() and not 1 / _FAR_OFF < (usual := np.median(sold[sold > 0])) < _FAR_OFF:
        yield f"Warning: items typically sold {usual:.3g} times their planned demand. Check the units."


def on_plan(lines: Lines, found: Simulation, events: Counter[str]) -> Iterator[str]:
    items = lines.items
    is_steady = not (found.replay or items.noise.any() or items.error.any() or lines.lateness.any())
    if is_steady:
        yield "Demand and lead times are steady, as the data has no spreads. Give demand_sd, or a history with --sales."
    elif not any(items.targets):
        yield "There is no safety stock. If the plan was made with --service-level or --fill-rate, give that here too."
    if (share := events["raised"] / max(1, events["lines_placed"])) >= _WORTH_SAYING:
        yield f"{share:.0%} of the order lines were raised to their least order, which adds stock and service."
    if (share := events["topped_up"] / max(1, events["orders"])) >= _WORTH_SAYING:
        yield f"{share:.0%} of the orders were topped up to their minimum value, which adds stock and service."
    if (share := events["sent_back"] / max(1, events["lines_placed"])) >= _WORTH_SAYING:
        yield (
            f"On {share:.0%} of the order lines, the normal demand of a service level came out below 0, and was sent "
            "back. Such items are too lumpy for it: a fill rate suits them better."
        )
    gifts = {
        "whole packs": (lines.pack > 0).any(),
        "suppliers of one item that cover for each other": lines.count > items.count,
        "orders that overtake late ones": (3 * lines.lateness > lines.interval).any(),
    }
    is_above = any((x.delivered or 0) - 3 * x.error > (x.promised or 1) for x in (found.service_level, found.fill_rate))
    if is_above and not is_steady and any(gifts.values()):
        yield f"Service comes also from what the plan does not count on: {', '.join(filter(gifts.get, gifts))}."
    reasons = {
        "waste": "More spoils than the plan says: it counts waste at steady demand.",
        "freight": "Freight is higher than planned: some orders fall below the value from which it is free.",
        "trucks": "Trucks cost more than planned: some orders spill into one more.",
    }
    for kind, reason in reasons.items():
        promised, delivered, error = found.costs[kind]
        if (delivered or 0) - 3 * error > 1.02 * (promised or 0) + 1e-4 * (found.cost.promised or 0) and not is_steady:
            yield reason
