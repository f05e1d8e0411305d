"""Child processes that can be killed at any moment and never outlive their parent."""

import os
import subprocess
import sys
import threading
import time
from pathlib import Path

_LAUNCH = "import sys; sys.path[:] = {path!r}; from hybridjrp.children import _serve; _serve({module!r}, {parent})"


def start(module: str, *arguments: str) -> "subprocess.Popen[bytes]":
    """Run `module.main(*arguments)` in a new interpreter.

    Unlike multiprocessing, this does not import the caller's script again, so it works with no `__main__` guard.
    """
    path = [*(entry for entry in sys.path if entry), str(Path(__file__).parent.parent)]
    code = _LAUNCH.format(path=path, module=module, parent=os.getpid())
    return subprocess.Popen(
        [sys.executable, "-c", code, *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        start_new_session=True,  # Ctrl-C is for the parent, which decides what to keep
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
    )


def kill(child: "subprocess.Popen[bytes]") -> None:
    child.kill()
    child.wait()


def _serve(module: str, parent: int) -> None:
    from importlib import import_module

    def leave_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=leave_with_parent, daemon=True).start()
    import_module(module).main(*sys.argv[1:])
