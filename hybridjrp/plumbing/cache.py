"""The user's cache: the one rule for where it is. Everything must also work without it."""

import os
import stat
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from hybridjrp.plumbing.atomic import try_writing


def folders(name: str) -> tuple[list[Path], Path | None]:
    """The cache's folders of this name that can be trusted, and the one to write to, if any."""
    readable = []
    for root in _roots():
        folder = root / name
        with suppress(OSError):
            root.mkdir(0o755, parents=True, exist_ok=True)
            if not _ours(root):
                continue
            folder.mkdir(0o755, exist_ok=True)
            if not _ours(folder):
                continue
            readable.append(folder)  # even if read-only, as in an image that was built with it
            try_writing(folder)
            return readable, folder
    return readable, None


def _roots() -> Iterator[Path]:
    chosen = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME")
    with suppress(RuntimeError, OSError):  # no home folder, or no current one
        yield Path(chosen or Path.home() / ".cache", "hybridjrp").absolute()
    if hasattr(os, "geteuid"):
        with suppress(OSError):
            spare = Path(tempfile.gettempdir(), f"hybridjrp-{os.geteuid()}")
            spare.mkdir(0o700, exist_ok=True)
            found = spare.lstat()  # anyone could have made it first, or a link in its place
            if stat.S_ISDIR(found.st_mode) and found.st_uid == os.geteuid() and not found.st_mode & 0o077:
                yield spare
    elif own := os.environ.get("LOCALAPPDATA"):
        yield Path(own, "hybridjrp")


def _ours(folder: Path) -> bool:
    """What is loaded from the cache is run, and a home folder may be a shared one such as /tmp."""
    return not hasattr(os, "geteuid") or folder.stat().st_uid in (0, os.geteuid())
