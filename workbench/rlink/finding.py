"""Where R is."""

import os
import shutil
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from pathlib import Path

INSTALL_R = "R is not installed. On Debian or Ubuntu: sudo apt-get install r-base"


def rscript() -> str | None:
    """Under R_HOME, on the path, or where Windows' registry says that R is."""
    declared = os.environ.get("R_HOME")
    found = _under(declared) if declared else None
    return found or shutil.which("Rscript") or next(filter(None, map(_under, _registered_homes())), None)


def _under(home: str) -> str | None:
    return shutil.which("Rscript", path=str(Path(home, "bin")))


def _registered_homes() -> Iterator[str]:
    try:
        winreg = import_module("winreg")
    except ImportError:
        return
    for hive in (winreg.HKEY_CURRENT_USER, winreg.HKEY_LOCAL_MACHINE):
        with suppress(OSError), winreg.OpenKey(hive, r"Software\R-core\R") as key:
            yield winreg.QueryValueEx(key, "InstallPath")[0]
