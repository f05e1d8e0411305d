"""Where a command's plan goes: the options that say so, and the printing and writing."""

import functools
from collections.abc import Collection
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from hybridjrp.cli import options
from hybridjrp.cli.handover import Handover
from hybridjrp.cli.options import delivery_option
from hybridjrp.errors import InputError
from hybridjrp.messages import Fault
from hybridjrp.reporting import EXTENSIONS

if TYPE_CHECKING:
    from hybridjrp.operating.orders import Window
    from hybridjrp.reporting.content import Report


@dataclass(frozen=True)
class Delivery:
    outputs: tuple[Path, ...]
    horizon: str | None
    orders: Path | None
    full: bool
    as_json: bool
    quiet: bool

    @property
    def paths(self) -> tuple[Path, ...]:
        return (*self.outputs, self.orders) if self.orders else self.outputs

    def prepare(self, inputs: Collection[str | Path], start: str | None) -> "Window | None":
        """Check the paths and the dates before any work is done, and give the dates, if any were asked for."""
        from hybridjrp.operating.orders import Window

        options.check_outputs(self.outputs, EXTENSIONS, inputs)
        if self.orders:
            options.check_outputs([self.orders], [".csv"], inputs)
            if self.orders.resolve() in {path.resolve() for path in self.outputs}:
                text = "both -o and --orders name this file. Give each its own."
                raise InputError(Fault("unwritable", text, at=self.orders))
        asked = self.orders or start is not None or self.horizon is not None
        return Window.of(start, self.horizon) if asked else None

    def write(self, report: "Report") -> Handover:
        """The quickest files first: after a request to stop, the process may have only seconds left."""
        from hybridjrp.reporting.files import seconds_to_write, write, write_report

        spare = Path(next(iter(self.paths), "plan")).with_suffix(".json")
        handover = Handover(spare, lambda path: write_report(replace(report, window=None), path))
        window = report.window

        def seconds(path: Path) -> float:
            undated = path.suffix.lower() == ".csv" and path != self.orders
            return seconds_to_write(report.instance, [path], None if undated else window)

        for path in sorted(dict.fromkeys(self.paths), key=seconds):
            if path.suffix.lower() != ".json" and not report.evaluation.feasible:
                handover.notices.append(f"Did not write {path}: the plan is not feasible.")
            elif path == self.orders:
                handover.write(path, lambda target: write(report.instance, report.schedule, target), whole=False)
            else:
                handover.write(path, functools.partial(write_report, report), whole=path.suffix.lower() != ".html")
        handover.keep_spare()
        return handover

    def finish(self, report: "Report", handover: Handover, *, bound_first: bool = False) -> None:
        def show() -> None:
            if self.as_json:
                from hybridjrp.reporting.document import json_text

                click.echo(json_text(report), nl=False)
            else:
                from hybridjrp.cli.terminal.summary import print_summary

                print_summary(report, full=self.full or handover.at_risk, bound_first=bound_first)

        interrupted = report.result is not None and report.result.stopped == "interrupted"
        handover.finish(show, quiet=self.quiet, interrupted=interrupted)


delivery_options = options.combined(
    options.output_option(EXTENSIONS),
    delivery_option("--horizon", metavar="DURATION", help="List dated orders for this long.  [default: 6m]"),
    delivery_option("--orders", type=options.PATH, metavar="FILE.csv", help="Write the dated orders alone."),
    delivery_option("--full", is_flag=True, help="Print all of a large plan."),
    options.json_option,
    options.quiet_option,
    options.bundled("delivery", lambda given: Delivery(**given), [field.name for field in fields(Delivery)]),
)
