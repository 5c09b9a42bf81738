"""Cutting runs into disjoint batches."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.errors import AnalysisError, require
from workbench.numerics.arrays import Floats, Ints, last_batches
from workbench.numerics.sample import Sample, slicing

DEFAULT_BATCHES = 20  # amid the 10 to 30 that Schmeiser (1982) found enough


@dataclass(frozen=True)
class Batching:
    """The last `counts[i]` batches of `size` values from each run i of a series."""

    series: Sample
    size: int
    counts: Ints

    @classmethod
    def plan(cls, series: Sample, batches: int | None, batch_size: int | None) -> "Batching":
        """`batches` applies to the shortest run, and longer runs get more of the same size."""
        lengths, shortest = series.lengths, int(series.lengths.min())
        where = "observations" if series.runs == 1 else "observations in the shortest run"
        if batch_size is not None:
            fewest = batch_size * (2 if series.runs == 1 else 1)
            require(shortest, fewest, where, "Use smaller batches, or run longer.")
            return cls(series, batch_size, lengths // batch_size)
        batches = batches or DEFAULT_BATCHES
        require(shortest, batches, where, "Use fewer batches, or run longer.")
        require(batches * series.runs, 2, "batches", "Use more batches.")
        return cls(series, shortest // batches, batches * lengths // shortest)

    @property
    def count(self) -> int:
        return int(self.counts.sum())

    @property
    def remainder(self) -> int:
        return len(self.series.values) - self.count * self.size

    def batches(self, column: Floats | None = None) -> Iterator[Floats]:
        """For each run, its batches as rows."""
        for run, count in zip(self.series.split(column), self.counts, strict=True):
            yield last_batches(run, count, self.size)

    def means(self, column: Floats | None = None) -> Floats:
        return np.concatenate([rows.mean(axis=1) for rows in self.batches(column)])

    def tuning(self, sample: Sample) -> dict[str, Any]:
        """`sample` is what the series was made from."""
        sizes = {"batches": self.count, "batch_size": self.size, "remainder": self.remainder}
        per_run = {"batches_per_run": self.counts.tolist()} if self.series.runs > 1 else {}
        return {**sizes, **per_run, **slicing(sample, self.series)}


def whole_batch_size(series: Sample, batch_size: int | None, smallest: int, *, fewest_batches: int = 2) -> int:
    """The batch size asked for, or a twentieth of the shortest run."""
    shortest = int(series.lengths.min())
    size = batch_size or max(smallest, shortest // DEFAULT_BATCHES)
    if size < smallest:
        raise AnalysisError(f"This method needs batches of at least {smallest} observations. Raise `batch_size`.")
    require(shortest, fewest_batches * size, "observations in a run", "Use smaller batches, or run longer.")
    return size


def shorter_size(batch_size: int, ratio: float, fewest: int = 1) -> int:
    short = round(batch_size * ratio)
    if not fewest <= short < batch_size:
        raise AnalysisError(
            f"Batches of {batch_size:,} cannot be shortened by the jackknife ratio {ratio:g}. "
            "Use longer batches, or a ratio nearer 0.5."
        )
    return short
