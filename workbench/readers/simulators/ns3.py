"""ns-3's traces: `time value` or `time old new` with no header, or the events of an ASCII trace."""

import re
from dataclasses import replace

from workbench.readers import delimited
from workbench.readers.base import File
from workbench.readers.simulators.rows import NUMBER, Lines, drop_cut_row, table_of
from workbench.readers.table import Table

_EVENT_COLUMNS = ("event", "time", "context", "node", "length")


def read(file: File) -> Table:
    if _is_event_trace(file.head):
        return _events(file)
    table = delimited.read(replace(file, wanted=list))
    first, last = table.columns[0], table.columns[-1]
    return replace(table, format="ns3", time=first, aliases={"time": first, "value": last})


def _events(file: File) -> Table:
    lines, rows = Lines(file), []
    closed = False
    for number, line in lines:
        if cells := line.split(maxsplit=3):
            node, size = re.search(r"/NodeList/(\d+)", line), re.search(r"length: (\d+)", line)
            rows.append((number, [*cells[:3], node[1] if node else "", size[1] if size else ""]))
            closed = bool(size) and line.rstrip().endswith(")")  # as the packet's description does
    if rows and rows[-1][0] == lines.unended and not closed:
        findings = [file.cut_short(rows.pop()[0])]
    else:
        findings = drop_cut_row(file, rows, len(_EVENT_COLUMNS), None)
    return replace(table_of(file, "ns3", _EVENT_COLUMNS, rows, findings), time="time")


def _is_event_trace(head: str) -> bool:
    return bool(re.match(r"[-+drt] [\d.e+-]+ (/NodeList/|ns3::)", head))


def is_ns3(head: str) -> bool:
    """Two or three columns without a header, of which the first never falls and is not a mere row number."""
    rows = [line.split() for line in head.splitlines()[:200][: -1 if len(head) > 60_000 else None] if line.strip()]
    if len(rows) < 3 or {len(row) for row in rows[:-1]} not in ({2}, {3}):
        return _is_event_trace(head)
    stamps = [re.sub(r"(?<=\d)[fpnum]?s$", "", row[0]) for row in rows[:-1]]
    if not all(NUMBER.fullmatch(cell) for cell in [*stamps, *rows[0][1:]]):
        return False
    times = list(map(float, stamps))
    return stamps[0] != rows[0][0] or (times == sorted(times) and any(time % 1 for time in times))
