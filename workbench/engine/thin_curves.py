"""Whether a curve rests on too little. It is judged once, over all its points.

Among many points some are always thin: an outbreak starts alike in every run and ends in a few. That puts the curve in
doubt only if those points hold much of its uncertainty. `results.study.curve_verdict` gathers what is decided here.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from workbench.chain.runner import Case, Outcome
from workbench.numerics.arrays import Floats
from workbench.results.estimate import Estimate
from workbench.results.findings import Finding, note, warnings_first

# The warnings which say that one point's runs vary too little, or too unevenly, to show its error.
THIN = ("constant", "few_events", "dominant_event", "not_normal", "heavy_tail")
MOST_THIN_SHARE = 0.2  # of the band's area, taken as the sum of the points' standard errors


def judge_as_one(points: Sequence[Case], limits: Sequence[float] = ()) -> None:
    """Turn the warnings of thin points into one note, if the curve is sound. Each estimator has a curve of its own.

    `limits` are those of a target. A point near one is an answer in itself, and keeps its warnings.
    """
    for step in range(max(len(point.outcomes) for point in points)):
        reached = [point for point in points if step < len(point.outcomes)]
        judged = _judged([point.outcomes[step] for point in reached], limits)
        for point, estimate in zip(reached, judged, strict=True):
            point.outcomes[step] = replace(point.outcomes[step], estimate=estimate)


def _judged(outcomes: Sequence[Outcome], limits: Sequence[float]) -> list[Estimate]:
    estimates = [outcome.estimate for outcome in outcomes]
    thin = np.array([any(map(_says_thin, estimate.findings)) for estimate in estimates])
    if not thin.any():
        return estimates
    errors = _errors(outcomes)
    if not errors[thin].sum() < MOST_THIN_SHARE * errors[np.isfinite(errors)].sum():
        return estimates
    reach = max(estimate.upper - estimate.lower for estimate in estimates)
    remark = _rough_points(int(thin.sum()), len(estimates))

    def excused(estimate: Estimate) -> Estimate:
        if any(abs(estimate.estimate - limit) <= reach for limit in limits):
            return estimate
        findings = (remark if _says_thin(finding) else finding for finding in estimate.findings)
        return replace(estimate, findings=warnings_first(findings))

    return [excused(estimate) if is_thin else estimate for estimate, is_thin in zip(estimates, thin, strict=True)]


def _errors(outcomes: Sequence[Outcome]) -> Floats:
    """Give each point's standard error. One that shows none may have missed an event, and gets the error of one."""
    gaps = np.concatenate([np.diff(np.unique(outcome.fit.sample.values)) for outcome in outcomes])
    smallest_event = gaps.min() if len(gaps) else 0.0
    return np.array(
        [outcome.estimate.std_error or smallest_event / len(outcome.fit.sample.values) for outcome in outcomes]
    )


def _says_thin(finding: Finding) -> bool:
    return finding.severity == "warning" and finding.code in THIN


def _rough_points(thin: int, count: int) -> Finding:
    message = (
        f"At {thin:,} of the curve's {count:,} points the runs are all alike, or only a few stand out. That is too "
        "small a part to put the curve in doubt, but the intervals there may be too narrow. To rely on one such point, "
        "analyse it alone with `where`."
    )
    return note("rough_points", message)
