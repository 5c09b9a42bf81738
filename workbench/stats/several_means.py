"""Methods that batch several quantities at once: a function of their means, and their joint region."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from workbench.errors import AnalysisError
from workbench.results.estimate import Finding, Plot, note
from workbench.stats.checks import no_variation, normality_p, shape_findings
from workbench.stats.distributions import f_quantile
from workbench.stats.fit import Fit, Interval, require, t_interval
from workbench.stats.memory import Blocks, end_to_end
from workbench.stats.plots import layer, qq_plot, units_plot
from workbench.stats.sample import Floats, Sample, standardise
from workbench.stats.transforms import (
    DEFAULT_BATCHES,
    batch_plan,
    batching_details,
    independence_findings,
    means_of_batches,
)
from workbench.stats.variance import series_findings

_REMEDY = "Use fewer, longer batches, or run longer."


def batching(sample: Sample, batches: int | None) -> tuple[Sample, int, np.ndarray]:
    """The series, the batch size and the batches in each run. Independent rows are their own batches by default."""
    series = sample.as_series(batches or DEFAULT_BATCHES)
    if sample.independent_rows and batches is None:
        return series, *batch_plan(series, None, 1)
    return series, *batch_plan(series, batches, None)


def batch_findings(sample: Sample, series: Sample, size: int, means: Floats) -> list[Finding]:
    findings = independence_findings(means, _REMEDY)
    if not sample.independent_rows:
        level = means_of_batches(series, series.values, size, series.lengths // size)
        standard, units = standardise(level)
        std_error = units.spread(standard.std() / math.sqrt(len(level)))
        findings += series_findings(series, Blocks.of(end_to_end(series)), std_error, size)
    return findings


def function_of_means(
    sample: Sample,
    *,
    confidence: float,
    means: Mapping[str, str],
    function: Callable[[Mapping[str, Floats]], Floats],
    centred: bool,
    batches: int | None,
    point: str,
    variability: str,
) -> Fit:
    """f(r) for a vector r of steady-state means, from m batches. Muñoz and Glynn (1997), eq. 8 to 10, 23, 24 and 35.

    The point is f at the overall means, the mean of f over batches, or the mean of the jackknife pseudovalues. The
    variability is that of f over batches or of the pseudovalues. `centred` asks for the variance of the one quantity in
    `means`, whose mean is taken out first so that large values do not cancel.
    """
    if centred:
        (expression,) = means.values()
        deviations = sample.columns[expression] - sample.columns[expression].mean()
        moments = replace(sample, columns={"first": deviations, "second": deviations**2})
        means = {"first": "first", "second": "second"}
    series, size, counts = batching(moments if centred else sample, batches)
    count = int(counts.sum())
    batched = {name: means_of_batches(series, series.columns[text], size, counts) for name, text in means.items()}
    # One call gives f at each batch, at each set of all batches but one, at all batches, and at every observation.
    values = function(
        {
            name: np.r_[x, x.mean() + (x.mean() - x) / (count - 1), x.mean(), series.columns[means[name]].mean()]
            for name, x in batched.items()
        }
    )
    of_batches, left_out, (whole_batches, classical) = values[:count], values[count:-2], values[-2:]
    with np.errstate(invalid="ignore"):
        pseudovalues = classical + (count - 1) * (whole_batches - left_out)
    spread_of = of_batches if variability == "batch" else pseudovalues
    centre_of = {"classical": values[-1:], "batch": of_batches, "jackknife": pseudovalues}[point]
    if not (np.isfinite(spread_of).all() and np.isfinite(centre_of).all()):
        raise AnalysisError(
            "The function has no finite value at some batch means: a denominator is zero, or a condition never holds. "
            "Use fewer batches or the jackknife, or run longer."
        )
    standard, units = standardise(spread_of)
    std_error = units.spread(standard.std(ddof=1) / math.sqrt(count))
    interval = t_interval(float(centre_of.mean()), std_error, count - 1, confidence)
    findings = batch_findings(sample, series, size, spread_of)
    findings += shape_findings(spread_of, normality_p(spread_of), "batches", _REMEDY)
    findings += [] if std_error else [no_variation("The function has the same value in every batch")]
    details = {"point": point, "variability": variability, **batching_details(sample, series, size, counts)}
    details |= {"classical_estimate": float(classical)}

    def plots() -> list[Plot]:
        return [units_plot(spread_of, interval, "batches"), qq_plot(spread_of, "batch values")]

    return Fit(interval, sample, details, findings, plots, replications=count if sample.independent_rows else None)


def multivariate_batch_means(sample: Sample, *, confidence: float, values: Sequence[str], batches: int | None) -> Fit:
    """Hotelling's region for d means from k batches: k (mean - μ)' S⁻¹ (mean - μ) ≤ d(k-1)/(k-d) F(d, k-d).

    The interval is the region's shadow on the analysed value; the shadows on all d hold together.
    """
    series, size, counts = batching(sample, batches)
    columns = [series.values, *(series.columns[text] for text in values)]
    count, dimensions = int(counts.sum()), len(columns)
    require(count, dimensions + 2, "batches", "Use more batches, or fewer values.")
    scaled = [standardise(means_of_batches(series, column, size, counts)) for column in columns]
    covariance = np.cov([standard for standard, _ in scaled]) / count
    errors = np.sqrt(np.diag(covariance))
    if not errors.all() or np.linalg.cond(correlation := covariance / errors / errors[:, None]) > 1e10:
        raise AnalysisError("One of the values is constant, or a combination of the others. Remove it from `values`.")
    errors *= [units.scale for _, units in scaled]
    df = count - dimensions
    radius = math.sqrt(dimensions * (count - 1) / df * f_quantile(confidence, dimensions, df))
    centres = np.array([column.mean() for column in columns])
    lower, upper = centres - radius * errors, centres + radius * errors
    details = {
        **batching_details(sample, series, size, counts),
        "values": list(values),
        "means": centres.tolist(),
        "std_errors": errors.tolist(),
        "lowers": lower.tolist(),
        "uppers": upper.tolist(),
        "correlation": correlation.tolist(),
        "radius": radius,
    }
    findings = batch_findings(sample, series, size, scaled[0][0])
    findings += [found for standard, _ in scaled[1:] for found in independence_findings(standard, _REMEDY)][:1]
    message = f"The interval is widened so that it holds together with those of the {dimensions - 1} other value(s)."

    def plots() -> list[Plot]:
        angle, tilt = np.linspace(0, 2 * np.pi, 80), np.arccos(correlation[0, 1])
        x, y = centres[:2, None] + radius * errors[:2, None] * np.cos([angle, angle + tilt])
        layers = (layer("line", x=x, y=y), layer("points", x=centres[:1], y=centres[1:2]))
        return [Plot("Joint region", "{value}", values[0], "Both means lie inside the ellipse together.", layers)]

    interval = Interval(float(centres[0]), float(errors[0]), float(lower[0]), float(upper[0]), df)
    return Fit(interval, sample, details, [*findings, note("simultaneous", message)], plots)
