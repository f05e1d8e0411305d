"""Files that appear whole or not at all."""

import os
import secrets
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from hybridjrp.errors import InputError
from hybridjrp.messages import Fault, Place

_ACCESS_LIST = "system.posix_acl_access"


class UnwritableError(InputError):
    """The place is at fault, not the content: another path may do."""

    reason = ""


def unwritable(path: str | os.PathLike[str], error: OSError | UnwritableError, noun: str = "file") -> UnwritableError:
    reason = error.reason if isinstance(error, UnwritableError) else error.strerror or str(error)
    text = f"cannot write this {noun} ({reason}). Choose another path."
    failure = UnwritableError(Fault("unwritable", text, at=Place(path, file=str(path))))
    failure.reason = reason
    return failure


@contextmanager
def scratch_in(folder: Path, suffix: str = "") -> Iterator[Path]:
    """An unused, hidden name. The file or folder that is left under it is removed.

    Not `tempfile`: on Windows, that takes a denied folder for a name in use, and tries two billion more.
    """
    scratch = folder / f".{secrets.token_hex(6)}{suffix}"
    try:
        yield scratch
    finally:
        with suppress(OSError):
            scratch.unlink()
        shutil.rmtree(scratch, ignore_errors=True)


def try_writing(folder: Path) -> None:
    """Raise OSError unless a file can be made here. `os.access` knows nothing of full disks or of Windows' rights."""
    with scratch_in(folder) as scratch:
        scratch.write_bytes(b"x")


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a scratch file with the same extension; what is written there takes the place of `path` on success."""
    target = Path(os.path.realpath(path))
    try:
        with scratch_in(target.parent, target.suffix) as scratch:
            mode = 0o600 if target.exists() else 0o666  # the file that it replaces may be private
            scratch.touch(mode)
            yield scratch
            with scratch.open("rb+") as file:
                os.fsync(file.fileno())  # or a power cut could leave neither the old content nor the new
            copy_permissions(target, scratch)
            os.replace(scratch, target)
    except (OSError, UnwritableError) as error:
        raise unwritable(path, error) from None


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", errors="replace")


def move_together(source: Path, folder: Path) -> None:
    """Move all the files of `source` into `folder`, or none: a mix of old and new tables would be wrong data."""
    names = sorted(file.name for file in source.iterdir())
    with scratch_in(folder) as old:
        old.mkdir()
        moves = []
        for name in names:
            if (folder / name).is_dir():
                raise IsADirectoryError(f"{name} is a folder")
            copy_permissions(folder / name, source / name)
            if os.path.lexists(folder / name):
                moves.append((folder / name, old / name))
        moves += [(source / name, folder / name) for name in names]
        try:
            for here, there in moves:
                os.replace(here, there)
        except BaseException:
            for here, there in reversed(moves):
                if not os.path.lexists(here):
                    os.replace(there, here)
            raise


def copy_permissions(old: Path, new: Path) -> None:
    """Mode, access list, group and owner, each as far as the system and our rights allow."""
    try:
        status = old.stat()
    except OSError:
        return
    if hasattr(os, "chown"):
        for owner, group in ((-1, status.st_gid), (status.st_uid, -1)):
            with suppress(OSError):
                os.chown(new, owner, group)
    with suppress(OSError):
        new.chmod(stat.S_IMODE(status.st_mode))
    if hasattr(os, "setxattr"):
        with suppress(OSError):
            os.setxattr(new, _ACCESS_LIST, os.getxattr(old, _ACCESS_LIST))
