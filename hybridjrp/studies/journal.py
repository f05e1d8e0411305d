"""Finished runs, saved a line each as they come, so that an interrupted study resumes."""

import json
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from hybridjrp.errors import InputError
from hybridjrp.plumbing import cache
from hybridjrp.studies.digests import digest
from hybridjrp.studies.runs import NoPlan, Outcome, Run

HEADER = b'{"format": "hybridjrp-runs/1"}\n'


def default_path(runs: list[Run]) -> Path | None:
    """A file in the user's cache that the same study finds again, if there is a cache to write to."""
    _, folder = cache.folders("studies")
    return folder and folder / f"{digest(run.key for run in runs)}.jsonl"


def load(path: Path, *, ours: bool = False) -> dict[str, Outcome | NoPlan]:
    """The saved outcomes by run key. This leaves the file ready for `append`.

    A file that is no journal is refused, unless it is `ours`: then it is a damaged one, and starts again.
    """
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("ab+") as file:
            file.seek(0)
            content = file.read()
            if content and not content.startswith(HEADER):
                if not ours:
                    raise InputError(f"{path}: this is not a journal of runs. Give --journal another path.")
                file.truncate(0)
                content = b""
            file.write(HEADER if not content else b"" if content.endswith(b"\n") else b"\n")
    except OSError as error:
        raise _unwritable(path, error) from None
    saved: dict[str, Outcome | NoPlan] = {}
    for line in content.splitlines()[1:]:
        with suppress(ValueError, TypeError, KeyError):  # a line cut short by a crash: that run is done again
            key, fields = (entry := json.loads(line))["key"], entry["outcome"]
            saved[key] = NoPlan(**fields) if "faults" in fields else Outcome(**fields)
    return saved


def append(path: Path, run: Run, outcome: Outcome | NoPlan) -> None:
    about = {"key": run.key, "instance": run.case.name, "algorithm": run.settings.algo, "seed": run.settings.seed}
    try:
        with path.open("a", encoding="ascii") as file:
            file.write(json.dumps(about | {"outcome": asdict(outcome)}) + "\n")
    except OSError as error:
        raise _unwritable(path, error) from None


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(f"{path}: cannot save runs here ({error.strerror}). Give --journal another path.")
