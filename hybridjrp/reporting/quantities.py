"""Quantities that can be ordered. A plan knows only a line's average order, which is seldom a whole number of packs."""

import math

from hybridjrp.domain.cost import TOLERANCE, PricedLine
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.plan import Group

_RARE = 0.05  # a size that fewer than this share of the orders have is not worth naming


def order_sizes(instance: Instance, group: Group, priced: PricedLine) -> tuple[float, ...]:
    """The line's usual order, with what spoils made up for; then, in packs, the size that evens out the remainders."""
    line, offer = priced.line, priced.offer
    average = group.order_quantity(line) + priced.spoiled * line.every * group.cycle
    if not offer.pack_size and average < 1 and instance.item_by_id[line.item].interval_limit:
        return (float(f"{average:.2g}"),)  # it would spoil before a whole unit was used
    step = offer.pack_size or 1
    least, steps = max(1, math.ceil(offer.least_order / step - TOLERANCE)), average / step
    counts = [usual := max(least, round(steps))]
    if offer.pack_size and steps > least and abs(steps - usual) > _RARE:
        counts.append(usual + 1 if steps > usual else usual - 1)
    return tuple(float(f"{count * step:.15g}") for count in counts)


def sizes_text(sizes: tuple[float, ...]) -> str:
    """Such as "360 or 720"."""
    return " or ".join(f"{size:,.15g}" for size in sorted(sizes))


def level(units: float) -> float:
    """A stock level, without decimals that nobody could count."""
    return round(units) if units >= 10 else float(f"{units:.2g}")
