"""The only module that imports rpy2. It runs in the worker, and keeps to what rpy2 3.5 and 3.6 share."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from workbench.errors import WorkbenchError


def r_source() -> str:
    """The shared R code, and then each family's checks."""
    package = Path(__file__).parents[1]
    paths = [*sorted(package.glob("crosscheck/r/*.R")), *sorted(package.glob("methods/*/check.R"))]
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)


@cache
def _r() -> Any:
    from rpy2 import rinterface
    from rpy2.rinterface_lib import embedded

    embedded.set_initoptions(("rpy2", "--quiet", "--vanilla", "--no-echo"))
    rinterface.initr(interactive=False)
    rinterface.evalr(r_source())
    return rinterface


def run(method: str | None, data: Mapping[str, Any], tuning: str) -> Any:
    """The checks of one method, each as a dict. Without a method: the versions of R and of its packages."""
    r = _r()
    if method is None:
        return _plain(r.globalenv["installed_versions"]())
    vectors = r.baseenv["list"](**{name: r.FloatSexpVector(column.tolist()) for name, column in data.items()})
    checks = _plain(r.globalenv["run_checks"](r.StrSexpVector([method]), vectors, r.evalr(tuning)))
    if "error" in checks:
        raise WorkbenchError(checks["error"])
    return list(checks.values())


def _plain(value: Any) -> Any:
    """Named lists and vectors become dicts, and the rest single values."""
    r = _r()
    names = r.baseenv["names"](value)
    if names is r.NULL or names.typeof == r.RTYPES.NILSXP:
        return value[0] if len(value) else {}
    items = (_plain(item) if value.typeof == r.RTYPES.VECSXP else item for item in value)
    return dict(zip(names, items, strict=True))
