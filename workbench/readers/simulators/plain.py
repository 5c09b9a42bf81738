"""Text formats that are a table with something around it: NetLogo, JaamSim, CmdStan, GROMACS, LAMMPS and ns-3."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import dropwhile

import polars as pl

from workbench.errors import DataError, counted
from workbench.readers import delimited
from workbench.readers.base import File, Row
from workbench.readers.grid import text_frame, typed_frame
from workbench.readers.table import Table, by_line, unique_names
from workbench.results.findings import Finding, note

_PLAIN_NUMBER = re.compile(r"[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|nan|inf)", re.IGNORECASE)


def _table(file: File, format: str, names: Sequence[str], rows: list[Row], *found: Finding) -> Table:
    """Rows that must each have a cell for every name, except a last one that was cut short."""
    findings, names = list(found), unique_names(names)
    if len(rows) > 1 and len(rows[-1][1]) < len(names):
        findings.append(file.cut_short(rows.pop()[0]))
    for line, cells in rows:
        if len(cells) != len(names):
            raise file.error(line, f"the row has {counted(len(cells), 'field')}, not {len(names)}. Mend or delete it.")
    frame = typed_frame(text_frame(rows, names, range(len(names))), ".")
    return Table(frame, file.name, format, findings=findings, locate=by_line(file.name, [line for line, _ in rows]))


def read_netlogo(file: File) -> Table:
    if re.search(r'^"?\[(reporter|final value|all run data|initial & final values|total steps)\]', file.head, re.M):
        raise DataError(
            f'{file.name} is BehaviorSpace\'s "Spreadsheet" output. Run the experiment with "Table" output.'
        )
    delimiter = file.options.delimiter or (
        match[1] if (match := re.search(r'\[run number\]"?([;\t])', file.head)) else ","
    )
    rows = (row for row in delimited.split(file, file.lines(), delimiter) if row[1])
    found = list(dropwhile(lambda row: row[1][0] != "[run number]", rows))
    if not found:
        raise DataError(f'{file.name} has no "[run number]" header. Run the experiment with "Table" output.')
    names = found[0][1]
    step = next((name for name in ("[step]", "[tick]") if name in names), None)
    table = _table(file, "netlogo", names, found[1:])
    parameters = table.columns[1 : names.index(step)] if step else []
    # A seed among the parameters marks replications, not scenarios.
    factors = [name for name in parameters if "seed" not in name.lower()]
    return replace(table, replication="[run number]", time=step, scenario=factors)


def read_jaamsim(file: File) -> Table:
    return (
        _jaamsim_log(file)
        if re.search(r"^(this\.SimTime|##### (RUN|SCENARIO))", file.head, re.M)
        else _jaamsim_runs(file)
    )


def _jaamsim_runs(file: File) -> Table:
    """A .dat file: one row for each run. Blank columns and rows without a replication hold JaamSim's own summaries."""
    rows = [(number, line.rstrip("\n").split("\t")) for number, line in file.lines() if line.strip()]
    if not rows:
        raise DataError(f"{file.name} is empty: it has no rows. Check that the simulation wrote its output.")
    header = rows[0][1]
    named = [index for index, name in enumerate(header) if name.strip()]
    runs = [
        row
        for row in rows[1:]
        if "Replication" not in header or "".join(row[1][header.index("Replication") :][:1]).strip()
    ]
    left_out = len(rows) - 1 - len(runs)
    notes = [note("skipped_lines", f"{file.name}: left out {counted(left_out, 'summary row')}.")] if left_out else []
    kept = [(line, [cells[index] for index in named if index < len(cells)]) for line, cells in runs]
    table = _table(file, "jaamsim", [header[index] for index in named], kept, *notes)
    return replace(
        table, replication=table.find("Replication"), scenario=[name for name in ["Scenario"] if name in header]
    )


