"""One R worker for a run, and the verdict on what it sends back."""

import math
import os
import re
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from importlib.util import find_spec
from itertools import islice, takewhile
from typing import Any, Literal

from workbench.crosscheck.job import Job
from workbench.errors import WorkbenchError, listing
from workbench.results.crosschecks import ComparedValue, Crosscheck, SecondOpinion
from workbench.results.findings import Finding, warning
from workbench.rlink.finding import rscript
from workbench.workers import ONE_THREAD, Failure, Worker, awaited

PACKAGES = ("boot", "car", "coda", "lmtest", "mcmc", "nlme", "posterior", "sandwich", "survey")
INSTALL_R = "sudo apt-get install r-base " + " ".join(f"r-cran-{name}" for name in PACKAGES)
CALL_SECONDS, TOTAL_SECONDS = 60.0, 600.0
# The names of numbers on the scale of the estimate, whose differences are judged against its standard error.
LEVELS = "^((textbook_|mean_|runs_|further_)?(lower|upper)|.*estimate|percentile_[0-9]+|minimum|maximum)$"
# The names of numbers without a unit: p-values, and statistics that may well be near zero.
UNITLESS = "_p$|^leaned_by|^r_squared|^von_neumann|^relative_bias"
# Long sums may drift by many roundings, as long as that is a small share of the standard error. A few roundings are
# always allowed, since results that are constant but for rounding have a standard error that is smaller still.
_DRIFT, _MOST_DRIFT, _LAST_DIGITS = 1000, 0.01, 10
MOST_NAMED = 20  # of the numbers in which R differs
_WORDS = {
    "std_error": "standard error",
    "df": "degrees of freedom",
    "lower": "lower end",
    "upper": "upper end",
    "confidence": "level",
    "leaned_by": "allowance for skew",
}
Checked = tuple[tuple[Crosscheck, ...], tuple[SecondOpinion, ...]]


def install_package(name: str) -> str:
    return f'Run: sudo apt-get install r-cran-{name}, or install.packages("{name}") in R'


def _seconds(variable: str, default: float) -> float:
    try:
        return min(max(float(os.environ[variable]), 0.0), 1e6)
    except (KeyError, ValueError):
        return default


def call_seconds() -> float:
    return _seconds("WORKBENCH_R_TIMEOUT", CALL_SECONDS)


def ways() -> list[str]:
    """The ways to reach R that are worth trying, in order. WORKBENCH_R_BRIDGE keeps to one."""
    possible = {"rpy2": bool(find_spec("rpy2")), "Rscript": True}
    wanted = os.environ.get("WORKBENCH_R_BRIDGE", "").casefold()
    if wanted not in ("", *map(str.casefold, possible)):
        raise WorkbenchError(f'WORKBENCH_R_BRIDGE is "{wanted}". Set it to rpy2 or Rscript, or unset it.')
    return [way for way, present in possible.items() if present and wanted in ("", way.casefold())] or ["Rscript"]


def missing_part() -> str | None:
    """What must be installed before R can be tried."""
    return None if rscript() else f"R is not installed. On Debian or Ubuntu: {INSTALL_R}."


