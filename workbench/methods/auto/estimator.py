"""The default interval, which chooses its own warm-up, batch size and shape. docs/auto.md gives the reasons."""

import math
from dataclasses import replace

import numpy as np

from workbench.diagnostics.checks import FEWEST_RUNS_FOR_SKEW, no_variation, rare_outcomes
from workbench.diagnostics.plots import cut_plot, qq_plot, series_plots, units_plot
from workbench.diagnostics.steady_state import judge
from workbench.errors import require
from workbench.methods.fit import Fit, VarianceParameter
from workbench.methods.warmup.transform import Cut, cut_findings
from workbench.numerics.arrays import Floats
from workbench.numerics.intervals import Interval, leaning_interval, mean_interval
from workbench.numerics.long_run import LongRunTuning
from workbench.numerics.memory import Blocks, end_to_end, run_order
from workbench.numerics.sample import Sample, slicing
from workbench.numerics.transient import MANY_RUNS
from workbench.numerics.units import Units
from workbench.results.digits import plain
from workbench.results.findings import Finding, note, warning, warnings_first
from workbench.results.plots import Plot

FEWEST_OBSERVATIONS = 12
TOO_FEW_REMEDY = "Run longer, or set `replication: {per: row}` if each value is the result of one run."
DOMINATED_SKEWNESS = 0.75  # of the mean; it cannot pass 1, which a single outlier gives
NOTICEABLE_LEAN = 1.2  # one arm over the other
_GLANCE = 1000  # values that show, for nearly all data, that the interval is clear of their extremes


def auto(sample: Sample, *, confidence: float) -> Fit:
    """The steady-state mean, or the mean of independent rows, with an interval that leans with the skew."""
    if sample.independent_rows:
        return steady_mean(sample, confidence)
    require(len(sample.values), FEWEST_OBSERVATIONS, "observations", TOO_FEW_REMEDY)
    cut = Cut.choose(sample, "auto")
    kept = cut.apply(sample)
    fit = steady_mean(kept, confidence)
    by_code = {finding.code: finding for finding in (*fit.findings, *cut_findings(cut, kept))}
    return replace(
        fit,
        tuning={"warmup": cut.tuning, **fit.tuning},
        findings=warnings_first(by_code.values()),
        plots=lambda: [cut_plot(sample, kept, cut.observations, fit.interval.estimate), *fit.plots()],
    )


def steady_mean(sample: Sample, confidence: float) -> Fit:
    """`auto` without the warm-up."""
    fit, verdicts = _of_rows(sample, confidence) if sample.independent_rows else _of_series(sample, confidence)
    if not fit.interval.std_error:
        verdicts = [no_variation("The output does not vary" + (" after the warm-up" if sample.n_deleted else ""))]
    elif not verdicts and abs(fit.diagnostics["skewness"]) > DOMINATED_SKEWNESS:
        message = "One rare peak makes up most of the variance, so larger ones may be unseen. Simulate 4 times as much."
        verdicts = [warning("dominant_event", message)]
    return replace(fit, interval=_within_walls(fit.interval, sample.values), findings=[*verdicts, *fit.findings])


def _of_rows(sample: Sample, confidence: float) -> tuple[Fit, list[Finding]]:
    require(sample.runs, 2, "values", "Make more runs.")
    verdicts = rare_outcomes(sample.values, sample.unit_name)
    if sample.runs < FEWEST_RUNS_FOR_SKEW:
        message = (
            f"With only {sample.runs} {sample.unit_name}, skew can hardly be seen. Use {FEWEST_RUNS_FOR_SKEW} or more."
        )
        verdicts.append(note("few_replications", message))
    return _across_runs(sample, confidence), verdicts


def _of_series(sample: Sample, confidence: float) -> tuple[Fit, list[Finding]]:
    series = sample.as_series()
    blocks = Blocks.of(end_to_end(series))
    many = sample.runs >= MANY_RUNS
    fit = _across_runs(sample, confidence) if many else _within_runs(sample, series, blocks, confidence)
    verdicts = judge(series, blocks, fit.interval.std_error)
    if not many and any(finding.code == "runs_disagree" for finding in verdicts):
        fit = _across_runs(sample, confidence)
    return fit, verdicts


