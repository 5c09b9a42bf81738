"""An analysis's `where` and `by`: subgroups of the rows, each of which keeps every run."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from workbench import limits
from workbench.errors import DataError, listing
from workbench.expressions.writing import as_level
from workbench.numerics.arrays import Ints, partition
from workbench.results.findings import Finding
from workbench.shaping.dataset import Dataset
from workbench.shaping.filters import Filter
from workbench.shaping.missing import dropping
from workbench.shaping.request import Request
from workbench.shaping.runs import Runs, positions


class Groups:
    """The subgroups of an analysis, over all scenarios. `members` has a row of the table from each group of `by`."""

    def __init__(self, dataset: Dataset, request: Request) -> None:
        self.dataset, columns = dataset, dataset.columns
        self.levels: list[dict[str, Any]] = [{}]
        self.members: Sequence[int | None] = [None]
        self.findings: list[Finding] = []
        self.filter: Filter | None = None
        self._codes: Ints | None = None
        if not (request.where or request.by):
            return
        rows = np.concatenate([positions(scenario.runs.rows) for scenario in dataset.scenarios])
        if request.where:
            self.filter = Filter.of(columns, request.where, rows)
            self.findings += self.filter.findings
            rows = rows[self.filter.passes[rows]]
        if request.by:
            self._number(request.by, rows)

    def _number(self, by: Sequence[str], rows: Ints) -> None:
        """Give each row the number of its group. Other rows get the number after the last."""
        columns = self.dataset.columns
        keys = [columns.values(text, "any").alias(f"key {index}") for index, text in enumerate(by)]
        for text, key in zip(by, keys, strict=True):
            absent = key.is_null().to_numpy()[rows]
            self.findings += dropping(columns, columns.node(text), absent, rows, len(rows))
            rows = rows[~absent]
        frame = pl.DataFrame([key.gather(rows) for key in keys])
        distinct = frame.unique()
        if distinct.height > limits.GROUPS:
            raise DataError(
                f"{columns.table.origin}: {listing(by)} give {distinct.height:,} groups, over the limit of "
                f"{limits.GROUPS:,}. `by` should name a label, or bands such as floor(age / 10) * 10."
            )
        levels = distinct.rows()
        ranked = list(map(columns.ranked_labels, by))
        order = sorted(range(len(levels)), key=lambda index: list(map(_natural, levels[index], ranked)))
        self.levels = [dict(zip(by, map(self._shown, by, levels[index]), strict=True)) for index in order]
        numbered = frame.join(distinct[order].with_row_index(), on=frame.columns, how="left", maintain_order="left")
        self._codes = np.full(columns.table.frame.height, len(levels))
        self._codes[rows] = numbered["index"].to_numpy()
        members = np.zeros(len(levels), dtype=np.int64)
        members[self._codes[rows]] = rows
        self.members = members.tolist()

    def _shown(self, name: str, level: Any) -> Any:
        columns = self.dataset.columns
        if name in columns.timestamps and name not in columns.shaping.derive and isinstance(level, float):
            return columns.as_date(name, level).removesuffix(" 00:00:00")
        return as_level(level)

    def codes(self, rows: Ints) -> Ints:
        """The number of each row's group, or -1 if it is in none."""
        codes = np.zeros(len(rows), dtype=np.int64) if self._codes is None else self._codes[rows]
        counts = self.filter.passes[rows] if self.filter else True
        return np.where(counts & (codes < len(self.levels)), codes, -1)

    def of(self, runs: Runs) -> Iterator[tuple[dict[str, Any], Runs]]:
        """Split a scenario's runs into the groups, in the order of `levels`."""
        if self.filter:
            runs = self.filter.applied(runs, None)
        if self._codes is None:
            yield {}, runs
            return
        rows, parts = positions(runs.rows), partition(runs.bounds, self._codes[runs.rows], len(self.levels))
        for levels, (own, bounds) in zip(self.levels, parts, strict=True):
            yield levels, replace(runs, rows=rows[own], bounds=bounds)


def _natural(level: Any, ranked: list[str]) -> tuple[Any, ...]:
    """Make a key that sorts "bed 2" before "bed 10". `ranked` are the labels in their own order, if they have one."""
    if ranked:
        return (ranked.index(level),)
    if not isinstance(level, str):
        return (level,)
    parts = re.split(r"(\d+)", level.casefold())
    return [(len(part.lstrip("0")), part.lstrip("0")) if index % 2 else part for index, part in enumerate(parts)], level