def _jaamsim_log(file: File) -> Table:
    """A .log file: a preamble, then for each run a banner, the header and the rows."""
    header, rows, labels, expecting = None, [], ["1", "1"], False
    for number, line in file.lines():
        cells = line.rstrip("\n").split("\t")
        if banner := re.match(r"##### (?:SCENARIO (\S+) - REPLICATION (\S+)|RUN (\S+)) #####", line):
            labels, expecting = [banner[1] or "1", banner[2] or banner[3]], True
        elif line.strip() and (expecting or line.startswith("this.SimTime")):
            header, expecting = cells, False
        elif header and line.strip():
            rows.append((number, [*labels, *cells[: len(header)], *filter(str.strip, cells[len(header) :])]))
    if header is None:
        raise DataError(f"{file.name} has no JaamSim log header (this.SimTime). Check `format`.")
    table = _table(file, "jaamsim", ["scenario", "replication", *header], rows)
    time = table.columns[2]
    return replace(table, replication="replication", time=time, scenario=["scenario"], aliases={"time": time})


def read_cmdstan(file: File) -> Table:
    rows: list[Row] = []
    adapted = None
    for number, line in file.lines():
        if line.startswith("# Adaptation terminated"):
            adapted = max(0, len(rows) - 1)
        elif line.strip() and not line.startswith("#"):
            rows.append((number, line.strip().split(",")))
    if not rows:
        raise DataError(f"{file.name} has no header and no draws. Check that the sampler ran.")
    settings = dict(re.findall(r"^#\s*(\w+)\s*=\s*(\S+)", file.head, re.M))
    saved = settings.get("save_warmup") in ("1", "true") and settings.get("algorithm") != "fixed_param"
    if adapted is None:  # without adaptation there is no marker
        warmup = settings.get("num_warmup", settings.get("warmup", "0"))
        adapted = math.ceil(int(warmup or 0) / max(1, int(settings.get("thin", "1")))) if saved else 0
    notes = [note("stan_warmup", f"{file.name}: left out {counted(adapted, 'saved warm-up draw')}.")] if adapted else []
    return _table(file, "cmdstan", rows[0][1], rows[1 + adapted :], *notes)


def read_xvg(file: File) -> Table:
    legends, rows, sets, current, title = {}, [], [], 1, ""
    for number, line in file.lines():
        if legend := re.match(r'@\s*(?:s(\d+)\s+legend|legend\s+string\s+(\d+))\s+"(.*)"', line):
            legends[int(legend[1] or legend[2])] = legend[3]
        elif label := re.match(r'@\s*yaxis\s+label\s+"(.*)"', line):
            title = label[1]
        elif line.startswith("&"):
            current += 1
        elif line.strip() and line.lstrip()[0] not in "#@":
            rows.append((number, line.split()))
            sets.append(current)
    width = len(rows[0][1]) if rows else 1
    written = [legends.get(index, "") for index in range(width - 1)] if len(set(sets)) == 1 else [""] * (width - 1)
    table = _table(file, "xvg", ["time", *map(_without_escapes, written)], rows)
    aliases = {f"column_{index}": name for index, name in enumerate(table.columns, 1)}
    aliases |= {raw: name for raw, name in zip(written, table.columns[1:], strict=True) if raw}
    if width == 2:
        aliases |= dict.fromkeys(filter(None, ["value", _without_escapes(title)]), table.columns[1])
    frame = table.frame.with_columns(set=pl.Series(sets[: table.frame.height])) if len(set(sets)) > 1 else table.frame
    return replace(table, frame=frame, time="time", signal=["set"], aliases=aliases)


def _without_escapes(legend: str) -> str:
    """Grace's font and subscript codes, as in Coul\\sSR\\N."""
    return re.sub(r"\\(f\{[^}]*\}|[a-zA-Z0-9+-])", "", legend).strip()


def read_lammps(file: File) -> Table:
    return (
        _lammps_averages(file)
        if re.match(r"# (Time|Chunk)-averaged data|# Fix print", file.head)
        else _lammps_log(file)
    )


