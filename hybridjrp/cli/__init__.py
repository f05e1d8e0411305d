"""The command line. It holds no logic, and imports the rest only when a command runs, so that --help is quick."""

import sys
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
    """Choose suppliers, quantities and order cycles, and prove how far the plan can be from the best one."""
