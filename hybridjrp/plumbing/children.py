"""Child processes that can be killed at any moment and never outlive their parent."""

import os
import subprocess
import sys
import threading
import time
from contextlib import suppress
from importlib import import_module
from pathlib import Path

_WINDOWS = os.name == "nt"
_NEW_PROCESS_GROUP = 0x200  # subprocess names it only on Windows

# Ctrl-C is for the parent, which decides what to keep. On Windows, Ctrl-Break reaches even a new process group.
_LAUNCH = """\
import signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
signal.signal(getattr(signal, "SIGBREAK", signal.SIGINT), signal.SIG_IGN)
sys.path[:] = {path!r}
from hybridjrp.plumbing.children import _serve
_serve({module!r}, {parent})
"""


def start(module: str, *arguments: str) -> "subprocess.Popen[bytes]":
    """Run `module.main(*arguments)` in a new interpreter.

    Unlike multiprocessing, this does not import the caller's script again, so it works with no `__main__` guard.
    """
    path = [*(entry for entry in sys.path if entry), str(Path(__file__).parents[2])]
    code = _LAUNCH.format(path=path, module=module, parent=os.getpid())
    return subprocess.Popen(
        [sys.executable, "-c", code, *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        # Out of the terminal's reach from the start, before the child can ignore anything.
        start_new_session=not _WINDOWS,
        creationflags=_NEW_PROCESS_GROUP if _WINDOWS else 0,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
    )


def kill(child: "subprocess.Popen[bytes]") -> None:
    child.kill()
    child.wait()


def _serve(module: str, parent: int) -> None:
    def leave_with_parent() -> None:
        _wait_for_end(parent)
        os._exit(1)

    threading.Thread(target=leave_with_parent, daemon=True).start()
    import_module(module).main(*sys.argv[1:])


def _wait_for_end(parent: int) -> None:
    if _WINDOWS:  # there an orphan keeps its parent's id, so wait on a handle, as multiprocessing does
        winapi = import_module("_winapi")
        with suppress(OSError):  # it has gone already
            winapi.WaitForSingleObject(winapi.OpenProcess(winapi.SYNCHRONIZE, False, parent), winapi.INFINITE)
    else:
        while os.getppid() == parent:
            time.sleep(0.2)
