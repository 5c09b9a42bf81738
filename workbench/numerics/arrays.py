"""The array types, and cutting an array into equal parts."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]


def last_batches(values: Floats, batches: int, batch_size: int) -> Floats:
    """The last whole batches, one to a row. The remainder is left at the start, where a transient would be."""
    return values[len(values) - batches * batch_size :].reshape(batches, batch_size)


def bounds_of(lengths: Sequence[int] | Ints) -> Ints:
    return np.concatenate(([0], np.cumsum(lengths))).astype(np.int64)


def bounds_where(bounds: Ints, passes: Mask) -> Ints:
    """The bounds of the same runs among the rows that pass."""
    return np.searchsorted(np.flatnonzero(passes), bounds)


def run_of_row(bounds: Ints) -> Ints:
    return np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))


def place_in_run(bounds: Ints) -> Ints:
    """Number the rows from 0 within each run."""
    return np.arange(bounds[-1]) - np.repeat(bounds[:-1], np.diff(bounds))


def partition(bounds: Ints, codes: Ints, count: int) -> Iterator[tuple[Ints, Ints]]:
    """For each code below `count`: the rows that have it, and the bounds of every run among those."""
    order = np.argsort(codes.astype(np.int16 if count < 2**15 else np.int64), kind="stable")  # short codes sort faster
    for start, stop in pairwise(np.searchsorted(codes[order], np.arange(count + 1))):
        yield order[start:stop], np.searchsorted(order[start:stop], bounds)
