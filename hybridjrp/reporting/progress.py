"""What a person sees on standard error while a solve runs."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from hybridjrp.domain.result import Progress, share_above
from hybridjrp.domain.text import gap_percent, money, printable
from hybridjrp.solving.watch import Listener


class Notices:
    """For a pipe or a log: notices, and no progress."""

    def __init__(self, quiet: bool = False) -> None:
        self._quiet = quiet

    def notice(self, text: str) -> None:
        if not self._quiet:
            with suppress(OSError):  # nobody reading is no reason to lose the plan
                print(printable(text), file=sys.stderr, flush=True)

    def progress(self, now: Progress, price_floor: float) -> None:
        pass


class StatusLine(Notices):
    """For a terminal: one line that keeps the time, the cost, the bound and the gap up to date."""

    def __init__(self) -> None:
        super().__init__()
        self._started = time.monotonic()
        self._latest = Progress(0.0, None, None), 0.0

    def progress(self, now: Progress, price_floor: float) -> None:
        self._latest = now, price_floor

    def text(self) -> str:
        (_, cost, bound, _), price_floor = self._latest
        parts = [f"{time.monotonic() - self._started:.0f} s"]
        parts.append("looking for a first plan" if cost is None else f"cost {money(cost)}")
        if bound is not None:
            parts.append(f"bound {money(bound)}")
        if cost is not None and bound is not None:
            parts.append(f"gap {gap_percent(share_above(cost, bound, price_floor))}")
        return "  ".join(parts)


@contextmanager
def listening(quiet: bool) -> Iterator[Listener]:
    if quiet or not sys.stderr.isatty():
        yield Notices(quiet)
        return
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    status = StatusLine()

    def line() -> Text:
        return Text.assemble(status.text(), ("  Ctrl-C keeps the best plan", "dim"), no_wrap=True, overflow="crop")

    # Live takes over standard error, so that notices appear above the line.
    live = Live(console=Console(stderr=True), get_renderable=line, transient=True, redirect_stdout=False)
    try:
        with suppress(OSError):
            live.start()
        yield status
    finally:
        with suppress(OSError):  # the terminal was closed
            live.stop()