def _lammps_log(file: File) -> Table:
    blocks: list[tuple[list[str], list[Row]]] = []
    inside = announced = False
    for number, line in file.lines():
        cells = line.split()
        if not cells or line.startswith("WARNING"):
            continue
        if line.startswith("Loop time of"):
            inside = False
        elif (announced and not line.startswith("--")) or (cells[0] == "Step" and "=" not in line and len(cells) > 1):
            blocks.append((cells, []))
            inside = True
        elif inside and all(map(_PLAIN_NUMBER.fullmatch, cells)):
            blocks[-1][1].append((number, cells))
        announced = line.startswith(("Per MPI rank memory", "Memory usage per processor"))
    chosen = file.options.block or len(blocks)
    if not 1 <= chosen <= len(blocks):
        remedy = "Lower `block`." if blocks else "Use `thermo_style one` or `custom`."
        raise DataError(f"{file.name} has {counted(len(blocks), 'thermo block')} in columns. {remedy}")
    several = len(blocks) > 1 and file.options.block is None
    message = f"{file.name} has {len(blocks)} thermo blocks; the last was read. Set `block` for another."
    table = _table(file, "lammps", *blocks[chosen - 1], *([note("lammps_block", message)] if several else []))
    return replace(table, time=table.find("Step"), detected={"block": f"{chosen} of {len(blocks)}"})


def _lammps_averages(file: File) -> Table:
    """fix ave/time or ave/chunk. With a third comment line, each time step heads a group of rows."""
    lines = [(number, line.split()) for number, line in file.lines() if line.strip()]
    comments = [cells[1:] for _, cells in lines[:3] if cells[0] == "#"]
    rows = [(number, cells) for number, cells in lines if not cells[0].startswith("#")]
    names = comments[1] if len(comments) > 1 else [""] * len(rows[0][1] if rows else "-")
    if len(comments) == 3:
        grouped, step, left = [], "", 0
        for number, cells in rows:
            if left:
                grouped.append((number, [step, *cells]))
                left -= 1
            else:
                step, left = cells[0], int(cells[1])
        names, rows = [names[0], *comments[2]], grouped
    table = _table(file, "lammps", names, rows)
    return replace(table, time=table.columns[0], signal=table.columns[1:2] if len(comments) == 3 else ())


def read_ns3(file: File) -> Table:
    """`time value` or `time old new` with no header, or the events of an ASCII trace."""
    if is_ns3_event_trace(file.head):
        rows = []
        for number, line in file.lines():
            if cells := line.split(maxsplit=3):
                node, size = re.search(r"/NodeList/(\d+)", line), re.search(r"length: (\d+)", line)
                rows.append((number, [*cells[:3], node[1] if node else "", size[1] if size else ""]))
        return replace(_table(file, "ns3", ["event", "time", "context", "node", "length"], rows), time="time")
    table = delimited.read(replace(file, wanted=list))
    first, last = table.columns[0], table.columns[-1]
    return replace(table, format="ns3", time=first, aliases={"time": first, "value": last})


def is_ns3_event_trace(head: str) -> bool:
    return bool(re.match(r"[-+drt] [\d.e+-]+ (/NodeList/|ns3::)", head))


def is_ns3(head: str) -> bool:
    """Two or three columns without a header, of which the first never falls and is not a mere row number."""
    rows = [line.split() for line in head.splitlines()[:200][: -1 if len(head) > 60_000 else None] if line.strip()]
    if len(rows) < 3 or {len(row) for row in rows[:-1]} not in ({2}, {3}):
        return is_ns3_event_trace(head)
    stamps = [re.sub(r"(?<=\d)[fpnum]?s$", "", row[0]) for row in rows[:-1]]
    if not all(_PLAIN_NUMBER.fullmatch(cell) for cell in [*stamps, *rows[0][1:]]):
        return False
    times = list(map(float, stamps))
    return stamps[0] != rows[0][0] or (times == sorted(times) and any(time % 1 for time in times))
