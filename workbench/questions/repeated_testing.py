"""Looking at the results again and again while runs are added, without settling on luck."""

from collections.abc import Callable
from dataclasses import replace

from workbench.chain.runner import Case
from workbench.errors import AnalysisError
from workbench.numerics.intervals import Interval
from workbench.questions.table import FINDINGS

# A few runs of skewed output often show too little of their spread. Chosen with benchmarks/deciding.py.
GUARD_RUNS = 8


def guarded(interval_at: Callable[[float], Interval], risk: float, looks: int, runs: int | None) -> Interval:
    """An interval of which each end is wrong, at any of the looks, with at most this risk (Bonferroni)."""
    found = interval_at(max(1 - 2 * risk / looks, 0))
    if looks == 1 or not runs:
        return found
    below, above = (arm * (1 + GUARD_RUNS / runs) for arm in found.arms)
    return replace(found, lower=found.estimate - below, upper=found.estimate + above)


def curable(case: Case, lengthening: bool) -> bool:
    """Whether more simulation could make this a reliable result, if it is not one."""
    if case.error:
        return isinstance(case.error, AnalysisError)
    cures = ("either", "length") if lengthening else ("either",)
    findings = case.outcomes[-1].estimate.findings
    return all(FINDINGS[finding.code].cured_by in cures for finding in findings if finding.severity == "warning")
