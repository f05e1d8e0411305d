"""The peer: the tight MILP, handed straight to HiGHS, as an analyst would write it.

usage: python benchmarks/plain_milp.py INSTANCE.json SECONDS

It knows the direct policy on a list of whole weeks or years, with a holding cost for each item and no other terms.
It prints a JSON list of [seconds, cost, bound], with costs above the price floor.
"""

import json
import sys
import time
from pathlib import Path
from typing import Any

import highspy
import numpy as np


def build(data: dict[str, Any]) -> highspy.Highs:
    """A binary for each supplier and cycle; a share of demand for each offer and cycle, at most that binary."""
    cycles = np.array([float(each[:-1]) * {"w": 7 / 365, "y": 1}[each[-1]] for each in data["cycles"]])
    items, suppliers = ({row["id"]: n for n, row in enumerate(data[table])} for table in ("items", "suppliers"))
    offers = data["offers"]
    item, supplier = np.array([(items[row["item"]], suppliers[row["supplier"]]) for row in offers]).T
    price, line_cost = np.array([(row["price"], row.get("line_cost", 0)) for row in offers]).T[:, :, None]
    demand, holding = np.array([(row["demand"], row["holding_cost"]) for row in data["items"]])[item].T[:, :, None]
    lowest = np.full((len(items), 1), np.inf)
    np.minimum.at(lowest, item, price)
    orders = np.outer([row["order_cost"] for row in data["suppliers"]], 1 / cycles)
    lines = demand * (price - lowest[item] + holding * cycles / 2) + line_cost / cycles

    highs, count = highspy.Highs(), orders.size + lines.size
    highs.silent()
    highs.addVars(count, np.zeros(count), np.ones(count))
    highs.changeColsCost(count, np.arange(count), np.append(orders, lines))
    highs.changeColsIntegrality(orders.size, np.arange(orders.size), np.ones(orders.size, np.uint8))
    line, order = np.arange(orders.size, count), np.arange(orders.size).reshape(orders.shape)[supplier].ravel()
    n, pairs = len(line), np.column_stack([line, order]).ravel()
    highs.addRows(n, np.full(n, -np.inf), np.zeros(n), 2 * n, np.arange(0, 2 * n, 2), pairs, np.tile([1.0, -1.0], n))
    owner, ones = np.repeat(item, len(cycles)), np.ones(len(items))
    starts = np.searchsorted(np.sort(owner), np.arange(len(items)))
    highs.addRows(len(items), ones, ones, n, starts, line[np.argsort(owner, kind="stable")], np.ones(n))
    return highs


def main(path: str, seconds: float) -> None:
    began = time.monotonic()
    history: list[list[float]] = []

    def note(cost: float, bound: float) -> None:
        if np.isfinite(cost) and (not history or history[-1][1:] != [cost, max(0.0, bound)]):
            history.append([time.monotonic() - began, cost, max(0.0, bound)])

    highs = build(json.loads(Path(path).read_text(encoding="utf-8")))
    highs.setOptionValue("time_limit", seconds)
    highs.setOptionValue("mip_rel_gap", 1e-6)
    highs.cbMipInterrupt.subscribe(lambda event: note(event.data_out.mip_primal_bound, event.data_out.mip_dual_bound))
    highs.run()
    note(highs.getInfo().objective_function_value, highs.getInfo().mip_dual_bound)
    print(json.dumps(history))


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]))
