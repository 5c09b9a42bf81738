"""Which draw of the uncertain inputs each run was made with."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from workbench.errors import DataError
from workbench.numerics.arrays import Floats, Ints, run_of_row
from workbench.numerics.draws import Sampling
from workbench.readers.table import Table
from workbench.shaping.columns import Columns
from workbench.shaping.runs import Runs, positions
from workbench.spec.keys import Shaping

DRAW = "draw"  # the column in which a model's table numbers its draws
RUN_OF_DRAW = "run_of_draw"


def draw_column(shaping: Shaping, columns: Columns) -> str | None:
    """The column that numbers the draws. Without one, each run is a draw."""
    of_model = shaping.uncertain and not isinstance(shaping.uncertain, list) and columns.table.find(DRAW)
    return shaping.draw or (DRAW if of_model else None)


def input_columns(shaping: Shaping, columns: Columns) -> list[str]:
    """The inputs that have a column. One that a model takes as a list of values has none."""
    if isinstance(shaping.uncertain, list):
        return shaping.uncertain
    return [name for name in shaping.uncertain or () if columns.table.find(name)]


def with_runs_of_draws(table: Table, shaping: Shaping, run: str | None) -> tuple[Table, str]:
    """Name the column of runs. If their numbers start again in each draw, add one that joins the two."""
    assert shaping.draw
    if run is None:
        return table, shaping.draw
    columns = Columns(table, shaping)
    keys = pl.DataFrame({"draw": columns.values(shaping.draw, "any"), "run": columns.values(run, "any")})
    if keys.n_unique() == keys["run"].n_unique():
        return table, run
    joined = keys.select(pl.concat_str("draw", "run", separator="/").alias(RUN_OF_DRAW))
    return replace(table, frame=table.frame.with_columns(joined.to_series())), RUN_OF_DRAW


def samplings_of(shaping: Shaping, columns: Columns, scenarios: Sequence[Runs]) -> Sequence[Sampling | None]:
    """Give the draws of each scenario's runs, if the source has uncertain inputs."""
    if not (shaping.uncertain or shaping.draw):
        return [None] * len(scenarios)
    name = draw_column(shaping, columns)
    found = [_sampling(shaping, columns, runs, name) for runs in scenarios]
    return found if name else _named_by_inputs(found)


def _named_by_inputs(samplings: Sequence[Sampling]) -> Sequence[Sampling]:
    """Let the inputs' values name the draws, if they show which runs of different scenarios belong together."""
    # A missing value becomes None, since NaN would not equal itself in another scenario.
    labels = [pl.DataFrame(dict(own.inputs), nan_to_null=True).rows() for own in samplings]
    are_distinct = all(len(set(names)) == len(own.labels) for names, own in zip(labels, samplings, strict=True))
    if not (are_distinct and set(labels[0]).intersection(*labels[1:])):
        return samplings
    return [replace(own, labels=names) for names, own in zip(labels, samplings, strict=True)]


def _draw_of_each_run(columns: Columns, name: str, runs: Runs) -> list[Any]:
    draws = columns.values(name, "any").gather(positions(runs.rows))
    if draws.null_count():
        raise DataError(
            f'{columns.table.origin}: some rows have no "{name}", so their draw is unknown. Fill it in, or leave them '
            "out with `where`."
        )
    firsts = draws.gather(runs.bounds[:-1])
    if (firsts.gather(run_of_row(runs.bounds)) != draws).any():
        raise DataError(
            f'{columns.table.origin}: "{name}" changes within a run, but a run is made with one draw of the inputs. '
            "Check `draw` and `replication`."
        )
    return firsts.to_list()


def _sampling(shaping: Shaping, columns: Columns, runs: Runs, name: str | None) -> Sampling:
    rows = positions(runs.rows)
    draws: Sequence[Any] = _draw_of_each_run(columns, name, runs) if name else runs.labels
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
