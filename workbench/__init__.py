"""Simulation Workbench: confidence intervals for simulation output that hold up.

What this module exports is the public interface. Names load on first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from workbench.errors import AnalysisError, DataError, SpecError, WorkbenchError
from workbench.version import __version__

if TYPE_CHECKING:
    from workbench.api import analyse, estimate, load_results, run
    from workbench.results.estimate import Estimate
    from workbench.results.findings import Finding
    from workbench.results.study import AnalysisResult, StudyResult

__all__ = [
    "AnalysisError",
    "AnalysisResult",
    "DataError",
    "Estimate",
    "Finding",
    "SpecError",
    "StudyResult",
    "WorkbenchError",
    "__version__",
    "analyse",
    "estimate",
    "load_results",
    "run",
]
_HOMES = {
    **dict.fromkeys(["analyse", "estimate", "load_results", "run"], "workbench.api"),
    "Estimate": "workbench.results.estimate",
    "Finding": "workbench.results.findings",
    **dict.fromkeys(["AnalysisResult", "StudyResult"], "workbench.results.study"),
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'workbench' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return list(__all__)
