"""The spread of each result's runs, and R's check of it."""

from dataclasses import replace
from typing import Any

import numpy as np

from workbench.chain.runner import Case
from workbench.crosscheck.job import Job
from workbench.numerics.arrays import Floats
from workbench.questions.asking import Asking, RChecker
from workbench.questions.run_results import RunResults, run_results
from workbench.results.curves import Spread
from workbench.results.study import AnalysisResult, analysis_title
from workbench.spec.load import PlannedAnalysis

SHARE = 0.9
RUNS_PER_TAIL = 20  # one in so many may fall beyond each end
_QUARTERS = np.array([0.25, 0.5, 0.75])
OUR_RUNS = "each run's result"


def spread_of(values: Floats) -> Spread:
    """Summarise the runs' results, and bound a further one by order statistics.

    A further run is as likely to fall in any of the n + 1 gaps that n runs leave. So the k-th lowest and the k-th
    highest hold it with the chance 1 - 2k/(n + 1), whatever the distribution, and more if there are ties.
    """
    ordered, count = np.sort(values), len(values)
    rank = (count + 1) // RUNS_PER_TAIL
    share = SHARE if rank else (count - 1) / (count + 1)
    inward = max(rank - 1, 0)
    first, median, third = np.interp(_QUARTERS * (count - 1), np.arange(count), ordered).tolist()
    least, lower, upper, most = ordered[[0, inward, -1 - inward, -1]].tolist()
    return Spread(count, least, (first, median, third), most, lower, upper, share)


def answer_one(asking: Asking, analysis: PlannedAnalysis, case: Case, result: AnalysisResult) -> AnalysisResult:
    """Add the spread, if the runs have results of their own. R checks those of a curve's points with the curve."""
    runs = run_results(asking.spec, analysis, case)
    if runs is None or not np.isfinite(runs.values).all():
        return result
    spread = spread_of(runs.values)
    if asking.checker and analysis.name not in asking.axes:
        job = spread_job(spread, runs, fit_with_runs(asking.checker, case))
        spread = replace(spread, crosschecks=asking.checker.check(f"{analysis_title(result)}: spread", job))
        if any(check.status == "disagrees" for check in spread.crosschecks):
            outcome = case.outcomes[-1]
            findings = asking.checker.with_checks(spread.crosschecks, outcome.estimate.findings)
            case.outcomes[-1] = replace(outcome, estimate=replace(outcome.estimate, findings=findings))
    return replace(result, spread=spread, estimates=tuple(outcome.estimate for outcome in case.outcomes))


def fit_with_runs(checker: RChecker, case: Case) -> int | None:
    """Give the number of R's own fit, if R can take each run's result from the rows that it kept."""
    fit = case.outcomes[-1].fit
    has_runs = fit.averages_rows and fit.sample.row == "observation" and fit.sample.runs > 1
    return checker.fit_of(case) if has_runs and (fit.by_runs or fit.sample.independent_rows) else None


def spread_numbers(spread: Spread) -> dict[str, float]:
    """Name the numbers as R does."""
    quartiles = dict(zip(("percentile_25", "percentile_50", "percentile_75"), spread.quartiles, strict=True))
    ends = {"minimum": spread.minimum, "maximum": spread.maximum}
    return ends | quartiles | {"further_lower": spread.lower, "further_upper": spread.upper, "share": spread.share}


def scale_of(values: Floats) -> dict[str, float]:
    """Give the sizes against which a difference from R is judged."""
    return {"std_error": float(np.nanmax(values) - np.nanmin(values)), "estimate": float(np.nanmax(np.abs(values)))}


def spread_job(spread: Spread, runs: RunResults, fit: int | None) -> Job:
    tuning: dict[str, Any] = {"declared": 0, "family": 1, "fit": fit}
    reported = spread_numbers(spread) | scale_of(runs.values)
    if fit is None:
        return Job("spread", {"value": runs.values}, tuning, reported, given=OUR_RUNS, from_source=False)
    return Job("spread", {}, tuning, reported)
