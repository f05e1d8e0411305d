"""Where runs happen: on this machine's cores, or on a Dask cluster. Each yields outcomes as they come."""

import os
import pickle
import subprocess
import sys
import traceback
from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from queue import SimpleQueue

from hybridjrp import children, solver
from hybridjrp.errors import InputError, UserError
from hybridjrp.experiments.runs import NoPlan, Outcome, Run, perform
from hybridjrp.version import __version__
from hybridjrp.watch import Listener

Outcomes = Generator[tuple[Run, Outcome | NoPlan], None, None]

CONNECT_SECONDS = 10


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def on_this_machine(runs: list[Run], workers: int, listener: Listener | None) -> Outcomes:
    solver.warm_up(listener)
    if min(workers, len(runs)) == 1:
        for run in runs:
            yield run, perform(run.case.packed, run.case.name, run.settings, run.keep_plan)
        return
    # Not multiprocessing: these children need no `__main__` guard, miss Ctrl-C, and can be killed in mid-run.
    processes = [children.start(__name__) for _ in range(min(workers, len(runs)))]
    idle: SimpleQueue[subprocess.Popen[bytes]] = SimpleQueue()
    for process in processes:
        idle.put(process)
    threads = ThreadPoolExecutor(len(processes))
    try:
        futures = {threads.submit(_delegate, run, idle): run for run in runs}
        for future in as_completed(futures):
            yield futures[future], future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for process in processes:
            children.kill(process)
        threads.shutdown()
        for process in processes:
            with suppress(OSError):
                process.communicate()


def _delegate(run: Run, idle: "SimpleQueue[subprocess.Popen[bytes]]") -> Outcome | NoPlan:
    process = idle.get()
    assert process.stdin and process.stdout
    try:
        pickle.dump((run.case.packed, run.case.name, run.settings, run.keep_plan), process.stdin)
        process.stdin.flush()
        answer = pickle.load(process.stdout)
    except (OSError, EOFError, pickle.UnpicklingError):
        raise UserError(f"{run.case.name}: a worker died, perhaps for lack of memory. Try fewer --workers.") from None
    finally:
        idle.put(process)
    if isinstance(answer, Exception):
        raise answer
    return answer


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


def on_cluster(runs: list[Run], address: str, listener: Listener | None) -> Outcomes:
    try:
        import distributed
    except ImportError:
        raise InputError('--scheduler needs Dask. In the checkout, run: pip install ".[cluster]"') from None
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        hint = "Give the address that `dask scheduler` prints."
        raise InputError(f"--scheduler {address}: no Dask scheduler answers there ({error}). {hint}") from None
    with client:
        if not client.nthreads() and listener:
            listener.notice(f"Waiting for a worker to join {address}.")
        client.wait_for_workers(1)
        try:
            versions = set(client.run(_installed_version).values())
        except ImportError:
            versions = set()
        if versions != {__version__}:
            raise InputError(f"--scheduler {address}: install hybridjrp {__version__} on every worker.")
        cases = list(dict.fromkeys(run.case for run in runs))
        sent = dict(zip(cases, client.scatter([case.packed for case in cases], hash=False), strict=True))
        futures = {
            client.submit(perform, sent[run.case], run.case.name, run.settings, run.keep_plan, pure=False): run
            for run in runs
        }
        for future in distributed.as_completed(futures, loop=client.loop):
            try:
                outcome = future.result()
            except (distributed.KilledWorker, distributed.CancelledError) as error:
                raise UserError(f"The cluster lost a run ({error}). Repeat the command to resume.") from None
            yield futures[future], outcome


def _installed_version() -> str:
    return __version__
