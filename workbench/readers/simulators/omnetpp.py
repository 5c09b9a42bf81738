"""OMNeT++ results: .vec and .sca files of versions 2 and 3."""

import re

import polars as pl

from workbench.readers.base import File
from workbench.readers.simulators.omnetpp_results import Results
from workbench.readers.simulators.rows import EARLIER_ROWS, NUMBER, judge_last_cell
from workbench.readers.simulators.stretches import Batch, stretches
from workbench.readers.table import Table
from workbench.results.findings import Finding, warning

_TOKEN = re.compile(r'"((?:[^"\\]|\\.)*)"|((?:[^\s\\]|\\.)+)')
_INVALID = "not a valid OMNeT++ result line: its vector is not declared, or a field is absent. Mend or delete it."
_DECLARED = pl.Schema({"id": pl.Int64(), "signal": pl.UInt32(), "columns": pl.String()})
_LINES = {
    "ETV": pl.Schema({"id": pl.Int64(), "event": pl.Int64(), "time": pl.Float64(), "value": pl.Float64()}),
    "TV": pl.Schema({"id": pl.Int64(), "time": pl.Float64(), "value": pl.Float64()}),
}
# The most fields that follow each keyword.
_FIELDS = {
    "version": 1, "run": 1, "attr": 2, "itervar": 2, "param": 2, "config": 2, "par": 3, "scalar": 3, "statistic": 2,
    "field": 2, "bin": 2, "vector": 4,
}  # fmt: skip
_FREE_TEXT = ("attr", "itervar", "param", "config", "par")  # whose value a script may have left without quotes
_RUN_ATTRIBUTES = ("configname", "repetition")
_WINDOWS_NUMBERS = {"1.#INF": "inf", "-1.#INF": "-inf", "1.#IND": "nan", "-1.#IND": "nan", "1.#QNAN": "nan"}


def read(file: File) -> Table:
    reader = _Reader(file)
    for number, text, plain in stretches(file):
        if not text.endswith(b"\n"):
            reader.take_unended(number, text.decode())
        elif plain or text[:1].isdigit():
            reader.take_data(number, text)
        else:
            reader.take(number, text.decode())
    reader.parse_data()
    return reader.results.table(file, "omnetpp", [*reader.findings, *_about_damage(file, reader.damage)])


def _about_damage(file: File, damage: dict[int, str]) -> list[Finding]:
    if not damage:
        return []
    others = f" {len(damage) - 1:,} more like it follow." if len(damage) > 1 else ""
    message = (
        f"{file.name}, line {min(damage)}: {damage[min(damage)]}, so the file seems damaged.{others} Mend or delete "
        "the line, or run the simulation again."
    )
    return [warning("damaged_line", message)]


def _fault(line: str, kind: str, *rest: str) -> str | None:
    """Say why OMNeT++ cannot have written this line, if it cannot."""
    if kind not in _FIELDS:
        return f"{kind[:20]!r} begins no line that OMNeT++ writes"
    if len(rest) <= _FIELDS[kind]:
        return None
    holds_another = "\t" in line or any(word.endswith(tuple(_FIELDS)) for word in rest[:-1])
    return f'this "{kind}" line has too many fields' if holds_another or kind not in _FREE_TEXT else None


def _tokens(line: str) -> list[str]:
    if '"' not in line and "\\" not in line:
        return line.split()
    return [re.sub(r"\\(.)", r"\1", quoted or bare) for quoted, bare in _TOKEN.findall(line)]