class RSession:
    """R starts at once, and works beside whatever the caller does next. One thread talks to it, a call at a time."""

    def __init__(self) -> None:
        self._worker = Worker("workbench.crosscheck.bridge:run", ONE_THREAD)
        self._limit = call_seconds()
        self._left = _seconds("WORKBENCH_R_BUDGET", TOTAL_SECONDS)
        self._sent: dict[int, set[str]] = {}  # the columns that R has of each table
        self.kept: set[int] = set()  # the fits that it has
        self.way = ""
        self.passed_over = ""  # why rpy2 is not the way, if it is installed
        self._closing = False
        self._thread = ThreadPoolExecutor(1)
        self._started = self._thread.submit(self._start)

    def close(self) -> None:
        self._closing = True
        self._worker.kill()
        self._thread.shutdown(cancel_futures=True)
        self._worker.close()

    def start(self) -> dict[str, str] | Crosscheck:
        """The versions of R and its packages, or the check that every estimate gets because R does not work."""
        return awaited(self._started)

    def _start(self) -> dict[str, str] | Crosscheck:
        if missing := missing_part():
            return Crosscheck("R", "not_run", message=missing)
        for way in takewhile(lambda _: not self._closing, ways()):
            self.way, reply = way, self._worker.call((way, {}), self._limit)
            if not isinstance(reply, Failure):
                return {name: version for name, (version,) in reply.items()}
            self.passed_over = reply.message
            self._worker.close()
        return Crosscheck(
            "R", "failed", message=f"R did not start: {self.passed_over}. Check that `Rscript --version` works."
        )

    def check(self, job: Job) -> Checked:
        return awaited(self.begin([job]))[0]

    def begin(self, jobs: Sequence[Job]) -> Future[list[Checked]]:
        """Have R do the jobs in one call. It shapes what they share, such as the windows of a curve, only once."""
        return self._thread.submit(self._check_all, jobs)

    def _check_all(self, jobs: Sequence[Job]) -> list[Checked]:
        if isinstance(versions := self.start(), Crosscheck):
            return [((versions,), ())] * len(jobs)
        wanted = [job for job in jobs if not job.skipped]
        answers = iter(self._answers(wanted, versions) if wanted else ())
        return [_unchecked("not_run", job.skipped) if job.skipped else next(answers) for job in jobs]

    def _answers(self, jobs: Sequence[Job], versions: Mapping[str, str]) -> list[Checked]:
        if self._left <= 0:
            spent = "R's time for this run is spent. Raise WORKBENCH_R_BUDGET (seconds)."
            return [_unchecked("not_run", spent)] * len(jobs)
        limit = max(self._limit, min(self._limit * len(jobs), self._left))
        started = time.monotonic()
        reply = self._worker.call((self.way, {"jobs": list(self._requests(jobs))}), limit)
        self._left -= time.monotonic() - started
        if isinstance(reply, Failure):
            fix = "Raise WORKBENCH_R_TIMEOUT (seconds)." if reply.timed_out else "Run `workbench doctor`."
            if reply.timed_out:
                self._left -= 3 * self._limit  # an R that hangs every time must not hold up a long study
            # What R remembers can no longer be counted on.
            self._worker.close()
            self._sent, self.kept = {}, set()
            return [_unchecked("failed", f"R failed: {reply.message}. {fix}")] * len(jobs)
        return [self._judged(items, job, versions) for items, job in zip(_unpacked(reply), jobs, strict=True)]

    def _judged(self, items: Sequence[Mapping[str, Any]], job: Job, versions: Mapping[str, str]) -> Checked:
        checks = tuple(_verdict(item, job, versions) for item in items if not item["opinion"])
        if job.tuning.get("keep") and all(check.status in ("agrees", "disagrees") for check in checks):
            self.kept.add(job.tuning["keep"])
        opinions = [item for item in items if item["opinion"] and item["values"]]
        return checks, tuple(SecondOpinion(item["reference"], item["call"], _values(item, job)) for item in opinions)

    def _requests(self, jobs: Sequence[Job]) -> Iterator[dict[str, Any]]:
        tuning = None
        for job in jobs:
            request: dict[str, Any] = {
                "method": job.method,
                "data": job.data,
                "changes": list(_changes(tuning, job.tuning)),
            }
            tuning = job.tuning
            if job.table is not None:
                known = self._sent.setdefault(job.table.number, set())
                present = dict(job.table.columns)  # a copy, since the next jobs add columns meanwhile
                columns = {name: column for name, column in present.items() if name not in known}
                known.update(columns)
                request |= {"table": job.table.number, "columns": columns}
            yield request


