"""Quantiles, by inverting an interval for a proportion through the order statistics. No density is needed."""

import math
from dataclasses import replace

import numpy as np

from workbench.diagnostics.checks import FEWEST_EVENTS, UNDERSTATED
from workbench.diagnostics.plots import layer
from workbench.errors import counted, require
from workbench.methods.auto.estimator import FEWEST_OBSERVATIONS, TOO_FEW_REMEDY, mean_as_given, within_walls
from workbench.methods.auto.start import Start
from workbench.methods.fit import Fit
from workbench.numerics.arrays import Ints
from workbench.numerics.distributions import t_critical
from workbench.numerics.intervals import Interval
from workbench.numerics.order import excursions, quantiles
from workbench.numerics.sample import Sample
from workbench.numerics.transient import MANY_RUNS
from workbench.numerics.units import Units
from workbench.results.findings import Finding, note, warning
from workbench.results.plots import Plot

LEAST_SHARE_OF_LEVEL = 0.25  # an arm that would reach zero stops here, since the log-odds of zero is infinite
TAIL = 0.1
FEWEST_EXCURSIONS, PLENTY_OF_EXCURSIONS = 12, 100  # chosen by simulation on queues
USUAL_SHARE_OF_RUNS = 0.8  # a level that this many whole runs reach is no rare event, however few the runs
FEWEST_STEPS = 10  # distinct values within the interval, for the quantile to move smoothly
_PLOTTED_LEVELS = np.linspace(0.005, 0.995, 100)


def quantile(sample: Sample, *, confidence: float, p: float) -> Fit:
    """The least x with P(X ≤ x) ≥ p: over whole runs, in the steady state, or across runs that give one value each."""
    if sample.independent_rows:
        return _across_runs(sample, confidence, p)
    if sample.whole_runs:
        return _of_rows(sample, confidence, p)
    require(len(sample.values), FEWEST_OBSERVATIONS, "observations", TOO_FEW_REMEDY)
    start = Start.choose(sample)
    fit = _of_rows(start.kept, confidence, p)
    return replace(
        fit,
        tuning={"p": p, "warmup": start.cut.tuning, **fit.tuning},
        findings=[*start.findings(fit.interval, lambda rows: quantiles(rows, [p])[0]), *fit.findings],
        plots=lambda: [start.plot(), *fit.plots()],
    )


def _of_rows(sample: Sample, confidence: float, p: float) -> Fit:
    (estimate,) = quantiles(sample, [p])
    share = mean_as_given(_indicator(sample, estimate), confidence)
    df = share.interval.df or 1
    counts = excursions(sample, estimate, quantiles(sample, [0.5])[0], upper=p >= 0.5)
    thin = bool(min(p, 1 - p) <= TAIL and counts.sum() < PLENTY_OF_EXCURSIONS and not sample.whole_runs)

    def inverted(shares: Interval, level: float) -> tuple[Interval, list[float]]:
        below, above = shares.arms
        levels = [1 - _level_beyond(1 - p, above), _level_beyond(p, below)]
        lower, upper = quantiles(sample, levels)
        if thin:
            lower, upper = _extended(sample, p, estimate, levels, [lower, upper])
        return Interval(estimate, (upper - lower) / (2 * t_critical(level, df)), lower, upper, df), levels

    interval, levels = inverted(share.interval, confidence)
    findings = [finding for finding in share.findings if finding.severity == "warning"]
    if sample.runs >= MANY_RUNS:  # whose scatter gives the interval, and a rare side's share scatters widely by nature
        findings = [finding for finding in findings if finding.code != "runs_disagree"]
    if _is_plainly_an_atom(sample, p, share.interval):
        findings = [finding for finding in findings if finding.code not in ("few_events", "dominant_event")]
    elif not any(finding.code == "few_events" for finding in findings):
        findings += _thin_tail(sample, p, counts)
    if interval.lower == interval.upper:
        message = f"Much of the output is exactly {estimate:g}, and the whole interval falls on that value."
        findings.append(note("atom", message))
    indicator = {**share.tuning, **share.diagnostics}
    del indicator["variance_parameter"]
    return Fit(
        interval,
        sample,
        lambda: _linearised(share.units, share.interval.std_error, interval),
        tuning={"p": p, "indicator": share.tuning} | ({"thin_tail": True} if thin else {}),
        diagnostics={
            "inverted_levels": levels,
            "indicator_std_error": share.interval.std_error,
            "indicator": indicator,
        },
        findings=findings,
        plots=lambda: [_distribution_plot(sample, p, interval)],
        by_runs=share.by_runs,
        skew=0.0,
        exact_interval=lambda level: inverted(within_walls(share.interval_at(level), share.sample.values), level)[0],
        discrete=_moves_in_jumps(sample, interval),
    )


