"""From an estimate of the variance parameter σ² = lim n Var(mean) to an interval. A method supplies only σ²."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from workbench.results.estimate import Finding, Plot, warning
from workbench.stats.checks import no_variation
from workbench.stats.distributions import chi_square_quantile
from workbench.stats.fit import Fit, Plots, t_interval
from workbench.stats.memory import Blocks, end_to_end
from workbench.stats.overlapping import overlapping_variance
from workbench.stats.plots import autocorrelation_plot, layer, trace_plot
from workbench.stats.sample import Floats, Sample, Units, slicing, standardise
from workbench.stats.verdicts import judge
from workbench.stats.warmup import LONGEST_SHARE, choose_cut


@dataclass(frozen=True)
class Variance:
    """An estimate of σ², near σ² χ²(df)/df. `fallback` stands in for it in the interval if it is not positive."""

    value: float
    df: float
    details: dict[str, Any] = field(default_factory=dict)
    findings: Sequence[Finding] = ()
    fallback: "Variance | None" = None
    plots: Plots = tuple


def fit_mean(
    sample: Sample, confidence: float, estimator: Callable[[Sample, Units], Variance], *, multiple_of: int = 1
) -> Fit:
    """mean ± t √(σ²/n), with the checks that every such interval needs. `estimator` gets standardised series."""
    series = sample.as_series(multiple_of)
    standard, units = standardise(series.values)
    variance = used = estimator(replace(series, values=standard), units)
    findings = list(variance.findings)
    if variance.value <= 0 and variance.fallback is not None and variance.fallback.value > 0:
        used = variance.fallback
        message = (
            f"The variance estimate is not positive ({units.variance(variance.value):.4g}), which this method allows. "
            "The interval uses its uncorrected form instead. Use more batches, or `auto`."
        )
        findings.append(warning("negative_variance", message))
    elif variance.value <= 1e-28:
        findings.append(no_variation("The method finds no variation at the scale it looks at"))
    mean = units.centre
    if sample.durations is not None:
        mean = float(np.average(sample.run_means(), weights=sample.run_weights()))
    std_error = units.spread(math.sqrt(max(used.value, 0) / len(standard)))
    interval = t_interval(mean, std_error, used.df, confidence)

    details = variance.details | per_unit(sample, series, units.variance(variance.value))
    if used is variance:
        for end, share in (("lower", (1 + confidence) / 2), ("upper", (1 - confidence) / 2)):
            factor = used.df / chi_square_quantile(share, used.df)
            details[f"variance_parameter_{end}"] = details["variance_parameter"] * factor
    blocks = Blocks.of(end_to_end(series))
    findings += series_findings(series, blocks, std_error, details.get("batch_size") or details.get("lags"))

    def plots() -> list[Plot]:
        return [trace_plot(sample, mean=mean), *series_plots(blocks, details), *variance.plots()]

    return Fit(interval, sample, details, findings, plots)


def each_run(series: Sample, estimator: Callable[[Floats], Variance]) -> Variance:
    """Estimate σ² within each run, and pool by run length with Satterthwaite's degrees of freedom."""
    parts = [estimator(run - run.mean() if series.runs > 1 else run) for run in series.split()]
    if len(parts) == 1:
        return parts[0]
    shares = series.lengths / len(series.values)

    def pooled(parts: Sequence[Variance]) -> Variance:
        df = 1 / sum(share**2 / part.df for share, part in zip(shares, parts, strict=True))
        return Variance(float(shares @ [part.value for part in parts]), float(df))

    details = {
        key: value if all(part.details[key] == value for part in parts) else [part.details[key] for part in parts]
        for key, value in parts[0].details.items()
    }
    findings = list({finding.code: finding for part in parts for finding in part.findings}.values())
    fallback = pooled([part.fallback or part for part in parts]) if parts[0].fallback else None
    return replace(pooled(parts), details=details, findings=findings, fallback=fallback)


def per_unit(sample: Sample, series: Sample, variance: float) -> dict[str, float]:
    """σ² for each observation, or for each unit of time if values are time-weighted."""
    slices = slicing(sample, series)
    return {"variance_parameter": variance * slices.get("slice_time", 1)} | slices


def series_findings(series: Sample, blocks: Blocks, std_error: float, window: object) -> list[Finding]:
    """The verdicts of `auto`, and whether the user's own choices of warm-up and batch size suit the data."""
    if series.row != "observation":
        return []
    findings = _undeleted_transient(series, blocks, std_error) or judge(series, blocks, std_error)
    needed = 2 * blocks.reach * blocks.size
    if not findings and isinstance(window, int) and window < min(needed, series.lengths.min() / 2):
        message = (
            f"Batches (or lags) of {window:,} are short against the output's memory, so the interval is too narrow. "
            f"Use at least {2 * needed:,.0f}, or `auto`."
        )
        findings.append(warning("short_batches", message))
    return findings


def _undeleted_transient(series: Sample, blocks: Blocks, std_error: float) -> list[Finding]:
    cut, length = choose_cut(series, "auto")
    if not 0 < cut < LONGEST_SHARE * length:
        return []
    start = np.concatenate([run[:cut] for run in series.split()])
    shift = float((start - blocks.series_mean).sum()) / (len(series.values) - len(start))
    if abs(shift) < 0.5 * std_error:
        return []
    message = (
        f"The first {cut / length:.1%} of the output lies outside everything seen later, and moves the estimate by "
        f"{shift:+.2g}. Put `warmup: {{rule: auto}}` before this step."
    )
    return [warning("warmup_too_short", message)]


def series_plots(blocks: Blocks, details: dict[str, Any]) -> list[Plot]:
    count = len(blocks.means)
    if count < 12:
        return []
    step, unit = (details["slice_time"], "time units") if "slice_time" in details else (1, "observations")
    sizes = np.unique(np.geomspace(1, count // 4, 30).round().astype(int))
    errors = [blocks.units.spread(math.sqrt(overlapping_variance(blocks.means, size) / count)) for size in sizes]
    layers = [layer("line", x=sizes * blocks.size * step, y=errors)]
    if isinstance(details.get("batch_size"), int):
        layers.append(layer("vline", "Batch size used", x=[details["batch_size"] * step]))
    caption = "The variance of the mean, as a standard error. It should level off before the batch size used."
    return [
        autocorrelation_plot(blocks.means, blocks.size * step, blocks.memory * blocks.size * step, unit),
        Plot("Variance against batch size", f"Batch size ({unit})", "Standard error", caption, tuple(layers), True),
    ]
