"""Many small frames as one, since polars takes about as long to write or send a frame of one row as of a thousand."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import accumulate, groupby

import polars as pl

from workbench.simulation.watching import Watched
from workbench.workers import Failure


@dataclass(frozen=True)
class Stack:
    frame: pl.DataFrame
    heights: list[int]

    def frames(self) -> list[pl.DataFrame]:
        starts = accumulate(self.heights, initial=0)
        return [self.frame.slice(start, height) for start, height in zip(starts, self.heights, strict=False)]


def stacked(frames: Iterable[pl.DataFrame]) -> list[Stack]:
    """Stack the neighbours that have the same columns and types, so that each comes back as it was."""
    groups = [list(alike) for _, alike in groupby(frames, lambda frame: (frame.columns, frame.dtypes))]
    return [Stack(pl.concat(group, rechunk=True), [frame.height for frame in group]) for group in groups]


@dataclass(frozen=True)
class Turn:
    """What a worker sends back for some replications. `failures` go by their place among those."""

    stacks: list[Stack]
    failures: dict[int, Failure]
    files: Watched

    @classmethod
    def of(cls, seen: Watched) -> "Turn":
        """Pack a list of outputs, with the files that were used for them."""
        failures = {place: output for place, output in enumerate(seen.result) if isinstance(output, Failure)}
        frames = [output for output in seen.result if not isinstance(output, Failure)]
        return cls(stacked(frames), failures, replace(seen, result=None))

    def __len__(self) -> int:
        return len(self.failures) + sum(len(stack.heights) for stack in self.stacks)

    def outputs(self) -> list[pl.DataFrame | Failure]:
        frames = (frame for stack in self.stacks for frame in stack.frames())
        return [self.failures[place] if place in self.failures else next(frames) for place in range(len(self))]