def _changes(before: Any, after: Any, path: tuple[str, ...] = ("tuning",)) -> Iterator[dict[str, Any]]:
    """Give the assignments that turn one job's tuning into the next one's."""
    if before is after:
        return
    # In R, assigning NULL would remove the entry.
    if isinstance(before, dict) and isinstance(after, dict) and _entries(before) == _entries(after):
        for key, value in after.items():
            yield from _changes(before[key], value, (*path, key))
    else:
        yield {"path": path, "value": after}


def _entries(tuning: Mapping[str, Any]) -> list[tuple[str, bool]]:
    return [(key, value is None) for key, value in tuning.items()]


def _unpacked(reply: Mapping[str, Any]) -> Iterator[list[dict[str, Any]]]:
    """Give the checks of each job, from what `packed` in harness.R makes of them."""
    kinds = [{key: value if key == "values" else value[0] for key, value in kind.items()} for kind in reply["kinds"]]
    used, numbers = (kinds[int(number) - 1] for number in reply["kind"]), iter(reply["values"].tolist())
    for count in reply["counts"]:
        yield [kind | {"values": {name: next(numbers) for name in kind["values"]}} for kind in islice(used, int(count))]


def _unchecked(status: Literal["failed", "not_run"], message: str) -> Checked:
    return (Crosscheck("R", status, message=message),), ()


def _covers(values: Sequence[ComparedValue]) -> str:
    names = dict.fromkeys(value.quantity.partition(".")[0] for value in values)
    return ", ".join(_WORDS.get(name, name.replace("_", " ")) for name in names)


@cache
def _is_one_of(names: str, name: str) -> bool:
    return bool(re.search(names, name))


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
        status, message = "failed", f"""R gave no value in the check "{job.method}": {item["error"] or "NaN"}."""
    elif wrong := [value.quantity for value in values if not _agrees(value, item["tolerance"], job.reported)]:
        status, message = (
            "disagrees",
            f"R differs in: {listing(wrong, most=MOST_NAMED)}. Do not use this result; please report it.",
        )
    else:
        status, message = "agrees", ""
    message = " ".join(filter(None, [message, job.remark, item["warnings"] and f"R warned: {item['warnings']}"]))
    used = {name: versions[name] for name in ("R", package) if name in versions and name not in ("base", "stats")}
    return Crosscheck(
        item["reference"],
        status,
        item["call"],
        bool(item["own"]),
        values,
        used,
        job.n_checked,
        message,
        _covers(values),
        job.given,
        job.from_source,
    )


def _agrees(value: ComparedValue, tolerance: float, reported: Mapping[str, float]) -> bool:
    """Within `tolerance`, plus the rounding that data far from zero force on both sides."""
    if value.ours == value.r:
        return True
    name, dot, index = value.quantity.partition(".")
    suffix = dot + index if f"std_error.{index}" in reported else ""
    estimate, std_error = reported.get(f"estimate{suffix}", 0), reported.get(f"std_error{suffix}", 0)
    std_error = std_error if 0 < std_error < math.inf else abs(estimate) or abs(value.r or 0)
    magnitude = max(abs(estimate), reported.get("magnitude", 0))  # a difference is rounded like its two sides
    blur = sys.float_info.epsilon * magnitude / (std_error or 1)
    has_unit = _is_one_of(LEVELS, name) or name == "std_error"
    is_count = not has_unit and all(float(number or 0).is_integer() for number in (value.ours, value.r))
    tolerance += max(min(_MOST_DRIFT, _DRIFT * blur), 0 if is_count else _LAST_DIGITS * blur)
    size = std_error if has_unit else max(abs(value.r or 0), 1.0 if _is_one_of(UNITLESS, name) else 0.0)
    return abs(value.difference or 0) <= tolerance * size < math.inf


def check_findings(checks: Sequence[Crosscheck], *, required: bool) -> list[Finding]:
    """What the checks mean for a result's reliability."""
    findings = [warning("r_disagrees", check.message) for check in checks if check.status == "disagrees"]
    missed = [check.message for check in checks if check.status in ("failed", "not_run")]
    if required and missed:
        findings.append(warning("r_required", f"`crosscheck: require` is set, but R did not check this. {missed[0]}"))
    return findings
