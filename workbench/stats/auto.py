"""The default interval, which chooses its own warm-up, batch size and shape. docs/auto.md gives the reasons."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from workbench.results.digits import plain
from workbench.results.estimate import Plot, note, warning
from workbench.stats.checks import no_variation, rare_outcomes
from workbench.stats.distributions import t_critical
from workbench.stats.fit import Fit, Interval, require
from workbench.stats.memory import Blocks, end_to_end, run_order
from workbench.stats.overlapping import jackknifed_overlapping, overlapping_variance
from workbench.stats.plots import qq_plot, units_plot
from workbench.stats.sample import Floats, Sample, standardise
from workbench.stats.series import skewness, window_means
from workbench.stats.variance import per_unit, series_plots
from workbench.stats.verdicts import judge
from workbench.stats.warmup import MANY_RUNS, apply_rule, cut_plot

FEWEST_OBSERVATIONS = 12
TOO_FEW_REMEDY = "Run longer, or set `replication: {per: row}` if each value is the result of one run."
MEMORIES_PER_BATCH = 7
FEWEST_BATCHES, MOST_BATCHES = 7, 48
MOST_STRETCH = 0.57
DOMINATED_SKEWNESS = 0.75


def auto(sample: Sample, *, confidence: float) -> Fit:
    """The steady-state mean, or the mean of independent rows, with an interval that leans with the skew."""
    if not sample.independent_rows:
        require(len(sample.values), FEWEST_OBSERVATIONS, "observations", TOO_FEW_REMEDY)
    cut = apply_rule(sample, "auto")
    fit = steady_mean(cut.sample, confidence)
    if sample.independent_rows:
        return fit
    deleted = int(cut.details.get("observations", bool(cut.details.get("duration"))))
    findings = {finding.code: finding for finding in (*fit.findings, *cut.findings)}
    return replace(
        fit,
        details={"warmup": cut.details} | fit.details,
        findings=sorted(findings.values(), key=lambda finding: finding.severity != "warning"),
        plots=lambda: [cut_plot(sample, cut.sample, deleted, fit.interval.estimate), *fit.plots()],
    )


def steady_mean(sample: Sample, confidence: float) -> Fit:
    """`auto` without the warm-up."""
    if sample.independent_rows:
        require(sample.runs, 2, "values", "Make more runs.")
        fit = _across_runs(sample, confidence)
        findings = rare_outcomes(sample.values, sample.unit_name)
        if sample.runs < 10:
            message = f"With only {sample.runs} {sample.unit_name}, skew can hardly be seen. Use 10 or more."
            findings.append(note("few_replications", message))
    else:
        series = sample.as_series()
        blocks = Blocks.of(end_to_end(series))
        many = sample.runs >= MANY_RUNS
        fit = _across_runs(sample, confidence) if many else _within_runs(sample, series, blocks, confidence)
        findings = judge(series, blocks, fit.interval.std_error)
        if not many and any(finding.code == "runs_disagree" for finding in findings):
            fit = _across_runs(sample, confidence)
    if not fit.interval.std_error:
        findings = [no_variation("The output does not vary" + (" after the warm-up" if sample.n_deleted else ""))]
    elif not findings and abs(fit.details["skewness"]) > DOMINATED_SKEWNESS:
        message = "One rare peak makes up most of the variance, so larger ones may be unseen. Simulate 4 times as much."
        findings = [warning("dominant_event", message)]
    return replace(fit, interval=_within_walls(fit.interval, sample.values), findings=[*findings, *fit.findings])


def _within_runs(sample: Sample, series: Sample, blocks: Blocks, confidence: float) -> Fit:
    """The runs, end to end, as one series: the larger of overlapping batch means and their jackknife."""
    means, count = blocks.means, len(blocks.means)
    wanted = min(max(MEMORIES_PER_BATCH * blocks.memory, count / MOST_BATCHES), count / FEWEST_BATCHES)
    size = 2 * max(1, round(wanted / 2))
    uncorrected = overlapping_variance(means, size)
    variance = max(uncorrected, jackknifed_overlapping(means, uncorrected, size, size // 2))
    std_error = blocks.units.spread(math.sqrt(variance * blocks.size / len(series.values)))

    window = max(1, round(min(max(blocks.memory, count / 256), count / 20)))
    skew = skewness(window_means(means, window)) * math.sqrt(window / count)
    # A run of few memory lengths has usually missed the rare peaks, and so shows less skew than the process has.
    allowance = 1 + 6 * math.sqrt(min(blocks.memory / count, 0.05))
    mean = blocks.series_mean if sample.durations is None else _pooled_mean(sample)
    interval = leaning_interval(mean, std_error, 0.75 * (count / size - 1), skew * allowance, confidence)

    details: dict[str, Any] = {
        "variance_from": "batches",
        "block_size": blocks.size,
        "batch_size": size * blocks.size,
        "remainder": len(series.values) % blocks.size,
        "memory": blocks.memory * blocks.size,
        "skewness": skew,
        "skewness_window": window * blocks.size,
        "skewness_allowance": allowance,
        **({"run_order": [index + 1 for index in run_order(series)]} if series.runs > 1 else {}),
        **per_unit(sample, series, blocks.units.variance(variance * blocks.size)),
    }
    length, unit = (details["slice_time"], "time units") if "slice_time" in details else (1, "observations")
    memory = (
        f"lasts about {plain(float(details['memory'] * length), 2)} {unit}"
        if blocks.memory > 1
        else "is too short to matter"
    )
    choice = (
        f"The output's memory {memory}, so the variance comes from overlapping batches of "
        f"{plain(details['batch_size'] * length)} {unit}.{_lean(interval)}"
    )
    return Fit(interval, sample, details, [note("chosen", choice)], lambda: series_plots(blocks, details))


def _across_runs(sample: Sample, confidence: float) -> Fit:
    """Each run is one independent observation, weighted by its length."""
    means, units = standardise(sample.run_means())
    weights = np.ones(sample.runs) if sample.independent_rows else sample.run_weights()
    centre = np.average(means, weights=weights)
    deviations = (means - centre) * weights / weights.mean()
    variance = deviations.var(ddof=1) / sample.runs
    skew = skewness(deviations) / math.sqrt(sample.runs)
    interval = leaning_interval(
        units.level(centre), units.spread(math.sqrt(variance)), sample.runs - 1, skew, confidence
    )
    details = {
        "variance_from": "runs",
        "replications": sample.runs,
        "skewness": skew,
        "variance_parameter": units.variance(variance * weights.sum()),
    }
    unit = sample.unit_name
    choice = f"The variance comes from the scatter of the {sample.runs:,} independent {unit}.{_lean(interval)}"

    def plots() -> list[Plot]:
        return [units_plot(units.levels(means), interval, unit), qq_plot(units.levels(means), unit)]

    return Fit(interval, sample, details, [note("chosen", choice)], plots, replications=sample.runs)


def leaning_interval(mean: float, std_error: float, df: float, skew: float, confidence: float) -> Interval:
    """Arms of t/(1 - a) and t/(1 + 0.3a) standard errors, with a = |skew| t/2 capped, and the long one on skew's side.

    Skewed output that happens to run low also looks steady, so a symmetric interval misses mostly on one side.
    """
    critical = t_critical(confidence, df)
    stretch = min(abs(skew) * critical / 2, MOST_STRETCH)
    long, short = critical * std_error / (1 - stretch), critical * std_error / (1 + 0.3 * stretch)
    below, above = (short, long) if skew > 0 else (long, short)
    return Interval(mean, std_error, mean - below, mean + above, df)


def _pooled_mean(sample: Sample) -> float:
    means, units = standardise(sample.run_means())
    return units.level(np.average(means, weights=sample.run_weights()))


def _lean(interval: Interval) -> str:
    below, above = interval.estimate - interval.lower, interval.upper - interval.estimate
    if max(below, above) <= 1.2 * min(below, above):
        return ""
    return f" The output is skewed, so the interval reaches further {'up' if above > below else 'down'}."


def _within_walls(interval: Interval, values: Floats) -> Interval:
    """The mean cannot lie beyond the two values of yes/no data, or below the zero at which a queue mostly sits."""
    first = values[:1000]
    if len(values) < FEWEST_OBSERVATIONS or (first.min() <= interval.lower and interval.upper <= first.max()):
        return interval
    low, high = float(values.min()), float(values.max())
    at_low, at_high = values == low, values == high
    yes_no = np.all(at_low | at_high)
    return replace(
        interval,
        lower=max(interval.lower, low) if yes_no or at_low.mean() > 0.5 else interval.lower,
        upper=min(interval.upper, high) if yes_no or at_high.mean() > 0.5 else interval.upper,
    )
