"""Carries out a study's runs: skips those already saved, and saves the rest as they finish."""

from collections import defaultdict
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

from hybridjrp.errors import InputError
from hybridjrp.experiments import journal
from hybridjrp.experiments.runs import Finished, Run
from hybridjrp.experiments.workers import Outcomes, cores, on_cluster, on_this_machine
from hybridjrp.text import counted, printable


@dataclass(frozen=True, kw_only=True)
class Crew:
    workers: int | None = None  # None: one for each core
    scheduler: str | None = None  # the address of a Dask cluster, instead of this machine
    journal: Path | None = None  # None: a file in the user's cache, removed once the study is complete
    quiet: bool = True

    def __post_init__(self) -> None:
        if self.workers is not None and self.scheduler is not None:
            raise InputError("--workers is for this machine, and --scheduler for a cluster. Give only one.")

    def complete(self, runs: list[Run]) -> Finished:
        """Each run's outcome. After Ctrl-C, only those that had finished."""
        path = self.journal or journal.default_path(runs)
        saved = journal.load(path)
        finished: Finished = {run: saved[run.key] for run in runs if run.key in saved}
        if finished:
            self.notice(f"Resuming: {len(finished):,} of {counted(len(runs), 'run')} are saved in {path}.")
        waiting = defaultdict(list)
        for run in runs:
            if run not in finished:
                waiting[run.key].append(run)
        try:
            if waiting:
                with self._progress_bar() as bar, closing(self._outcomes([w[0] for w in waiting.values()])) as outcomes:
                    task = bar.add_task("Runs", total=len(runs), completed=len(finished))
                    for run, outcome in outcomes:
                        journal.append(path, run, outcome)
                        finished |= dict.fromkeys(waiting[run.key], outcome)
                        bar.update(task, completed=len(finished))
        except KeyboardInterrupt:
            self.notice(f"{len(finished):,} of {counted(len(runs), 'run')} are saved. Repeat the command to resume.")
        if not self.journal and all(run in finished for run in runs):
            path.unlink(missing_ok=True)
        return finished

    def notice(self, text: str) -> None:
        if not self.quiet:
            Console(stderr=True).out(printable(text), highlight=False)

    def progress(self, now: object, price_floor: float) -> None:
        """A study shows its count of runs, not the course of each."""

    def _outcomes(self, runs: list[Run]) -> Outcomes:
        if self.scheduler is not None:
            return on_cluster(runs, self.scheduler, self)
        return on_this_machine(runs, self.workers or cores(), self)

    def _progress_bar(self) -> Progress:
        console = Console(stderr=True)
        columns = "{task.description}", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
        return Progress(*columns, console=console, transient=True, disable=self.quiet or not console.is_terminal)
