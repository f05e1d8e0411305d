"""Runs MILPs within the solve's deadline. HiGHS can go many seconds without a look at the clock on all but small
ones, so those run in a child process that can be killed."""

import pickle
import queue
import subprocess
import threading
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any

from hybridjrp.messages import Note
from hybridjrp.plumbing import children
from hybridjrp.solving import tuning
from hybridjrp.solving.exact.problem import Answer, Limits, Milp, SupplierCover
from hybridjrp.solving.watch import Watch

_SOLVER = "hybridjrp.solving.exact.highs"


class MilpRunner:
    """One MILP at a time. Close it when done."""

    def __init__(self, watch: Watch) -> None:
        self._watch = watch
        self._child: subprocess.Popen[bytes] | None = None

    @staticmethod
    def load() -> None:
        """Import the solver now, so that this does not count against the first MILP's time."""
        import_module(_SOLVER)

    def solve(self, problem: Milp | SupplierCover, limits: Limits, report: Callable[[float | Answer], None]) -> bool:
        """Report each better bound and solution as it comes. Return whether the search was completed."""
        if self._watch.done:
            return False
        if problem.size <= tuning.IN_PROCESS:
            return import_module(_SOLVER).solve(problem, limits, report, lambda: self._watch.done)
        self._child = self._child or children.start(_SOLVER)
        messages: queue.SimpleQueue[Any] = queue.SimpleQueue()
        threading.Thread(target=_converse, args=(self._child, (problem, limits), messages), daemon=True).start()
        give_up = self._watch.seconds + 1.2 * limits.seconds + 2
        while not self._watch.done and self._watch.seconds < give_up:
            try:
                message = messages.get(timeout=0.02)
            except queue.Empty:
                continue
            if isinstance(message, bool):
                return message
            if message is None:
                if not self._watch.done:
                    text = "The MILP solver's process ended early, perhaps for lack of memory. Going on without it."
                    self._watch.notice(Note("milp-ended-early", text))
                break
            report(message)
        self.close()
        return False

    def best_answer(self, problem: Milp, limits: Limits) -> tuple[bool, Answer | None]:
        """Whether the search was completed, and its last solution. For restricted models, whose bounds are no use."""
        news: list[float | Answer] = []
        finished = self.solve(problem, limits, news.append)
        return finished, next((each for each in reversed(news) if isinstance(each, Answer)), None)

    def close(self) -> None:
        """Any thread may call this."""
        child, self._child = self._child, None
        if child:
            children.kill(child)
            for pipe in (child.stdin, child.stdout):
                with suppress(OSError):
                    pipe.close()  # type: ignore[union-attr]


def _converse(child: Any, request: Any, messages: queue.SimpleQueue) -> None:
    """Send the request and relay the replies, up to the closing True or False; None if the child has gone."""
    try:
        pickle.dump(request, child.stdin)
        child.stdin.flush()
        message = None
        while not isinstance(message, bool):
            messages.put(message := pickle.load(child.stdout))
    except (OSError, EOFError, ValueError, pickle.UnpicklingError):
        messages.put(None)