class _Reader:
    def __init__(self, file: File) -> None:
        self.file, self.results = file, Results()
        self.findings: list[Finding] = []
        self.damage: dict[int, str] = {}  # by line
        self.run = ""
        self.item: list[str] | None = None  # attr and field lines belong to the item before them
        self.vectors: dict[int, tuple[int, str]] = {}  # for each id of this run, its signal and columns
        self.data = Batch()

    def take(self, number: int, line: str) -> None:
        tokens = _tokens(line)
        try:
            if tokens and tokens[0].isdigit():
                self.take_data(number, line.rstrip().encode() + b"\n")
            elif tokens and not line.startswith("#"):
                if line.endswith("\n") and (fault := _fault(line, *tokens)):
                    self.damage[number] = fault
                self._take_entry(number, *tokens)
        except (IndexError, ValueError):
            if line.endswith("\n"):
                raise self.file.error(number, _INVALID) from None
            self.findings.append(self.file.cut_short(number))

    def _take_entry(self, number: int, kind: str, *rest: str) -> None:
        results = self.results
        if kind == "run":
            self.parse_data()
            self.run, self.item, self.vectors = rest[0], None, {}
            results.runs.setdefault(self.run, {})
        elif kind == "attr" and self.item and rest[0] in _RUN_ATTRIBUTES:
            self.damage[number] = 'a run is described here, but its "run" line is absent'
        elif kind == "itervar" or (kind == "attr" and self.item is None):
            results.describe_run(self.run, kind, rest[0], rest[1])
        elif kind == "vector":
            if int(rest[0]) in self.vectors:
                self.parse_data()
            self.item = [rest[1], rest[2]]
            self.vectors[int(rest[0])] = results.signal(self.run, *self.item), rest[3] if len(rest) > 3 else "TV"
        elif kind in ("scalar", "statistic", "par"):
            self.item = [rest[0], rest[1]]
            if kind == "scalar":
                results.scalars.append((number, results.signal(self.run, *self.item), rest[2]))
        elif kind == "field" and self.item:
            module, name = self.item
            results.scalars.append((number, results.signal(self.run, module, f"{name}:{rest[0]}"), rest[1]))

    def take_unended(self, number: int, line: str) -> None:
        """The last line, if it has no line end."""
        kind, *rest = _tokens(line) or [""]
        if kind.isdigit():
            whole = int(kind) in self.vectors and len(rest) == len(self.vectors[int(kind)][1])
            rows = map(str.split, self.data.text().decode().rsplit("\n", EARLIER_ROWS)[-EARLIER_ROWS:])
            earlier = [cells[-1] for cells in rows if cells[:1] == [kind]]
        elif kind in ("scalar", "field"):
            whole = len(rest) == (3 if kind == "scalar" else 2)
            name = f"{self.item[1]}:{rest[0]}" if kind == "field" and self.item and whole else "".join(rest[1:2])
            alike = {signal for key, signal in self.results.signals.items() if key[2] == name}
            earlier = [value for _, signal, value in self.results.scalars if signal in alike]
        elif kind and any(keyword.startswith(kind) for keyword in ("scalar", "field")):
            whole = False
        else:
            self.take(number, line)
            return
        usable, finding = False, self.file.cut_short(number)
        if whole and NUMBER.fullmatch(rest[-1]):
            usable, finding = judge_last_cell(self.file, number, rest[-1], earlier)
        self.findings.append(finding)
        if usable:
            self.take(number, line)

    def take_data(self, number: int, text: bytes) -> None:
        if text.isspace():
            return
        if self.data.full:
            self.parse_data()
        # Empty lines around the data would force the slow way.
        start = text.rfind(b"\n", 0, len(text) - len(text.lstrip())) + 1
        if start or text.endswith(b"\n\n"):
            number, text = number + text.count(b"\n", 0, start), text[start:].rstrip() + b"\n"
        self.data.add(number, text)

    def parse_data(self) -> None:
        batch, self.data = self.data, Batch()
        if batch.size:
            rows = self._regular_data(batch)
            rows = self._any_data(batch) if rows is None else rows
            goes_back = (pl.col("id").diff() == 0) & (pl.col("time").diff() < 0)
            self.damage |= dict.fromkeys(rows.select(pl.col("line").filter(goes_back))["line"], "the time goes back")
            self.results.add_vectors(rows)

    def _regular_data(self, batch: Batch) -> pl.DataFrame | None:
        """None unless the lines are as OMNeT++ writes them: with tabs, and the same columns for every vector."""
        layouts = {columns for _, columns in self.vectors.values()}
        schema = _LINES.get(layouts.pop()) if len(layouts) == 1 else None
        if schema is None:
            return None
        try:
            rows = pl.read_csv(batch.text(), has_header=False, separator="\t", quote_char=None, schema=schema)
        except pl.exceptions.PolarsError:
            return None
        signals = {id: signal for id, (signal, _) in self.vectors.items()}
        rows = rows.with_columns(signal=pl.col("id").replace_strict(signals, default=None, return_dtype=pl.UInt32))
        lines = batch.numbers()
        if rows.height != len(lines) or any(column.null_count() for column in rows):
            return None
        return rows.with_columns(lines)

    def _any_data(self, batch: Batch) -> pl.DataFrame:
        declared = pl.DataFrame([(id, *vector) for id, vector in self.vectors.items()], _DECLARED, orient="row")
        cells, columns = pl.col("cells"), pl.col("columns")

        def field(letter: str) -> pl.Expr:
            cell = cells.list.get(columns.str.find(letter).cast(pl.Int64) + 1, null_on_oob=True)
            return cell.replace(_WINDOWS_NUMBERS).cast(pl.Float64, strict=False)

        rows = (
            batch.lines()
            .select("line", cells=pl.col("text").str.extract_all(r"\S+"))
            .filter(cells.list.len() > 0)
            .with_columns(id=cells.list.first().cast(pl.Int64, strict=False))
            .join(declared, on="id", how="left", maintain_order="left")
            .with_columns(time=field("T"), value=field("V"))
        )
        misfits = rows.filter(cells.list.len().ne_missing(columns.str.len_bytes() + 1))
        if misfits.height:
            raise self.file.error(misfits["line"][0], _INVALID)
        unreadable = rows.filter(pl.col("time").is_null() | pl.col("value").is_null())
        if unreadable.height:
            raise self.file.error(unreadable["line"][0], "its time or value is not a number. Mend or delete the line.")
        return rows
