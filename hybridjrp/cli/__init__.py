"""The command line."""

from hybridjrp.cli.program import main

__all__ = ["main"]
