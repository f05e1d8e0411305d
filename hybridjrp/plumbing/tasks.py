"""Running tasks that pause between their steps: each in a thread of its own, or in turns in one."""

import os
import threading
import time
from collections.abc import Iterable, Iterator

from hybridjrp.plumbing.clock import GLANCE, Clock

Task = Iterator[bool | None]
WAITING = True  # what a task yields when it can do nothing until another has moved on

GRACE = 0.25  # seconds for which a task in the middle of a step is waited for, once the clock has stopped


def side_by_side(clock: Clock, *tasks: Iterable[bool | None]) -> None:
    """Run each task in a thread, until all have ended. A failure in one, or in this thread, ends them all.

    Once the clock has stopped, a task in a long step is left to end by itself after that step. Python waits for that
    before it exits, since a daemon thread that is inside C++ code would abort the process.
    """
    failures: list[BaseException] = []

    def follow(task: Iterable[bool | None]) -> None:
        try:
            for waiting in task:
                if clock.done:
                    break
                if waiting:
                    time.sleep(GLANCE / 4)
        except BaseException as failure:
            failures.append(failure)
            clock.stop("interrupted")

    threads = [threading.Thread(target=follow, args=(task,), daemon=False) for task in tasks]
    for thread in threads:
        thread.start()
    patience = GRACE
    while patience > 0 and (alive := [thread for thread in threads if thread.is_alive()]):
        try:
            patience -= GLANCE * clock.done
            alive[0].join(GLANCE)
        except KeyboardInterrupt:
            clock.stop("interrupted")
        except BaseException as failure:  # from a signal handler of the calling program
            failures.insert(0, failure)
            clock.stop("interrupted")
    if failures:
        raise failures[0]


def in_turns(*tasks: Iterable[bool | None], by_time: bool) -> Task:
    """One task made of several. The next step goes to the one that has had the least time, or else the fewest steps."""
    used = dict.fromkeys(map(iter, tasks), 0.0)
    while used:
        task, began = min(used, key=used.__getitem__), time.monotonic()
        try:
            waiting = next(task)
            used[task] += time.monotonic() - began if by_time else 1
            if waiting:
                used[task] = max(used.values()) + 1e-6
        except StopIteration:
            del used[task]
        yield None


def cores() -> int:
    """How many this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
