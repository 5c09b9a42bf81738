"""Steps that change the data for the steps after them."""

from dataclasses import replace
from typing import Any

import numpy as np

from workbench.errors import AnalysisError, counted
from workbench.results.estimate import Finding, Plot, note, warning
from workbench.stats.checks import von_neumann
from workbench.stats.fit import Transformed, require
from workbench.stats.plots import layer
from workbench.stats.sample import Floats, Ints, Sample, bounds_of, last_batches, slicing

DEFAULT_BATCHES = 20
FEWEST_CYCLES = 30


def delete_observations(sample: Sample, count: int) -> Sample:
    if not count:
        return sample
    shortest = int(sample.lengths.argmin())
    if count >= sample.lengths[shortest]:
        raise AnalysisError(
            f"Deleting {counted(count, 'observation')} leaves nothing of run {shortest + 1} of {sample.runs}, "
            f"which has {sample.lengths[shortest]:,}. Delete fewer, or run longer."
        )
    return _with_time_left(sample.keep(np.full(sample.runs, count)))


def delete_until(sample: Sample, cuts: Floats) -> Sample:
    """Keep each run from its time in `cuts` on. A time-weighted run keeps the state it held at the cut."""
    if sample.times is None:
        raise AnalysisError("A warm-up by time needs times. Set `time` on the source, or delete by `observations`.")
    row_cuts = np.repeat(cuts, sample.lengths)
    early = sample.times < row_cuts
    if sample.durations is not None:
        left = sample.durations - (row_cuts - sample.times)
        durations, times = np.where(early, left, sample.durations), np.maximum(sample.times, row_cuts)
        sample, early = replace(sample, times=times, durations=durations), early & (left <= 0)
    starts = np.add.reduceat(early.astype(np.int64), sample.bounds[:-1])
    if len(emptied := np.flatnonzero(starts == sample.lengths)):
        raise AnalysisError(
            f"A warm-up until time {cuts[emptied[0]]:g} leaves nothing of run {emptied[0] + 1} of {sample.runs}. "
            "Cut earlier, or run longer."
        )
    return _with_time_left(sample.keep(starts))


def _with_time_left(sample: Sample) -> Sample:
    if not sample.run_weights().all():
        raise AnalysisError("After the warm-up a run covers no time at all. Delete less, or run longer.")
    return sample


def batch_plan(series: Sample, batches: int | None, batch_size: int | None) -> tuple[int, Ints]:
    """The batch size, and the number of whole batches in each run. `batches` applies to the shortest run."""
    lengths, shortest = series.lengths, int(series.lengths.min())
    where = "observations" if series.runs == 1 else "observations in the shortest run"
    if batch_size is not None:
        require(shortest, batch_size * (2 if series.runs == 1 else 1), where, "Use smaller batches, or run longer.")
        return batch_size, lengths // batch_size
    batches = batches or DEFAULT_BATCHES
    require(shortest, batches, where, "Use fewer batches, or run longer.")
    require(batches * series.runs, 2, "batches", "Use more batches.")
    return shortest // batches, batches * lengths // shortest


def means_of_batches(series: Sample, column: Floats, batch_size: int, counts: Ints) -> Floats:
    runs = zip(series.split(column), counts, strict=True)
    return np.concatenate([last_batches(run, count, batch_size).mean(axis=1) for run, count in runs])


def batching_details(sample: Sample, series: Sample, batch_size: int, counts: Ints) -> dict[str, Any]:
    total = int(counts.sum())
    details = {"batches": total, "batch_size": batch_size, "remainder": len(series.values) - total * batch_size}
    return {**details, **({"batches_per_run": counts.tolist()} if series.runs > 1 else {}), **slicing(sample, series)}


def independence_findings(means: Floats, remedy: str) -> list[Finding]:
    _, p_value = von_neumann(means)
    if p_value >= 0.01:
        return []
    message = (
        f"Neighbouring batches are correlated (von Neumann's test, p = {p_value:.2g}), so the interval is too narrow."
    )
    return [warning("correlated_batches", f"{message} {remedy}")]


def batch(sample: Sample, *, batches: int | None, batch_size: int | None) -> Transformed:
    """Replace every quantity by its batch means, which go on as independent rows."""
    series = sample.as_series(multiple_of=1 if batch_size else batches or DEFAULT_BATCHES)
    size, counts = batch_plan(series, batches, batch_size)
    means = means_of_batches(series, series.values, size, counts)
    remainder = len(series.values) - size * len(means)
    left_out = round(sample.n_used * remainder / len(series.values))
    batched = Sample(
        means,
        np.arange(len(means) + 1),
        {name: means_of_batches(series, column, size, counts) for name, column in series.columns.items()},
        row="batch",
        observations=sample.n_used - left_out,
        n_deleted=sample.n_deleted + left_out,
    )
    findings = independence_findings(means, "Use fewer, longer batches, or run longer.")
    if left_out:
        message = f"Left out {counted(left_out, 'observation')} at the start that did not fill a batch."
        findings.append(note("batch_remainder", message))
    return Transformed(batched, batching_details(sample, series, size, counts), findings)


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
        {name: linearised(column) for name, column in sample.columns.items() if name != start},
        row="cycle",
        cycle_lengths=lengths,
        observations=int(rows.sum()),
        n_deleted=sample.n_deleted + dropped,
    )
    details = {"cycles": len(lengths), "mean_cycle_length": float(lengths.mean()), "dropped_observations": dropped}
    return Transformed(result, details, _cycle_findings(result, dropped, sample.runs), lambda: [_length_plot(lengths)])


def _cycle_findings(result: Sample, dropped: int, runs: int) -> list[Finding]:
    count, share = len(result.values), dropped / (dropped + result.n_used)
    findings = []
    message = f"Left out {counted(dropped, 'observation')} in partial cycles ({share:.1%} of the data)."
    # Long cycles are the likeliest to be cut off, and that bias does not shrink with more runs.
    if runs > 1 and share > 0.05:
        findings.append(warning("partial_cycles", f"{message} That biases the estimate. Use fewer, longer runs."))
    elif dropped:
        findings.append(note("partial_cycles", message))
    squares = (np.abs(result.values - result.values.mean()) / (np.ptp(result.values) or 1)) ** 2
    if count < FEWEST_CYCLES:
        message = (
            f"There are only {count} whole cycles, too few to trust the interval. "
            f"Run at least {int(np.ceil(100 / count))} times as long, or choose a state that recurs more often."
        )
        findings.append(warning("few_cycles", message))
    elif (largest := np.partition(squares, -3)[-3:].sum()) > 0.6 * squares.sum():
        message = (
            f"Three of the {count:,} cycles make up {largest / squares.sum():.0%} of the variance, so the interval "
            "rests on a handful of rare, large cycles. Run at least 4 times as long."
        )
        findings.append(warning("dominant_cycles", message))
    return findings


def _length_plot(lengths: Floats) -> Plot:
    ordered = np.sort(lengths)[::-1]
    ranks = np.unique(np.geomspace(1, len(ordered), 150).round().astype(int))
    caption = "Cycles from the longest to the shortest. A few that tower over the rest make the interval unstable."
    return Plot("Cycle lengths", "Rank", "Length", caption, (layer("points", x=ranks, y=ordered[ranks - 1]),), True)
