"""Columns and expressions of a table as numbers, with errors that point at the cell."""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial, reduce

import numpy as np
import polars as pl

from workbench.errors import DataError, SpecError, suggest
from workbench.expressions.evaluate import NO_VALUE, Need, evaluate
from workbench.expressions.syntax import expanded, parse
from workbench.expressions.tree import TESTS, Aggregate, Call, Constant, Name, Node, as_text, names_in, rewritten, walk
from workbench.numerics.arrays import Floats, Mask
from workbench.readers import cells, clocks, timestamps
from workbench.readers.table import Table
from workbench.readers.zones import Zone
from workbench.results.findings import Finding, note
from workbench.shaping import moments
from workbench.shaping.comparisons import Comparisons
from workbench.spec.keys import Shaping

_EXCEL_ERROR = r"#[A-Z/0]+[!?]"
_LONGEST_CELL = 60  # characters that a message shows


class Columns:
    """The table's columns and the derived ones. Each is converted on first use."""

    def __init__(self, table: Table, shaping: Shaping) -> None:
        self.table = table
        self.shaping = shaping
        self.remarks: dict[str, Finding] = {}
        self.timestamps: set[str] = set()
        self.zoneless: set[str] = set()  # the timestamps and dates that name no time zone, and are taken as they stand
        self.elapsed: set[str] = set()  # entities' columns that hold a difference of timestamps
        self.times_of_day: set[str] = set()
        self.durations: set[str] = set()
        self.ranks: dict[str, list[str]] = {}  # of entities' columns that hold one of the log's ordered labels
        self.utc_offsets = list(table.utc_offsets)
        self.zone: Zone | None = None  # of the first timestamps that have one
        self._numbers: dict[Node, Floats] = {}
        self._converted: dict[tuple[str, Need, bool], pl.Series] = {}

    def node(self, text: str) -> Node:
        """Read text as a column if there is one of that name, and else as an expression."""
        known = text in self.shaping.derive or self.table.find(text)
        try:
            node = expanded(Name(text) if known else parse(text), self.shaping.derive)
        except SpecError as error:
            raise DataError(str(error) if known else f"{self._unknown(text)} As an expression: {error}") from None
        for name in names_in(node):
            if name not in self.shaping.derive and not self.table.find(name):
                raise DataError(self._unknown(name))
        return node

    def values(self, expression: str | Node, need: Need) -> pl.Series:
        node = self.node(expression) if isinstance(expression, str) else expression
        with self.in_expression(expression if isinstance(expression, str) else as_text(node)):
            values = self._evaluated(node, self.shaping.derive, need)
            if self.zoneless and any(self.utc_offsets):
                moments.refuse_mixed_clocks(self.written_out(node), self.timestamps - self.zoneless, self.zoneless)
        for finding in self.notes_on_clock(node):
            self.remarks["\0clock"] = finding
        return values

    def _evaluated(self, node: Node, derive: Mapping[str, str], need: Need) -> pl.Series:
        """Work out an expression that can see these derived columns."""
        lookup, ranked_labels = partial(self.lookup, derive=derive), partial(self.ranked_labels, derive=derive)
        comparable = Comparisons(self, lookup, ranked_labels, node).by_value()
        return evaluate(comparable, lookup, self.table.frame.height, need)

    def read(self, text: pl.Series) -> cells.Numbers:
        shaping = self.shaping
        return cells.to_numbers(text, self.table.decimal, shaping.date_format, shaping.decimal is not None)

    def ranked_labels(self, name: str, derive: Mapping[str, str] | None = None) -> list[str]:
        """List a column's labels from lowest to highest, if the table gives them an order."""
        own = self.written_out(Name(name), derive)
        if not isinstance(own, Name) or (stored := self.table.find(own.name)) is None:
            return []
        dtype = self.table.frame.schema.get(stored)
        return _trimmed(dtype.categories).to_list() if isinstance(dtype, pl.Enum) else self.ranks.get(stored, [])

    def numbers(self, node: Node, need: Need = "number") -> Floats:
        """Work out an expression in every row, with NaN where it is missing. A test is 1 or 0."""
        key = node if need == "number" else Call("not", (Call("not", (node,)),))
        if key not in self._numbers:
            self._numbers[key] = self.values(node, need).cast(pl.Float64).to_numpy()
        return self._numbers[key]

    def inputs(self, node: Node) -> list[str]:
        """The table's own columns that an expression rests on."""
        return list(dict.fromkeys(map(self.stored_name, self._inputs(node, self.shaping.derive))))

    def never_happened(self, node: Node) -> Mask | None:
        """The rows in which a test reads -inf, which it would take for a very low number. None if there are none."""
        if not any(isinstance(part, Call) and part.function in TESTS for part in walk(self.written_out(node))):
            return None
        floats = [column for name in self.inputs(node) if (column := self.table.frame[name]).dtype.is_float()]
        marked = [(column == -math.inf).fill_null(False).to_numpy() for column in floats if column.min() == -math.inf]
        return reduce(np.logical_or, marked) if marked else None

    def written_out(self, node: Node, derive: Mapping[str, str] | None = None) -> Node:
        """Rewrite an expression in the table's own columns alone."""
        known = self.shaping.derive if derive is None else derive

        def definition(part: Node) -> Node | None:
            if isinstance(part, Name) and part.name in known:
                return self.written_out(parse(known[part.name]), _before(part.name, known))
            return None

        return rewritten(node, definition)

    def outcomes(self, node: Node, derive: Mapping[str, str] | None = None) -> tuple[float, float] | None:
        """The only two values that it can have, if it is a test, a true/false column, or a multiple of one."""
        derive = self.shaping.derive if derive is None else derive
        match node:
            case Name(name) if name in derive:
                return self.outcomes(parse(derive[name]), _before(name, derive))
            case Name(name):
                return (0, 1) if self.table.frame[self.stored_name(name)].dtype == pl.Boolean else None
            case Aggregate("any" | "all"):
                return 0, 1
            case Aggregate("first" | "last" | "min" | "max"):
                return self.outcomes(node.argument, derive)
            case Call("*", (Constant(float() as factor), test) | (test, Constant(float() as factor))) if factor:
                inner = self.outcomes(test, derive)
                return inner and (factor * inner[0] + 0.0, factor * inner[1])
        return (0, 1) if isinstance(node, Call) and node.function in TESTS else None

    def is_share(self, node: Node) -> bool:
        """Whether its mean is a share of rows or runs: it is a test, the mean of one, or one count over another."""
        match node:
            case Aggregate("mean"):
                return self.is_share(node.argument)
            case Call("/", (Aggregate("count"), Aggregate("count"))):
                return True
        return self.outcomes(node) == (0, 1)

    def countable(self, argument: Node) -> Node:
        """The test that count() counts: the argument, or else that it has a value, as in SQL."""
        match argument:
            # What never ended did not end in time.
            case Call("<" | "<=", (time, _)):
                return Call("and", (Call("not", (Call("is_missing", (time,)),)), argument))
            case Constant():
                return argument
        values = self.values(argument, "any").drop_nulls()
        truths = cells.to_truths(values) if values.dtype == pl.String else values.cast(pl.Float64)
        is_test = truths.null_count() == 0 and truths.cast(pl.Float64).is_in([0.0, 1.0]).all()
        return argument if is_test else Call("not", (Call("is_missing", (argument,)),))

    def lookup(self, name: str, need: Need, derive: Mapping[str, str] | None = None) -> pl.Series:
        """Give a column. A derived one sees only those above it, so `wait: wait * 60` reads the file's own."""
        derive = self.shaping.derive if derive is None else derive
        key = (name, need, name in derive)
        if key not in self._converted and name in derive:
            with self.in_expression(derive[name]):
                self._converted[key] = self._evaluated(parse(derive[name]), _before(name, derive), need)
        elif key not in self._converted:
            self._converted[key] = self._stored(name, need)
        return self._converted[key]

    def stored_name(self, name: str) -> str:
        found = self.table.find(name)
        if found is None or found not in self.table.frame.columns:
            raise _Located(self._unknown(name))
        return found

    def why_unusable(self, node: Node, row: int) -> str:
        """The place and cause of a row's missing or infinite value."""
        place = self.table.place(row)
        for name in self._inputs(node, self.shaping.derive):
            column = self.stored_name(name)
            cell = self.table.frame[column][row]
            as_number = self._converted.get((name, "number", False), self._converted.get((name, "truth", False)))
            if isinstance(cell, float) and math.isnan(cell):
                cell = None
            if cell is None or (as_number is not None and as_number[row] is None):
                if column in self.table.events:
                    return f'{place} has no event "{column}"'
                shown = "the value is missing" if cell is None else f'"{str(cell)[:_LONGEST_CELL]}" is not a number'
                return f'{place}, column "{column}": {shown}'
            if isinstance(cell, str) and self._numbers_runs(column) and _is_placeholder(cell):
                return f'{place}, column "{column}": "{cell}" does not say which run the row is of'
            if isinstance(cell, float) and abs(cell) == float("inf"):
                return f'{place}, column "{column}": the value is infinite'
        return f"{place}: `{as_text(node)}` has no finite value, as after a division by zero"

    def _inputs(self, node: Node, derive: Mapping[str, str]) -> Iterator[str]:
        for name in names_in(node):
            if name in derive:
                yield from self._inputs(parse(derive[name]), _before(name, derive))
            else:
                yield name

    def _stored(self, name: str, need: Need) -> pl.Series:
        """Convert one of the table's own columns to what is needed."""
        stored = self.stored_name(name)
        column = self.table.frame[stored]
        if stored in self.table.timestamps:
            self._holds_timestamps(name)
        if column.dtype.is_temporal():
            return self._in_seconds(name, column)
        if column.dtype.is_nested() or column.dtype in (pl.Binary, pl.Object):
            raise _Located(
                f'{self.table.origin}, column "{stored}" holds {column.dtype}, not single values. Unpack it.'
            )
        if column.dtype.is_float() and column.is_nan().any():
            column = column.fill_nan(None)
        if column.dtype.is_numeric() and need == "number" and stored not in self.table.timestamps:
            stamps = timestamps.from_digits(column, self.shaping.date_format)
            return self._noted(name, stored, cells.as_numbers(stamps)) if stamps else column
        if column.dtype.is_numeric() or column.dtype == pl.Boolean:
            return column
        return self._from_text(name, stored, _trimmed(column), need)

    def _from_text(self, name: str, stored: str, text: pl.Series, need: Need) -> pl.Series:
        if self._numbers_runs(stored):
            text = _without_placeholders(text)
        if need != "number":
            return text if need == "any" else cells.to_truths(text)
        try:
            numbers = self.read(text)
        except DataError as error:
            raise _Located(f'{self.table.origin}, column "{stored}": {error}') from None
        return self._noted(name, stored, numbers)

    def _numbers_runs(self, stored: str) -> bool:
        declared = self.shaping.replication
        return stored == (self.table.find(declared) if isinstance(declared, str) else self.table.replication)

    def _in_seconds(self, name: str, column: pl.Series) -> pl.Series:
        """Convert dates, times or durations to seconds, and remember which they were."""
        seconds = clocks.as_seconds(column)
        if column.dtype == pl.Duration:
            self.durations.add(name)
        if column.dtype in (pl.Time, pl.Duration):
            if seconds.is_between(0, clocks.SECONDS_IN_A_DAY, "left").all():
                self.times_of_day.add(name)
            return seconds
        if isinstance(column.dtype, pl.Datetime) and column.dtype.time_zone and column.count():
            stamps = seconds.drop_nulls().to_numpy()
            zone = Zone.named(column.dtype.time_zone, stamps.min(), stamps.max())
            self._has_zone(zone, pl.Series(zone.offset_at(stamps)))
        else:
            self.zoneless.add(name)
        self._holds_timestamps(name)
        return seconds

    def _noted(self, name: str, stored: str, numbers: cells.Numbers) -> pl.Series:
        """Remember what a column turned out to hold, and return its values."""
        if numbers.offsets is not None:
            known = pl.DataFrame({"moment": numbers.values, "offset": numbers.offsets}).drop_nulls()
            if known.height:
                self._has_zone(Zone.seen_in(known["moment"].to_numpy(), known["offset"].to_numpy()), known["offset"])
        if numbers.remark:
            self.remarks[stored] = note("converted", f'In the column "{stored}", {numbers.remark}.')
        if numbers.timestamps:
            self._holds_timestamps(name)
            self.zoneless.update([name] if numbers.offsets is None else [])
        if numbers.times and (numbers.values < clocks.SECONDS_IN_A_DAY).all():
            self.times_of_day.add(name)
        return numbers.values

    def _has_zone(self, zone: Zone, offsets: pl.Series) -> None:
        self.utc_offsets = list(dict.fromkeys([*self.utc_offsets, *offsets.unique(maintain_order=True)]))
        if self.zone is None and zone.is_one_place:
            self.zone = zone

    def _holds_timestamps(self, name: str) -> None:
        self.timestamps.add(name)
        if self.zone is None and len(self.utc_offsets) > 1:
            self.remarks["\0zones"] = moments.several_zones(self.utc_offsets)

    def zone_of(self, name: str | None) -> Zone:
        """Give the clock on which a column of timestamps was written."""
        if name in self.zoneless:
            return Zone.fixed()
        return self.zone or Zone.fixed(next(iter(self.utc_offsets), 0.0))

    def as_date(self, name: str | None, timestamp: float) -> str:
        """Write one of a column's timestamps as its own clock shows it."""
        shown = timestamp + float(self.zone_of(name).offset_at(timestamp))
        return np.datetime_as_string(np.datetime64(math.floor(shown), "s")).replace("T", " ")

    def notes_on_clock(self, node: Node) -> list[Finding]:
        """Note that a date or a time of day that the expression works out is not the local one."""
        zoned = self.timestamps - self.zoneless
        matters = any(self.utc_offsets) and moments.reads_the_clock(self.written_out(node), zoned)
        return [moments.clock_is_utc(self.utc_offsets)] if matters else []

    def _unknown(self, name: str) -> str:
        known = [*self.table.columns, *self.shaping.derive, *self.table.aliases]
        hint = ""
        if self.table.detected.get("header") == "none":
            hint = " No header was found; set `header: true` or `skip` if there is one."
        elif len(self.table.columns) == 1 and "delimiter" in self.table.detected:
            hint = " If the file has more columns, set `delimiter` or `skip`."
        return f'{self.table.origin} has no column "{name}". {suggest(name, known)}{hint}'

    @contextmanager
    def in_expression(self, text: str) -> Iterator[None]:
        try:
            yield
        except _Located:
            raise
        except (DataError, pl.exceptions.PolarsError) as error:
            raise _Located(f"{self.table.origin}, in `{text}`: {str(error).splitlines()[0]}") from None


