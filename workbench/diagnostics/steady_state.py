"""Whether output can support any steady-state interval. Every method for long runs asks here."""

import math
from dataclasses import replace

import numpy as np

from workbench.diagnostics.checks import few_events, unusual
from workbench.diagnostics.starts import (
    faint_transient,
    leftover_transient,
    short_runs,
    undeleted_transient,
)
from workbench.numerics.arrays import Floats, last_batches
from workbench.numerics.distributions import f_tail
from workbench.numerics.memory import Blocks, end_to_end
from workbench.numerics.power_law import power_law_exponent
from workbench.numerics.sample import Sample
from workbench.numerics.scaling import standardise
from workbench.numerics.transient import MANY_RUNS
from workbench.results.findings import Finding, warning

# Chosen by simulation, on the processes of benchmarks/processes.py: below these, coverage falls off.
FEWEST_MEMORIES = 50
FEWEST_SLOW_MEMORIES = 15  # of the longest memory found, which is measured less well
ADVISED_MARGIN = 3  # a short run shows too little of its memory, so the advice goes well beyond the shortfall
REACHES_PER_BATCH = 2
LONGEST_SHARE = 0.3  # of a single run that may be warm-up
SEGMENTS = 16
DISAGREEMENT_LEVEL = 0.001
# Many runs make a slight excess significant, and skew alone gives one. Their scatter is then the variance anyway.
MATERIAL_DISAGREEMENT = 2.5  # the variance between runs, over what their own variation explains
WITHIN_ALLOWANCE = 1.2  # for correlation between segments that the measured memory does not show
# A long series with this few independent observations may be a random walk.
_WANDERING_OBSERVATIONS, _LONG_SERIES = 10, 100
_ROUNDING = 1e-20  # of a sum of squares of standardised values
_EQUAL_BLOCKS = 1e-9
_DECIMALS = 6  # at which slices of a time-weighted run count as equal
TREND_T = 5.5  # p = 0.00008 on 14 degrees of freedom, which leaves room for correlated segments


def judge(series: Sample, blocks: Blocks, std_error: float) -> list[Finding]:
    """The reasons, if any, not to trust an interval from these series. `blocks` are of all runs, end to end."""
    findings = _events(series, blocks)
    if series.runs == 1:
        doubts = drift(Sample.of_runs([blocks.means])) or _too_short(blocks, 1) or _long_memory(blocks)
        return findings + (doubts or faint_transient(series, 0, std_error, blocks))
    centred = series.values - np.repeat(series.run_means(), series.lengths)
    within = Blocks.of(end_to_end(replace(series, values=centred)))
    memory = within.memory * within.size
    # Only runs much longer than their memory can show by themselves how far their means should differ.
    if series.lengths.min() >= max(SEGMENTS, FEWEST_SLOW_MEMORIES * memory):
        segments = _segments(series)
        doubts = _trend(segments) or _disagreement(series, segments, memory) or faint_transient(series, 0, std_error)
    else:
        doubts = leftover_transient(series, std_error) or short_runs(series)
    if doubts or series.runs >= MANY_RUNS:
        return findings + doubts
    return findings + (_too_short(blocks, series.runs) or _long_memory(blocks))


def drift(series: Sample) -> list[Finding]:
    return _trend(_segments(series))


def _long_memory(blocks: Blocks) -> list[Finding]:
    exponent = power_law_exponent(blocks.means)
    if exponent is None:
        return []
    message = (
        f"The variance keeps growing with the batch size, as under long memory (Hurst exponent about "
        f"{(1 + exponent) / 2:.2f}), so the interval is too narrow. Make {MANY_RUNS} or more independent runs instead."
    )
    return [warning("long_memory", message)]


