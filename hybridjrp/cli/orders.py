"""The `orders` command."""

import click

orders = click.Command("orders")
