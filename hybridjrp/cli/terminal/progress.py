"""What a person sees on standard error while a solve runs."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from hybridjrp.domain.result import Snapshot
from hybridjrp.domain.text import gap_percent, money


def status_text(now: Snapshot) -> str:
    parts = [f"{now.seconds:.0f} s"]
    parts.append("looking for a first plan" if now.cost is None else f"cost {money(now.cost)}")
    if now.lower_bound is not None:
        parts.append(f"bound {money(now.lower_bound)}")
    if now.controllable_gap is not None:
        parts.append(f"gap {gap_percent(now.controllable_gap)}")
    return "  ".join(parts)


@contextmanager
def status_line(quiet: bool) -> Iterator[Callable[[Snapshot], None] | None]:
    """Gives a solve's `progress`, which keeps one line up to date. A pipe or a log gets none."""
    if quiet or not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    started, latest = time.monotonic(), Snapshot(0.0, None, None, None)

    def update(now: Snapshot) -> None:
        nonlocal latest
        latest = now

    def line() -> Text:
        status = status_text(latest._replace(seconds=time.monotonic() - started))
        return Text.assemble(status, ("  Ctrl-C keeps the best plan", "dim"), no_wrap=True, overflow="crop")

    # Live takes over standard error, so that notices appear above the line.
    live = Live(console=Console(stderr=True), get_renderable=line, transient=True, redirect_stdout=False)
    try:
        with suppress(OSError):
            live.start()
        yield update
    finally:
        with suppress(OSError):  # the terminal was closed
            live.stop()
