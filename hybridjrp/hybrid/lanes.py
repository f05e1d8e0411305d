"""Running the two sides: each on a core of its own, or in turns where a run must be repeatable or keep to one core."""

import threading
import time
from collections.abc import Iterator

from hybridjrp.watch import Watch

Lane = Iterator[None]  # work that pauses between its steps

_GLANCE, GRACE = 0.005, 0.25  # seconds


def run_lanes(watch: Watch, *lanes: Lane) -> None:
    """Run each lane in a thread, until all have ended. A failure in one ends the others, and is raised here.

    Once the watch is done, a lane in the middle of a long step is not waited for: it ends by itself after that step.
    Python waits for that before it exits, since a daemon thread that is inside C++ code would abort the process.
    """
    failures: list[BaseException] = []

    def follow(lane: Lane) -> None:
        try:
            for _ in lane:
                if watch.done:
                    break
        except BaseException as failure:
            failures.append(failure)
            watch.stop("interrupted")

    threads = [threading.Thread(target=follow, args=(lane,), daemon=False) for lane in lanes]
    for thread in threads:
        thread.start()
    patience = GRACE
    while patience > 0 and any(thread.is_alive() for thread in threads):
        try:
            patience -= _GLANCE * watch.done
            time.sleep(_GLANCE)
        except KeyboardInterrupt:
            watch.stop("interrupted")
    if failures:
        raise failures[0]


def in_turns(first: Lane, second: Lane, by_time: bool) -> Lane:
    """One lane made of two. The next step goes to the one that has had less time, or else fewer steps."""
    used = {first: 0.0, second: 0.0}
    while used:
        lane, began = min(used, key=used.__getitem__), time.monotonic()
        try:
            next(lane)
            used[lane] += time.monotonic() - began if by_time else 1
        except StopIteration:
            del used[lane]
        yield
