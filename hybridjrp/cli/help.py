"""Options under headings in --help."""

from typing import Any

import click

# For the options that several commands share, by their names in code.
_SHARED = dict.fromkeys(("outputs", "start", "horizon", "orders", "full", "as_json", "quiet"), "Dates and output")
_SHARED |= dict.fromkeys(("algo", "warm_start", "iterations", "seed", "threads", "candidates"), "The solver")
_SHARED |= dict.fromkeys(("population", "mutation", "crossover"), "The solver")
_FIRST = ("Options", "Costs and rules", "More data", "Dates and output")  # what a first run needs


class GroupedOption(click.Option):
    def __init__(self, *args: Any, group: str, **settings: Any) -> None:
        super().__init__(*args, **settings)
        self.group = group


class GroupedCommand(click.Command):
    """Lists its own options first, and then each group."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        groups: dict[str, list[tuple[str, str]]] = {heading: [] for heading in _FIRST}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                group = getattr(parameter, "group", _SHARED.get(str(parameter.name), "Options"))
                groups.setdefault(group, []).append(record)
        for heading, records in groups.items():
            if records:
                with formatter.section(heading):
                    formatter.write_dl(records)
