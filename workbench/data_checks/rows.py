"""Rows and runs that do not belong among the data, or are lacking from them."""

import re
import unicodedata
from collections.abc import Iterator

import numpy as np
import polars as pl

from workbench.data_checks.subject import Subject, per_analysis
from workbench.errors import counted
from workbench.expressions.writing import as_keys, in_expression, literal
from workbench.readers.footer import LABEL_COLUMNS
from workbench.results.findings import Finding, if_meant, note, warning, warnings_first
from workbench.roles import outcomes, vocabulary
from workbench.roles.view import is_text
from workbench.shaping.request import Prepared, mentioned

_FEW_ROWS = 8  # in a run, on average; with more, a run without any is most unlikely
_MOST_SUMMARIES = 0.2  # share of the rows; a commoner label, such as a priority of "average", is data
_MOST_LABELS = 1000  # that are compared with each other
_SLIPS = r"\x1b\[[\d;]*m|</?\w+>|[\s\0]|^[*_]+|[.,;*_]+$"


def summary_rows(subject: Subject) -> Iterator[Finding]:
    """Warn of rows that are labelled like totals or means of the others."""
    considered = subject.inputs([*subject.request.by, *(subject.dataset.factors or ())]) | subject.declared_present
    for column in list(subject.view.columns.values())[:LABEL_COLUMNS]:
        if column.name in considered or not column.is_text or subject.shaping.entities:
            continue
        labels = column.series.cast(pl.String).str.strip_chars()
        marked = labels.str.contains(vocabulary.SUMMARY_LABEL).fill_null(False).to_numpy() & subject.analysed
        if not 0 < marked.sum() <= _MOST_SUMMARIES * subject.analysed.sum():
            continue
        found = labels.filter(marked)
        is_once_in_a_run = len(np.unique(subject.runs.by(column).codes[marked])) == len(found)
        if is_once_in_a_run or vocabulary.TOTAL_LABEL.search(found[0]):
            message = (
                f'{counted(len(found), "row")} with a "{column.name}" such as "{found[0]}" may be summaries of the '
                f"others, and count as data. Delete them, or set `where: {in_expression(column.name)} != "
                f"{literal(found[0])}` on the source. {if_meant('summary_rows')}"
            )
            yield warning("summary_rows", message)
            return


def warm_up_rows(subject: Subject) -> Iterator[Finding]:
    """Warn if rows that a column marks as warm-up count like the rest."""
    if subject.request.warmup or subject.shaping.entities:
        return
    flags = [own for own in subject.view.named(vocabulary.WARM_UP) if own.name in subject.unused]
    for test in outcomes.warm_up_tests(column.series.filter(subject.analysed) for column in flags)[:1]:
        message = f"Some rows are marked as warm-up, and count like the rest. Set `where: {test}` to leave them out."
        yield warning("warmup_rows", f"{message} {if_meant('warmup_rows')}")


def unserved_arrivals(subject: Subject, prepared: Prepared) -> Iterator[Finding]:
    """Warn if those who reneged, balked or were rejected are averaged with those who were served."""
    runs = prepared.runs
    if subject.is_state or runs is None or runs.lengths.max() < 2:
        return
    for name in _unused_outcomes(subject):
        column = subject.with_value(name, runs)
        count, test = outcomes.gave_up(column)
        if 0 < count < len(column):
            message = (
                f'{counted(count, "arrival")} that reneged, balked or were rejected (see "{name}") are mixed in with '
                f"those served. Set `where: {test}` to leave them out, or {as_keys({'by': [name]})} to see both. "
                f"Those who stay are not a fair sample, so estimate their share too, with `value: {test}`."
            )
            yield warning("unfinished_arrivals", f"{message} {if_meant('unfinished_arrivals')}")


@per_analysis
def _unused_outcomes(subject: Subject) -> list[str]:
    loaded = subject.unused.intersection(subject.table.frame.columns)
    return [name for name in outcomes.outcome_columns(subject.table.columns) if name in loaded]


