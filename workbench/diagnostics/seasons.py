"""Output that follows the clock, which no warm-up can settle."""

import math
from collections.abc import Sequence

import numpy as np

from workbench.numerics.arrays import Floats
from workbench.numerics.sample import Sample
from workbench.numerics.scaling import standardise
from workbench.results.findings import Finding, warning

UNSETTLED = ("warmup_too_short", "no_steady_state", "runs_too_short", "too_short")  # any of which says enough
PARTS = 12
CLEAR_SWING = 4  # standard errors, which noise seldom reaches between any two parts, both up and down
LEAST_RETURN = 0.3  # the smaller of the rise and the fall, over the larger
LEAST_LATE_SWING = 0.4  # the range of the second half over that of the first; a start that overshoots dies away


def with_seasons_named(findings: Sequence[Finding], sample: Sample) -> list[Finding]:
    """Replace advice to delete more or run longer, where the runs rise and fall together to their end."""
    others = [finding for finding in findings if finding.code not in UNSETTLED or finding.severity != "warning"]
    if len(others) == len(findings) or not _is_seasonal(sample):
        return list(findings)
    message = (
        "The runs rise and fall together up to their end, as with seasons or a daily rush, so they show no steady "
        "state and a longer warm-up would only leave out part of the pattern. For the answer over this period, set "
        "`horizon: terminating` and keep any warm-up as it is. If no input changes with time, run much longer instead."
    )
    return [warning("no_steady_state", message), *others]


def _is_seasonal(sample: Sample) -> bool:
    """Whether the mean over the runs clearly both rises and falls, and still does so in their second half."""
    if sample.runs == 1 or sample.independent_rows:
        return False
    series = sample.as_series()
    if series.lengths.min() < PARTS:
        return False
    parts = standardise(np.array([_part_means(run) for run in series.split()]))[0]
    curve = parts.mean(axis=0)
    residuals = parts - curve - parts.mean(axis=1, keepdims=True) + curve.mean()
    variance = (residuals**2).sum() / ((series.runs - 1) * (PARTS - 1))
    error = math.sqrt(2 * variance / series.runs)
    smaller, larger = sorted([_largest_rise(curve), _largest_rise(-curve)])
    early, late = np.ptp(curve.reshape(2, -1), axis=1)
    return bool(smaller > max(CLEAR_SWING * error, LEAST_RETURN * larger) and late > LEAST_LATE_SWING * early)


def _part_means(run: Floats) -> Floats:
    edges = np.arange(PARTS + 1) * len(run) // PARTS
    return np.add.reduceat(run, edges[:-1]) / np.diff(edges)


def _largest_rise(curve: Floats) -> float:
    return float((curve - np.minimum.accumulate(curve)).max())
