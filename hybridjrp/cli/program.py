"""The program and its list of commands. It imports each only when it runs, so that --help is quick."""

import gc
import io
import os
import sys
from difflib import get_close_matches
from importlib import import_module
from typing import Any

import click

from hybridjrp.cli.flags import in_flags
from hybridjrp.cli.handover import drop_dead_streams, say
from hybridjrp.errors import UserError
from hybridjrp.plumbing import signals
from hybridjrp.version import __version__

# Command -> the module of this package that defines it, in the order of --help.
COMMANDS = {
    "plan": "solving",
    "orders": "orders",
    "simulate": "simulation",
    "solve": "solving",
    "bound": "solving",
    "evaluate": "solving",
    "template": "files",
    "convert": "files",
    "generate": "studies",
    "gap": "studies",
    "sweep": "studies",
    "paper": "studies",
    "export": "solving",
}


class Commands(click.Group):
    _is_program = False  # rather than a part of one, such as a test

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        self._is_program = not args and not kwargs
        if self._is_program:
            os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # no matrices are multiplied, and threads take time
            gc.set_threshold(1_000_000)  # a large instance is millions of objects, which each collection would walk
            sys.setswitchinterval(0.001)  # a thread that returns from a kernel waits this long for the interpreter
        try:
            return super().__call__(*args, **kwargs)
        except SystemExit as ending:
            if self._is_program and isinstance(ending.code, int):
                signals.abandon_threads(ending.code)
            raise

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        return getattr(import_module(f"{__package__}.{COMMANDS[name]}"), name) if name in COMMANDS else None

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        # Click suggests from the commands that it has loaded, which here are none.
        if args[0] not in COMMANDS and (close := get_close_matches(args[0], COMMANDS, 1)):
            ctx.fail(f"No such command {args[0]!r}. Did you mean {close[0]!r}?")
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with signals.caught(until_exit=self._is_program):
            try:
                return super().invoke(ctx)
            except UserError as error:
                signals.hold()
                for fault in error.faults:
                    say(f"Error: {in_flags(fault)}")
                sys.exit(error.exit_status)
            except KeyboardInterrupt:
                say("Interrupted.")
                sys.exit(signals.exit_status())
            finally:
                drop_dead_streams()


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "show_default": True})
@click.version_option(__version__, prog_name="hybridjrp")
def main() -> None:
    """Choose suppliers, quantities and order cycles, and prove how far the plan can be from the best one.

    \b
    Examples:
      hybridjrp plan history.csv --holding-rate 20% --order-cost 50 -o report.html
      hybridjrp template prices.xlsx
      hybridjrp plan prices.xlsx -o report.html -o plan.xlsx
      hybridjrp plan --help
    """
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name may hold signs that the terminal's encoding lacks