def _segments(series: Sample) -> Floats:
    """Standardised means of 16 equal parts of each run, one run to a row."""
    count = min(SEGMENTS, int(series.lengths.min()))
    means = [last_batches(run, count, len(run) // count).mean(axis=1) for run in series.split()]
    return standardise(np.array(means))[0]


def _too_short(blocks: Blocks, runs: int) -> list[Finding]:
    count = len(blocks.means)
    shortfall = max(FEWEST_MEMORIES * max(1.0, blocks.plain_memory), FEWEST_SLOW_MEMORIES * blocks.memory) / count
    if shortfall <= 1:
        return []
    held = blocks.independent_observations
    message = (
        f"{'This run holds' if runs == 1 else 'These runs hold'} about {max(1, round(held))} independent observations, "
        f"too few to trust the interval. Run at least {math.ceil(ADVISED_MARGIN * shortfall)} times as long."
    )
    doubt = (
        " If that does not help, the output has no steady state."
        if held < _WANDERING_OBSERVATIONS and count >= _LONG_SERIES
        else ""
    )
    return [warning("too_short", message + doubt)]


def _trend(segments: Floats) -> list[Finding]:
    curve = segments.mean(axis=0)
    curve -= curve.mean()
    if len(curve) < SEGMENTS or not curve.any():
        return []
    position = np.arange(SEGMENTS) - (SEGMENTS - 1) / 2
    explained = float(position @ curve) ** 2 / (position @ position)
    if explained * (SEGMENTS - 2) <= TREND_T**2 * (curve @ curve - explained) + _ROUNDING:
        return []
    message = (
        f"The output keeps {'rising' if position @ curve > 0 else 'falling'} through the run, so it shows no steady "
        "state. Check that the model is stable (are arrivals below capacity?), run much longer, or make several "
        "runs and set `horizon: terminating` if they end naturally."
    )
    return [warning("no_steady_state", message)]


def _disagreement(series: Sample, segments: Floats, memory: float) -> list[Finding]:
    """One-way analysis of variance of the segment means, with the variance within runs raised for their memory."""
    sizes, means = series.lengths // SEGMENTS, segments.mean(axis=1)
    between = SEGMENTS * sizes @ (means - np.average(means, weights=sizes)) ** 2 / (series.runs - 1)
    within = float(np.mean(sizes * segments.var(axis=1, ddof=1) * (WITHIN_ALLOWANCE + memory / sizes)))
    p_value = f_tail(between / within, series.runs - 1, series.runs * (SEGMENTS - 1)) if within else 0
    if between < max(_ROUNDING, MATERIAL_DISAGREEMENT * within) or p_value > DISAGREEMENT_LEVEL:
        return []
    run_means = series.run_means()
    message = (
        f"The runs disagree: their means, from {run_means.min():.4g} to {run_means.max():.4g}, differ by more than "
        "their own variation explains. Check that they have the same settings, and run longer. If each run is meant "
        "to have its own level, set `horizon: terminating`."
    )
    return [warning("runs_disagree", message)]


def _events(series: Sample, blocks: Blocks) -> list[Finding]:
    """Output that mostly sits at one value is only as good as its number of separate departures from it."""
    # Blocks that all sit at the usual value are equal, so this spares most data a pass over every observation.
    if np.count_nonzero(np.abs(np.diff(blocks.means)) < _EQUAL_BLOCKS) < len(blocks.means) / 4:
        return []
    rounded = np.round(standardise(series.values)[0], _DECIMALS)
    away = unusual(rounded)
    if away is None:
        return []
    spells = int(away[0] + np.count_nonzero(away[1:] > away[:-1]))
    return few_events(spells, f"{'stretch' if spells == 1 else 'separate stretches'} of the run")


def series_findings(series: Sample, blocks: Blocks, std_error: float, window: int | None) -> list[Finding]:
    """The verdicts of `auto`, and whether the user's own choices of warm-up and batch size suit the data."""
    if series.row != "observation":
        return []
    findings = undeleted_transient(series, std_error, LONGEST_SHARE) or judge(series, blocks, std_error)
    needed = REACHES_PER_BATCH * blocks.reach * blocks.size
    if not findings and window and window < min(needed, series.lengths.min() / 2):
        message = (
            f"Batches (or lags) of {window:,} are short against the output's memory, so the interval is too narrow. "
            f"Use at least {2 * needed:,.0f}, or `auto`."
        )
        findings.append(warning("short_batches", message))
    return findings
