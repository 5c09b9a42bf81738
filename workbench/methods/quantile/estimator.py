"""Quantiles, by inverting an interval for a proportion through the order statistics. No density is needed."""

import math
from dataclasses import replace

import numpy as np

from workbench.diagnostics.checks import FEWEST_EVENTS
from workbench.diagnostics.plots import layer
from workbench.errors import require
from workbench.methods.auto.estimator import FEWEST_OBSERVATIONS, TOO_FEW_REMEDY, steady_mean
from workbench.methods.fit import Fit
from workbench.methods.warmup.transform import apply_rule
from workbench.numerics.distributions import t_critical
from workbench.numerics.intervals import Interval
from workbench.numerics.order import quantiles
from workbench.numerics.sample import Sample
from workbench.numerics.units import Units
from workbench.results.findings import note, warning
from workbench.results.plots import Plot

LEAST_SHARE_OF_LEVEL = 0.25  # an arm that would reach zero stops here, since the log-odds of zero is infinite
_PLOTTED_LEVELS = np.linspace(0.005, 0.995, 100)


def quantile(sample: Sample, *, confidence: float, p: float) -> Fit:
    """The least x with P(X ≤ x) ≥ p: in the steady state, or across runs if there is one value for each."""
    if sample.independent_rows:
        return _across_runs(sample, confidence, p)
    require(len(sample.values), FEWEST_OBSERVATIONS, "observations", TOO_FEW_REMEDY)
    cut = apply_rule(sample, "auto")
    kept = cut.sample
    (estimate,) = quantiles(kept, [p])
    share = steady_mean(_indicator(kept, estimate), confidence)
    below, above = share.interval.arms
    levels = [1 - _level_beyond(1 - p, above), _level_beyond(p, below)]
    lower, upper = quantiles(kept, levels)
    df = share.interval.df or 1
    interval = Interval(estimate, (upper - lower) / (2 * t_critical(confidence, df)), lower, upper, df)

    findings = [*cut.findings, *(finding for finding in share.findings if finding.severity == "warning")]
    if lower == upper:
        message = f"Much of the output is exactly {estimate:g}, and the whole interval falls on that value."
        findings.append(note("atom", message))
    tail = min(p, 1 - p)
    if tail * len(kept.values) < FEWEST_EVENTS and not any(finding.code == "few_events" for finding in findings):
        message = (
            f"Fewer than {FEWEST_EVENTS} observations lie beyond this quantile. "
            f"Collect at least {2 * FEWEST_EVENTS / tail:,.0f}."
        )
        findings.append(warning("few_events", message))
    indicator = {**share.tuning, **share.diagnostics}
    del indicator["variance_parameter"]
    return Fit(
        interval,
        kept,
        lambda: _linearised(share.units, share.interval.std_error, interval),
        tuning={"p": p, "warmup": cut.tuning, "indicator": share.tuning},
        diagnostics={
            "inverted_levels": levels,
            "indicator_std_error": share.interval.std_error,
            "indicator": indicator,
        },
        findings=findings,
        plots=lambda: [*cut.plots(), _distribution_plot(kept, p, interval)],
        by_runs=share.by_runs,
    )


def _indicator(sample: Sample, estimate: float) -> Sample:
    """1 at or below the estimate; but strictly below if it is the highest value, so that something varies."""
    below = sample.values < estimate if estimate == sample.values.max() else sample.values <= estimate
    return replace(sample, values=below.astype(float))


def _linearised(shares: Units, share_error: float, interval: Interval) -> Units:
    """A unit with more than its share below the quantile pulls it down, as steeply as the two errors imply."""
    slope = interval.std_error / share_error if share_error and math.isfinite(interval.std_error) else 0.0
    return replace(shares, values=interval.estimate - slope * (shares.values - shares.values.mean()))


def _level_beyond(p: float, arm: float) -> float:
    """If the true level of the estimate may be `arm` below p, the quantile may be as far above it in log-odds."""
    low = max(p - arm, LEAST_SHARE_OF_LEVEL * p)
    odds = (p / (1 - p)) ** 2 * (1 - low) / low
    return odds / (1 + odds)


def _across_runs(sample: Sample, confidence: float, p: float) -> Fit:
    """The order statistics whose ranks are binomial quantiles. Coverage is at least nominal for any distribution."""
    from scipy.stats import binom

    count, tail = sample.runs, (1 - confidence) / 2
    require(count, 2, "values", "Make more runs.")
    rows = replace(sample, durations=None)
    ranks = [int(binom.ppf(tail, count, p)), int(binom.ppf(1 - tail, count, p)) + 1]
    estimate, lower, upper = quantiles(rows, [p, *(rank / count for rank in ranks)])
    lower, upper = (lower if ranks[0] >= 1 else -math.inf), (upper if ranks[1] <= count else math.inf)
    interval = Interval(estimate, (upper - lower) / (2 * t_critical(confidence, math.inf)), lower, upper, None)
    findings = []
    if math.isinf(upper - lower):
        needed = math.ceil(math.log(tail) / math.log(max(p, 1 - p)))
        message = f"{count:,} replications cannot bound this quantile on both sides. Make at least {needed:,}."
        findings.append(warning("few_replications", message))

    def units() -> Units:
        shares = Units.of_runs(_indicator(rows, estimate))
        return _linearised(shares, math.sqrt(p * (1 - p) / count), interval)

    return Fit(
        interval,
        sample,
        units,
        tuning={"p": p},
        diagnostics={"ranks": ranks, "replications": count},
        findings=findings,
        plots=lambda: [_distribution_plot(rows, p, interval)],
        by_runs=True,
    )


def _distribution_plot(sample: Sample, p: float, interval: Interval) -> Plot:
    levels = np.union1d(_PLOTTED_LEVELS, [p / 3, p, 1 - (1 - p) / 3])
    layers = (
        layer("line", x=levels, y=quantiles(sample, levels)),
        layer("ranges", "Estimate", x=[p], y=[interval.estimate], low=[interval.lower], high=[interval.upper]),
    )
    caption = "The value below which each share of the output lies. A flat stretch is a value that recurs."
    return Plot("Quantiles", "Share of the output", "{value}", caption, layers)
