"""The points of each curve, gathered into one answer."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from workbench.numerics.arrays import Floats
from workbench.questions.asking import Asking, Axis, one_ahead
from workbench.questions.curves import bands
from workbench.questions.curves.crosscheck import begin_check
from workbench.questions.curves.differences import with_differences
from workbench.questions.curves.points import Trace, as_points, traces_of
from workbench.questions.curves.repeats import without_repeats
from workbench.results.curves import Curve
from workbench.results.digits import plain
from workbench.results.findings import Finding, note, warnings_first
from workbench.results.study import StudyResult, curve_verdict
from workbench.simulation.progress import phase
from workbench.spec.load import PlannedAnalysis

NOTABLY_HIGHER = 0.1  # of the mean curve's rise, by which a typical run's peak must pass it
_OF_THE_CURVE = ("rough_points",)  # notes on points that are about the whole


def answer(asking: Asking, study: StudyResult) -> StudyResult:
    """Add a curve for each scenario and group of each analysis that has an axis."""
    curves: list[Curve] = []
    for analysis in (item for item in asking.spec.analyses if item.name in asking.axes):
        with phase(f"Joining the curves of {analysis.name}"):
            traces, axis = traces_of(asking, analysis, study), asking.axes[analysis.name]
            own = list(one_ahead(begin_check(asking.checker, _curve(analysis, axis, item), item) for item in traces))
            curves += with_differences(asking, analysis, study, own, traces) if analysis.keys.compare else own
    return without_repeats(replace(study, curves=tuple(curves)))


def _curve(analysis: PlannedAnalysis, axis: Axis, trace: Trace) -> Curve:
    estimates, verdict = trace.estimates, curve_verdict(trace.results)
    lower, upper = _mean_band(trace)
    has_band = np.isfinite(lower).any() or np.isfinite(upper).any()
    disputes = [check for item in estimates for check in item.crosschecks if check.status == "disagrees"]
    curve = Curve(
        analysis.name,
        trace.scenario,
        trace.group,
        axis.key,
        trace.x,
        as_points(item.estimate for item in estimates),
        estimates[0].confidence,
        as_points(lower) if has_band else (),
        as_points(upper) if has_band else (),
        runs=max(item.runs or 0 for item in estimates),
        along=axis.name,
        is_time=axis.is_time,
        in_seconds=axis.in_seconds,
        on_clock=axis.on_clock,
        period=analysis.keys.window.period if analysis.keys.window else None,
        findings=_one_of_each_kind(finding for item in estimates for finding in item.findings),
        crosschecks=tuple(disputes[:1]),
        error=verdict.reasons[0] if verdict.label == "Failed" else None,
    )
    if (runs := trace.runs) is None:
        return curve
    found = bands.quantiles(runs, [level / 100 for level in bands.PERCENTILES])
    curve = replace(curve, percentiles=dict(zip(map(str, bands.PERCENTILES), map(as_points, found), strict=True)))
    if band := bands.runs_band(runs):
        curve = replace(
            curve, runs_lower=as_points(band.lower), runs_upper=as_points(band.upper), runs_share=band.share
        )
    has_peak = axis.is_time and lower.max() > upper.min()
    peaks = _peaks_differ(runs, np.array([item.estimate for item in estimates])) if has_peak else []
    return replace(curve, findings=(*curve.findings, *peaks))


def _mean_band(trace: Trace) -> tuple[Floats, Floats]:
    """Take each point's own interval at the level at which all hold together (Bonferroni).

    Where all n runs agree, a share 1 - risk^(1/n) of runs might still differ, so the band allows for a step in those.
    """
    risk = (1 - trace.estimates[0].confidence) / len(trace.x)
    ends = np.full((len(trace.x), 2), [-math.inf, math.inf])
    for place, (case, estimate) in enumerate(zip(trace.cases, trace.estimates, strict=True)):
        if math.isfinite(estimate.std_error):
            interval = case.outcomes[-1].fit.interval_at(1 - risk)
            ends[place] = interval.lower, interval.upper
    if (runs := trace.runs) is not None:
        counts = np.maximum((~np.isnan(runs)).sum(axis=0), 1)
        unseen = (ends[:, 0] == ends[:, 1]) * bands.smallest_step(runs) * (1 - risk ** (1 / counts))
        ends = np.where(np.isfinite(ends), np.clip(ends + np.outer(unseen, [-1, 1]), *bands.walls(runs)), ends)
    return ends[:, 0], ends[:, 1]


def _one_of_each_kind(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Keep the first example of each warning and accepted limitation. Routine notes stay with their points."""
    kinds: dict[tuple[str, str], Finding] = {}
    for item in findings:
        if item.severity == "warning" or item.accepted or item.code in _OF_THE_CURVE:
            kinds.setdefault((item.code, item.severity), item)
    return warnings_first(kinds.values())


def _peaks_differ(runs: Floats, mean: Floats) -> Sequence[Finding]:
    typical, peak = float(np.median(np.nanmax(runs, axis=1))), float(mean.max())
    if typical - peak <= NOTABLY_HIGHER * np.ptp(mean):
        return []
    message = (
        f"Runs peak at different times. So the mean curve peaks at {plain(peak, 3)}, but half of the runs reach "
        f"{plain(typical, 3)} or more. For the peak of a run, analyse its max() over the whole run."
    )
    return [note("peaks_differ", message)]
