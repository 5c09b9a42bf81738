"""LAMMPS: logs, and the files of fix ave/time, fix ave/chunk and fix print."""

import re
from dataclasses import replace

from workbench.errors import DataError, counted
from workbench.readers.base import File
from workbench.readers.simulators.rows import NUMBER, Lines, drop_cut_row, table_of
from workbench.readers.simulators.stretches import NumberRows, stretches
from workbench.readers.simulators.thermo import Block, ColumnBlock, MultiBlock, YamlBlock
from workbench.readers.table import Table, unique_names
from workbench.results.findings import note

_ANNOUNCEMENTS = ("Per MPI rank memory", "Memory usage per processor")
_ENDINGS = ("Loop time of", "LAMMPS (", *_ANNOUNCEMENTS)
_FIX_PRINT = re.compile(r"""\s*fix\s+(\S+)\s+\S+\s+print\s+\S+\s+(["'])(.*)\2(.*)""")


def read(file: File) -> Table:
    if not re.match(r"# (Time|Chunk)-averaged data|# Fix print", file.head):
        return _log(file)
    comments = [line.split()[1:] for line in file.head.splitlines()[:3] if line.split()[:1] == ["#"]]
    return _groups(file, comments) if len(comments) == 3 else _columns(file, comments)


def _log(file: File) -> Table:
    log = _Log(file)
    for number, text, plain in stretches(file):
        if not plain:
            log.take(number, text.decode())
        elif log.open:
            log.open.add_numbers(number, text)
    log.close()
    if log.chosen is None:
        remedy = "Lower `block`." if log.count else "Check that the run began, and that `thermo` output is on."
        raise DataError(f"{file.name} has {counted(log.count, 'thermo block')}. {remedy}")
    table = log.chosen.table()
    findings = list(table.findings)
    if log.count > 1 and file.options.block is None:
        message = f"{file.name} has {log.count} thermo blocks; the last was read. Set `block` for another."
        findings.append(note("lammps_block", message))
    detected = {"block": f"{file.options.block or log.count} of {log.count}"}
    return replace(table, time=table.find("Step"), findings=findings, detected=detected)


class _Log:
    """Counts the thermo blocks of every style, and keeps the rows of the chosen one."""

    def __init__(self, file: File) -> None:
        self.file = file
        self.count = 0
        self.chosen: Block | None = None
        self.open: Block | None = None
        self.announced = False
        self.certain = False  # that the open block is one, and not a printed line that looks like a header
        self.headers: list[list[str]] = []
        self.printing: dict[str, int] = {}  # for each fix that prints only values into the log, how many

    def take(self, number: int, line: str) -> None:
        if line.startswith(_ENDINGS):
            self.close()
            self.announced = line.startswith(_ANNOUNCEMENTS)
        elif line.startswith("WARNING") or not line.strip():
            pass
        elif self.open and (self.certain or self.open.has_rows):
            self.open.add_line(number, line)
        elif block := self._begun_by(number, line):
            self.open, self.certain, self.announced = block, self.announced, False
        elif self.open:
            self.open.add_line(number, line)
        if "fix" in line:
            self._follow_fixes(line)

    def close(self) -> None:
        if self.open and (self.certain or self.open.has_rows):
            self.count += 1
            if self.file.options.block in (None, self.count):
                self.chosen = self.open
        self.open = None

    def _begun_by(self, number: int, line: str) -> Block | None:
        """`run ... pre no` announces nothing, so its header is known by "Step" or by having been seen."""
        if MultiBlock.BANNER.match(line):
            block = MultiBlock(self.file)
            block.add_line(number, line)
            return block
        if line.startswith("keywords:"):
            return YamlBlock(self.file, re.findall(r"'([^']*)'", line))
        cells = line.split()
        if "=" in line or any(map(NUMBER.fullmatch, cells)) or not line.endswith("\n"):
            return None
        if not (self.announced or cells in self.headers or ("Step" in cells and len(cells) > 1)):
            return None
        if self.announced:
            self.headers.append(cells)
        return ColumnBlock(self.file, cells, printed_widths=set(self.printing.values()))

    def _follow_fixes(self, line: str) -> None:
        if line.split()[0] == "unfix":
            self.printing.pop("".join(line.split()[1:2]), None)
        elif fix := _FIX_PRINT.match(line):
            name, _, text, options = fix.groups()
            words = re.sub(r"\$\(.*?\)(?=\s|$)", "$", text).split()
            if all(word.startswith("$") for word in words) and not re.search(r"screen\s+no", options):
                self.printing[name] = len(words)


def _columns(file: File, comments: list[list[str]]) -> Table:
    """The second comment names the columns. Those of fix print have no names, and the first need not be the step."""
    names = comments[1] if len(comments) > 1 else []
    rows = NumberRows(file, len(names) or None)
    for number, text, plain in stretches(file):
        if plain or not text.lstrip().startswith(b"#"):
            rows.add(number, text)
    table, _ = rows.table("lammps", unique_names(names or [""] * (rows.width or 1)))
    first = table.frame.to_series()
    is_clock = bool(names) or (first.dtype.is_numeric() and first.is_sorted())
    return replace(table, time=first.name if is_clock else None)


def _groups(file: File, comments: list[list[str]]) -> Table:
    """With a third comment, each time step heads a group of rows."""
    lines, rows = Lines(file), []
    step, left, last = "", 0, 0
    for number, line in lines:
        cells = line.split()
        if not cells or cells[0].startswith("#"):
            continue
        last = number
        if left:
            rows.append((number, [step, *cells]))
            left -= 1
        elif len(cells) > 1 and cells[1].isdigit():
            step, left = cells[0], int(cells[1])
        elif number == lines.unended:
            left = 1
        else:
            raise file.error(number, "a time step and its number of rows should stand here. Mend or delete the line.")
    names = [*comments[1][:1], *comments[2]]
    findings = drop_cut_row(file, rows, len(names), lines.unended)
    if left:  # the last step lacks some of its rows
        findings = [file.cut_short(last)]
    table = table_of(file, "lammps", names, rows, findings)
    return replace(table, time=table.columns[0], signal=table.columns[1:2])
