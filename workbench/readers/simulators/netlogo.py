"""NetLogo's BehaviorSpace. Its table and spreadsheet outputs give the same table."""

import csv
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import dropwhile, groupby

import polars as pl

from workbench.errors import DataError, listing
from workbench.readers.base import File, Row
from workbench.readers.simulators import NETLOGO_PLOTS, netlogo_plots
from workbench.readers.simulators.rows import QuotedRows, drop_cut_row, table_of, without_quotes, wrong_width
from workbench.readers.simulators.seeds import is_seed, seed_notes
from workbench.readers.table import Table
from workbench.results.findings import Finding, note, warning

RUN, STEP = "[run number]", "[step]"
_EVERY_STEP = "[all run data]"
_DATA_HEADS = (_EVERY_STEP, "[final value]", "[initial & final values]")
_LENGTHS = ("[total steps]", "[steps]")
_SUMMARIES = ("[reporter]", "[final]", "[min]", "[max]", "[mean]", *_LENGTHS)


def read(file: File) -> Table:
    if re.match(NETLOGO_PLOTS, file.head):
        return netlogo_plots.read(file)
    rows, findings = _rows(file)
    header = rows[0][1]
    if len(header) > 1 and header[1].isdigit():
        names, body, missing = _from_spreadsheet(file, rows)
        findings = findings or missing
    else:
        names, body = header, rows[1:]
    body = [(line, list(map(without_quotes, cells))) for line, cells in body]
    table = table_of(file, "netlogo", names, body, findings)
    step = next((name for name in (STEP, "[tick]") if name in names), None)
    parameters = table.columns[1 : names.index(step)] if step else []
    factors, remarks = _factors(table, parameters)
    return replace(table, replication=RUN, time=step, scenario=factors, findings=[*findings, *remarks])


def _rows(file: File) -> tuple[list[Row], list[Finding]]:
    """From [run number] on, without the padding and wrapping that a spreadsheet program adds."""
    found = re.search(r'^"?\[run number\]"?([;\t])', file.head, re.MULTILINE)
    source = QuotedRows(file, file.options.delimiter or (found[1] if found else ","), strict=False)
    filled = (row for row in source if any(row[1]))
    rows = list(dropwhile(lambda row: not row[1][0].lstrip('"').startswith(RUN), filled))
    if not rows:
        cause = 'is "Lists" output, which is not read' if '"[reporter]"' in file.head else f'has no "{RUN}" header'
        raise DataError(f'{file.name} {cause}. Run the experiment with "Table" or "Spreadsheet" output.')
    if rows[0][1][0] != RUN:  # each whole line is one cell
        rows = [(line, next(csv.reader([cells[0].rstrip(";")]), [""])) for line, cells in rows]
        rows = [row for row in rows if any(row[1])]
    width = max(index for index, name in enumerate(rows[0][1], 1) if name)
    rows = [(line, cells if any(cells[width:]) else cells[:width]) for line, cells in rows]
    if source.cut or len(rows) == 1:
        return rows, source.cut
    closed = _ends_with_quote(file)  # which shows that the last cell is whole
    header, *body = rows
    findings = drop_cut_row(file, body, width, None if closed else source.unended)
    return [header, *body], findings


def _ends_with_quote(file: File) -> bool:
    with file.path.open("rb") as stream:
        stream.seek(max(0, file.path.stat().st_size - 4))
        ending = stream.read().replace(b"\0", b"")
    return ending.endswith(b'"')


def _from_spreadsheet(file: File, rows: list[Row]) -> tuple[list[str], list[Row], list[Finding]]:
    """The names and rows of table output, and a finding if steps are lost. Each run has a group of columns."""
    labels = [cells[0] for _, cells in rows]
    head = next((index for index, label in enumerate(labels) if label in _DATA_HEADS), len(rows))
    if head >= len(rows) - 1:
        raise DataError(
            f'{file.name} has no whole row of values under "[final value]" or "{_EVERY_STEP}". It may be cut short; '
            'run the experiment again, best with "Table" output, which is written as runs finish.'
        )
    numbers = rows[0][1]
    for line, cells in rows[head:]:
        if len(cells) != len(numbers):
            raise wrong_width(file, line, len(cells), len(numbers))
    about = {cells[0]: cells + [""] * (len(numbers) - len(cells)) for _, cells in rows[1:head]}
    parameters = [name for name in about if name not in _SUMMARIES]
    lengths = next((about[name] for name in _LENGTHS if name in about), [""] * len(numbers))
    runs = [list(columns) for _, columns in groupby(range(1, len(numbers)), numbers.__getitem__)]
    (header_line, header), *data = rows[head:]
    reporters = [header[column] for column in runs[0]]
    every_step, has_step = labels[head] == _EVERY_STEP, reporters[0] == STEP
    findings = []
    if not every_step and len(data) > 1:
        findings.append(note("skipped_lines", f"{file.name}: left out the initial values, and read the final ones."))
        data = data[-1:]

    body, unfinished = [], []
    for columns in runs:
        first = columns[0]
        if [header[column] for column in columns] != reporters:
            raise file.error(header_line, f"run {numbers[first]} has other reporters than the first. Mend the line.")
        settings = [numbers[first], *(about[name][first] for name in parameters)]
        last_step = None
        for index, (line, cells) in enumerate(data):
            values = cells[first : columns[-1] + 1]
            if any(values):  # a run that has stopped leaves its cells empty
                if not has_step:  # before NetLogo 6.4
                    values = [str(index) if every_step else lengths[first], *values]
                body.append((line, [*settings, *values]))
                last_step = values[0]
        expected = about.get("[final]", lengths)[first] if has_step else lengths[first]
        if every_step and expected.isdigit() and last_step != expected and (not has_step or "[final]" in about):
            unfinished.append(numbers[first])
    if unfinished:
        message = (
            f"{file.name}: the rows of run {listing(unfinished)} stop before the last step that the file states. "
            "It may be cut short; check that it was written and copied whole."
        )
        findings.append(warning("truncated_line", message))
    return [RUN, *parameters, *([] if has_step else [STEP]), *reporters], body, findings


def _factors(table: Table, parameters: Sequence[str]) -> tuple[list[str], list[Finding]]:
    """The parameters that make scenarios where they vary. A seed marks replications instead."""
    frame = table.frame
    varied = [name for name in parameters if frame[name].n_unique() > 1]
    seeds = [name for name in parameters if is_seed(frame[name])]
    findings = []
    if swept := [name for name in seeds if name in varied]:
        runs = frame.select(RUN, *parameters).with_columns(frame.drop(RUN).hash_rows().alias("[content]"))
        runs = runs.group_by(RUN, *parameters).agg(pl.col("[content]").sum())
        settings = runs.select(parameters).n_unique()
        if runs.drop(RUN).n_unique() > settings:  # repetitions with one seed would have given the same results
            seeds = [name for name in seeds if name not in swept]
        elif runs.height > settings:
            message = (
                f"{table.origin}: its {runs.height:,} runs hold only {settings:,} different ones, since repetitions "
                f"with the same {listing(swept)} give the same results. Set Repetitions to 1, and list more seeds."
            )
            findings.append(warning("repeated_seeds", message))
    findings += seed_notes(
        table.origin, [name for name in varied if name in seeds], [name for name in varied if name not in seeds]
    )
    return [name for name in parameters if name not in seeds], findings
