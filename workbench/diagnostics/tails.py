"""Whether a mean rests on values too rare for the data to show. Every estimator of a mean is judged here."""

import math
from dataclasses import replace

import numpy as np

from workbench.diagnostics.checks import FEWEST_EVENTS_IF_LEANING
from workbench.numerics.arrays import Floats
from workbench.numerics.sample import Sample
from workbench.numerics.tails import excesses, log_spacings, pareto_shape, shape_error, tail_break, upper_tail
from workbench.results.findings import Finding, warning

INFINITE_VARIANCE = 0.5  # the Pareto shape from which a mean has no standard error
# A backlog lasts as long as it is high, so its area has twice the shape of the jump that began it.
INFINITE_BACKLOG_VARIANCE = INFINITE_VARIANCE / 2
FEWEST_EXCESSES = 20
# These were chosen by simulation, so that lognormal output, ordinary queues and mixtures stay quiet.
MARGIN = 1.5  # standard errors by which a shape must pass its limit
TIPS, TIP_SHARE = (30, 60, 120), 0.3  # so many of the largest values must show this share of the limit by themselves
SHORT_TIPS, COLLAPSE = (14, 20), 1.3  # these are too noisy for that, unless they also fall this far below the tail
RUNNER_UP, LEAD = 10, 2  # the largest value must lie twice as far out as the tenth largest
CLEAR_BREAK = 4  # the log likelihood ratio from which the extremes are of another kind than the rest of the tail
CLUSTER_SHARE = 0.7  # the outer part of such a cluster, by which it is judged, since the inner part mixes with the rest
_FOOT = 0.05  # the quantile from which the size of a value is measured
_FEWEST_RUNS_FOR_PEAKS = 3
_GLANCE = 50_000  # values that are judged first, which spares nearly all long output a full pass
_GLANCE_SHARE = 0.7  # of the limit, from which a glance calls for that pass
_SIDES = {1: "largest", -1: "smallest"}


def heavy_tail(sample: Sample) -> list[Finding]:
    """Warn if the values, or the jumps of a backlog, have a tail that leaves their mean without a standard error."""
    findings = _judged(sample)
    if findings and sample.durations is not None:  # an extreme that lasts no time moves no mean
        return _judged(replace(sample.as_series(), meaning=sample.meaning))
    return findings


def _judged(sample: Sample) -> list[Finding]:
    for side in _SIDES:
        if findings := _heavy_values(sample, side) or _heavy_jumps(sample, side):
            return findings
    return []


def _heavy_values(sample: Sample, side: int) -> list[Finding]:
    """Find a heavy tail of the values themselves: the upper one if `side` is 1, and the lower if it is -1."""
    if len(sample.values) > _GLANCE and _is_light(side * sample.values[-_GLANCE:], INFINITE_VARIANCE):
        return []
    values = sample.values if side > 0 else -sample.values
    shape = _shape_beyond(values, INFINITE_VARIANCE)
    if shape is None or _peaks_alike(values, sample) or _is_second_cluster(values):
        return []
    message = (
        f"A few of the {_SIDES[side]} values of `{sample.meaning.name}` carry its mean: their tail has a Pareto shape "
        f"of {shape:.2f}, and above {INFINITE_VARIANCE} no kind of interval holds. Rarer values, not yet seen, could "
        "move the mean far. Report a `quantile` or the share beyond a limit, or change the model so that it samples "
        "the extremes more often."
    )
    return [warning("heavy_tail", message)]


def _heavy_jumps(sample: Sample, side: int) -> list[Finding]:
    """Find output that jumps far and drains at a steady pace, as a queue does after a very long service."""
    if sample.independent_rows or sample.whole_runs:
        return []
    limit = INFINITE_BACKLOG_VARIANCE
    glance = side * np.diff(sample.values[-_GLANCE:])
    if len(glance) <= FEWEST_EXCESSES or _is_light(glance, limit) or not _is_light(-glance, limit):
        return []
    jumps = np.diff(sample.values)
    jumps *= side
    jumps[sample.bounds[1:-1] - 1] = 0  # from one run to the next
    shape = _shape_beyond(jumps, limit)
    if shape is None or _peaks_alike(np.append(jumps, 0), sample):
        return []
    message = (
        f"`{sample.meaning.name}` makes rare, very large jumps and recovers slowly: the jumps have a Pareto shape of "
        f"{shape:.2f}, and above {limit} no kind of interval holds. A larger one, not yet seen, could move the mean "
        "far. Report a `quantile` or the share beyond a limit. If the real system has a longest service time, put "
        "that in the model."
    )
    return [warning("heavy_tail", message)]


def _shape_beyond(values: Floats, limit: float) -> float | None:
    """Return the shape of the upper tail, if it is clearly above the limit."""
    if len(values) <= FEWEST_EXCESSES:
        return None
    tail = upper_tail(values)
    over = excesses(tail)
    # A second mode, such as the outbreaks that take off, looks like a heavy tail until its own end is reached.
    if len(over) < FEWEST_EXCESSES or not math.isfinite(over[-1]) or over[-1] < LEAD * over[-RUNNER_UP]:
        return None
    shape = pareto_shape(over)
    if not shape > limit + MARGIN * shape_error(limit, len(over)):
        return None
    least = TIP_SHARE * limit
    if any(_tip_shape(tail, size) < least for size in TIPS):
        return None
    return None if any(_tip_shape(tail, size) < min(least, shape - COLLAPSE) for size in SHORT_TIPS) else shape


def _is_second_cluster(values: Floats) -> bool:
    """Tell whether the extremes stand apart as a kind of their own, such as rare large costs, with no heavy tail."""
    tail = upper_tail(values)
    members, evidence = tail_break(log_spacings(tail, float(np.quantile(values, _FOOT))))
    if evidence < CLEAR_BREAK or members < FEWEST_EVENTS_IF_LEANING:
        return False
    over = excesses(tail[-math.ceil(CLUSTER_SHARE * members) - 1 :])
    if len(over) < 2:
        return True
    doubt = shape_error(INFINITE_VARIANCE, len(over)) if len(over) < RUNNER_UP else 0
    return pareto_shape(over) < INFINITE_VARIANCE + doubt


def _tip_shape(tail: Floats, size: int) -> float:
    """Return the shape of the very end of a tail. One that is mostly ties is as light as can be."""
    over = excesses(tail[-size - 1 :])
    return pareto_shape(over) if len(over) >= RUNNER_UP else -math.inf


def _is_light(values: Floats, limit: float) -> bool:
    over = excesses(upper_tail(values))
    return len(over) < FEWEST_EXCESSES or pareto_shape(over) < _GLANCE_SHARE * limit


def _peaks_alike(values: Floats, sample: Sample) -> bool:
    """Tell whether most runs reach much the same peak, which is then no rare event."""
    if sample.independent_rows or sample.runs < _FEWEST_RUNS_FOR_PEAKS:
        return False
    peaks = np.maximum.reduceat(values, sample.bounds[:-1]) - np.median(values)
    return bool(peaks.max() < LEAD * np.median(peaks))
