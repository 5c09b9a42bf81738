"""The array types, and cutting an array into equal parts."""

from collections.abc import Sequence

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
