"""A function of several means."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from workbench.diagnostics.checks import no_variation, shape_findings
from workbench.diagnostics.plots import qq_plot, units_plot
from workbench.errors import AnalysisError
from workbench.expressions.evaluate import as_function
from workbench.expressions.syntax import parse
from workbench.expressions.tree import as_tree
from workbench.methods.adjusting import series_skew
from workbench.methods.batched import (
    batch_findings,
    batch_tuning,
    batch_units,
    batches_are_runs,
    batching_of,
)
from workbench.methods.fit import Fit, Skew, Witness
from workbench.numerics.arrays import Floats
from workbench.numerics.batches import Batching
from workbench.numerics.hypotheses import normality_p
from workbench.numerics.intervals import mean_interval, t_interval
from workbench.numerics.sample import Sample
from workbench.numerics.scaling import standardise
from workbench.results.findings import note

_DIFFERENCE_STEP = 1e-4  # of a quantity's standard deviation, for the function's slope in its mean
_ROUNDING = 1e-9  # of the largest value of the function


def function_of_means(
    sample: Sample,
    *,
    confidence: float,
    means: Mapping[str, str],
    function: str,
    centred: bool,
    batches: int | None,
    point: str,
    variability: str,
) -> Fit:
    """f(r) for a vector r of steady-state means, from m batches. Muñoz and Glynn (1997), eq. 8 to 10, 23, 24 and 35.

    The point is f at the overall means, the mean of f over batches, or the mean of the jackknife pseudovalues. The
    variability is that of f over batches or of the pseudovalues. `centred` asks for the variance of the one quantity in
    `means`, whose mean is taken out first so that large values do not cancel. A jackknifed point outside the
    function's range, as near a kink, gives way to the classical one.
    """
    columns = {name: sample.columns[text] for name, text in means.items()}
    if centred:
        deviations = columns["first"] - columns["first"].mean()
        columns = {"first": deviations, "second": deviations**2}
    batching = batching_of(replace(sample, columns=columns), batches)
    values = _evaluated(function, batching)
    centre_of, spread_of = values[point], values[variability]
    if not (np.isfinite(spread_of).all() and np.isfinite(centre_of).all()):
        raise AnalysisError(
            "The function has no finite value at some batch means: a denominator is zero, or a condition never holds. "
            "Use fewer batches or the jackknife, or run longer."
        )
    jackknifed = float(values["jackknife"].mean()) if point == "jackknife" else None
    out_of_range = jackknifed is not None and not _within(jackknifed, values["reached"])
    if out_of_range:
        centre_of = values["classical"]
    std_error = mean_interval(spread_of, confidence).std_error
    interval = t_interval(float(centre_of.mean()), std_error, batching.count - 1, confidence)

    findings = batch_findings(sample, batching, spread_of)
    findings += shape_findings(
        spread_of, normality_p(spread_of), "runs" if sample.whole_runs else "batches", "simulate more."
    )
    findings += [] if std_error else [no_variation("The function has the same value in every batch")]
    if out_of_range:
        message = (
            f"The jackknife gives {jackknifed:.4g}, which the function does not reach near these means. So the "
            "estimate is the function of the overall means."
        )
        findings.append(note("jackknife_out_of_range", message))
    return Fit(
        interval,
        sample,
        lambda: batch_units(sample, batching, interval.estimate, spread_of),
        tuning={"point": point, "variability": variability, **batch_tuning(sample, batching)},
        diagnostics={"classical_estimate": float(values["classical"][0])},
        findings=findings,
        plots=lambda: [units_plot(spread_of, interval, "batches"), qq_plot(spread_of, "batch values")],
        by_runs=batches_are_runs(sample, batching),
        measure_skew=None if sample.independent_rows or sample.whole_runs else lambda: _skew(function, batching.series),
        witness=Witness(givens={"centred": centred, "formula": as_tree(parse(function), list(columns))}),
    )


def _evaluated(function: str, batching: Batching) -> dict[str, Floats]:
    """Give f at the overall means and at each batch's, the jackknife pseudovalues, and what f reaches near by."""
    f, count = as_function(function), batching.count
    columns = batching.series.columns
    batched = {name: batching.means(column) for name, column in columns.items()}
    classical = f({name: column.mean(keepdims=True) for name, column in columns.items()})
    all_batches = f({name: means.mean(keepdims=True) for name, means in batched.items()})
    left_out = f({name: means.mean() + (means.mean() - means) / (count - 1) for name, means in batched.items()})
    with np.errstate(invalid="ignore"):
        pseudovalues = classical + (count - 1) * (all_batches - left_out)
    at_batches = f(batched)
    # The batches of a concave function, such as a variance, may all lie below it. Their mirror images do not.
    mirrored = f({name: 2 * means.mean() - means for name, means in batched.items()})
    reached = np.concatenate([classical, at_batches, mirrored])
    return {"classical": classical, "batch": at_batches, "jackknife": pseudovalues, "reached": reached}


def _within(point: float, reached: Floats) -> bool:
    finite = reached[np.isfinite(reached)]
    if not len(finite):
        return True
    slack = _ROUNDING * np.abs(finite).max()
    return bool(finite.min() - slack <= point <= finite.max() + slack)


def _skew(function: str, series: Sample) -> Skew:
    """That of the function's linear part, as a series: a few batches show too little of it."""
    f, linear = as_function(function), np.zeros(len(series.values))
    centres = {name: np.full(2, column.mean()) for name, column in series.columns.items()}
    for name, column in series.columns.items():
        standard, scaling = standardise(column)
        step = _DIFFERENCE_STEP * scaling.spread(standard.std())
        if step:
            below, above = f(centres | {name: centres[name] + [-step, step]})
            linear += (above - below) / (2 * step) * (column - column.mean())
    return series_skew(replace(series, values=np.nan_to_num(linear)))
