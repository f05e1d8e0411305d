"""The commands that make, check and export plans."""

import json
import time
from typing import Any

import click

from hybridjrp.cli import options
from hybridjrp.cli.inputs import instance_options
from hybridjrp.settings import ALGORITHMS, Settings


def _run(source: Any, file: str, as_json: bool, quiet: bool, **settings: Any) -> None:
    started = time.monotonic()
    from hybridjrp.report.document import result_document
    from hybridjrp.solver import run

    instance = source.read(file, quiet=quiet)
    result = run(instance, Settings(**settings), spent=time.monotonic() - started + 0.2)
    click.echo(json.dumps(result_document(result)))
    if result.stopped == "interrupted":
        raise SystemExit(130)


@click.command()
@click.argument("file")
@click.option("--algo", type=click.Choice(ALGORITHMS), default="auto")
@click.option("--warm-start", type=click.Choice(["auto", "none"]), default="auto")
@click.option("--candidates", type=int)
@options.time_limit_option
@options.iterations_option
@options.gap_option
@options.seed_option
@options.json_option
@options.quiet_option
@instance_options
def solve(**given: Any) -> None:
    """Find a plan, and prove how far it can be from the best one."""
    _run(**given)


@click.command()
@click.argument("file")
@click.option("--candidates", type=int)
@options.time_limit_option
@options.gap_option
@options.json_option
@options.quiet_option
@instance_options
def bound(**given: Any) -> None:
    """Prove a lower bound."""
    _run(algo="bound", **given)
