"""One thermo block of a LAMMPS log, in each style. Lines from `fix print` and others fall among its rows."""

import math
import re
from array import array
from collections.abc import Collection, Sequence

import numpy as np
import polars as pl

from workbench.errors import counted
from workbench.readers.aligned import aligned_frame
from workbench.readers.base import File
from workbench.readers.simulators import thermo_damage
from workbench.readers.simulators.rows import NUMBER
from workbench.readers.simulators.stretches import Batch, locator, with_whole_numbers
from workbench.readers.table import Table, unique_names
from workbench.results.findings import Finding, note, warning

_TEXT = pl.col("text")
_PRINT_ELSEWHERE = "Give `fix print` the options `file NAME screen no` and run again, or delete its lines from the log."


class Block:
    def __init__(self, file: File) -> None:
        self.file = file
        self.has_rows = False
        self.findings: list[Finding] = []
        self.left_out = 0
        self.first_left_out = math.inf

    def add_numbers(self, line: int, text: bytes) -> None:
        """Whole lines that have only the characters of numbers."""

    def add_line(self, line: int, text: str) -> None:
        """Any other line. A log that ends without a line end, inside a block, was killed while writing."""
        if text.endswith("\n"):
            self._add_whole_line(line, text)
        else:
            self.findings.append(self.file.cut_short(line))

    def table(self) -> Table:
        frame, lines = self._rows()
        is_doubted = any(finding.severity == "warning" for finding in self.findings)
        if not is_doubted and (damage := self._damage(frame, lines)):
            message = f"{self.file.name}, {damage}. The log seems damaged there. Mend it, or run the simulation again."
            self.findings.append(warning("damaged_line", message))
        if self.left_out:
            message = (
                f"{self.file.name}: left out {counted(self.left_out, 'line')} of numbers, from line "
                f"{self.first_left_out}, not laid out as thermo rows. `fix print` writes such lines."
            )
            self.findings.append(note("skipped_lines", message))
        return Table(frame, self.file.name, "lammps", findings=self.findings, locate=locator(self.file, lines))

    def _damage(self, frame: pl.DataFrame, lines: pl.Series) -> str | None:
        """The place and sign of a row that is lost or damaged."""
        return thermo_damage.uneven_step(frame["Step"], lines) if "Step" in frame.columns else None

    def _add_whole_line(self, line: int, text: str) -> None:
        raise NotImplementedError

    def _rows(self) -> tuple[pl.DataFrame, pl.Series]:
        """The rows, and the line of each."""
        raise NotImplementedError


class ColumnBlock(Block):
    """Styles one and custom. LAMMPS writes the first row with the header, so that row shows how the rest look."""

    def __init__(self, file: File, names: Sequence[str], *, printed_widths: Collection[int] = ()) -> None:
        """`printed_widths` says how many numbers each `fix print` writes in a line."""
        super().__init__(file)
        self.names, self.printed_alike = unique_names(names), len(names) in printed_widths
        self.printed_widths = printed_widths
        self.near_rows: list[int] = []  # lines that were left out, and that no known `fix print` wrote
        self.short_rows: list[int] = []
        self.first_row = ""
        self.batch = Batch()
        self.frames: list[pl.DataFrame] = []
        self.lines: list[pl.Series] = []

    def add_numbers(self, line: int, text: bytes) -> None:
        if not self.has_rows:
            rows = (found[0].decode() for found in re.finditer(rb".+", text))
            self.first_row = next((row for row in rows if self._is_row(row)), "")
            self.has_rows = bool(self.first_row)
        self.batch.add(line, text)
        if self.batch.full and self.has_rows:
            self._parse()

    def _add_whole_line(self, line: int, text: str) -> None:
        if self._is_row(text):  # with nan or inf
            self.add_numbers(line, text.encode())
        elif thermo_damage.resembles_a_row(text):
            self.near_rows.append(line)

    def _damage(self, frame: pl.DataFrame, lines: pl.Series) -> str | None:
        if thermo_damage.is_rare(len(self.short_rows), frame.height):
            return f"line {self.short_rows[0]}: this row is shorter than the others"
        has_steps = "Step" in self.names
        return super()._damage(frame, lines) or thermo_damage.stray_row(self.near_rows, lines, has_steps=has_steps)

    def _is_row(self, text: str) -> bool:
        cells = text.split()
        return len(cells) == len(self.names) and all(map(NUMBER.fullmatch, cells))

    def _laid_out_alike(self) -> pl.Expr:
        """Thermo rows are padded to fixed widths, and printed lines seldom are."""
        first = self.first_row
        padded = _TEXT.str.ends_with(" ") | _TEXT.str.contains("  ", literal=True)
        if not (first.endswith(" ") or "  " in first.lstrip()):
            padded = _TEXT.is_not_null()  # `thermo_modify format` has left nothing to go by
        if width := self._step_width():
            start = _TEXT.str.head(width + 1)
            return start.str.contains(r"^ +\d+ $") | (start.str.contains(r"^\d+ ?$") & padded)
        return padded

    def _step_width(self) -> int:
        """The width within which steps are set to the right, or 0 if rows do not begin so."""
        step = re.match(r" +\d+(?= )", self.first_row)
        return step.end() if step and self.names[0] == "Step" else 0

    def _parse(self) -> None:
        batch, self.batch = self.batch, Batch()
        text = batch.text()
        frame = aligned_frame(text, self.names) if _steps_line_up(text, self._step_width()) else None
        if frame is None:
            self._parse_mixed(batch)
        else:
            self.frames.append(frame)
            self.lines.append(batch.numbers())
            self.short_rows += thermo_damage.short_rows(text, self.lines[-1], self.first_row)

    def _parse_mixed(self, batch: Batch) -> None:
        lines = batch.lines()
        kept = lines.filter(self._laid_out_alike())
        frame = aligned_frame(batch.text() if kept.height == lines.height else _joined(kept), self.names)
        if frame is None:
            whole = _TEXT.str.count_matches(r"\S+") == len(self.names)
            kept = kept.filter(whole & _TEXT.str.contains(rf"^(\s*({NUMBER.pattern})(\s+|$))+$"))
            cells = kept["text"].str.extract_all(r"\S+")
            columns = {name: cells.list.get(index).cast(pl.Float64) for index, name in enumerate(self.names)}
            frame = pl.DataFrame(columns).fill_nan(None)
        if kept.height < lines.height:
            others = lines.filter(~pl.col("line").is_in(kept["line"].implode()) & _TEXT.str.contains(r"\d"))
            is_printed = _TEXT.str.count_matches(r"\S+").is_in(list(self.printed_widths))
            self.near_rows += others.filter(~is_printed)["line"].to_list()
            self.left_out += len(others)
            self.first_left_out = min([self.first_left_out, *others["line"].head(1)])
        self.frames.append(frame)
        self.lines.append(kept["line"])
        if kept.height:
            self.short_rows += thermo_damage.short_rows(_joined(kept) + b"\n", kept["line"], self.first_row)

    def _rows(self) -> tuple[pl.DataFrame, pl.Series]:
        self._parse()
        frame = with_whole_numbers(pl.concat(self.frames, rechunk=False), self.first_row.split())
        lines = pl.concat(self.lines, rechunk=False)
        if cause := self._doubt(frame, lines):
            message = f"{self.file.name}: {cause}, so printed lines may be among the thermo rows. {_PRINT_ELSEWHERE}"
            self.findings.append(warning("lammps_printed", message))
        return frame, lines

    def _doubt(self, frame: pl.DataFrame, lines: pl.Series) -> str | None:
        if "Step" in self.names:
            gaps = frame["Step"].diff().head(-1)  # a minimisation may print its last step twice
            if len(falls := (gaps <= 0).arg_true()):
                return f"the step does not rise at line {lines[falls[0]]}"
            if self.left_out and gaps[2:].n_unique() > 1:  # the first and last rows may be off the interval
                return "other lines of numbers fall between rows whose steps are uneven"
        if self.printed_alike and not self.left_out and frame.height > 1:
            return f"a `fix print` writes {counted(len(self.names), 'number')} in a line, as the thermo style does"
        return None