def _within_runs(sample: Sample, series: Sample, blocks: Blocks, confidence: float) -> Fit:
    """The runs, end to end, as one series."""
    chosen = LongRunTuning.choose(blocks)
    variance, skew = chosen.variance(blocks), chosen.skew(blocks)
    mean = blocks.series_mean if sample.durations is None else sample.pooled_mean()
    std_error = blocks.scaling.spread(math.sqrt(variance / len(series.values)))
    interval = leaning_interval(mean, std_error, chosen.df(blocks), skew * chosen.skew_allowance, confidence)

    slices = slicing(sample, series)
    slice_time, batch_size = slices.get("slice_time"), chosen.batch_size * blocks.size
    parameter = VarianceParameter(blocks.scaling.variance(variance) * (slice_time or 1))
    return Fit(
        interval,
        sample,
        lambda: Units.of_runs(sample),
        tuning={
            "variance_from": "batches",
            "block_size": blocks.size,
            "batch_size": batch_size,
            "remainder": len(series.values) % blocks.size,
            "skewness_window": chosen.skew_window * blocks.size,
            "skewness_allowance": chosen.skew_allowance,
            **({"run_order": [index + 1 for index in run_order(series)]} if series.runs > 1 else {}),
            **slices,
        },
        diagnostics={"memory": blocks.memory * blocks.size, "skewness": skew, "variance_parameter": parameter.value},
        findings=[note("chosen", _batches_sentence(blocks, batch_size, slice_time) + _lean_sentence(interval))],
        plots=lambda: series_plots(blocks, slice_time, batch_size),
        averages_rows=True,
        variance_parameter=parameter,
    )


def _across_runs(sample: Sample, confidence: float) -> Fit:
    """Each run is one independent observation, weighted by its length."""
    units, name = Units.of_runs(sample), sample.unit_name
    plain_interval = mean_interval(units.values, confidence)
    mean, std_error, skew = plain_interval.estimate, plain_interval.std_error, units.skew
    interval = leaning_interval(mean, std_error, sample.runs - 1, skew, confidence)
    parameter = VarianceParameter(std_error * std_error * float(units.weights.sum()))
    choice = f"The variance comes from the scatter of the {sample.runs:,} independent {name}."

    def plots() -> list[Plot]:
        means = sample.run_means()
        return [units_plot(means, interval, name), qq_plot(means, name)]

    return Fit(
        interval,
        sample,
        lambda: units,
        tuning={"variance_from": "runs"},
        diagnostics={"replications": sample.runs, "skewness": skew, "variance_parameter": parameter.value},
        findings=[note("chosen", choice + _lean_sentence(interval))],
        plots=plots,
        by_runs=True,
        averages_rows=True,
        variance_parameter=parameter,
    )


def _batches_sentence(blocks: Blocks, batch_size: int, slice_time: float | None) -> str:
    length, unit = (1, "observations") if slice_time is None else (slice_time, "time units")
    memory = "is too short to matter"
    if blocks.memory > 1:
        memory = f"lasts about {plain(float(blocks.memory * blocks.size * length), 2)} {unit}"
    return (
        f"The output's memory {memory}, so the variance comes from overlapping batches of "
        f"{plain(batch_size * length)} {unit}."
    )


def _lean_sentence(interval: Interval) -> str:
    below, above = interval.arms
    if max(below, above) <= NOTICEABLE_LEAN * min(below, above):
        return ""
    return f" The output is skewed, so the interval reaches further {'up' if above > below else 'down'}."


def _within_walls(interval: Interval, values: Floats) -> Interval:
    """The mean cannot lie beyond the two values of yes/no data, or below the zero at which a queue mostly sits."""
    first = values[:_GLANCE]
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
