"""Saving under another name what cannot go where it should: the file is open in Excel, or the disk is full."""

import errno
import os
import secrets
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path

from hybridjrp.errors import InputError
from hybridjrp.messages import Fault
from hybridjrp.plumbing.atomic import UnwritableError, copy_permissions, scratch_in, unwritable

Writer = Callable[[Path], None]

_LONGEST_STEM = 50  # signs, so that the new name is not too long in its turn


class SavedElsewhereError(InputError):
    """Nothing is lost, but whoever expects the file must be told."""


def save(path: Path, write: Writer) -> None:
    """Write a file or a folder. If that takes another name, the error says which."""
    try:
        if os.path.exists(path) and not os.access(path, os.W_OK):  # a rename would replace it all the same
            raise unwritable(path, OSError(errno.EACCES, "it is read-only"))
        write(path)
    except UnwritableError as error:
        if other := save_elsewhere(path, write):
            text = f"cannot write this ({error.reason}). Saved as {other} instead."
            raise SavedElsewhereError(Fault("saved-elsewhere", text, at=path)) from None
        raise


def save_elsewhere(path: Path, write: Writer) -> Path | None:
    """Write under a new name like `path`, in the nearest folder that takes it. Nothing is overwritten."""
    suffix = "" if os.path.isdir(path) and path.suffix.lower() not in (".json", ".csv", ".xlsx") else path.suffix
    for folder in _folders(path):
        with suppress(OSError, UnwritableError), scratch_in(folder, suffix) as scratch:
            write(scratch)
            if os.path.isfile(path) and os.access(path, os.W_OK):
                copy_permissions(path, scratch)
            elif os.path.isfile(path):
                with suppress(OSError):
                    scratch.chmod(path.stat().st_mode & 0o666 | 0o600)  # as private, but not read-only
            return _give_name(scratch, f"{path.stem[:_LONGEST_STEM] or 'tables'}-saved")
    return None


def _folders(path: Path) -> Iterator[Path]:
    yield path.parent
    with suppress(OSError):
        yield Path.cwd()
    with suppress(RuntimeError):
        yield Path.home()
    with suppress(OSError):
        private = Path(tempfile.gettempdir(), f"hybridjrp-saved-{secrets.token_hex(4)}")
        private.mkdir(0o700)
        yield private
        private.rmdir()


def _give_name(scratch: Path, stem: str) -> Path:
    numbers = count(1)
    while True:
        name = scratch.with_name(f"{stem}-{next(numbers)}{scratch.suffix}")
        if os.path.lexists(name):
            continue
        if scratch.is_dir():
            return scratch.rename(name)  # this replaces no folder that holds anything
        with suppress(FileExistsError):
            name.touch(exist_ok=False)  # claimed, in case another process wants the same name
            try:
                return scratch.replace(name)
            except OSError:
                name.unlink()
                raise
