"""Logs the files that a Python process opens, for workbench.simulation.watching.

Any Python that a model starts finds this file on its path, so it must suit old versions and import nothing of ours.
"""

import os
import sys

_STANDARD_LIBRARY = os.path.dirname(os.__file__) + os.sep
_INSTALLED = ("site-packages", "dist-packages")
_WRITING = os.O_WRONLY | os.O_TRUNC | os.O_APPEND | os.O_CREAT
_EVENTS = {"open", "os.rename", "os.remove", "import", "ctypes.dlopen", "subprocess.Popen"}
_NO_FOLDER = (None, -1)  # otherwise the name is within an open folder, and not the working one


def watch(log: str) -> None:
    """Each line is r, w or ? (either), the time of the file's last change (0 if it is absent), and its path."""
    descriptor = os.open(log, os.O_WRONLY | os.O_APPEND | os.O_CREAT)

    def record(use: str, name: object) -> None:
        if not isinstance(name, (str, bytes, os.PathLike)):
            return
        path = os.path.abspath(os.fsdecode(name))
        if path.startswith(_STANDARD_LIBRARY) or any(part in path for part in _INSTALLED):
            return
        folder, file = os.path.split(path)
        if os.path.basename(folder) == "__pycache__":  # it stands for its source, which is then never opened
            if use == "w":
                return
            path = os.path.join(os.path.dirname(folder), file.split(".")[0] + ".py")
        changed = os.path.getmtime(path) if os.path.exists(path) else 0
        os.write(descriptor, os.fsencode(f"{use}\t{changed}\t{path}\n"))

    def hook(event: str, arguments: tuple) -> None:  # type: ignore[type-arg, unused-ignore]
        if event not in _EVENTS:  # most are not, and some come millions of times
            return
        try:
            if event == "open":
                record("w" if arguments[2] & _WRITING else "?" if arguments[2] & os.O_RDWR else "r", arguments[0])
            elif event == "os.rename" and arguments[3] in _NO_FOLDER:
                record("w", arguments[1])
            elif event == "os.remove" and arguments[1] in _NO_FOLDER:
                record("w", arguments[0])
            elif event == "import":  # it names a file only for a compiled module
                record("r", arguments[1])
            elif event in ("ctypes.dlopen", "subprocess.Popen"):
                record("r", arguments[0])
        except (OSError, ValueError):
            pass  # watching must never be what stops a model

    sys.addaudithook(hook)


def _start() -> None:
    """Watch, and then run the sitecustomize that this one hides, if there is one."""
    if hasattr(sys, "addaudithook") and os.path.exists(os.environ.get("WORKBENCH_WATCH", "")):
        watch(os.environ["WORKBENCH_WATCH"])
    sys.path[:] = [folder for folder in sys.path if folder != os.path.dirname(__file__)]
    own = sys.modules.pop(__name__)
    try:
        __import__(__name__)
    except ImportError:
        sys.modules[__name__] = own


if __name__ == "sitecustomize":
    _start()
