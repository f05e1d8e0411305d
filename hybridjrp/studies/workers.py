"""Where runs happen: on this machine's cores, or on a Dask cluster. Each yields outcomes as they come."""

import logging
import os
import pickle
import sys
import threading
import traceback
import warnings
from collections import deque
from collections.abc import Callable, Generator
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any

from hybridjrp.errors import InputError, UserError
from hybridjrp.messages import Fault, Note, Notify
from hybridjrp.plumbing import children, signals
from hybridjrp.solving import solver
from hybridjrp.studies.runs import Case, NoPlan, Outcome, Run, has_extended_terms, perform
from hybridjrp.version import __version__

Outcomes = Generator[tuple[Run, Outcome | NoPlan], None, None]

CONNECT_SECONDS = 10
ATTEMPTS = 3  # at a run whose worker dies: the run itself may be what kills it


def on_this_machine(runs: list[Run], workers: int, notice: Notify) -> Outcomes:
    solver.warm_up(notice, extended=any(has_extended_terms(case.instance) for case in {run.case for run in runs}))
    if min(workers, len(runs)) == 1:
        for run in runs:
            yield run, perform(run.case.packed, run.case.name, run.settings, run.keep_plan)
        return
    # Not multiprocessing: these children need no `__main__` guard, miss Ctrl-C, and can be killed in mid-run.
    waiting = deque(runs)
    done: SimpleQueue[Any] = SimpleQueue()
    pool = [_Worker(waiting, done, notice) for _ in range(min(workers, len(runs)))]
    try:
        for worker in pool:
            worker.start()
        for _ in runs:
            if isinstance(answer := _next(done), Exception):
                raise answer
            yield answer
    finally:
        waiting.clear()
        for worker in pool:
            worker.dismiss()


def _next(done: SimpleQueue[Any], meanwhile: Callable[[], None] = lambda: None) -> Any:
    """In short waits, since on Windows no signal ends a long one."""
    while not signals.received():
        with suppress(Empty):
            return done.get(timeout=0.5)
        meanwhile()
    raise KeyboardInterrupt


class _Worker(threading.Thread):
    """Hands the waiting runs to a child process, and starts another whenever that has died."""

    def __init__(self, waiting: deque[Run], done: SimpleQueue[Any], notice: Notify) -> None:
        super().__init__()
        self._waiting, self._done, self._notice = waiting, done, notice
        self._process, self._dismissed = children.start(__name__), False
        self._lock = threading.Lock()  # so that no process starts after `dismiss`

    def run(self) -> None:
        with suppress(IndexError):  # no run is left
            while run := self._waiting.popleft():
                try:
                    self._done.put((run, self._outcome(run)))
                except Exception as error:
                    self._done.put(error)

    def _outcome(self, run: Run) -> Outcome | NoPlan:
        for attempt in range(ATTEMPTS):
            with self._lock:
                if attempt and not self._dismissed:
                    self._notice(Note("worker-died", "a worker died. Trying its run again.", at=run.case.name))
                    self._close()
                    self._process = children.start(__name__)
            assert self._process.stdin and self._process.stdout
            try:
                pickle.dump((run.case.packed, run.case.name, run.settings, run.keep_plan), self._process.stdin)
                self._process.stdin.flush()
                answer = pickle.load(self._process.stdout)
            except (OSError, EOFError, pickle.UnpicklingError):
                continue
            if isinstance(answer, Exception):
                raise answer
            return answer
        text = f"a worker died {ATTEMPTS} times on one run, perhaps for lack of memory. Try fewer --workers."
        raise UserError(Fault("run-lost", text, at=run.case.name))

    def dismiss(self) -> None:
        with self._lock:
            self._dismissed = True
            children.kill(self._process)
        if self.is_alive():
            self.join()
        self._close()

    def _close(self) -> None:
        with suppress(OSError), self._process:  # which closes its pipes
            children.kill(self._process)


def main() -> None:
    """A worker process: answer each request on standard input."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that nothing printed can corrupt an answer
    with suppress(EOFError, BrokenPipeError):
        while True:
            request = pickle.load(sys.stdin.buffer)
            try:
                answer: object = perform(*request)
            except UserError as error:
                answer = error
            except Exception:
                answer = RuntimeError(f"A run failed in its worker:\n{traceback.format_exc()}")
            pickle.dump(answer, answers)
            answers.flush()


def on_cluster(runs: list[Run], address: str, notice: Notify) -> Outcomes:
    at = f"--scheduler {address}"
    try:
        import distributed
    except ImportError:
        text = '--scheduler needs Dask. In the checkout, run: pip install ".[cluster]"'
        raise InputError(Fault("missing-package", text)) from None
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # a lost scheduler gets our own message
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        text = f"no Dask scheduler answers there ({error}). Give the address that `dask scheduler` prints."
        raise InputError(Fault("no-scheduler", text, at=at)) from None
    deserted = False

    def check_cluster() -> None:
        nonlocal deserted
        if client.status != "running":
            raise UserError(Fault("no-scheduler", "the scheduler has gone. Repeat the command to resume.", at=at))
        with suppress(OSError):
            before, deserted = deserted, not client.nthreads()
            if deserted and not before:
                notice(Note("no-worker", f"Waiting for a worker to join {address}."))

    with client:
        check_cluster()
        client.wait_for_workers(1)
        try:
            answers = client.run(_installed_version, on_error="return").values()
        except ImportError as error:
            answers = [error]
        if any(answer != __version__ and not isinstance(answer, OSError) for answer in answers):  # OSError: it died
            raise InputError(Fault("worker-version", f"install hybridjrp {__version__} on every worker.", at=at))
        yield from _gather(client, runs, check_cluster)


def _gather(client: Any, runs: list[Run], check_cluster: Callable[[], None]) -> Outcomes:
    """Dask itself moves a dead worker's runs to others, but gives up on those that have seen several deaths."""
    from distributed import CancelledError, KilledWorker

    sent: dict[Case, Any] = {}
    running: dict[Any, tuple[Run, int]] = {}
    done: SimpleQueue[Any] = SimpleQueue()

    def submit(run: Run, attempt: int) -> None:
        if run.case not in sent or sent[run.case].status in ("error", "cancelled"):
            # As a task, which the scheduler keeps. Scattered data would die with the worker that holds it.
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                sent[run.case] = client.submit(bytes, run.case.packed, pure=False)
        future = client.submit(perform, sent[run.case], run.case.name, run.settings, run.keep_plan, pure=False)
        running[future] = run, attempt
        future.add_done_callback(done.put)

    for run in runs:
        submit(run, 1)
    while running:
        future = _next(done, check_cluster)
        run, attempt = running.pop(future)
        try:
            yield run, future.result()
        except (KilledWorker, CancelledError, OSError) as error:
            check_cluster()
            if attempt == ATTEMPTS:
                text = f"the cluster lost a run ({error}). Repeat the command to resume."
                raise UserError(Fault("run-lost", text, at=run.case.name)) from None
            submit(run, attempt + 1)


def _installed_version() -> str:
    return __version__
