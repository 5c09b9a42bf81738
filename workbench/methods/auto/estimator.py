"""The default interval, which chooses its own warm-up, batch size and shape. See docs/referees/auto.md."""

import math
from dataclasses import replace

import numpy as np

from workbench.diagnostics.checks import FEWEST_RUNS_FOR_SKEW, dominated, no_variation, rare_outcomes
from workbench.diagnostics.plots import profile_plot, qq_plot, series_plots, units_plot
from workbench.diagnostics.steady_state import judge
from workbench.errors import require
from workbench.methods.agreeing import agreeing_fit
from workbench.methods.auto.start import Start
from workbench.methods.fit import Fit, VarianceParameter
from workbench.methods.yes_no import yes_no_fit
from workbench.numerics.arrays import Floats
from workbench.numerics.intervals import Interval, leaning_interval, mean_interval
from workbench.numerics.long_run import LongRunTuning
from workbench.numerics.memory import Blocks, end_to_end
from workbench.numerics.sample import Sample, slicing
from workbench.numerics.transient import MANY_RUNS
from workbench.numerics.units import Units
from workbench.results.digits import plain
from workbench.results.findings import Finding, note, warnings_first
from workbench.results.plots import Plot

FEWEST_OBSERVATIONS = 12
TOO_FEW_REMEDY = "Run longer, or set `replication: {per: row}` if each value is the result of one run."
NOTICEABLE_LEAN = 1.2  # one arm over the other
_GLANCE = 1000  # values that show, for nearly all data, that the interval is clear of their extremes


def auto(sample: Sample, *, confidence: float) -> Fit:
    """The mean over whole runs or in the steady state, with an interval that leans with the skew."""
    if sample.independent_rows:
        return agreeing_fit(sample, confidence) or yes_no_fit(sample, confidence) or mean_as_given(sample, confidence)
    if sample.whole_runs:
        whole = mean_as_given(sample, confidence)
        return replace(whole, plots=lambda: [profile_plot(sample, whole.interval.estimate), *whole.plots()])
    require(len(sample.values), FEWEST_OBSERVATIONS, "observations", TOO_FEW_REMEDY)
    start = Start.choose(sample)
    fit = mean_as_given(start.kept, confidence)
    doubts = start.findings(fit.interval, Sample.pooled_mean)
    by_code = {finding.code: finding for finding in (*fit.findings, *doubts)}
    return replace(
        fit,
        tuning={"warmup": start.cut.tuning, **fit.tuning},
        findings=warnings_first(by_code.values()),
        plots=lambda: [start.plot(fit.interval.estimate), *fit.plots()],
    )


def mean_as_given(sample: Sample, confidence: float) -> Fit:
    """`auto` without the warm-up."""
    by_runs = sample.independent_rows or sample.whole_runs
    fit, verdicts = _of_runs(sample, confidence) if by_runs else _of_series(sample, confidence)
    if not fit.interval.std_error:
        what = "The runs do not differ" if sample.whole_runs else "The output does not vary"
        verdicts = [no_variation(what + (" after the warm-up" if sample.n_deleted else ""))]
    elif all(finding.severity == "note" for finding in verdicts):
        verdicts += dominated(fit.diagnostics["skewness"], sample.run_means() if by_runs else None)
    return replace(fit, interval=within_walls(fit.interval, sample.values), findings=[*verdicts, *fit.findings])


def _of_runs(sample: Sample, confidence: float) -> tuple[Fit, list[Finding]]:
    require(sample.runs, 2, "values", "Make more runs.")
    verdicts = rare_outcomes(sample.run_means(), sample.unit_name, leaning=True)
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
            "batch_size": batch_size,
            "remainder": len(series.values) % blocks.size,
            **chosen.skew_details(series, blocks),
            **slices,
        },
        diagnostics={"memory": blocks.memory * blocks.size, "skewness": skew, "variance_parameter": parameter.value},
        findings=[note("chosen", _batches_sentence(blocks, batch_size, slice_time) + _lean_sentence(interval))],
        plots=lambda: series_plots(blocks, slice_time, batch_size),
        averages_rows=True,
        skew=skew * chosen.skew_allowance,
        variance_parameter=parameter,
    )


def _across_runs(sample: Sample, confidence: float) -> Fit:
    """Each run is one independent observation, weighted by its length."""
    units, name = Units.of_runs(sample), sample.unit_name
    plain_interval = mean_interval(units.values, confidence)
    mean, std_error, skew = plain_interval.estimate, plain_interval.std_error, units.skew
    interval = leaning_interval(mean, std_error, sample.runs - 1, skew * sample.skew_allowance, confidence)
    parameter = VarianceParameter(std_error * std_error * float(units.weights.sum()))
    choice = f"The variance comes from the scatter of the {sample.runs:,} independent {name}."

    def plots() -> list[Plot]:
        means = sample.run_means()
        return [units_plot(means, interval, name), qq_plot(means, name)]

    return Fit(
        interval,
        sample,
        lambda: units,
        tuning={"variance_from": "runs"}
        | ({"skewness_allowance": sample.skew_allowance} if sample.row == "batch" else {}),
        diagnostics={"replications": sample.runs, "skewness": skew, "variance_parameter": parameter.value},
        findings=[note("chosen", choice + _lean_sentence(interval))],
        plots=plots,
        by_runs=True,
        skew=skew * sample.skew_allowance,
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


def within_walls(interval: Interval, values: Floats) -> Interval:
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
