"""Users' R functions. This runs in a worker, which keeps one R for each file."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from workbench.errors import DataError, WorkbenchError
from workbench.rlink.process import RProcess

_SERVER = Path(__file__).with_name("user_code.R")
_running: dict[Path, RProcess] = {}


def call_r(function: str, folder: Path, request: Mapping[str, Any]) -> dict[str, Any]:
    """`function` is `file.R:name`. R runs in the spec's folder, with the user's profile and libraries."""
    file, _, name = function.rpartition(":")
    path = folder / file
    os.chdir(folder)
    if path not in _running or not _running[path].alive:
        _running[path] = RProcess([_SERVER], vanilla=False)
    try:
        return _running[path].ask({"folder": str(folder), "file": str(path), "name": name, **request}) or {}
    except WorkbenchError as error:
        raise DataError(f"in R, {error}") from None