def balkers(subject: Subject) -> Iterator[Finding]:
    """Warn if simmer's arrivals that left at once are averaged with those who were served."""
    is_considered = subject.shaping.entities or subject.chosen.intersection(vocabulary.SIMMER_ARRIVALS[1:])
    if not is_considered and (outcomes.balkers(subject.view) & subject.analysed).any():
        message = (
            "Some arrivals leave at the moment they come, as balkers do, and count as waiting for no time. Add "
            "`end_time > start_time` to `where` to leave them out."
        )
        yield warning("unfinished_arrivals", f"{message} {if_meant('unfinished_arrivals')}")


def similar_labels(subject: Subject) -> Iterator[Finding]:
    """Warn of labels that pick or group rows, and differ only as typing slips do: "North", "north" and "North."."""
    texts = [*subject.dataset.keys, *subject.request.by]
    texts += sorted(mentioned(filter(None, [subject.shaping.where, subject.request.where])))
    frame = subject.table.frame
    columns = [frame[name] for name in dict.fromkeys(map(subject.table.find, texts)) if name in frame.columns]
    if (entities := subject.shaping.entities) and entities.event:
        log = subject.dataset.as_read
        columns.append(log.frame[log.find(entities.event) or ""].unique().cast(pl.String).str.strip_chars().sort())
    for column in filter(is_text, columns):
        seen: dict[str, str] = {}
        slips = []
        for label in column.drop_nulls().unique(maintain_order=True).head(_MOST_LABELS):
            bare = re.sub(_SLIPS, "", unicodedata.normalize("NFKC", label)).casefold()
            if (first := seen.setdefault(bare, label)) != label:
                slips.append(_slip(column.name, first, label))
        yield from warnings_first(slips)[:1]


def _slip(column: str, first: str, second: str) -> Finding:
    """Say what became of two such labels. Padding and the coding of accents are ignored wherever labels are read."""
    both = f'The column "{column}" has both {first!r} and {second!r}'
    if len({unicodedata.normalize("NFC", label.strip()) for label in (first, second)}) == 1:
        return note("similar_labels", f"{both}, which are taken as one. If they are two, give them different names.")
    return warning("similar_labels", f"{both}, which count as different. Spell them alike.")


def absent_runs(subject: Subject) -> Iterator[Finding]:
    """Warn of run numbers that never occur. Where runs have few rows, those probably had none."""
    scenarios = subject.dataset.unfiltered
    if not subject.measure.fills_empty_runs or subject.table.format == "model":
        return
    labels = {label for runs in scenarios if not runs.numbered for label in runs.labels}
    rows = sum(int(runs.bounds[-1]) for runs in scenarios) / sum(map(len, scenarios))
    if not labels or not 1 < rows < _FEW_ROWS or not all(isinstance(label, int) for label in labels):
        return
    count = max(labels) - min(labels) + 1
    if count / 2 < len(labels) < count:
        message = (
            f"{counted(count - len(labels), 'run number')} from {min(labels)} to {max(labels)} never occur. If those "
            "runs had no rows, they are missed instead of counting as zero: write a row with empty values for each, "
            "and use count(x)."
        )
        yield warning("absent_runs", message)


def group_of_runs(subject: Subject, prepared: Prepared) -> Iterator[Finding]:
    """Warn if a group has all the rows of some runs and none of the others, as a scenario does."""
    whole, group = prepared.whole, prepared.runs
    if not subject.measure.fills_empty_runs or whole is None or group is None:
        return
    filled = group.lengths > 0
    if not filled.all() and (whole.lengths[filled] > 1).any() and (group.lengths == whole.lengths)[filled].all():
        message = (
            "This group holds some runs whole and nothing of the others, which then count as zero or idle. If it "
            "marks different settings, use `scenario` or `where` on the source instead."
        )
        yield warning("group_of_runs", message)
