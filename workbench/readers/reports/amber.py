"""AMBER's mdout: a record of `name = value` for each printed step."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from workbench.errors import DataError, counted
from workbench.readers.base import File
from workbench.readers.reports.records import as_text, with_types
from workbench.readers.table import Table, by_line
from workbench.results.findings import note, warning

_TIME = "TIME(PS)"
_REGION = "region"
_OPENING = re.compile(r" *NSTEP *= *\S+ +TIME\(PS\)")
_CLOSING = re.compile(r" *-{20}")
_SUMMARY = re.compile(r"A V E R A G E S|F L U C T U A T I O N S|AVERAGES OVER")
_TI_REGION = re.compile(r"\| *TI region +(\d+)")
_PAIR = re.compile(r"([^\s=|][^=]*?) *= *(\S+)")


@dataclass
class _Record:
    line: int
    cells: dict[str, str]
    is_summary: bool
    closed: bool = False


def read(file: File) -> Table:
    records = list(_records(file))
    steps = [record for record in records if not record.is_summary]
    findings = []
    if summaries := [record.line for record in records if record.is_summary]:
        left_out = counted(len(summaries), "block")
        message = f"{file.name}: left out {left_out} of averages and fluctuations, from line {summaries[0]}."
        findings.append(note("skipped_lines", message))
    if steps and not steps[-1].closed:
        message = (
            f"{file.name}, line {steps.pop().line}: the last step is cut short and was left out. Check that the "
            "simulation finished, or delete from that line on."
        )
        findings.append(warning("truncated_line", message))
    if not steps:
        raise DataError(
            f'{file.name} has no steps of dynamics ("NSTEP = ... TIME(PS) = ..."). A minimisation has nothing to '
            "average; name the output of a run with imin=0."
        )
    return Table(
        with_types(as_text([step.cells for step in steps])),
        file.name,
        "amber",
        time=_TIME,
        signal=[_REGION],
        aliases={"time": _TIME},
        findings=findings,
        locate=by_line(file.name, [step.line for step in steps]),
    )


def _records(file: File) -> Iterator[_Record]:
    """Averages look just like steps, and with `ntave` they fall among them. Only a banner tells them apart."""
    record: _Record | None = None
    region: dict[str, str] = {}  # thermodynamic integration prints each step once for each region
    after_banner = False
    for number, line in file.lines():
        if _OPENING.match(line):
            cells = dict(_PAIR.findall(line))
            # One banner may head the averages of both regions.
            same_summary = record is not None and record.is_summary and record.cells.get(_TIME) == cells.get(_TIME)
            if record:
                yield record
            record = _Record(number, cells | region, after_banner or same_summary)
            after_banner = False
        elif record and not record.closed:
            record.closed = bool(_CLOSING.match(line))
            record.cells.update(_PAIR.findall(line))
        elif record and line.startswith(" SC_") and line.endswith("\n"):  # the soft-core part follows its step
            record.cells.update(_PAIR.findall(line))
        elif _SUMMARY.search(line):
            after_banner = True
        elif found := _TI_REGION.match(line):
            region = {_REGION: found[1]}
    if record:
        yield record