def _is_plainly_an_atom(sample: Sample, p: float, shares: Interval) -> bool:
    """Whether the quantile of whole runs would stay on one value, even if rare events had understated the error."""
    if not sample.whole_runs or min(p, 1 - p) * len(sample.values) < FEWEST_EVENTS:
        return False
    below, above = (UNDERSTATED * arm for arm in shares.arms)
    lower, upper = quantiles(sample, [1 - _level_beyond(1 - p, above), _level_beyond(p, below)])
    return bool(lower == upper)


def _extended(sample: Sample, p: float, estimate: float, levels: list[float], ends: list[float]) -> list[float]:
    """A run that missed the rare peaks has too short a tail, so the outer end goes on as steeply as the inner one."""
    inner, outer, side = (0, 1, 1) if p > 0.5 else (1, 0, -1)
    distances = [abs(math.log(level / (1 - level) * (1 - p) / p)) for level in levels]
    reach = abs(estimate - ends[inner]) * distances[outer] / (distances[inner] or math.inf)
    outwards = side * sample.values
    beyond = outwards[outwards >= side * estimate + reach]
    ends[outer] = side * max(side * ends[outer], float(beyond.min() if len(beyond) else outwards.max()))
    return ends


def _thin_tail(sample: Sample, p: float, counts: Ints) -> list[Finding]:
    """Values beyond a tail quantile come in bursts, and it is only as well known as there are separate bursts."""
    tail = min(p, 1 - p)
    if tail * len(sample.values) < FEWEST_EVENTS:
        message = (
            f"Fewer than {FEWEST_EVENTS} observations lie beyond this quantile. "
            f"Collect at least {2 * FEWEST_EVENTS / tail:,.0f}."
        )
        return [warning("few_events", message)]
    total = int(counts.sum())
    if total >= FEWEST_EXCURSIONS or (sample.whole_runs and np.mean(counts > 0) >= USUAL_SHARE_OF_RUNS):
        return []
    message = (
        f"The output reaches this quantile in only {counted(total, 'separate excursion')}, too few to trust the "
        f"interval. Simulate at least {math.ceil(2 * FEWEST_EXCURSIONS / max(total, 1))} times as much."
    )
    return [warning("few_events", message)]


def _moves_in_jumps(sample: Sample, interval: Interval) -> bool:
    inside = sample.values[(interval.lower <= sample.values) & (sample.values <= interval.upper)]
    distinct = len(np.unique(inside))
    return distinct < min(FEWEST_STEPS, len(inside))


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

    count = sample.runs
    require(count, 2, "values", "Make more runs.")
    rows = replace(sample, durations=None)

    def ranked(level: float) -> tuple[Interval, list[int]]:
        tail = (1 - level) / 2
        ranks = [int(binom.ppf(tail, count, p)), int(binom.ppf(1 - tail, count, p)) + 1]
        estimate, lower, upper = quantiles(rows, [p, *(rank / count for rank in ranks)])
        lower, upper = (lower if ranks[0] >= 1 else -math.inf), (upper if ranks[1] <= count else math.inf)
        return Interval(estimate, (upper - lower) / (2 * t_critical(level, math.inf)), lower, upper, None), ranks

    interval, ranks = ranked(confidence)
    findings = []
    if math.isinf(interval.std_error):
        needed = math.ceil(math.log((1 - confidence) / 2) / math.log(max(p, 1 - p)))
        message = f"{count:,} replications cannot bound this quantile on both sides. Make at least {needed:,}."
        findings.append(warning("few_replications", message))

    def units() -> Units:
        shares = Units.of_runs(_indicator(rows, interval.estimate))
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
        skew=0.0,
        exact_interval=lambda level: ranked(level)[0],
        discrete=_moves_in_jumps(rows, interval),
    )


def _distribution_plot(sample: Sample, p: float, interval: Interval) -> Plot:
    levels = np.union1d(_PLOTTED_LEVELS, [p / 3, p, 1 - (1 - p) / 3])
    layers = (
        layer("line", x=levels, y=quantiles(sample, levels)),
        layer("ranges", "Estimate", x=[p], y=[interval.estimate], low=[interval.lower], high=[interval.upper]),
    )
    caption = "The value below which each share of the output lies. A flat stretch is a value that recurs."
    return Plot("Quantiles", "Share of the output", "{value}", caption, layers)
