"""Finished runs, saved a line each as they come, so that an interrupted study resumes."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import BinaryIO

from hybridjrp.errors import InputError
from hybridjrp.messages import Fault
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
    with _opened(path, make_folder=True) as file:
        file.seek(0)
        content = file.read()
        if not content.startswith(HEADER):
            if content and not ours:
                raise _refusal("not-a-journal", path, "this is not a journal of runs")
            file.truncate(0)
            file.write(content := HEADER)
        if not content.endswith(b"\n"):
            file.write(b"\n")
    saved: dict[str, Outcome | NoPlan] = {}
    for line in content.splitlines()[1:]:
        with suppress(ValueError, TypeError, KeyError):  # a line cut short by a crash: that run is done again
            entry = json.loads(line)
            kind = NoPlan if "faults" in entry["outcome"] else Outcome
            saved[entry["key"]] = kind(**entry["outcome"])
    return saved


def append(path: Path, run: Run, outcome: Outcome | NoPlan) -> None:
    about = {"key": run.key, "instance": run.case.name, "algorithm": run.settings.algo, "seed": run.settings.seed}
    with _opened(path) as file:
        file.write(json.dumps(about | {"outcome": asdict(outcome)}).encode() + b"\n")


@contextmanager
def _opened(path: Path, make_folder: bool = False) -> Iterator[BinaryIO]:
    try:
        if make_folder:
            path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("ab+") as file:
            yield file
    except OSError as error:
        raise _refusal("unwritable", path, f"cannot save runs here ({error.strerror})") from None


def _refusal(code: str, path: Path, text: str) -> InputError:
    return InputError(Fault(code, f"{text}. Give --journal another path.", at=path))
