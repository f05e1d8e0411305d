"""Options that several commands share, and their headings in --help. Each is a decorator."""

import errno
import os
from collections.abc import Callable, Collection, Iterable
from functools import partial, reduce, wraps
from pathlib import Path
from typing import Any

import click

from hybridjrp.cli.handover import say
from hybridjrp.errors import InputError
from hybridjrp.messages import Fault
from hybridjrp.plumbing.atomic import try_writing
from hybridjrp.reporting import unknown_format
from hybridjrp.solving.settings import Settings

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)

Decorator = Callable[[Any], Any]
PATH = click.Path(path_type=Path)
_FIRST_HEADINGS = ("Options", "Costs and rules", "More data", "Dates and output")  # what a first run needs


class GroupedOption(click.Option):
    def __init__(self, *args: Any, group: str, **settings: Any) -> None:
        super().__init__(*args, **settings)
        self.group = group


def option_under(heading: str) -> Callable[..., Any]:
    """`click.option`, for those that --help lists under this heading."""
    return partial(click.option, cls=GroupedOption, group=heading)


class GroupedCommand(click.Command):
    """Lists its own options first, and then each group."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        groups: dict[str, list[tuple[str, str]]] = {heading: [] for heading in _FIRST_HEADINGS}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                groups.setdefault(getattr(parameter, "group", "Options"), []).append(record)
        for heading, records in groups.items():
            if records:
                with formatter.section(heading):
                    formatter.write_dl(records)


def combined(*decorators: Decorator) -> Decorator:
    """One decorator, as if these stood above a command in this order."""
    return lambda command: reduce(lambda decorated, each: each(decorated), reversed(decorators), command)


def bundled(argument: str, make: Callable[[dict[str, Any]], Any], names: Collection[str]) -> Decorator:
    """Hand the command the options with these names as one argument, which `make` builds of them."""

    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(command)
        def with_bundle(**given: Any) -> Any:
            given[argument] = make({name: given.pop(name) for name in names})
            return command(**given)

        return with_bundle

    return decorate


grouped_command = partial(click.command, cls=GroupedCommand)
delivery_option = option_under("Dates and output")
solver_option = option_under("The solver")

time_limit_option = click.option(
    "--time-limit",
    default=Settings.time_limit,
    metavar="SECONDS",
    help="Stop after this long, with the best plan so far.",
)
iterations_option = solver_option(
    "--iterations", type=int, metavar="N", help="Stop after N generations. A seed then always gives the same plan."
)
seed_option = solver_option("--seed", default=Settings.seed, metavar="N", help="Seed of the random numbers.")
threads_option = solver_option(
    "--threads", type=int, metavar="N", help="Cores to use. With --iterations, one.  [default: all]"
)
evolution_options = combined(
    solver_option(
        "--population", type=int, metavar="N", help="Size of the population.  [default: the algorithm's own]"
    ),
    solver_option("--mutation", "-F", default=Settings.mutation, help="The mutation factor F."),
    solver_option("--crossover", "--cr", default=Settings.crossover, help="The crossover rate CR."),
)
json_option = delivery_option("--json", "as_json", is_flag=True, help="Print JSON, for scripts.")
quiet_option = delivery_option("--quiet", "-q", is_flag=True, help="Show no progress and no notices.")


def gap_option(default: float = Settings.gap) -> Decorator:
    words = "Stop at this controllable gap: 0.01 is 1%."
    return click.option("--gap", type=float, default=default, show_default=default > 0, metavar="SHARE", help=words)


def output_option(extensions: Collection[str], *, required: bool = False) -> Decorator:
    """`-o PATH`, repeatable; the command gets `outputs`, a tuple of paths."""
    return delivery_option(
        "--output",
        "-o",
        "outputs",
        type=PATH,
        multiple=True,
        required=required,
        metavar="PATH",
        help=f"Write a file; its extension picks the format: {', '.join(extensions)}. Repeats.",
    )


def check_outputs(
    paths: Iterable[str | Path], allowed_extensions: Collection[str], inputs: Iterable[str | Path] = ()
) -> None:
    """Refuse, before any work is done, outputs that cannot be written or that would overwrite an input.

    Of an obstacle that may be gone by the end, only warn. Extensions are written with their dot, such as ".json".
    """
    outputs = [Path(path) for path in paths]
    read = [Path(each) for each in inputs if os.path.exists(each)]
    if faults := [fault for path in outputs if (fault := _output_fault(path, allowed_extensions, read))]:
        raise InputError(*faults)
    for path in outputs:
        if obstacle := _obstacle(path):
            say(f"Warning: {path} cannot be written now: {obstacle}, or the result will be saved under another name.")


def _obstacle(path: Path) -> str | None:
    try:
        try_writing(Path(os.path.realpath(path)).parent)
    except OSError as error:
        return f"{error.strerror}. Make room"
    try:
        os.close(os.open(path, os.O_RDWR))  # Windows refuses this while Excel has the file open
    except FileNotFoundError:
        pass
    except OSError as error:
        return f"{error.strerror}. If another program has it open, close it there"
    return None


def _output_fault(path: Path, extensions: Collection[str], inputs: list[Path]) -> Fault | None:
    folder = Path(os.path.realpath(path)).parent
    try:
        if path.is_dir():
            text = f"this is a folder. Name a file, such as {path / 'plan'}{next(iter(extensions))}."
        elif path.exists() and any(path.samefile(each) for each in inputs):
            text = "this is an input, and would be overwritten. Choose another name for the output."
        elif path.suffix.lower() not in extensions:
            return unknown_format(path, extensions)
        elif not folder.is_dir():
            text = f"there is no folder {folder}. Create it, or choose another path."
        elif path.exists() and not path.is_file():
            text = "this is not an ordinary file. Choose another path."
        elif not os.access(folder, os.W_OK | os.X_OK) or (path.exists() and not os.access(path, os.W_OK)):
            text = "you have no permission to write here. Choose another path."
        else:
            try_writing(folder)
            return None
    except OSError as error:
        if error.errno in _NO_ROOM:
            return None
        text = f"cannot write this file ({error.strerror}). Choose another path."
    return Fault("unwritable", text, at=path)
