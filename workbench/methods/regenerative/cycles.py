"""The `cycles` transform."""

import math

import numpy as np

from workbench.diagnostics.plots import FEWER_POINTS, layer
from workbench.errors import counted, require
from workbench.methods.fit import Transformed
from workbench.numerics.arrays import Floats, bounds_of
from workbench.numerics.sample import Sample
from workbench.results.findings import Finding, note, warning
from workbench.results.plots import Plot

FEWEST_CYCLES = 30  # the usual floor for a normal approximation
ADVISED_CYCLES = 100
MOST_LOST = 0.05  # share of several runs that partial cycles may take
DOMINANT_CYCLES, DOMINANT_SHARE = 3, 0.6  # of the variance; chosen by simulation on queues


def cycles(sample: Sample, *, start: str) -> Transformed:
    """Cut the runs at every row where `start` holds, and drop the partial cycles at both ends of each run.

    A cycle with sum Y and length Z goes on as r + (Y - rZ)/mean(Z), where r = sum(Y)/sum(Z). The plain mean of these
    rows is the ratio estimator and their t interval is the classical one, so any method for independent rows applies.
    """
    marks = np.flatnonzero(sample.columns[start])
    run_of_mark = np.searchsorted(sample.bounds, marks, side="right")
    whole = run_of_mark[:-1] == run_of_mark[1:]
    remedy = f"`{start}` holds in {counted(len(marks), 'row')}. Choose a state that recurs more often, or run longer."
    require(whole.sum(), 2, "whole cycles", remedy)

    def totals(column: Floats) -> Floats:
        weighted = column if sample.durations is None else column * sample.durations
        return np.add.reduceat(weighted, marks)[:-1][whole]

    rows = np.diff(marks)[whole]
    lengths = rows.astype(float) if sample.durations is None else totals(np.ones(len(sample.values)))
    require(int(np.count_nonzero(lengths)), 2, "cycles that last any time", remedy)

    def linearised(column: Floats) -> Floats:
        sums = totals(column - column[0])
        ratio = sums.sum() / lengths.sum()
        return column[0] + ratio + (sums - ratio * lengths) / lengths.mean()

    dropped = len(sample.values) - int(rows.sum())
    result = Sample(
        linearised(sample.values),
        bounds_of(np.ones(len(lengths), dtype=np.int64)),
        {name: linearised(column) for name, column in sample.columns.items()},
        row="cycle",
        cycle_lengths=lengths,
        observations=int(rows.sum()),
        n_deleted=sample.n_deleted + dropped,
    )
    return Transformed(
        result,
        diagnostics={
            "cycles": len(lengths),
            "mean_cycle_length": float(lengths.mean()),
            "dropped_observations": dropped,
        },
        findings=_cycle_findings(result, dropped, sample.runs),
        plots=lambda: [_length_plot(lengths)],
    )


def _cycle_findings(result: Sample, dropped: int, runs: int) -> list[Finding]:
    count, share = len(result.values), dropped / (dropped + result.n_used)
    findings = []
    message = f"Left out {counted(dropped, 'observation')} in partial cycles ({share:.1%} of the data)."
    # Long cycles are the likeliest to be cut off, and that bias does not shrink with more runs.
    if runs > 1 and share > MOST_LOST:
        findings.append(warning("partial_cycles", f"{message} That biases the estimate. Use fewer, longer runs."))
    elif dropped:
        findings.append(note("partial_cycles", message))
    squares = (np.abs(result.values - result.values.mean()) / (np.ptp(result.values) or 1)) ** 2
    largest = np.partition(squares, -min(count, DOMINANT_CYCLES))[-DOMINANT_CYCLES:].sum()
    if count < FEWEST_CYCLES:
        message = (
            f"There are only {count} whole cycles, too few to trust the interval. "
            f"Run at least {math.ceil(ADVISED_CYCLES / count)} times as long, or choose a state that recurs more often."
        )
        findings.append(warning("few_cycles", message))
    elif largest > DOMINANT_SHARE * squares.sum():
        message = (
            f"Three of the {count:,} cycles make up {largest / squares.sum():.0%} of the variance, so the interval "
            "rests on a handful of rare, large cycles. Run at least 4 times as long."
        )
        findings.append(warning("dominant_cycles", message))
    return findings


def _length_plot(lengths: Floats) -> Plot:
    ordered = np.sort(lengths)[::-1]
    ranks = np.unique(np.geomspace(1, len(ordered), FEWER_POINTS).round().astype(int))
    caption = "Cycles from the longest to the shortest. A few that tower over the rest make the interval unstable."
    return Plot("Cycle lengths", "Rank", "Length", caption, (layer("points", x=ranks, y=ordered[ranks - 1]),), True)
