"""Carries out a study's runs: skips those already saved, and saves the rest as they finish."""

from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

from hybridjrp.domain.grouping import grouped
from hybridjrp.domain.text import counted
from hybridjrp.errors import InputError
from hybridjrp.messages import Fault, Message, Note, Notify, unheard
from hybridjrp.plumbing import signals
from hybridjrp.plumbing.tasks import cores
from hybridjrp.studies import journal
from hybridjrp.studies.runs import Finished, NoPlan, Outcome, Run
from hybridjrp.studies.workers import Outcomes, on_cluster, on_this_machine


@dataclass(frozen=True, kw_only=True)
class StudyRunner:
    workers: int | None = None  # None: one for each core
    scheduler: str | None = None  # the address of a Dask cluster, instead of this machine
    journal: Path | None = None  # None: a file in the user's cache, removed once the study is complete
    quiet: bool = True  # no progress bar
    notice: Notify = unheard
    faults: list[Message] = field(default_factory=list)  # why `journal` could not be kept up, to report at the end

    def __post_init__(self) -> None:
        if self.workers is not None and self.scheduler is not None:
            text = "--workers is for this machine, and --scheduler for a cluster. Give only one."
            raise InputError(Fault("conflicting-options", text))

    def complete(self, runs: list[Run]) -> Finished:
        """Each run's outcome. After a signal, only those that had finished. From here on, signals are held."""
        path, saved = self._open_journal(runs)
        finished: Finished = {run: saved[run.key] for run in runs if run.key in saved}
        if finished:
            text = f"Resuming: {len(finished):,} of {counted(len(runs), 'run')} are saved in {path}."
            self.notice(Note("study-resumed", text))
        waiting = grouped((run for run in runs if run not in finished), lambda run: run.key)
        try:
            if waiting:
                with self._progress_bar() as bar, closing(self._outcomes([w[0] for w in waiting.values()])) as outcomes:
                    task = bar.add_task("Runs", total=len(runs), completed=len(finished))
                    for run, outcome in outcomes:
                        finished |= dict.fromkeys(waiting[run.key], outcome)
                        if path and not self._save(path, run, outcome):
                            path = None
                        bar.update(task, completed=len(finished))
            signals.hold()
        except KeyboardInterrupt:
            signals.hold()
            fate = "saved. Repeat the command to resume" if path else "done"
            self.notice(Note("study-interrupted", f"{len(finished):,} of {counted(len(runs), 'run')} are {fate}."))
        if path and not self.journal and all(run in finished for run in runs):
            with suppress(OSError):
                path.unlink()
        return finished

    def _open_journal(self, runs: list[Run]) -> tuple[Path | None, dict[str, Outcome | NoPlan]]:
        if self.journal:
            return self.journal, journal.load(self.journal)
        if path := journal.default_path(runs):
            with suppress(InputError):
                return path, journal.load(path, ours=True)
        text = "The cache cannot be written, so this study could not be resumed. For that, give --journal."
        self.notice(Note("runs-not-saved", text))
        return None, {}

    def _save(self, path: Path, run: Run, outcome: Outcome | NoPlan) -> bool:
        try:
            journal.append(path, run, outcome)
        except InputError as error:
            self.notice(Note("runs-not-saved", f"{error} The study goes on, without saving its runs."))
            if self.journal:
                self.faults.extend(error.faults)
            return False
        return True

    def _outcomes(self, runs: list[Run]) -> Outcomes:
        if self.scheduler is not None:
            return on_cluster(runs, self.scheduler, self.notice)
        return on_this_machine(runs, self.workers or cores(), self.notice)

    @contextmanager
    def _progress_bar(self) -> Iterator[Progress]:
        console = Console(stderr=True)
        columns = "{task.description}", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
        bar = Progress(*columns, console=console, transient=True, disable=self.quiet or not console.is_terminal)
        try:
            bar.start()
            yield bar
        finally:
            with suppress(OSError):  # the terminal was closed
                bar.stop()
