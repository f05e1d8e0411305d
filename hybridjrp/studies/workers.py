"""Where runs happen: on this machine's cores, or on a Dask cluster. Each yields outcomes as they come."""

import logging
import os
import pickle
import subprocess
import sys
import threading
import traceback
import warnings
from collections import Counter
from collections.abc import Callable, Generator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any

from hybridjrp.errors import InputError, UserError
from hybridjrp.messages import Note, Notify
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
    pool = [_Worker() for _ in range(min(workers, len(runs)))]
    idle: SimpleQueue[_Worker] = SimpleQueue()
    for worker in pool:
        idle.put(worker)
    threads = ThreadPoolExecutor(len(pool))
    done: SimpleQueue[Any] = SimpleQueue()
    try:
        futures = {threads.submit(_delegate, run, idle, notice): run for run in runs}
        for future in futures:
            future.add_done_callback(done.put)
        for _ in runs:
            future = _next(done)
            yield futures[future], future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for worker in pool:
            worker.dismiss()
        threads.shutdown()
        for worker in pool:
            worker.clear()


def _next(done: SimpleQueue[Any], meanwhile: Callable[[], None] = lambda: None) -> Any:
    """In short waits, since on Windows no signal ends a long one."""
    while not signals.received():
        with suppress(Empty):
            return done.get(timeout=0.5)
        meanwhile()
    raise KeyboardInterrupt


class _Worker:
    """A child process, and another whenever that has died."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = children.start(__name__)
        self._lock = threading.Lock()  # so that none starts after `dismiss`
        self.dismissed = False

    def ask(self, run: Run) -> Outcome | NoPlan | Exception | None:
        """None if the process died."""
        with self._lock:
            if self.dismissed:
                return None
            process = self._process = self._process or children.start(__name__)
        assert process.stdin and process.stdout
        try:
            pickle.dump((run.case.packed, run.case.name, run.settings, run.keep_plan), process.stdin)
            process.stdin.flush()
            return pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            self.clear()
            return None

    def dismiss(self) -> None:
        with self._lock:
            self.dismissed = True
            if process := self._process:
                children.kill(process)

    def clear(self) -> None:
        process, self._process = self._process, None
        if process:
            children.kill(process)
            for pipe in filter(None, (process.stdin, process.stdout)):
                with suppress(OSError):
                    pipe.close()


def _delegate(run: Run, idle: SimpleQueue[_Worker], notice: Notify) -> Outcome | NoPlan:
    worker = idle.get()
    try:
        for attempt in range(ATTEMPTS):
            if attempt and not worker.dismissed:
                notice(Note("worker-died", "a worker died. Trying its run again.", at=run.case.name))
            if isinstance(answer := worker.ask(run), Exception):
                raise answer
            if answer:
                return answer
    finally:
        idle.put(worker)
    raise UserError(
        f"{run.case.name}: a worker died {ATTEMPTS} times on one run, perhaps for lack of memory. Try fewer --workers."
    )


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
    try:
        import distributed
    except ImportError:
        raise InputError('--scheduler needs Dask. In the checkout, run: pip install ".[cluster]"') from None
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # a lost scheduler gets our own message
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        hint = "Give the address that `dask scheduler` prints."
        raise InputError(f"--scheduler {address}: no Dask scheduler answers there ({error}). {hint}") from None
    with client:
        if not client.nthreads():
            notice(Note("no-worker", f"Waiting for a worker to join {address}."))
        client.wait_for_workers(1)
        try:
            answers = client.run(_installed_version, on_error="return").values()
        except ImportError as error:
            answers = [error]
        if any(answer != __version__ and not isinstance(answer, OSError) for answer in answers):  # OSError: it died
            raise InputError(f"--scheduler {address}: install hybridjrp {__version__} on every worker.")
        yield from _ClusterStudy(client, address, notice).outcomes(runs)


class _ClusterStudy:
    """Dask itself moves a dead worker's runs to others, but gives up on those that have seen several deaths."""

    def __init__(self, client: Any, address: str, notice: Notify) -> None:
        self._client, self._address, self._notice = client, address, notice
        self._sent: dict[Case, Any] = {}
        self._running: dict[Any, Run] = {}
        self._done: SimpleQueue[Any] = SimpleQueue()
        self._deserted = False

    def outcomes(self, runs: list[Run]) -> Outcomes:
        from distributed import CancelledError, KilledWorker

        losses: Counter[Run] = Counter()
        for run in runs:
            self._submit(run)
        while self._running:
            future = _next(self._done, self._check_cluster)
            run = self._running.pop(future)
            try:
                outcome = future.result()
            except (KilledWorker, CancelledError, OSError) as error:
                self._check_cluster()
                losses[run] += 1
                if losses[run] == ATTEMPTS:
                    lost = f"{run.case.name}: the cluster lost a run ({error})"
                    raise UserError(f"{lost}. Repeat the command to resume.") from None
                self._submit(run)
            else:
                yield run, outcome

    def _submit(self, run: Run) -> None:
        data = self._sent.get(run.case)
        if data is None or data.status in ("error", "cancelled"):
            # As a task, which the scheduler keeps. Scattered data would die with the worker that holds it.
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                data = self._sent[run.case] = self._client.submit(bytes, run.case.packed, pure=False)
        future = self._client.submit(perform, data, run.case.name, run.settings, run.keep_plan, pure=False)
        self._running[future] = run
        future.add_done_callback(self._done.put)

    def _check_cluster(self) -> None:
        if self._client.status != "running":
            raise UserError(f"--scheduler {self._address}: the scheduler has gone. Repeat the command to resume.")
        with suppress(OSError):
            before, self._deserted = self._deserted, not self._client.nthreads()
            if self._deserted and not before:
                self._notice(Note("no-worker", f"No worker is left. Waiting for one to join {self._address}."))


def _installed_version() -> str:
    return __version__
