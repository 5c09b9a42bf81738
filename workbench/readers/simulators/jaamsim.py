"""JaamSim's .dat files, with a row for each run, and its .log files."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest

import numpy as np
import polars as pl

from workbench.errors import DataError, counted
from workbench.readers.base import File, Row
from workbench.readers.simulators.rows import NUMBER, Lines, drop_cut_row, table_of
from workbench.readers.table import Table
from workbench.results.findings import Finding, note, warning

_BANNER = re.compile(r"##### (?:SCENARIO (\S+) - REPLICATION (\S+)|RUN (\S+)) #####")
_SAME_MEAN = 1e-9  # relative; JaamSim prints every digit, and only the order of summing differs
_LEAST_GROUP = 3  # two runs and their mean
_ROUND_DECIMALS = 3


def read(file: File) -> Table:
    if re.search(r"^(this\.SimTime|##### (RUN|SCENARIO))", file.head, re.MULTILINE):
        return _log(file)
    return _runs(file)


def _plain(cell: str) -> str:
    """Without the quotes around a string, and with doubled ones, as in StateTimes(""Idle""), made single."""
    if '"' not in cell:
        return cell
    if quoted := re.fullmatch(r'"((?:[^"]|"")*)"', cell):
        cell = quoted[1].replace('""', '"')
    cell = re.sub(r'""([^"]+)""', r'"\1"', cell)
    return re.sub(r'^"([^"]*)"$', r"\1", cell)


def _table(file: File, names: Sequence[str], rows: list[Row], findings: list[Finding]) -> Table:
    plain = [(line, list(map(_plain, cells))) for line, cells in rows]
    table = table_of(file, "jaamsim", list(map(_plain, names)), plain, findings)
    aliases = {written: name for written, name in zip(names, table.columns, strict=True) if '"' in written}
    return replace(table, aliases=aliases)


def _runs(file: File) -> Table:
    """A row of means follows the runs of each scenario, with half-widths in the columns that have no name."""
    lines = Lines(file)
    rows = [(number, line.rstrip("\n").split("\t")) for number, line in lines if line.strip()]
    if not rows:
        raise DataError(f"{file.name} is empty: it has no rows. Check that the simulation wrote its output.")
    (_, header), *rows = rows
    named = [index for index, name in enumerate(header) if name.strip()]
    names = [header[index] for index in named]
    findings = drop_cut_row(file, rows, named[-1] + 1, lines.unended)
    blank = [index for index in range(named[0], len(header)) if index not in named]
    with_widths = [any(cells[index].strip() for index in blank if index < len(cells)) for _, cells in rows]
    rows = [(line, [cells[index] for index in named if index < len(cells)]) for line, cells in rows]

    if "Replication" in names:
        place = names.index("Replication")
        summaries = [not "".join(cells[place : place + 1]).strip() for _, cells in rows]
    elif rows and (all(with_widths) or ("Scenario" in names and any(with_widths))):
        summaries = [False] * len(rows)
        message = (
            f"{file.name}: each row is the mean of a scenario's runs, which the file does not hold. "
            "Set PrintReplications to TRUE in JaamSim, and run it again."
        )
        findings.append(warning("jaamsim_layout", message))
    elif "Scenario" in names:
        summaries = [False] * len(rows)
    else:
        summaries = with_widths if any(with_widths) else _rows_of_means([cells for _, cells in rows])
        if any(summaries):
            names, rows = ["Scenario", "Replication", *names], _labelled(rows, summaries)

    if any(summaries):
        findings.append(note("skipped_lines", f"{file.name}: left out {counted(sum(summaries), 'summary row')}."))
    runs = [row for row, summary in zip(rows, summaries, strict=True) if not summary]
    table = _table(file, names, runs, findings)
    return replace(table, replication=table.find("Replication"), scenario=["Scenario"] if "Scenario" in names else [])


def _labelled(rows: list[Row], summaries: list[bool]) -> list[Row]:
    """With the numbers of the scenario and the replication, as PrintRunLabels would have given them."""
    labelled, scenario, replication = [], 1, 1
    for (line, cells), summary in zip(rows, summaries, strict=True):
        labelled.append((line, [str(scenario), str(replication), *cells]))
        scenario, replication = (scenario + 1, 1) if summary else (scenario, replication + 1)
    return labelled


def _rows_of_means(rows: list[list[str]]) -> list[bool]:
    """Which rows are the means of those before, where nothing else marks them."""
    count = len(rows)
    if count < _LEAST_GROUP:
        return [False] * count
    values = np.array([list(map(_number, column)) for column in zip_longest(*rows, fillvalue="")]).T
    known = np.isfinite(values)
    sums, counts = np.where(known, values, 0).cumsum(axis=0), known.cumsum(axis=0)

    def is_mean(start: int, row: int) -> bool:
        total = sums[row - 1] - (sums[start - 1] if start else 0)
        runs = counts[row - 1] - (counts[start - 1] if start else 0)
        compared = known[row] & (runs > 0)
        means = total[compared] / runs[compared]
        return bool(compared.any()) and np.allclose(means, values[row, compared], rtol=_SAME_MEAN, atol=_SAME_MEAN**2)

    def varying(start: int, end: int) -> np.ndarray:
        group = values[start:end]
        return group[:, np.fmax.reduce(group) > np.fmin.reduce(group)]

    for size in (size for size in range(_LEAST_GROUP, count + 1) if count % size == 0):
        starts = range(0, count, size)
        if all(is_mean(at, at + size - 1) for at in starts) and any(varying(at, at + size).size for at in starts):
            return [index % size == size - 1 for index in range(count)]
    # Scenarios of unequal size, as after a kill. Round numbers can equal a mean by chance, so others must show it.
    marks, start = [False] * count, 0
    for row in range(count):
        if row + 1 - start >= _LEAST_GROUP and is_mean(start, row):
            group = varying(start, row + 1)
            if np.any(np.abs(group - group.round(_ROUND_DECIMALS)) > 0):
                marks[row], start = True, row + 1
    return marks


def _number(cell: str) -> float:
    digits = cell.partition("[")[0].strip()  # a unit may follow
    return float(digits) if NUMBER.fullmatch(digits) else math.nan


def _log(file: File) -> Table:
    """A preamble, then for each run the header and the rows. A banner names the run, or else the preamble does."""
    lines = Lines(file)
    rows: list[Row] = []
    header: list[str] = []
    preamble: dict[str, str] = {}
    labels, expecting, bannered = ["1", "1"], False, False
    for number, line in lines:
        cells = line.rstrip("\n").split("\t")
        if banner := _BANNER.match(line):
            labels, expecting, bannered = [banner[1] or "1", banner[2] or banner[3]], True, True
        elif cells[0] == "Simulation" and len(cells) > 2:
            preamble[cells[1]] = cells[2].removesuffix(".0")
        elif line.strip() and (expecting or line.startswith("this.SimTime")):
            if number == lines.unended and rows:
                rows.append((number, []))  # to be reported as cut short
            elif header and cells != header:
                raise file.error(number, "this header differs from the one above. Keep each log in a file of its own.")
            else:
                header, expecting = cells, False
            if not bannered:
                replication = preamble.get("ReplicationNumber") or preamble.get("RunNumber", "1")
                labels = [preamble.get("ScenarioNumber", "1"), replication]
        elif header and line.strip():
            rows.append((number, [*labels, *cells[: len(header)], *filter(str.strip, cells[len(header) :])]))
    if not header:
        raise DataError(f"{file.name} has no JaamSim log header (this.SimTime). Check `format`.")
    scenario = "Scenario" if "ScenarioNumber" in preamble and not bannered else "scenario"
    names = [scenario, "replication", *header]
    table = _table(file, names, rows, drop_cut_row(file, rows, len(names), lines.unended))
    time = table.columns[2]
    return replace(
        table,
        replication="replication",
        time=time,
        scenario=[scenario],
        aliases={**table.aliases, "time": time},
        findings=[*table.findings, *_joined_runs(table)],
    )


def _joined_runs(table: Table) -> list[Finding]:
    scenario, replication, time = (pl.nth(index) for index in range(3))
    if not table.frame.dtypes[2].is_numeric():
        return []
    falls = table.frame.select((time.diff() < 0).over(scenario, replication)).to_series().arg_true()
    if falls.is_empty():
        return []
    message = (
        f"{table.place(falls[0])}: the clock starts again, but no banner or preamble names a new run. "
        "Set SeparateFiles to TRUE on the logger, and run it again."
    )
    return [warning("jaamsim_layout", message)]
