"""A simulation as JSON, as a table of items, or as a page."""

import json
from pathlib import Path
from typing import Any

from hybridjrp.domain.instance import Instance
from hybridjrp.messages import worded
from hybridjrp.plumbing.atomic import write_text
from hybridjrp.simulating.outcome import Figure, ItemOutcome, Simulation

_OF_AN_ITEM = ItemOutcome._fields[1:]


def write_simulation(instance: Instance, found: Simulation, path: Path, extension: str) -> None:
    if extension == ".csv":
        from hybridjrp.writing.sheets import write_csv

        header = ["item", "name", *(f"{field}_{part}" for field in _OF_AN_ITEM for part in Figure._fields)]
        rows = [(x.item, instance.item_by_id[x.item].name, *(y for own in x[1:] for y in own)) for x in found.items]
        write_csv(path, header, rows)
    elif extension == ".html":
        from hybridjrp.reporting.simulation.page import page_text

        write_text(path, page_text(instance, found))
    else:
        write_text(path, json_text(found))


def json_text(found: Simulation) -> str:
    def figures(owner: object, *fields: str) -> dict[str, Any]:
        return {field: getattr(owner, field)._asdict() for field in fields}

    document: dict[str, Any] = {"format": "hybridjrp-simulation/1", "runs": found.runs, "days": found.days}
    document |= {"seed": found.seed, "replay": found.replay and found.replay._asdict()}
    document |= figures(found, "service_level", "fill_rate", "stock", "cost")
    document |= {
        "costs": {kind: figure._asdict() for kind, figure in found.costs.items()},
        "notices": list(map(worded, found.notices)),
        "items": [{"item": x.item, "short": x.shortfall > 0} | figures(x, *_OF_AN_ITEM) for x in found.items],
    }
    return json.dumps(document, indent=1, default=str, allow_nan=False) + "\n"
