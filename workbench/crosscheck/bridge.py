"""The worker's side of the cross-checks."""

import os
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from workbench.rlink.process import EmbeddedR, RProcess


def r_files() -> list[Path]:
    """The shared R code, and then the checks of each family of methods and each question."""
    package = Path(__file__).parents[1]
    patterns = ("crosscheck/r/*.R", "methods/*/check.R", "questions/*/check.R")
    return [path for pattern in patterns for path in sorted(package.glob(pattern))]


@cache
def _r(way: str) -> RProcess | EmbeddedR:
    # rpy2 starts R to ask where it is, and takes whatever a profile prints for the answer.
    os.environ["R_PROFILE_USER"] = os.environ["R_PROFILE"] = os.devnull
    # Compiling the checks would take longer than running them, and so would attaching R's other usual packages.
    os.environ.update(R_ENABLE_JIT="0", R_DEFAULT_PACKAGES="stats,utils")
    return EmbeddedR(r_files()) if way == "rpy2" else RProcess(r_files(), vanilla=True)


def run(way: str, request: Mapping[str, Any]) -> Any:
    return _r(way).ask(request)
