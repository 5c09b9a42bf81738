"""`where`, on a source or an analysis."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from workbench.diagnostics.losses import excess_at_ends
from workbench.errors import DataError, counted, listing
from workbench.expressions.tree import ALWAYS, Call, Constant, Name, Node, conditions, names_in
from workbench.numerics.arrays import Floats, Mask
from workbench.results.findings import Finding, warning
from workbench.roles import vocabulary
from workbench.roles.view import is_text
from workbench.shaping.columns import Columns
from workbench.shaping.missing import dropping
from workbench.shaping.runs import Rows, Runs

_MOST_LISTED = 12  # distinct numbers; more are shown as a range
_MOST_LABELS, _MOST_COUNTED = 20, 1000  # that a message lists, and of which it counts the rest


@dataclass(frozen=True)
class Filter:
    """Which of a table's rows pass. `eligible` ones would, but for a test that they have a value or have finished."""

    text: str
    node: Node
    passes: Mask
    eligible: Mask
    findings: Sequence[Finding]
    columns: Columns

    @classmethod
    def of(cls, columns: Columns, text: str, rows: Rows) -> "Filter":
        """Work out a `where`. Only `rows` need to give the test a value."""
        node = columns.node(text)
        truths = columns.numbers(node, "truth")
        passes, unknown = truths == 1, np.isnan(truths[rows])
        if not passes[rows].any():
            raise DataError(_nothing_left(columns, text))
        wider = without_presence(columns, node)
        eligible = passes if wider is None else columns.numbers(wider, "truth") == 1
        among = int(np.count_nonzero(passes[rows] | unknown))
        findings = dropping(columns, node, unknown, rows, among)
        return cls(text, node, passes, eligible | np.isnan(truths), findings, columns)

    def applied(self, runs: Runs, times: Floats | None) -> Runs:
        """The same runs with the rows that pass, in order of time."""
        runs = runs.where(self.eligible[runs.rows]).in_time_order(times)
        passes = self.passes[runs.rows]
        hidden = 0.0 if passes.all() else unfinished_share(self.columns, self.node, runs)
        return replace(runs.where(passes), unfinished=runs.unfinished + hidden)

    def emptied(self, columns: Columns, runs: Runs) -> list[Finding]:
        """Warn of runs that a source's filter loses by choosing rows. It may well choose whole runs."""
        lost = runs.where(self.passes[runs.rows]).lengths == 0
        if not lost.any() or not runs.varies(self.passes).any():
            return []
        for test in conditions(self.node):
            holds = columns.numbers(test, "truth") == 1
            if not runs.varies(holds).any():
                lost &= runs.where(holds[runs.rows]).lengths > 0
        if not lost.any():
            return []
        message = (
            f"`where: {self.text}` leaves no rows of {counted(int(lost.sum()), 'run')} of {len(runs):,}, which then "
            "vanish instead of counting as zero or idle. Move `where` from the source to the analysis (on the command "
            "line, `--subset`; in Python, use `analyse`)."
        )
        return [warning("emptied_runs", message)]


def asks_for_presence(columns: Columns, test: Node) -> bool:
    """Whether a filter keeps the rows that have a value or have finished, and so hides those that have not."""
    match test:
        case Call("not", (Call("is_missing"),)):
            return True
        case Name(name) | Call("==", (Name(), Constant(str() as name)) | (Name(name), Constant(1 | True))):
            if vocabulary.is_named(name, vocabulary.ENDED):
                return True
        case Call("!=", (Name(), Constant(str() as label))):
            return vocabulary.is_named(label, vocabulary.UNFINISHED_LABEL)
    return _removes_unfinished(columns, test)


def unfinished_share(columns: Columns, test: Node, runs: Runs) -> float:
    """Give the share of these rows that a test hides as unfinished: by their label, or as they bunch at the ends."""
    absent = columns.numbers(test, "truth")[runs.rows] != 1
    removed = [
        label for own in conditions(test) if _removes_unfinished(columns, own) for label in _removed(columns, own)
    ]
    if removed and absent.any() and all(vocabulary.is_named(label, vocabulary.UNFINISHED_LABEL) for label in removed):
        return float(absent.mean())
    return excess_at_ends(runs.bounds, absent)


def _removes_unfinished(columns: Columns, test: Node) -> bool:
    is_about_outcomes = bool(vocabulary.named(columns.inputs(test), vocabulary.OUTCOME))
    return is_about_outcomes and removes_label(columns, test, vocabulary.UNFINISHED_LABEL)


def removes_label(columns: Columns, test: Node, pattern: re.Pattern[str]) -> bool:
    """Whether a test of one column of text leaves out rows with such a label."""
    return bool(vocabulary.named(_removed(columns, test), pattern))


def _removed(columns: Columns, test: Node) -> list[str]:
    """List the labels that a test of one column of text leaves out, if they are few."""
    match test:
        case Call(_, (Name(name), *_)) if len(names_in(test)) == 1 and is_text(column := columns.lookup(name, "any")):
            removed = column.filter(columns.numbers(test, "truth") != 1).drop_nulls().unique()
            return removed.cast(pl.String).to_list() if len(removed) <= _MOST_LISTED else []
    return []


def without_presence(columns: Columns, test: Node) -> Node | None:
    """The test without its conditions that ask for presence. None if it has none."""
    others = [part for part in conditions(test) if not asks_for_presence(columns, part)]
    return Call("and", (ALWAYS, *others)) if len(others) < len(conditions(test)) else None


def _nothing_left(columns: Columns, where: str) -> str:
    seen = []
    for name in names_in(columns.node(where)):
        values = columns.lookup(name, "any").drop_nulls().unique(maintain_order=True)
        if len(values) > _MOST_LISTED and values.dtype.is_numeric():
            seen.append(f"{name} runs from {values.min()!s} to {values.max()!s}")
        else:
            shown = (f'"{value}"' if isinstance(value, str) else value for value in values.head(_MOST_COUNTED))
            seen.append(f"{name} takes the values {listing(shown, most=_MOST_LABELS)}")
    found = "; ".join(seen) or "it is never true"
    return f"{columns.table.origin}: `where: {where}` leaves no rows. In the data, {found}."
