"""Deleting the start of each run."""

from dataclasses import replace

import numpy as np

from workbench.errors import AnalysisError, counted
from workbench.numerics.arrays import Floats
from workbench.numerics.sample import Sample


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
