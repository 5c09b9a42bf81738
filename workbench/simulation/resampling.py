"""Values of inputs from observed data, by the bootstrap."""

import math
from collections.abc import Mapping

import numpy as np
import polars as pl
from scipy import stats

from workbench.errors import DataError, counted
from workbench.expressions.aggregates import of_rows
from workbench.expressions.evaluate import evaluate_terms
from workbench.expressions.tree import ALWAYS, Aggregate, Node, terms_in
from workbench.numerics.arrays import Floats, Ints
from workbench.readers.table import Table
from workbench.results.findings import Finding, warning
from workbench.shaping.dataset import Dataset
from workbench.shaping.missing import dropping
from workbench.shaping.request import Request
from workbench.shaping.runs import positions
from workbench.spec.keys import Source
from workbench.spec.uncertain import Resampled

FEWEST_OBSERVATIONS = 10
_NOTABLE_CORRELATION = 0.15  # between neighbours, which makes an interval about 15% too short
_CLEAR_OF_NOISE = 3.3  # standard errors
_INSTEAD = "Collect more, or state the input's `distribution`."


def requests_of(inputs: Mapping[str, Resampled]) -> list[Request]:
    return [Request(item.value) for item in inputs.values()]


class Observed:
    """The inputs that rest on one source. They share each resample, which keeps the ties between them.

    Rows are resampled singly, unless the source's `replication` groups them, as into days. Then whole groups are.
    """

    def __init__(self, table: Table, source: Source, inputs: Mapping[str, Resampled]) -> None:
        dataset = Dataset(table, source, requests_of(inputs))
        if len(dataset.scenarios) > 1:
            raise DataError(
                f"{table.origin} has {len(dataset.scenarios):,} scenarios, but every scenario of a model gets the same "
                "inputs. Choose one with `where`, or pool them with `scenario: []`."
            )
        (scenario,) = dataset.scenarios
        self._columns, self._origin = dataset.columns, table.origin
        self._rows = positions(scenario.runs.rows)
        self._is_grouped = source.replication is not None and 1 < len(scenario.runs) < len(self._rows)
        self._bounds = scenario.runs.bounds if self._is_grouped else np.arange(len(self._rows) + 1)
        self.findings: list[Finding] = [*dataset.findings, *scenario.findings]
        self._nodes = {name: self._columns.node(item.value) for name, item in inputs.items()}
        self._values: dict[Node, Floats] = {}  # of each aggregate or list, with NaN in the rows that do not count
        self.observations = {name: self._learn(name, node) for name, node in self._nodes.items()}

    def _learn(self, name: str, node: Node) -> int:
        """Read what an input needs, and count its observations."""
        terms: list[Node] = [*terms_in(node, Aggregate)] or [node]
        for term in terms:
            if term not in self._values:
                self._values[term] = self._read(term)
        used = [np.isfinite(self._values[term]) for term in terms]
        units = min(int(np.logical_or.reduceat(rows, self._bounds[:-1]).sum()) for rows in used)
        if units < FEWEST_OBSERVATIONS:
            found = counted(units, "replication" if self._is_grouped else "observation")
            raise DataError(
                f'{self._origin}: the input "{name}" rests on {found}, and resampling needs at least '
                f"{FEWEST_OBSERVATIONS}. {_INSTEAD}"
            )
        if not self._is_grouped:
            self.findings += self._serial_correlation(name, self._values[terms[0]][used[0]])
        return min(int(rows.sum()) for rows in used)

    def _read(self, term: Node) -> Floats:
        columns, rows = self._columns, self._rows
        argument, test = (term.argument, term.test) if isinstance(term, Aggregate) else (term, ALWAYS)
        if isinstance(term, Aggregate) and term.function == "count":
            argument = columns.countable(argument)
            values = columns.numbers(argument, "truth")[rows]
        else:
            values = columns.numbers(argument)[rows]
        passes = columns.numbers(test, "truth")[rows]
        self.findings += dropping(columns, test, np.isnan(passes), rows, len(rows))
        wanted, usable = passes == 1, np.isfinite(values)
        self.findings += dropping(columns, argument, wanted & ~usable, rows, int(wanted.sum()))
        return np.where(wanted & usable, values, np.nan)

    def _serial_correlation(self, name: str, values: Floats) -> list[Finding]:
        steps = np.diff(values)
        if (steps >= 0).all() or (steps <= 0).all():  # a sorted list has lost its order in time
            return []
        ranks = stats.rankdata(values) - (len(values) + 1) / 2
        correlation = float(ranks[1:] @ ranks[:-1] / (ranks @ ranks))
        if correlation < max(_NOTABLE_CORRELATION, _CLEAR_OF_NOISE / math.sqrt(len(values))):
            return []
        message = (
            f'{self._origin}: neighbouring observations behind the input "{name}" are alike (correlation '
            f"{correlation:.2f}), so resampling them singly makes the interval too short. On that source, set "
            "`replication` to a column that groups them, such as the day, and whole groups are resampled."
        )
        return [warning("correlated_observations", message)]

    def resample(self, rng: np.random.Generator) -> dict[str, float | list[float]]:
        """Give each input's value in one resample."""
        chosen = rng.integers(len(self._bounds) - 1, size=len(self._bounds) - 1)
        lengths = np.diff(self._bounds)[chosen]
        rows = np.repeat(self._bounds[chosen] - (lengths.cumsum() - lengths), lengths) + np.arange(lengths.sum())
        return {name: self._value(name, node, rows) for name, node in self._nodes.items()}

    def _value(self, name: str, node: Node, rows: Ints) -> float | list[float]:
        def column(term: Node) -> pl.Series:
            return pl.Series("value", self._values[term][rows], nan_to_null=True)

        if not (aggregates := terms_in(node, Aggregate)):
            return column(node).drop_nulls().to_list()
        terms: dict[Node, pl.Series] = {
            term: column(term).to_frame().select(of_rows(term, pl.col("value"), pl.lit(None))).to_series()
            for term in aggregates
        }
        value = evaluate_terms(node, terms, self._columns.lookup, 1, "number")[0]
        if value is None or not math.isfinite(value):
            raise DataError(
                f'{self._origin}: the input "{name}" has no finite value in some resamples, as after a division by '
                f"zero. Too few observations bear on it. {_INSTEAD}"
            )
        return float(value)
