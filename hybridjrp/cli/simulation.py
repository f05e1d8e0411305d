"""The `simulate` command."""

import click

simulate = click.Command("simulate")