class _Located(DataError):
    """An error that already names its place."""


def _trimmed(column: pl.Series) -> pl.Series:
    """Make text without padding. The rows of one category share its text, which a cast would copy for each."""
    if column.dtype != pl.Categorical or not column.count():
        return _composed(column.cast(pl.String).str.strip_chars())
    categories = column.unique().drop_nulls()
    codes = categories.to_physical().to_numpy()
    places = np.zeros(codes.max() + 1, np.uint32)
    places[codes] = np.arange(len(codes))
    return _composed(categories.cast(pl.String).str.strip_chars()).gather(places).gather(column.to_physical())


def _composed(text: pl.Series) -> pl.Series:
    """Join each accent to its letter, as a spec has it. macOS stores the two apart."""
    is_ascii = text.str.len_bytes().sum() == text.str.len_chars().sum()
    return text if is_ascii else text.str.normalize("NFC")


def _is_placeholder(cell: str) -> bool:
    return cell.strip().lower() in NO_VALUE or bool(re.fullmatch(_EXCEL_ERROR, cell))


def _without_placeholders(labels: pl.Series) -> pl.Series:
    placeholders = [label for label in labels.unique(maintain_order=True).drop_nulls() if _is_placeholder(label)]
    return labels.set(labels.is_in(placeholders).fill_null(False), None) if placeholders else labels


def _before(name: str, derive: Mapping[str, str]) -> dict[str, str]:
    return dict(list(derive.items())[: list(derive).index(name)])
