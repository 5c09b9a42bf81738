"""NumPy's .npy and .npz."""

from dataclasses import replace

import numpy as np

from workbench.errors import DataError
from workbench.readers.base import File
from workbench.readers.in_memory import as_table
from workbench.readers.table import Table


def read(file: File) -> Table:
    with file.path.open("rb") as stream:
        stored = np.load(stream, allow_pickle=False)
        if not isinstance(stored, np.ndarray):
            return replace(as_table(dict(stored), file.name), format="npy")
        if stream.read(1):
            raise DataError(
                f"{file.name} goes on after its first array, as when `numpy.save` is called again on an open file. "
                "Save one array in each file, or stack them."
            )
    if stored.dtype.names:
        return replace(as_table(stored, file.name), format="npy")
    if stored.ndim not in (1, 2):
        raise DataError(f"{file.name} holds an array of {stored.ndim} dimensions. Save one or two.")
    columns = {f"column_{index}": column for index, column in enumerate(np.atleast_2d(stored.T), 1)}
    aliases = {"value": "column_1"} if stored.ndim == 1 else {}
    return replace(as_table(columns, file.name), format="npy", aliases=aliases)
