"""A joint confidence region for several means."""

import math
from collections.abc import Sequence

import numpy as np

from workbench.diagnostics.checks import independence_findings
from workbench.diagnostics.plots import layer
from workbench.errors import AnalysisError, listing, require
from workbench.methods.adjusting import series_skew
from workbench.methods.batched import BATCHES_REMEDY, batch_findings, batch_tuning, batching_of
from workbench.methods.fit import Fit
from workbench.numerics.arrays import Floats
from workbench.numerics.distributions import f_quantile
from workbench.numerics.intervals import Interval
from workbench.numerics.sample import Sample
from workbench.numerics.scaling import standardise
from workbench.numerics.units import Units
from workbench.results.findings import note
from workbench.results.plots import Plot

_SINGULAR = 1e10  # condition number of the correlations
_INVOLVED = 1e-3  # a value's weight in a combination of unit length
_ELLIPSE_POINTS = 80


def multivariate_batch_means(sample: Sample, *, confidence: float, values: Sequence[str], batches: int | None) -> Fit:
    """Hotelling's region for d means from k batches: k (mean - μ)' S⁻¹ (mean - μ) ≤ d(k-1)/(k-d) F(d, k-d).

    The interval is the region's shadow on the analysed value; the shadows on all d hold together.
    """
    batching = batching_of(sample, batches)
    columns = [batching.series.values, *(batching.series.columns[text] for text in values)]
    count, dimensions = batching.count, len(columns)
    require(count, dimensions + 2, "batches", "Use more batches, or fewer values.")
    means = [batching.means(column) for column in columns]
    errors, correlation = _errors_and_correlation(means, [sample.meaning.name, *values])
    df = count - dimensions
    radius = math.sqrt(dimensions * (count - 1) / df * f_quantile(confidence, dimensions, df))
    centres = np.array([column.mean() for column in columns])
    lower, upper = centres - radius * errors, centres + radius * errors
    interval = Interval(float(centres[0]), float(errors[0]), float(lower[0]), float(upper[0]), df)

    findings = batch_findings(sample, batching, means[0])
    if not sample.whole_runs:
        findings += [found for other in means[1:] for found in independence_findings(other, BATCHES_REMEDY)][:1]
    message = f"The interval is widened so that it holds together with those of the {dimensions - 1} other value(s)."
    return Fit(
        interval,
        sample,
        lambda: Units.of_runs(sample),
        tuning=batch_tuning(sample, batching),
        diagnostics={
            "values": list(values),
            "means": centres.tolist(),
            "std_errors": errors.tolist(),
            "lowers": lower.tolist(),
            "uppers": upper.tolist(),
            "correlation": correlation.tolist(),
            "radius": radius,
        },
        findings=[*findings, note("simultaneous", message)],
        plots=lambda: [_region_plot(centres[:2], radius * errors[:2], correlation[0, 1], values[0])],
        by_runs=sample.whole_runs,
        averages_rows=True,
        measure_skew=None if sample.independent_rows or sample.whole_runs else lambda: series_skew(batching.series),
    )


def _errors_and_correlation(means: Sequence[Floats], names: Sequence[str]) -> tuple[Floats, Floats]:
    scaled = [standardise(column) for column in means]
    covariance = np.cov([standard for standard, _ in scaled]) / len(means[0])
    errors = np.sqrt(np.diag(covariance))
    if not errors.all():
        raise AnalysisError(f'"{names[int(errors.argmin())]}" has the same mean in every batch. Leave it out.')
    correlation = covariance / errors / errors[:, None]
    if np.linalg.cond(correlation) > _SINGULAR:
        weights = np.linalg.eigh(correlation)[1][:, 0]  # of the combination that does not vary
        involved = [f'"{name}"' for name, weight in zip(names, weights, strict=True) if abs(weight) > _INVOLVED]
        raise AnalysisError(
            f"{listing(involved)} are collinear: each is a combination of the others. Remove one from `values`."
        )
    return errors * [scaling.scale for _, scaling in scaled], correlation


def _region_plot(centres: Floats, reaches: Floats, correlation: float, second: str) -> Plot:
    angle = np.linspace(0, 2 * np.pi, _ELLIPSE_POINTS)
    x, y = centres[:, None] + reaches[:, None] * np.cos([angle, angle + np.arccos(correlation)])
    layers = (layer("line", x=x, y=y), layer("points", x=centres[:1], y=centres[1:]))
    return Plot("Joint region", "{value}", second, "Both means lie inside the ellipse together.", layers)