def _steps_line_up(text: bytes, width: int) -> bool:
    """Whether every line begins with a space, and has a cell that ends at `width`. It saves splitting the lines."""
    if not (text and width):
        return False
    codes = np.frombuffer(text, np.uint8)
    starts = np.append(0, np.flatnonzero(codes[:-1] == ord("\n")) + 1)
    first, last, after = (codes.take(starts + offset, mode="clip") == ord(" ") for offset in (0, width - 1, width))
    return bool(np.all(first & ~last & after))


def _joined(lines: pl.DataFrame) -> bytes:
    text: str = lines["text"].str.join("\n").item()
    return text.encode()


class YamlBlock(ColumnBlock):
    """A row reads `  - [0, 1.5, ]`."""

    def add_numbers(self, line: int, text: bytes) -> None:
        pass

    def _add_whole_line(self, line: int, text: str) -> None:
        if row := re.match(r" *- \[(.*)\]", text):
            super().add_numbers(line, " ".join(row[1].replace(",", " ").split()).encode() + b"\n")


class MultiBlock(Block):
    """A banner with the step, and right below it lines of three `name = value`, the last perhaps of fewer."""

    BANNER = re.compile(r"-+ Step +(\d+) -+ CPU = *(\S+) \(sec\)")
    _PAIR = re.compile(r"(\S+) += +(\S+)")
    _NAME_WIDTH = 8  # to which LAMMPS pads a name
    _PAIRS_IN_A_LINE = 3

    def __init__(self, file: File) -> None:
        super().__init__(file)
        self.record: dict[str, float] = {}
        self.columns: dict[str, array[float]] = {}
        self.lines: list[int] = []
        self.next_line = 0  # on which the record may go on

    def _add_whole_line(self, line: int, text: str) -> None:
        if banner := self.BANNER.match(text):
            self._keep_record()
            self.record = {"Step": float(banner[1]), "CPU": float(banner[2])}
            self.lines.append(line)
            self.has_rows, self.next_line = True, line + 1
        elif line == self.next_line and text.find(" = ") >= self._NAME_WIDTH:
            pairs = [(name, value) for name, value in self._PAIR.findall(text) if NUMBER.fullmatch(value)]
            for name, value in pairs:
                self.record.setdefault(name, float(value))
            self.next_line += len(pairs) == self._PAIRS_IN_A_LINE

    def _keep_record(self) -> None:
        if self.record and not self.columns:
            self.columns = {name: array("d") for name in self.record}
        for name, column in self.columns.items():
            column.append(self.record.get(name, math.nan))

    def _rows(self) -> tuple[pl.DataFrame, pl.Series]:
        if self.columns.keys() <= self.record.keys():
            self._keep_record()
        else:
            line = self.lines.pop()
            self.findings = self.findings or [self.file.cut_short(line)]
        frame = pl.DataFrame({name: np.array(column) for name, column in self.columns.items()}).fill_nan(None)
        return frame.cast({"Step": pl.Int64}), pl.Series(self.lines)
