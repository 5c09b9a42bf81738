"""Quantiles, by inverting an interval for a proportion through the order statistics. No density is needed."""

import math
from dataclasses import replace

import numpy as np

from workbench.results.estimate import Plot, note, warning
from workbench.stats.auto import FEWEST_OBSERVATIONS, TOO_FEW_REMEDY, steady_mean
from workbench.stats.distributions import t_critical
from workbench.stats.fit import Fit, Interval, require
from workbench.stats.plots import layer
from workbench.stats.sample import Floats, Sample
from workbench.stats.warmup import apply_rule

FUZZ = 1e-12  # keeps a level such as 0.07 × 100 from rounding up to the next rank


def quantile(sample: Sample, *, confidence: float, p: float) -> Fit:
    """The least x with P(X ≤ x) ≥ p: in the steady state, or across runs if there is one value for each."""
    if sample.independent_rows:
        return _across_runs(sample, confidence, p)
    require(len(sample.values), FEWEST_OBSERVATIONS, "observations", TOO_FEW_REMEDY)
    cut = apply_rule(sample, "auto")
    kept = cut.sample
    (estimate,) = quantiles(kept, [p])
    at_top = estimate == kept.values.max()
    below = kept.values < estimate if at_top else kept.values <= estimate
    share = steady_mean(replace(kept, values=below.astype(float)), confidence)
    arms = share.interval.estimate - share.interval.lower, share.interval.upper - share.interval.estimate
    levels = [1 - _level_beyond(1 - p, arms[1]), _level_beyond(p, arms[0])]
    lower, upper = quantiles(kept, levels)
    df = share.interval.df or 1
    interval = Interval(estimate, (upper - lower) / (2 * t_critical(confidence, df)), lower, upper, df)

    findings = [*cut.findings, *(finding for finding in share.findings if finding.severity == "warning")]
    if lower == upper:
        message = f"Much of the output is exactly {estimate:g}, and the whole interval falls on that value."
        findings.append(note("atom", message))
    if min(p, 1 - p) * len(kept.values) < 10 and not any(finding.code == "few_events" for finding in findings):
        message = f"Fewer than 10 observations lie beyond this quantile. Collect at least {20 / min(p, 1 - p):,.0f}."
        findings.append(warning("few_events", message))
    details = {
        "p": p,
        "warmup": cut.details,
        "inverted_levels": levels,
        "indicator_std_error": share.interval.std_error,
    }
    details["indicator"] = {key: value for key, value in share.details.items() if key != "variance_parameter"}

    def plots() -> list[Plot]:
        return [*cut.plots(), _distribution_plot(kept, p, interval)]

    return Fit(interval, kept, details, findings, plots, replications=share.replications)


def quantiles(sample: Sample, levels: list[float] | Floats) -> list[float]:
    shares = np.asarray(levels) * (1 - FUZZ)
    if sample.durations is None:
        ranks = np.clip(np.ceil(shares * len(sample.values)).astype(int), 1, len(sample.values)) - 1
        return np.partition(sample.values, ranks)[ranks].tolist()
    order = np.argsort(sample.values)
    held = np.cumsum(sample.durations[order])
    return sample.values[order[np.searchsorted(held, shares * held[-1])]].tolist()


def _level_beyond(p: float, arm: float) -> float:
    """If the true level of the estimate may be `arm` below p, the quantile may be as far above it in log-odds."""
    low = max(p - arm, p / 4)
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
    details = {"p": p, "ranks": ranks, "replications": count}
    return Fit(interval, sample, details, findings, lambda: [_distribution_plot(rows, p, interval)], replications=count)


def _distribution_plot(sample: Sample, p: float, interval: Interval) -> Plot:
    levels = np.union1d(np.linspace(0.005, 0.995, 100), [p / 3, p, 1 - (1 - p) / 3])
    layers = (
        layer("line", x=levels, y=quantiles(sample, levels)),
        layer("ranges", "Estimate", x=[p], y=[interval.estimate], low=[interval.lower], high=[interval.upper]),
    )
    caption = "The value below which each share of the output lies. A flat stretch is a value that recurs."
    return Plot("Quantiles", "Share of the output", "{value}", caption, layers)
