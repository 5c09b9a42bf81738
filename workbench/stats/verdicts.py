"""Whether output can support any steady-state interval. Every method for long runs asks here."""

import math
from dataclasses import replace

import numpy as np

from workbench.results.estimate import Finding, warning
from workbench.stats.checks import few_events, unusual
from workbench.stats.distributions import f_tail
from workbench.stats.memory import Blocks, end_to_end
from workbench.stats.sample import Floats, Sample, last_batches, standardise
from workbench.stats.warmup import MANY_RUNS, leftover_transient

FEWEST_MEMORIES = 50
FEWEST_SLOW_MEMORIES = 15
SEGMENTS = 16
TREND_T = 5.5  # p = 0.00008 on 14 degrees of freedom, which leaves room for correlated segments


def judge(series: Sample, blocks: Blocks, std_error: float) -> list[Finding]:
    """The reasons, if any, not to trust an interval from these series. `blocks` are of all runs, end to end."""
    findings = _events(series, blocks)
    if series.runs == 1:
        return findings + (_trend(_segments(Sample.of_runs([blocks.means]))) or _too_short(blocks, 1))
    centred = series.values - np.repeat(series.run_means(), series.lengths)
    within = Blocks.of(end_to_end(replace(series, values=centred)))
    memory = within.memory * within.size
    # Only runs much longer than their memory can show by themselves how far their means should differ.
    if series.lengths.min() >= max(SEGMENTS, FEWEST_SLOW_MEMORIES * memory):
        segments = _segments(series)
        drift = _trend(segments) or _disagreement(series, segments, memory)
    else:
        drift = leftover_transient(series, std_error)
    return findings + (drift or (_too_short(blocks, series.runs) if series.runs < MANY_RUNS else []))


def _segments(series: Sample) -> Floats:
    """Standardised means of 16 equal parts of each run, one run to a row."""
    count = min(SEGMENTS, int(series.lengths.min()))
    return standardise(np.array([last_batches(run, count, len(run) // count).mean(axis=1) for run in series.split()]))[
        0
    ]


def _too_short(blocks: Blocks, runs: int) -> list[Finding]:
    count = len(blocks.means)
    shortfall = max(FEWEST_MEMORIES * max(1.0, blocks.plain_memory), FEWEST_SLOW_MEMORIES * blocks.memory) / count
    if shortfall <= 1:
        return []
    held = blocks.independent_observations
    message = (
        f"{'This run holds' if runs == 1 else 'These runs hold'} about {max(1, round(held))} independent observations, "
        f"too few to trust the interval. Run at least {math.ceil(2 * shortfall)} times as long."
    )
    doubt = " If that does not help, the output has no steady state." if held < 10 and count >= 100 else ""
    return [warning("too_short", message + doubt)]


def _trend(segments: Floats) -> list[Finding]:
    curve = segments.mean(axis=0)
    curve -= curve.mean()
    if len(curve) < SEGMENTS or not curve.any():
        return []
    position = np.arange(SEGMENTS) - (SEGMENTS - 1) / 2
    explained = float(position @ curve) ** 2 / (position @ position)
    if explained * (SEGMENTS - 2) <= TREND_T**2 * (curve @ curve - explained) + 1e-20:
        return []
    message = (
        f"The output keeps {'rising' if position @ curve > 0 else 'falling'} through the run, so it shows no steady "
        "state. Check that the model is stable (are arrivals below capacity?), run much longer, or use `replications` "
        "if it ends naturally."
    )
    return [warning("no_steady_state", message)]


def _disagreement(series: Sample, segments: Floats, memory: float) -> list[Finding]:
    """One-way analysis of variance of the segment means, with the variance within runs raised for their memory."""
    sizes, means = series.lengths // SEGMENTS, segments.mean(axis=1)
    between = SEGMENTS * sizes @ (means - np.average(means, weights=sizes)) ** 2 / (series.runs - 1)
    within = float(np.mean(sizes * segments.var(axis=1, ddof=1) * (1.2 + memory / sizes)))
    if between < 1e-20 or (within and f_tail(between / within, series.runs - 1, series.runs * (SEGMENTS - 1)) > 0.001):
        return []
    run_means = series.run_means()
    message = (
        f"The runs disagree: their means, from {run_means.min():.4g} to {run_means.max():.4g}, differ by more than "
        "their own variation explains. Check that they have the same settings, and run longer. If each run is meant "
        "to have its own level, use `replications`."
    )
    return [warning("runs_disagree", message)]


def _events(series: Sample, blocks: Blocks) -> list[Finding]:
    """Output that mostly sits at one value is only as good as its number of separate departures from it."""
    # Blocks that all sit at the usual value are equal, so this spares most data a pass over every observation.
    if np.count_nonzero(np.abs(np.diff(blocks.means)) < 1e-9) < len(blocks.means) / 4:
        return []
    rounded = np.round(standardise(series.values)[0], 6)
    away = unusual(rounded)
    if away is None:
        return []
    spells = int(away[0] + np.count_nonzero(away[1:] > away[:-1]))
    return few_events(spells, "spell" if spells == 1 else "spells")
