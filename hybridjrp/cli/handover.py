"""The end of a command whose result took time: save it first, then print it, whatever fails on the way."""

import errno
import os
import sys
from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from hybridjrp.cli.flags import in_flags
from hybridjrp.cli.rescue import SavedElsewhereError, Writer, save, save_elsewhere
from hybridjrp.domain.text import printable
from hybridjrp.errors import UserError
from hybridjrp.messages import Fault, Message
from hybridjrp.plumbing import signals

_READER_LEFT = (errno.EPIPE, errno.EINVAL)  # Windows says the second


@dataclass
class Handover:
    """Nothing is said before `finish`, so that no file waits for a pipe or a terminal."""

    spare: Path  # the JSON file to name a spare copy after
    write_spare: Writer
    notices: list[str] = field(default_factory=list)
    faults: list[Message] = field(default_factory=list)
    _failed: bool = False  # some output reached no place at all
    _kept: bool = False  # some file holds the whole result

    @classmethod
    def of(cls, paths: Sequence[Path], write: Writer, usual_name: str) -> "Handover":
        """With all these files written. From here on, a signal does not end the command."""
        signals.hold()
        handover = cls(Path(next(iter(paths), usual_name)).with_suffix(".json"), write)
        for path in dict.fromkeys(paths):
            handover.write(path, write)
        handover.keep_spare()
        return handover

    @property
    def at_risk(self) -> bool:
        return self._failed and not self._kept

    def write(self, path: Path, write: Writer, *, whole: bool = True) -> None:
        """`whole`: a program can read the result back from this format."""
        try:
            save(path, write)
            self.notices.append(f"Wrote {path}")
        except SavedElsewhereError as error:
            self.faults += error.faults
        except UserError as error:
            return self._fail(*error.faults)
        except Exception as error:
            return self._fail(Fault("bug", f"could not build this file ({error!r}). Please report this.", at=path))
        self._kept |= whole

    def _fail(self, *faults: Message) -> None:
        self.faults += faults
        self._failed = True

    def keep_spare(self) -> None:
        """If an output failed, see to it that some file holds the result."""
        with suppress(Exception):  # the fault that brought us here is the one to report
            if self.at_risk and (other := save_elsewhere(self.spare, self.write_spare)):
                self.faults.append(Fault("saved-elsewhere", f"The result is saved as {other} instead."))
                self._kept = True

    def finish(self, show: Callable[[], None], *, quiet: bool, interrupted: bool = False) -> None:
        """Print the result and what became of the files. Exit, unless all went well."""
        files_failed = bool(self.faults)
        all_saved = self.notices and not files_failed
        waiting = signals.expendable() if all_saved else nullcontext()
        with waiting:
            read = self._show(show)
            if not quiet:
                for notice in self.notices:
                    say(notice)
        if not self.notices:
            self.keep_spare()
        for fault in self.faults:
            say(f"Error: {in_flags(fault)}")
        if files_failed:
            sys.exit(UserError.exit_status)
        if interrupted or signals.received():  # which may be why printing failed
            sys.exit(signals.exit_status())
        if not read:
            sys.exit(UserError.exit_status if self.faults else 1)

    def _show(self, show: Callable[[], None]) -> bool:
        """Return whether it was read to the end."""
        try:
            show()
            if sys.stdout:
                sys.stdout.flush()
            return True
        except SystemExit:  # Rich's answer to a broken pipe
            return False
        except OSError as error:
            if error.errno in _READER_LEFT:
                return False
            text = f"cannot write to standard output ({error.strerror}). Give -o with a file name."
            self._fail(Fault("unwritable", text))
        except Exception as error:
            self._fail(Fault("bug", f"could not print the result ({error!r}). Please report this."))
        return False


def say(text: str) -> None:
    """A line on standard error, if there still is one."""
    with suppress(OSError):
        if sys.stderr:
            print(printable(in_flags(text)), file=sys.stderr, flush=True)  # click.echo would bypass a status line


def untold(found: Any, *inputs: Any) -> Any:
    """Orders or a simulation without the warnings of their inputs, which were printed as those were read."""
    told = {notice for each in inputs for notice in each.notices}
    return replace(found, notices=tuple(each for each in found.notices if each not in told))


def printer(quiet: bool) -> Callable[[str], None]:
    return (lambda notice: None) if quiet else say


def drop_dead_streams() -> None:
    """Python would try once more to flush them as it exits, then complain, and change the exit status."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
