"""Small parts of an instance, to solve by themselves, or to copy with other terms and price again."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from hybridjrp.domain.instance import Instance
from hybridjrp.domain.records import Offer, Supplier


def excerpt(instance: Instance, offers: Iterable[Offer], suppliers: Sequence[Supplier] = ()) -> Instance:
    """These offers alone, with their items and conflicts. By default their suppliers are the instance's."""
    offers = tuple(offers)
    items = {offer.item: instance.item_by_id[offer.item] for offer in offers}
    conflicts = [each for item in items for each in instance.conflicts_by_item.get(item, ()) if each.other in items]
    suppliers = suppliers or [instance.supplier_by_id[each] for each in dict.fromkeys(x.supplier for x in offers)]
    return replace(
        instance,
        items=tuple(items.values()),
        suppliers=tuple(suppliers),
        offers=offers,
        conflicts=tuple(conflicts),
        cycles=None,
        max_suppliers=None,
    )
