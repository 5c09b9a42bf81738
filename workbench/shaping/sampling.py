"""Which draw of the uncertain inputs each run was made with."""

from typing import Any

import numpy as np
import polars as pl

from workbench.errors import DataError
from workbench.numerics.arrays import Floats, Ints, run_of_row
from workbench.numerics.draws import Sampling
from workbench.shaping.columns import Columns
from workbench.shaping.runs import Runs, positions
from workbench.spec.keys import Shaping

DRAW = "draw"  # the column in which a model's table numbers its draws


def draw_column(shaping: Shaping, columns: Columns) -> str | None:
    """The column that numbers the draws. Without one, each run is a draw."""
    of_model = shaping.uncertain and not isinstance(shaping.uncertain, list) and columns.table.find(DRAW)
    return shaping.draw or (DRAW if of_model else None)


def input_columns(shaping: Shaping, columns: Columns) -> list[str]:
    """The inputs that have a column. One that a model takes as a list of values has none."""
    if isinstance(shaping.uncertain, list):
        return shaping.uncertain
    return [name for name in shaping.uncertain or () if columns.table.find(name)]


def sampling_of(shaping: Shaping, columns: Columns, runs: Runs) -> Sampling | None:
    """Give the draws of a scenario's runs, if the source has uncertain inputs."""
    if not (shaping.uncertain or shaping.draw) or not len(runs):
        return None
    rows, name = positions(runs.rows), draw_column(shaping, columns)
    draws = columns.values(name, "any").gather(rows[runs.bounds[:-1]]).to_list() if name else runs.labels
    place_of: dict[Any, int] = {}
    places = np.array([place_of.setdefault(label, len(place_of)) for label in draws])
    place_of_row = places[run_of_row(runs.bounds)]
    inputs = {own: _input_values(columns, own, rows, place_of_row, name) for own in input_columns(shaping, columns)}
    return Sampling(list(place_of), dict(zip(runs.labels, places.tolist(), strict=True)), inputs)


def _input_values(columns: Columns, name: str, rows: Ints, place_of_row: Ints, draw: str | None) -> Floats:
    """An input's value in each draw. Words are numbered in their alphabetical order."""
    column = columns.values(name, "any").gather(rows)
    if not column.dtype.is_numeric():
        column = column.cast(pl.String).rank("dense")
    values = column.cast(pl.Float64).to_numpy()
    known = np.flatnonzero(~np.isnan(values))
    of_draw = np.full(place_of_row.max() + 1, np.nan)
    of_draw[place_of_row[known]] = values[known]
    if (of_draw[place_of_row[known]] != values[known]).any():
        within = f'one "{draw}"' if draw else "one run"
        raise DataError(
            f'{columns.table.origin}: "{name}" is listed under `uncertain`, but it changes within {within}. An '
            "uncertain input has one value in each draw. Take it off the list, or check `draw` and `replication`."
        )
    return of_draw
