"""From an estimate of the variance parameter σ² = lim n Var(mean) to an interval. A method supplies only σ²."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from workbench.diagnostics.checks import no_variation
from workbench.diagnostics.plots import series_plots, trace_plot
from workbench.diagnostics.steady_state import series_findings
from workbench.errors import require
from workbench.methods.adjusting import series_skew
from workbench.methods.fit import Fit, Plots, VarianceParameter
from workbench.numerics.arrays import Floats
from workbench.numerics.distributions import chi_square_quantile
from workbench.numerics.intervals import t_interval
from workbench.numerics.memory import Blocks, end_to_end
from workbench.numerics.sample import Sample, slicing
from workbench.numerics.scaling import NEGLIGIBLE_VARIANCE, Scaling, standardise
from workbench.numerics.units import Units
from workbench.results.findings import Finding, warning
from workbench.results.plots import Plot


@dataclass(frozen=True)
class Variance:
    """An estimate of σ², near σ² χ²(df)/df. `fallback` stands in for it in the interval if it is not positive."""

    value: float
    df: float
    tuning: Mapping[str, Any] = field(default_factory=dict)
    diagnostics: Mapping[str, Any] = field(default_factory=dict)
    findings: Sequence[Finding] = ()
    fallback: "Variance | None" = None
    plots: Plots = tuple
    batch_size: int | None = None  # if the user chose it, or a default did
    lags: int | None = None  # likewise


def fit_mean(
    sample: Sample, confidence: float, estimator: Callable[[Sample, Scaling], Variance], *, multiple_of: int = 1
) -> Fit:
    """mean ± t √(σ²/n), with the checks that every such interval needs. `estimator` gets standardised series."""
    series = sample.as_series(multiple_of)
    standard, scaling = standardise(series.values)
    variance = estimator(replace(series, values=standard), scaling)
    used, doubts = _usable(variance, scaling)
    mean = scaling.centre if sample.durations is None else sample.pooled_mean()
    std_error = scaling.spread(math.sqrt(max(used.value, 0) / len(standard)))

    slices = slicing(sample, series)
    parameter = VarianceParameter(scaling.variance(variance.value) * slices.get("slice_time", 1))
    diagnostics = {**variance.diagnostics, "variance_parameter": parameter.value}
    if used is variance:
        parameter = _with_bounds(parameter.value, variance.df, confidence)
        diagnostics |= {"variance_parameter_lower": parameter.lower, "variance_parameter_upper": parameter.upper}
    blocks = Blocks.of(end_to_end(series))
    verdicts = series_findings(series, blocks, std_error, variance.batch_size or variance.lags)

    def plots() -> list[Plot]:
        memory = series_plots(blocks, slices.get("slice_time"), variance.batch_size)
        return [trace_plot(sample, mean=mean), *memory, *variance.plots()]

    return Fit(
        t_interval(mean, std_error, used.df, confidence),
        sample,
        lambda: Units.of_runs(sample),
        tuning={**variance.tuning, **slices},
        diagnostics=diagnostics,
        findings=[*variance.findings, *doubts, *verdicts],
        plots=plots,
        averages_rows=True,
        measure_skew=None if sample.independent_rows else lambda: series_skew(series, blocks),
        variance_parameter=parameter,
    )


def _usable(variance: Variance, scaling: Scaling) -> tuple[Variance, list[Finding]]:
    if variance.value <= 0 and variance.fallback is not None and variance.fallback.value > 0:
        message = (
            f"The variance estimate is not positive ({scaling.variance(variance.value):.4g}), which this method "
            "allows. The interval uses its uncorrected form instead. Use more batches, or `auto`."
        )
        return variance.fallback, [warning("negative_variance", message)]
    if variance.value <= NEGLIGIBLE_VARIANCE:
        return variance, [no_variation("The method finds no variation at the scale it looks at")]
    return variance, []


def _with_bounds(value: float, df: float, confidence: float) -> VarianceParameter:
    lower = value * df / chi_square_quantile((1 + confidence) / 2, df)
    upper = value * df / chi_square_quantile((1 - confidence) / 2, df)
    return VarianceParameter(value, lower, upper)


def fit_each_run(sample: Sample, confidence: float, fewest: int, of_run: Callable[[Floats], Variance]) -> Fit:
    """`fit_mean` for a method that needs nothing but each run, of at least `fewest` values."""

    def estimator(series: Sample, _: Scaling) -> Variance:
        require(series.lengths.min(), fewest, "observations in a run", "Run longer.")
        return each_run(series, of_run)

    return fit_mean(sample, confidence, estimator)


def each_run(series: Sample, estimator: Callable[[Floats], Variance]) -> Variance:
    """Estimate σ² within each run, and pool by run length with Satterthwaite's degrees of freedom."""
    parts = [estimator(run - run.mean() if series.runs > 1 else run) for run in series.split()]
    if len(parts) == 1:
        return parts[0]
    shares = series.lengths / len(series.values)

    def pooled(parts: Sequence[Variance]) -> Variance:
        df = 1 / sum(share**2 / part.df for share, part in zip(shares, parts, strict=True))
        return Variance(float(shares @ [part.value for part in parts]), float(df))

    by_code = {finding.code: finding for part in parts for finding in part.findings}
    return replace(
        pooled(parts),
        tuning=_by_run([part.tuning for part in parts]),
        diagnostics=_by_run([part.diagnostics for part in parts]),
        findings=list(by_code.values()),
        fallback=pooled([part.fallback or part for part in parts]) if parts[0].fallback else None,
        batch_size=parts[0].batch_size,
        lags=parts[0].lags if len({part.lags for part in parts}) == 1 else None,
    )


def _by_run(records: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """One value where all runs agree, and otherwise a list."""
    merged = {}
    for key, first in records[0].items():
        values = [record[key] for record in records]
        merged[key] = first if all(value == first for value in values) else values
    return merged
