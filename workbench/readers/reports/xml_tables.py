"""XML as a table, with a row for each repeated element and a column for each attribute."""

from array import array
from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from workbench.errors import DataError, listing
from workbench.readers.base import File
from workbench.readers.reports.records import as_text, with_types
from workbench.readers.reports.xml_dialects import DIALECTS, Dialect
from workbench.readers.reports.xml_stream import OUTER, Kind, Place, Records, root_of, survey
from workbench.readers.table import Table, Unwritten, by_line, unique_names
from workbench.results.findings import note, warning

_WHOLE_ROWS = 50_000  # after so many, only the columns that are used are kept
_PREVIEW_ROWS = 1000
_FLOWS = ("FlowMonitor", "FlowStats", "Flow")
_TRIPS = ("tripinfos", "tripinfo")
_QUEUES = ("queue-export", "data", "lanes", "lane")
_QUEUE_TIME = "data.timestep"
_QUEUE_COLUMNS = (_QUEUE_TIME, "queueing_time", "queueing_length", "queueing_length_experimental")
_NOT_REMOVED = ("", "0", "false")  # what SUMO's versions write for `vaporized`
_FLOW_CLASSIFIERS = ("Ipv4FlowClassifier", "Ipv6FlowClassifier")
_SUMO_MARK = "sumo"  # in the comment or schema at the top; roots such as <summary> are anyone's


def read(file: File) -> Table:
    root = root_of(file)
    if not root:
        raise DataError(f"{file.name} has no XML element. Check that the simulation wrote its output.")
    dialect = DIALECTS.get(root, Dialect())
    if root in ("summary", "detector", "statistics", "stops") and _SUMO_MARK not in file.head.lower():
        dialect = replace(dialect, convert=None)
    usual = [(root, *element.split("/")) for element in dialect.elements]
    for place in () if file.options.table else usual:
        if table := _table(file, place, dialect):
            return table
    place = _chosen(file, survey(file))
    # What is known of the usual element, such as its clock, need not hold for another.
    table = _table(file, place, dialect if place in usual else replace(dialect, time=None, signal=(), row="row"))
    if table is None:
        raise DataError(f"{file.name} has no whole <{place[-1]}> with data. Check that the simulation finished.")
    return table


def _chosen(file: File, kinds: dict[Place, Kind]) -> Place:
    """The element that `table` names, or the only repeated one with numbers, or else the root as a single row."""
    if given := file.options.table:
        ending = tuple(given.strip("/").split("/"))
        named = [place for place in kinds if place[-len(ending) :] == ending]
        if len(named) == 1:
            return named[0]
        if named:
            raise DataError(f"{file.name} has <{given}> in several places. Set `table` to one of: {_paths(named)}.")
    repeated = [place for place, kind in kinds.items() if kind.repeats and _numbers_in(place, kinds)]
    # An element with a single number, around others that repeat, only labels them: <run id="1">.
    tables = [
        place
        for place in repeated
        if _numbers_in(place, kinds) > 1 or not any(_is_inside(other, place) for other in repeated)
    ]
    if given:
        raise DataError(f'{file.name} has no element "{given}". Set `table` to one of: {_paths(tables or [*kinds])}.')
    if len(tables) > 1:
        raise DataError(f"{file.name} holds several kinds of record. Set `table` to one of: {_paths(tables)}.")
    root = next(iter(kinds))
    if not tables and not _numbers_in(root, kinds):
        raise DataError(f"{file.name} is XML without numbers. Name the file of results, not that of the model.")
    return tables[0] if tables else root


def _paths(places: Sequence[Place]) -> str:
    return listing("/".join(place[1:] or place) for place in places)


def _is_inside(inner: Place, outer: Place) -> bool:
    return len(inner) > len(outer) and inner[: len(outer)] == outer


def _numbers_in(place: Place, kinds: dict[Place, Kind]) -> int:
    """How many columns of numbers its rows would have."""
    children = [inner for inner, kind in kinds.items() if inner[:-1] == place and not kind.repeats]
    return len(kinds[place].numbers) + sum(_numbers_in(child, kinds) for child in children)


def _table(file: File, place: Place, dialect: Dialect) -> Table | None:
    records = Records(file, place)
    frame, preview, lines = _frames(file, records, dialect)
    if place == _QUEUES and not frame.width:  # nothing ever queued
        frame = pl.DataFrame(schema={"id": pl.String, **dict.fromkeys(_QUEUE_COLUMNS, pl.String)})
    if not frame.width:
        return None
    findings = []
    if records.cut_at is not None:
        message = (
            f"{file.name}, line {records.cut_at}: the file ends before its elements are closed, and only whole records "
            "were read. The simulation may have been killed or still be running; let it finish."
        )
        findings.append(warning("truncated_line", message))
    if records.repeated and place != _FLOWS:  # whose histograms nobody takes for part of a row
        children = listing(sorted(child.replace(".", "/") for child in records.repeated), most=5)
        message = f"{file.name}: left out what repeats within a <{place[-1]}>: {children}. Set `table` to read that."
        findings.append(note("nested_records", message))
    if place == _FLOWS:
        frame = _with_addresses(file, frame)
    frame, changed = _finished(frame, place, dialect)
    if changed:
        findings.append(note("converted", f"{file.name}: {dialect.conversion} ({listing(changed, most=5)})."))
    table = Table(
        frame,
        file.name,
        "xml",
        preview=None if preview is None else _finished(preview, place, dialect)[0],
        time=dialect.time if dialect.time in frame.columns else None,
        signal=[name for name in dialect.signal if name in frame.columns],
        row=dialect.row,
        running_means=dialect.running_means,
        not_a_series=dialect.not_a_series,
        findings=findings,
        detected={"table": _paths([place])},
        locate=by_line(file.name, lines),
    )
    table = _with_steps(file, table) if place == _QUEUES and table.time else table
    return replace(table, aliases=_short_names(table.columns))


