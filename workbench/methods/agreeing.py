"""Many independent runs that all, or nearly all, give one value, as at a capacity."""

import math

import numpy as np

from workbench.diagnostics.checks import FEWEST_EVENTS, FEWEST_EVENTS_IF_LEANING, FEWEST_TO_TRUST
from workbench.diagnostics.plots import units_plot
from workbench.methods.fit import Fit, Witness
from workbench.numerics.intervals import Interval, binomial_interval, mean_interval
from workbench.numerics.sample import Sample
from workbench.numerics.units import Units
from workbench.results.findings import Finding, note


def agreeing_fit(sample: Sample, confidence: float) -> Fit | None:
    """Bound the mean by the share of runs that could differ, each by as much as the usual value itself.

    None if that value is zero, which gives no scale, or if a repeated seed could explain the agreement.
    """
    if not _has_many_runs(sample) or sample.meaning.outcomes:
        return None
    results, count = sample.run_means(), sample.runs
    if len(set(results[: FEWEST_EVENTS_IF_LEANING + 1].tolist())) > FEWEST_EVENTS_IF_LEANING:
        return None  # the first few alone hold too many exceptions, as in nearly all data
    usual = float(np.median(results))
    deviations = results - usual
    exceptions = int(np.count_nonzero(deviations))
    is_yes_or_no = usual == 1 and set(results) == {0, 1}
    if not usual or is_yes_or_no or exceptions >= FEWEST_EVENTS_IF_LEANING:
        return None
    if not (sample.meaning.runs_differ or (exceptions and usual.is_integer())):
        return None
    size, plain = max(abs(usual), float(np.abs(deviations).max())), mean_interval(results, confidence)
    # Exceptions that all lie on one side show the usual value to be a floor or a ceiling.
    may_fall = not exceptions or bool((deviations < 0).any())
    may_rise = not exceptions or bool((deviations > 0).any())

    def at(level: float) -> Interval:
        reach = size * binomial_interval(exceptions, count, level).upper
        return Interval(plain.estimate, plain.std_error, usual - may_fall * reach, usual + may_rise * reach, None)

    interval = at(confidence)
    share = binomial_interval(exceptions, count, confidence).upper
    lowest, highest = usual - may_fall * size, usual + may_rise * size
    message = (
        f"{count - exceptions:,} of {count:,} runs gave exactly {_written(usual)}, as happens at a capacity or other "
        f"limit. Up to {share:.1%} of runs could still give something else. To be safe, the interval supposes that "
        f"those could give anything from {_written(lowest)} to {_written(highest)}. More runs would narrow it."
    )
    return Fit(
        interval,
        sample,
        lambda: Units.equal(results, sample.labels),
        tuning={"variance_from": "agreement"},
        diagnostics={"replications": count, "exceptions": exceptions},
        findings=[note("runs_agree", message)],
        plots=lambda: [units_plot(results, interval, sample.unit_name)],
        by_runs=True,
        averages_rows=True,
        skew=0.0,
        exact_interval=at,
        bounds_the_unseen=True,
        witness=Witness(routine="agreeing"),
    )


def constant_quantile(sample: Sample, p: float, confidence: float) -> Finding | None:
    """Say that a quantile lies on the only value seen, if there are runs enough to trust that."""
    tail = min(p, 1 - p)
    fewest = math.log((1 - confidence) / 2) / math.log(1 - tail) if sample.independent_rows else FEWEST_EVENTS / tail
    has_enough = _has_many_runs(sample) and len(sample.values) >= fewest
    return all_runs_agree(sample, confidence) if has_enough and is_no_repeat(sample) else None


def is_no_repeat(sample: Sample) -> bool:
    """Whether a constant needs no repeated seed to explain it: it is zero, or the runs differ in other ways."""
    return sample.meaning.runs_differ or not sample.values.any()


def all_runs_agree(sample: Sample, confidence: float) -> Finding:
    share = binomial_interval(0, sample.runs, confidence).upper
    message = (
        f"All {sample.runs:,} runs gave {_written(sample.values[0])}, so the interval has no width. That is no proof "
        f"that they always do: something else, of any size, in up to {share:.1%} of runs could have been missed."
    )
    return note("runs_agree", message)


def _written(value: float) -> str:
    """Write a run's result with separators, and with enough digits to be called exact."""
    return f"{value:,.10g}"


def _has_many_runs(sample: Sample) -> bool:
    are_units = sample.row == "observation" and (sample.independent_rows or sample.whole_runs)
    return are_units and sample.runs >= FEWEST_TO_TRUST
