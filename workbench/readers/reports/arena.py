"""Arena's reports, as one row for each replication and one column for each identifier."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import dropwhile

import numpy as np
import polars as pl

from workbench.errors import DataError, counted, listing
from workbench.readers.base import File
from workbench.readers.cells import decimal_mark
from workbench.readers.reports.records import as_text, unended, with_types
from workbench.readers.table import Table, unique_names
from workbench.results.findings import Finding, note, warning

_OWN_COLUMNS = ("replication", "file")
_OPENING = re.compile(r"\s*Summary for Replication\s+(\d+)\s+of\s+(\d+)")
_CLOSING = re.compile(r"\s*(Output Summary for|Beginning replication|Simulation run (time|complete))")
_ENDED_AT = re.compile(r"Replication ended at time\s*:\s*([\d.]+(?:E[-+]\d+)?)")
_HEADER = re.compile(r"\s*Identifier\s+(\S+)")
# The fields after an identifier, by the heading of the first, which is the one that is read.
_FIELDS = {"Average": 5, "Count": 2, "Value": 1}
_FIELD = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(E[-+]\d+)?|--|\(\w+\)|Infinite")
_FILLS_ITS_FIELD = re.compile(r"(-\d\.\d+E[-+]\d\d)(?=\d*\.|[-(])")  # and so touches the next
_NO_OBSERVATIONS = "--"
_REPLICATION = re.compile(r"Rep[ _]*(\d+)", re.IGNORECASE)
_NAME = re.compile(r"Statistic[ _]Name", re.IGNORECASE)
_FEWEST_STRETCHES = 3  # to tell a clock that runs on from chance


@dataclass
class _Replication:
    number: int
    planned: int
    line: int
    ended_at: float = np.nan
    closed: bool = False
    names: list[str] = field(default_factory=list)
    values: list[str] = field(default_factory=list)


def read_report(file: File) -> Table:
    """The .out file. Its closing summary is about all the runs, and is not one of them."""
    runs, findings = _replications(file)
    if not any(run.names for run in runs):
        raise DataError(
            f'{file.name} has no statistics under a "Summary for Replication", and a summary of all runs gives no '
            "interval. In Arena's Run Setup, choose the SIMAN Summary Report, and run the model again."
        )
    last = runs[-1]
    if len(runs) > 1 and not last.closed and len(last.names) < len(runs[0].names):
        message = (
            f"{file.name}, line {last.line}: the report of replication {last.number} is cut short and was left out. "
            "Check that the simulation finished, or delete from that line on."
        )
        findings.append(warning("truncated_line", message))
        runs.pop()
    if len(runs) < last.planned:
        message = f"{file.name} holds {len(runs):,} of the {counted(last.planned, 'replication')} that were planned."
        findings.append(note("fewer_replications", message))
    return _table(file, "arena", runs, [*findings, *_carried_over(file, runs)])


def _replications(file: File) -> tuple[list[_Replication], list[Finding]]:
    runs: list[_Replication] = []
    unread: list[int] = []  # the headers of sections such as frequencies
    header = None
    for number, line in file.lines():
        if opening := _OPENING.match(line):
            if runs and int(opening[1]) <= runs[-1].number:
                raise file.error(number, "a second report starts here. Save each report in a file of its own.")
            runs.append(_Replication(int(opening[1]), int(opening[2]), number))
            header = None
        elif not runs or runs[-1].closed or not line.strip("_ \t\n\f"):
            continue
        elif _CLOSING.match(line):
            runs[-1].closed = True
        elif ended := _ENDED_AT.match(line):
            runs[-1].ended_at = float(ended[1])
        elif found := _HEADER.match(line):
            header = found if found[1] in _FIELDS else None
            unread += [] if header else [number]
        elif header and line.endswith("\n") and (statistic := _statistic(file, number, line, header)):
            runs[-1].names.append(statistic[0])
            runs[-1].values.append(statistic[1])
    if not unread:
        return runs, []
    message = f"{file.name}: left out {counted(len(unread), 'table')} of frequencies, from line {unread[0]}."
    return runs, [note("skipped_lines", message)]


def _statistic(file: File, number: int, line: str, header: re.Match[str]) -> tuple[str, str] | None:
    """An identifier and its first field; None for a title. Identifiers hold digits, so fields count from the end."""
    count = _FIELDS[header[1]]
    name, *fields = _FILLS_ITS_FIELD.sub(r"\1 ", line).rsplit(maxsplit=count)
    if len(fields) == count and all(map(_FIELD.fullmatch, fields)):
        # Were a field absent, the number in a name such as "Record 1" would pass for the first.
        first_ends = line.index(fields[0], len(name)) + len(fields[0])
        if first_ends >= header.start(1):
            return name.strip(), fields[0]
    if line[0].isspace() or not any(map(_FIELD.fullmatch, fields)):
        return None
    raise file.error(
        number, f"expected an identifier and {counted(count, 'number')}. Use the report as Arena wrote it."
    )


def _carried_over(file: File, runs: Sequence[_Replication]) -> Iterator[Finding]:
    """Without "Initialize System" the clock runs on, and each replication starts where the last one stopped."""
    lengths = np.diff([run.ended_at for run in runs])
    if len(runs) >= _FEWEST_STRETCHES and lengths[0] > 0 and np.allclose(lengths, lengths[0], rtol=1e-3):
        message = (
            f"{file.name}: the replications end at {runs[0].ended_at:g}, {runs[1].ended_at:g} and so on, so they are "
            "stretches of one run and not independent. In Run Setup, initialize both the system and the statistics "
            "between replications, and run the model again."
        )
        yield warning("continued_replications", message)


def read_statistics(file: File) -> Table:
    """SummaryStats.csv has a row for each statistic and a column for each replication, so it is turned over."""
    lines = list(dropwhile(lambda item: not _NAME.search(item[1]), file.lines()))
    if not lines:
        raise DataError(f'{file.name} has no header with "Statistic Name". Check `format`.')
    delimiter = file.options.delimiter or max(",;\t", key=lines[0][1].count)
    rows = [(number, next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))) for number, line in lines]
    (header_line, header), *body = [(number, cells) for number, cells in rows if any(map(str.strip, cells))]
    runs = {
        index: _Replication(int(found[1]), 0, header_line)
        for index, name in enumerate(header)
        if (found := _REPLICATION.fullmatch(name.strip()))
    }
    if not runs or not body:
        raise DataError(f'{file.name} has no statistics under "Rep 1". Check that the simulation finished.')
    label = next(index for index, name in enumerate(header) if _NAME.search(name))
    width = max(label, *runs) + 1
    findings = []
    if len(body) > 1 and len(body[-1][1]) < width:
        findings.append(file.cut_short(body.pop()[0]))
    findings += unended(file, *lines[-1]) if body[-1][0] == lines[-1][0] else []
    for number, cells in body:
        if len(cells) < width or any(map(str.strip, cells[len(header) :])):
            raise file.error(
                number,
                f"the row has {counted(len(cells), 'field')}, but the header has {len(header)}. If commas are both "
                "the delimiter and the decimal mark, name the model's .out report instead. Otherwise mend the row.",
            )
        for index, run in runs.items():
            run.names.append(cells[label].strip())
            run.values.append(cells[index])
    return _table(file, "arena_csv", list(runs.values()), findings)


def _table(file: File, format: str, runs: Sequence[_Replication], findings: list[Finding]) -> Table:
    records = []
    for run in runs:
        names = unique_names([*_OWN_COLUMNS, *run.names])[len(_OWN_COLUMNS) :]
        values = ["" if value == _NO_OBSERVATIONS else value for value in run.values]
        records.append({"replication": str(run.number), **dict(zip(names, values, strict=True))})
    if repeated := [name for name, times in Counter(runs[0].names).items() if times > 1]:
        message = f"{file.name}: several statistics are called {listing(repeated)}. The second of a name ends in _2."
        findings = [*findings, note("repeated_name", message)]
    cells = [value for run in runs for value in run.values]
    has_commas = any("," in cell for cell in cells)
    decimal = file.options.decimal or (decimal_mark(cells) if has_commas else ".")
    numbers = [run.number for run in runs]
    return Table(
        with_types(as_text(records), decimal).with_columns(file=pl.lit(file.name)),
        file.name,
        format,
        replication="replication",
        # Every report starts from the same random numbers, so a second file is another scenario and not more runs.
        scenario=["file"],
        findings=findings,
        decimal=decimal,
        locate=lambda row: f"{file.name}, replication {numbers[row]}",
    )
