"""The command line. It holds no logic, and imports the rest only when a command runs, so that --help is quick."""

import io
import sys
from difflib import get_close_matches
from importlib import import_module
from typing import Any

import click

from hybridjrp.errors import UserError
from hybridjrp.text import printable
from hybridjrp.version import __version__

# Command -> the module of this package that defines it, in the order of --help.
COMMANDS = {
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
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        return getattr(import_module(f"{__name__}.{COMMANDS[name]}"), name) if name in COMMANDS else None

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        # Click suggests from the commands that it has loaded, which here are none.
        if args[0] not in COMMANDS and (close := get_close_matches(args[0], COMMANDS, 1)):
            ctx.fail(f"No such command {args[0]!r}. Did you mean {close[0]!r}?")
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except UserError as error:
            for fault in error.faults:
                click.echo(f"Error: {printable(fault)}", err=True)
            sys.exit(error.exit_status)
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            sys.exit(130)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="hybridjrp")
def main() -> None:
    """Choose suppliers, quantities and order cycles, and prove how far the plan can be from the best one.

    \b
    Examples:
      hybridjrp template prices.xlsx
      hybridjrp solve prices.xlsx -o report.html -o plan.xlsx
      hybridjrp bound instances/small.json
      hybridjrp solve --help
    """
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name may hold signs that the terminal's encoding lacks
