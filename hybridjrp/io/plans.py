"""Plans from files: a result, a bare plan, or a table of order lines."""

from pathlib import Path

from hybridjrp.io.documents import parse_json
from hybridjrp.plan import Group, Line, Plan


def read_plan(path, instance, **given) -> Plan:
    document = parse_json(Path(path).read_text(), Path(path))
    plan = document.get("plan", document)
    groups = [
        Group(
            g["cycle"],
            tuple(Line(x["item"], x["supplier"], x["annual_quantity"], x.get("every", 1)) for x in g["lines"]),
        )
        for g in plan["groups"]
    ]
    return Plan(tuple(groups), plan.get("policy", "direct"))
