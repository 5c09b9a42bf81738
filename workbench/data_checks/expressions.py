"""Values that are worked out as written, and still answer another question than they seem to ask."""

from collections.abc import Iterator

import numpy as np

from workbench.data_checks.subject import Subject
from workbench.errors import counted
from workbench.expressions.syntax import as_name
from workbench.expressions.tree import Call, Name, Node, as_text, parts
from workbench.expressions.writing import literal
from workbench.readers.clocks import SECONDS_IN_A_DAY
from workbench.results.findings import Finding, warning
from workbench.shaping.dataset import Dataset
from workbench.spec.keys import Window

_MATERIAL_SHARE = 0.01  # of the rows
_FOLLOWS_CLOCK = 0.5  # the least correlation of a later time with the first


def past_midnight(subject: Subject) -> Iterator[Finding]:
    """Warn of a difference of two times of day, of which the later is on the next day."""
    for node in subject.measure.nodes.values():
        yield from _past_midnight(subject.dataset, subject.dataset.columns.written_out(node))


def window_of_other_time(subject: Subject) -> Iterator[Finding]:
    """Warn if a counted column holds later times of its own, since rows go to windows by the source's time."""
    for aggregate in subject.measure.aggregates:
        if subject.request.window and aggregate.function == "count" and isinstance(aggregate.argument, Name):
            yield from _other_clock(subject.dataset, aggregate.argument, subject.request.window)


def _past_midnight(dataset: Dataset, node: Node) -> Iterator[Finding]:
    match node:
        case Call("%"):
            return
        case Call("-", (Name(later), Name(earlier))) if not {later, earlier} & dataset.shaping.derive.keys():
            columns = dataset.columns
            for name in (later, earlier):
                columns.lookup(name, "number")  # which finds out what it holds
            are_times = {later, earlier} <= columns.times_of_day
            if are_times and (count := np.sum(columns.numbers(node) < -SECONDS_IN_A_DAY / 2)):
                message = (
                    f"{as_text(node)} is below -12 hours in {counted(int(count), dataset.table.row)}, as when midnight "
                    f"lies between two times of day. Write ({as_text(node)}) % 86400."
                )
                yield warning("past_midnight", message)
    for part in parts(node):
        yield from _past_midnight(dataset, part)


def lost_repeats(subject: Subject) -> Iterator[Finding]:
    """Warn of a total that lacks later visits, since an entity has only the first time of each event."""
    measure, dataset = subject.measure, subject.dataset
    if not (measure.has_active or any(aggregate.function == "sum" for aggregate in measure.aggregates)):
        return
    for event in dict.fromkeys(name for node in measure.nodes.values() for name in dataset.columns.inputs(node)):
        if (share := dataset.table.repeats.get(event, 0)) > _MATERIAL_SHARE:
            message = (
                f'{share:.0%} of the events "{event}" are repeats, which this total leaves out. Add the number of the '
                "visit to the `id` of `entities`, so that each visit is an entity."
            )
            yield warning("repeated_event", message)
            return


def _other_clock(dataset: Dataset, column: Name, keys: Window) -> list[Finding]:
    if dataset.times is None:
        return []
    own = dataset.clock(column)
    known = np.isfinite(own) & np.isfinite(dataset.times)
    own, times = dataset.time_of_day.reading(own[known]), dataset.time_of_day.reading(dataset.times[known])
    if not len(own) or (own < times).any() or not np.ptp(own) or not np.ptp(times):
        return []
    moved = np.mean(own // keys.width != times // keys.width)
    if moved < _MATERIAL_SHARE or np.corrcoef(own, times)[0, 1] < _FOLLOWS_CLOCK:
        return []
    name, entities = as_name(column.name), dataset.shaping.entities
    if entities and entities.event and column.name in dataset.table.events:
        remedy = f"a source without `entities`, and count({as_name(entities.event)} == {literal(column.name)})"
    else:
        remedy = f"a source with `time: {column.name}` and `where: not is_missing({name})`"
    message = (
        f"count({name}) puts each {dataset.table.row} in the window of its{' first' * bool(entities)} "
        f'"{dataset.time}", and for {moved:.0%} that is not the window of {name}. To count by that time, use {remedy}. '
        f"If this is what you meant, write count(not is_missing({name}))."
    )
    return [warning("window_of_other_time", message)]
