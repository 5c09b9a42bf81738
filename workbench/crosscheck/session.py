"""One R worker for a run, and the verdict on what it sends back."""

import math
import os
import re
import shutil
import sys
import time
from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from typing import Any, Literal

from workbench.crosscheck.jobs import Job, r_literal
from workbench.results.crosschecks import ComparedValue, Crosscheck, SecondOpinion
from workbench.results.findings import Finding, warning
from workbench.workers import Failure, Worker

PACKAGES = ("boot", "car", "coda", "lmtest", "mcmc", "nlme", "posterior", "sandwich", "survey")
INSTALL_R = "sudo apt-get install r-base-dev " + " ".join(f"r-cran-{name}" for name in PACKAGES)
INSTALL_RPY2 = "pip install rpy2==3.5.17 (the `r` extra), or 'rpy2>=3.6.7' for R 4.5 and later (`r-new`)"
CALL_SECONDS, TOTAL_SECONDS = 60.0, 600.0
# The names of numbers on the scale of the estimate, whose differences are judged against its standard error.
LEVELS = "^((textbook_)?(lower|upper)|.*estimate)$"
# The names of numbers without a unit: p-values, and statistics that may well be near zero.
UNITLESS = "_p$|^r_squared|^von_neumann|^relative_bias"
Checked = tuple[tuple[Crosscheck, ...], tuple[SecondOpinion, ...]]


def install_package(name: str) -> str:
    return f'Run: sudo apt-get install r-cran-{name}, or install.packages("{name}") in R'


def missing_part() -> str | None:
    """What must be installed before R can be tried."""
    if not shutil.which("R") and not os.environ.get("R_HOME"):
        return f"R is not installed. On Debian or Ubuntu: {INSTALL_R}; then {INSTALL_RPY2}."
    return None if find_spec("rpy2") else f"rpy2 is not installed. Run: {INSTALL_RPY2}."


def _seconds(variable: str, default: float) -> float:
    try:
        return min(max(float(os.environ[variable]), 0.0), 1e6)
    except (KeyError, ValueError):
        return default


class RSession:
    def __init__(self) -> None:
        self._worker = Worker("workbench.crosscheck.bridge:run")
        self._limit = _seconds("WORKBENCH_R_TIMEOUT", CALL_SECONDS)
        self._left = _seconds("WORKBENCH_R_BUDGET", TOTAL_SECONDS)
        self._versions: dict[str, str] | None = None
        self._unusable: Crosscheck | None = None

    def close(self) -> None:
        self._worker.close()

    def start(self) -> dict[str, str] | Crosscheck:
        """The versions of R and its packages, or the check that every estimate gets because R does not work."""
        if self._versions is None and self._unusable is None:
            if missing := missing_part():
                self._unusable = Crosscheck("R", "not_run", message=missing)
            elif isinstance(reply := self._worker.call((None, {}, ""), self._limit), Failure):
                fix = f"Check that `R --version` works and that R_HOME is unset or right, then {INSTALL_RPY2}."
                self._unusable = Crosscheck("R", "failed", message=f"R did not start: {reply.message}. {fix}")
            else:
                self._versions = reply
        return self._unusable or self._versions or {}

    def check(self, job: Job) -> Checked:
        if isinstance(versions := self.start(), Crosscheck):
            return (versions,), ()
        if job.skipped or self._left <= 0:
            message = job.skipped or "R's time for this run is spent. Raise WORKBENCH_R_BUDGET (seconds)."
            return (Crosscheck("R", "not_run", message=message),), ()
        started = time.monotonic()
        reply = self._worker.call((job.method, job.data, r_literal(job.tuning)), self._limit)
        self._left -= time.monotonic() - started
        if isinstance(reply, Failure):
            fix = "Raise WORKBENCH_R_TIMEOUT (seconds)." if reply.timed_out else "Run `workbench doctor`."
            if reply.timed_out:
                self._left -= 3 * self._limit  # an R that hangs every time must not hold up a long study
            return (Crosscheck("R", "failed", message=f"R failed: {reply.message}. {fix}"),), ()
        checks = tuple(_verdict(item, job, versions) for item in reply if not item["opinion"])
        opinions = [item for item in reply if item["opinion"] and item["values"]]
        return checks, tuple(SecondOpinion(item["reference"], item["call"], _values(item, job)) for item in opinions)


def _values(item: Mapping[str, Any], job: Job) -> tuple[ComparedValue, ...]:
    pairs = [(name, job.reported.get(name, math.nan), float(value)) for name, value in item["values"].items()]
    return tuple(ComparedValue(name, ours, r, 0.0 if ours == r else ours - r) for name, ours, r in pairs)


def _verdict(item: Mapping[str, Any], job: Job, versions: Mapping[str, str]) -> Crosscheck:
    values, package = _values(item, job), item["package"]
    status: Literal["agrees", "disagrees", "failed", "not_run"]
    if package not in versions:
        status = "not_run"
        message = f"R lacks the package {package}. {install_package(package)}."
    elif item["error"] or not values or any(math.isnan(value.r or 0) for value in values):
        status, message = "failed", f"R gave no value: {item['error'] or 'NaN'}"
    elif wrong := [value.quantity for value in values if not _agrees(value, item["tolerance"], job.reported)]:
        status, message = "disagrees", f"R differs in: {', '.join(wrong)}. Do not use this result; please report it."
    else:
        status, message = "agrees", ""
    message = " ".join(filter(None, [message, job.remark, item["warnings"] and f"R warned: {item['warnings']}"]))
    used = {name: versions[name] for name in ("R", package) if name in versions and name not in ("base", "stats")}
    return Crosscheck(item["reference"], status, item["call"], bool(item["own"]), values, used, job.n_checked, message)


def _agrees(value: ComparedValue, tolerance: float, reported: Mapping[str, float]) -> bool:
    """Within `tolerance`, plus the rounding that data far from zero force on both sides."""
    name, dot, index = value.quantity.partition(".")
    suffix = dot + index if f"std_error.{index}" in reported else ""
    estimate, std_error = reported.get(f"estimate{suffix}", 0), reported.get(f"std_error{suffix}", 0)
    std_error = std_error if 0 < std_error < math.inf else abs(estimate) or abs(value.r or 0)
    tolerance += min(0.01, 1000 * sys.float_info.epsilon * abs(estimate) / (std_error or 1))
    own_size = max(abs(value.r or 0), 1.0 if re.search(UNITLESS, name) else 0.0)
    size = std_error if re.search(LEVELS, name) else own_size
    return value.ours == value.r or abs(value.difference or 0) <= tolerance * size < math.inf


def check_findings(checks: Sequence[Crosscheck], *, required: bool) -> list[Finding]:
    """What the checks mean for a result's reliability."""
    findings = [warning("r_disagrees", check.message) for check in checks if check.status == "disagrees"]
    missed = [check.message for check in checks if check.status in ("failed", "not_run")]
    if required and missed:
        findings.append(warning("r_required", f"`crosscheck: require` is set, but R did not check this. {missed[0]}"))
    return findings