def _with_steps(file: File, queues: Table) -> Table:
    """Say which rows are unwritten. SUMO writes every step, but within it only the lanes that have a queue."""
    times = [record.get("timestep") for batch in Records(file, _QUEUES[:2]).batches() for _, record in batch]
    steps = with_types(pl.DataFrame({_QUEUE_TIME: times}, schema={_QUEUE_TIME: pl.String}))
    frame = queues.frame
    if "data" in frame.columns:  # the number of the step
        steps = steps.with_columns(data=pl.int_range(1, pl.len() + 1))
    if not frame.height:
        frame = frame.cast(dict.fromkeys(_QUEUE_COLUMNS, pl.Float64))
    return replace(queues, frame=frame, unwritten=Unwritten("id", steps, "lane without a queue"))


def _frames(file: File, records: Records, dialect: Dialect) -> tuple[pl.DataFrame, pl.DataFrame | None, Sequence[int]]:
    """The cells as text; every column of the first and last rows, if some were not kept; and each row's line."""
    lines, pieces = array("q"), []
    names: dict[str, None] = {}
    last = pl.DataFrame()
    for batch in records.batches():
        last = as_text([record for _, record in batch])
        names |= dict.fromkeys(last.columns)
        is_large = len(lines) > _WHOLE_ROWS and records.target != _FLOWS
        pieces.append(last.select(_used(file, last.columns, dialect)) if is_large else last)
        lines.extend(line for line, _ in batch)
    kept = [name for name in names if records.is_column(name)]
    if not kept:
        return pl.DataFrame(), None, lines
    if len(lines) - last.height <= _WHOLE_ROWS or records.target == _FLOWS:
        return pl.concat(pieces, how="diagonal").select(kept), None, lines
    used = _used(file, kept, dialect)
    frame = pl.concat(
        [piece.select(name for name in piece.columns if name in used) for piece in pieces], how="diagonal"
    )
    every_name = pl.DataFrame(schema=dict.fromkeys(names, pl.String))
    preview = pl.concat([every_name, pieces[0].head(_PREVIEW_ROWS), last.tail(_PREVIEW_ROWS)], how="diagonal")
    return frame, preview.select(kept), lines


def _used(file: File, names: Sequence[str], dialect: Dialect) -> list[str]:
    """Those that an analysis names, in full or in short, and those that give the rows their structure."""
    short = {name: name.rpartition(".")[2] for name in names}
    wanted = {*file.wanted(names), *file.wanted(list(set(short.values()))), dialect.time, *dialect.signal}
    wanted |= {"arrival", "vaporized"}  # for the status of a trip
    return [name for name in names if name.startswith(OUTER) or name in wanted or short[name] in wanted]


def _finished(text: pl.DataFrame, place: Place, dialect: Dialect) -> tuple[pl.DataFrame, list[str]]:
    """With types, final names and the dialect's conversions; and the columns that those changed."""
    own_first = sorted(text.columns, key=lambda name: name.startswith(OUTER))
    names = dict(zip(own_first, unique_names(name.removeprefix(OUTER) for name in own_first), strict=True))
    frame = with_types(text).rename(names)
    converted = [(column, dialect.convert(column)) for column in frame] if dialect.convert else []
    changed = [new for old, new in converted if new is not old]
    frame = frame.with_columns(changed)
    if place == _TRIPS and "arrival" in frame.columns:
        frame = _with_status(frame)
    return frame, [column.name for column in changed]


def _with_status(trips: pl.DataFrame) -> pl.DataFrame:
    """Tell the trips that arrived from those whose duration is only a lower bound.

    SUMO gives a vehicle that it removed, as after a jam or a collision, the time of its removal as `arrival`.
    """
    arrival = pl.col("arrival")
    reason = pl.col("vaporized").cast(pl.String).fill_null("") if "vaporized" in trips.columns else pl.lit("")
    unfinished = arrival.is_null() | arrival.cast(pl.String).str.starts_with("-") | (reason == "end")
    removed = ~reason.str.to_lowercase().is_in(_NOT_REMOVED)
    status = pl.when(unfinished).then(pl.lit("unfinished")).when(removed).then(pl.lit("removed"))
    return trips.with_columns(status=status.otherwise(pl.lit("arrived")), arrival=pl.when(~removed).then(arrival))


def _short_names(columns: Sequence[str]) -> dict[str, str]:
    """`time` for `timestep.time`, if nothing else ends so."""
    endings = [name.rpartition(".")[2] for name in columns]
    return {end: name for end, name in zip(endings, columns, strict=True) if end != name and endings.count(end) == 1}


def _with_addresses(file: File, flows: pl.DataFrame) -> pl.DataFrame:
    """FlowMonitor lists the addresses and ports apart. They tell an application's flows from those of routing."""
    classified = [
        {name: value for name, value in record.items() if "." not in name}
        for classifier in _FLOW_CLASSIFIERS
        for batch in Records(file, (_FLOWS[0], classifier, "Flow")).batches()
        for _, record in batch
    ]
    addresses = as_text(classified)
    if "flowId" not in addresses.columns or "flowId" not in flows.columns or addresses["flowId"].is_duplicated().any():
        return flows
    return flows.join(addresses, on="flowId", how="left", maintain_order="left")
