"""Weighted means, and functions of means, as rows whose plain mean is the estimate.

This is the delta method. For f(m), with m the weighted means, row i becomes f(m) + Σ f'(m) (x_i - m) w_i/mean(w). To
first order the error of f(m) is that of the plain mean of those rows, so any interval for a mean serves. For one
weighted mean it is the usual interval of a ratio estimator.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from workbench.errors import DataError
from workbench.methods.auto.start import Start
from workbench.numerics.arrays import Floats
from workbench.numerics.sample import Sample
from workbench.numerics.units import rough_error
from workbench.results.findings import Finding, warning
from workbench.shaping.runs import Runs
from workbench.shaping.states import MATERIAL_CHANGE

WEIGHABLE = ("mean", "sum", "sd", "median", "quantile")  # the aggregates that weights change
SLOPE_STEP = 1e-3  # standard errors of a mean
FEWEST_EFFECTIVE_ROWS = 50
_UNEVEN = 0.25  # of the rows; more effective rows than this are merely a small sample
_FEWEST_FOR_START = 12
# Standard errors by which a denominator's mean must clear zero, if its rows have both signs and if they have one.
_CLEAR_IF_MIXED, _CLEAR = 4, 3


def relative(weights: Floats) -> Floats:
    """Scale the weights to a mean of 1, without overflow."""
    scaled = weights / weights.max()
    return scaled / scaled.mean()


def differ_only_between_runs(weights: Floats, groups: Iterable[Runs]) -> bool:
    """Whether the weights of a table's rows differ between the runs of some group, and change within none."""
    differ = False
    for runs in groups:
        if runs.varies(weights).any():
            return False
        own = weights[runs.rows]
        differ |= len(np.unique(own[own > 0])) > 1
    return differ


def linearised(values: Floats, weights: Floats) -> Floats:
    """Make rows whose plain mean is the weighted mean of `values`."""
    shares = relative(weights)
    centre = values[0] + np.mean(shares * (values - values[0]))
    return centre + shares * (values - centre)


def weighted(sample: Sample, weights: Floats, text: str, *, each_run: bool) -> Sample:
    """Apply the weights, which `text` names. With `each_run`, a run's mean is its own weighted mean."""
    if each_run and not sample.independent_rows:
        values = np.concatenate(list(map(linearised, sample.split(), sample.split(weights))))
    else:
        values = linearised(sample.values, weights)
    meaning = replace(sample.meaning, name=f"{sample.meaning.name} weighted by {text}", outcomes=None)
    return replace(sample, values=values, columns={}, meaning=meaning)


def function_rows(function: Callable[[Sequence[float]], float], columns: Sequence[Floats], text: str) -> Floats:
    """Make rows whose plain mean is the function of the columns' means."""
    means = np.array([column.mean() for column in columns])
    rows = np.full(len(columns[0]), function(list(means)))
    for column, mean, direction in zip(columns, means, np.eye(len(means)), strict=True):
        step = SLOPE_STEP * column.std() / math.sqrt(len(column))
        if width := (mean + step) - (mean - step):
            rise = function(list(means + step * direction)) - function(list(means - step * direction))
            rows += rise / width * (column - mean)
    if not np.isfinite(rows).all():
        raise DataError(f"`{text}` has no finite value, as after a division by zero. Analyse each mean on its own.")
    return rows


def unsure_denominator(rows: Floats, text: str) -> list[Finding]:
    """Warn if the mean of these rows, by which something is divided, could be near zero."""
    mean, error = rows.mean(), rows.std() / math.sqrt(max(len(rows) - 1, 1))
    if abs(mean) >= error * (_CLEAR_IF_MIXED if rows.min() < 0 < rows.max() else _CLEAR):
        return []
    message = (
        f"The denominator `{text}` is {mean:.3g} with a standard error of {error:.2g}. So near zero, the ratio could "
        "be far larger than the interval shows. Make more runs, or report the two means apart."
    )
    return [warning("unsure_denominator", message)]


def uneven_weights(weights: Floats, text: str) -> list[Finding]:
    """Warn if a few rows hold the weight, by Kish's effective number of rows, (Σw)²/Σw²."""
    effective = len(weights) / np.mean(relative(weights) ** 2)
    if effective >= min(FEWEST_EFFECTIVE_ROWS, _UNEVEN * len(weights)):
        return []
    message = (
        f"A few rows hold most of `{text}`: the {len(weights):,} rows are worth about {effective:.0f} of equal weight, "
        "too few to trust the interval. Simulate more, or sample closer to the system that the weights stand for."
    )
    return [warning("uneven_weights", message)]


def weighty_start(rows: Sample, values: Floats, weights: Floats) -> list[Finding]:
    """Warn if deleting a warm-up from the linearised `rows` would not give the weighted mean of the rest."""
    if rows.independent_rows or rows.lengths.min() < _FEWEST_FOR_START:
        return []
    kept = Start.choose(rows).kept
    cuts = rows.lengths - kept.lengths
    if not cuts.any():
        return []
    rest = replace(rows, values=values, columns={"weight": weights}).keep(cuts)
    exact = linearised(rest.values, rest.columns["weight"]).mean()
    if abs(exact - kept.pooled_mean()) <= MATERIAL_CHANGE * rough_error(kept):
        return []
    message = (
        "The start of the run differs from the rest in its weights too, so it must be deleted before they are "
        f"applied. Set `chain: [warmup: {{observations: {int(cuts.max())}}}, auto]`."
    )
    return [warning("weighty_start", message)]
