"""Text cells to numbers, truth values and times, however a locale or a spreadsheet wrote them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from workbench.errors import DataError
from workbench.readers import clocks, lists, timestamps

_LONG = 10_000  # cells. Words among so many settle the type of a longer column
_WIDE = 50  # columns, from which calls to polars cost more than the cells do
MISSING = ("", "NA", "nan", "NaN", "NAN", "-nan", "null", "NULL", "None", "<NA>")
TRUTHS = {"true": True, "false": False, "t": True, "f": False, "yes": True, "no": False, "y": True, "n": False}
NUMBER_LIKE = re.compile(
    r"""\(?[-+−]?\s?[$€£¥]?\s?[-−]?(
        (\d[\d.,'’\s]*|[.,]\d+)([eEdD][-+−]?\d+)?\)?-?\s?(\[[^\]]*\]|[%$€£¥]|[a-zA-Zµμ]{1,7})?
        | inf(inity)?
        | \d{1,4}([-/.:]\d{1,4}|[-\s][a-z]{3}[-\s]\d{2,4}){1,2}([T\s]+\d{1,2}:[\d:.,]+\s?[-+\w:/]*)?([.,]\d+)?
    )""",
    re.VERBOSE | re.IGNORECASE,
)
# With {0} as the decimal mark and {1} as the other: numbers that cannot be read the other way round.
_SHOWS_MARK = (
    r"[-+−(]?(\d*{0}(\d{{1,2}}|\d{{4,}})|(0|\d{{4,}}){0}\d+|\d{{1,3}}([{1}\s'’]\d{{3}})+{0}\d+|\d+{0}\d+(?=[eE]))"
    r"([eE][-+]?\d+)?"
)
_SHOWS = {",": re.compile(_SHOWS_MARK.format(",", ".")), ".": re.compile(_SHOWS_MARK.format(r"\.", ","))}
_AFFIXED = r"^([$€£¥]?)\s?(.*?[\d.)])\s?(\[[^\]]*\]|[%$€£¥]|[a-zA-Zµμ]{1,7})?$"
_SECONDS = {
    "fs": 1e-15, "ps": 1e-12, "ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0, "d": 86400.0,
}  # fmt: skip


@dataclass(frozen=True)
class Numbers:
    """`values` is null where a cell is not a number. `remark` says how the cells were read, if not as they stand."""

    values: pl.Series
    remark: str = ""
    timestamps: bool = False
    times: bool = False  # of day, or lengths of time
    offsets: pl.Series | None = None  # from UTC, of timestamps that name their zone


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark that cells prove, as 0,5 or 1,234.5 do and 1,234 does not."""
    found = dict.fromkeys(_SHOWS, 0)
    for cell in cells:
        for mark, pattern in _SHOWS.items():
            found[mark] += mark in cell and bool(pattern.fullmatch(cell.strip()))
    return max((".", ","), key=found.__getitem__) if any(found.values()) else None


def typed(cells: pl.Series, decimal: str | None) -> pl.Series:
    """Whole numbers, decimals or truth values if every cell plainly is one. Otherwise trimmed text."""
    text = cells.str.strip_chars()
    if len(text) > _LONG and (head := typed(text.head(_LONG), decimal)).dtype == pl.String and not _all_whole(head):
        return _without_empty(text)
    present = text.set(text.is_in(MISSING).fill_null(True), None)
    gaps = present.null_count()
    if gaps == len(text):
        return present.cast(pl.Float64)
    if (whole := present.cast(pl.Int64, strict=False)).null_count() == gaps:
        return whole
    if _all_whole(present):
        return present  # too long for 64 bits, and as floats two seeds or run ids could become one
    # A point may separate thousands unless it is known to be the decimal mark.
    if decimal == "." or not present.str.contains(".", literal=True).any():
        pointed = present.str.replace(",", ".", literal=True) if decimal == "," else present
        if (numbers := pointed.cast(pl.Float64, strict=False)).null_count() == gaps:
            return numbers.fill_nan(None)
    lowered = present.str.to_lowercase()
    if lowered.drop_nulls().is_in(["true", "false"]).all():
        return lowered == "true"
    return _without_empty(text)


def _without_empty(text: pl.Series) -> pl.Series:
    return text.set((text == "").fill_null(True), None)


def typed_together(columns: Sequence[pl.Series], decimal: str | None) -> list[pl.Series]:
    """`typed` for each. In a wide table, the columns that hold nothing but plain numbers are converted in one call."""
    height = len(columns[0]) if columns else 0
    if len(columns) < _WIDE or not height or decimal != ".":
        return [typed(column, decimal) for column in columns]
    cells = pl.concat(columns, rechunk=True).str.strip_chars()

    def by_column(values: pl.Series) -> np.ndarray:
        return values.to_numpy().reshape(len(columns), height)

    numbers, wholes = cells.cast(pl.Float64, strict=False), cells.cast(pl.Int64, strict=False)
    are_whole = np.asarray(by_column(wholes.is_not_null()).all(axis=1))
    have_points = by_column(cells.str.contains(".", literal=True).fill_null(False)).any(axis=1)
    are_decimal = np.isfinite(by_column(numbers)).all(axis=1) & have_points
    return [
        (wholes if are_whole[index] else numbers).slice(index * height, height).alias(column.name)
        if are_whole[index] or are_decimal[index]
        else typed(column, decimal)
        for index, column in enumerate(columns)
    ]


def _all_whole(text: pl.Series) -> bool:
    whole = r"^[-+]?[0-9]+$"
    return all(part.str.contains(whole).all() for part in (text.head(100), text))  # the first cells mostly settle it


def to_truths(text: pl.Series) -> pl.Series:
    words = TRUTHS | {"1": True, "0": False}
    return text.str.to_lowercase().replace_strict(words, default=None, return_dtype=pl.Boolean)


def to_numbers(text: pl.Series, decimal: str | None, date_format: str | None, declared: bool) -> Numbers:
    """Read a text column as numbers. Raises DataError, without the place, if that is ambiguous."""
    text = text.str.normalize("NFKC").str.strip_chars().str.replace_all("−", "-").str.replace(r"^([\d.,]+)-$", "-${1}")
    text = lists.unwrapped(text)
    examples = [cell for cell in text.drop_nulls().head(2000) if cell not in MISSING]
    if not examples:
        return Numbers(text.cast(pl.Float64, strict=False).fill_nan(None))
    if (truths := to_truths(text)).count() > len(examples) / 2 and examples[0].lower() in TRUTHS:
        return Numbers(truths.cast(pl.Float64))
    if (clock := _timestamps(text, examples[0], date_format)) is not None:
        return clock
    text = text.str.replace(r"^\(([$€£¥])\s?", "${1}(")  # as accounts write a loss: ($4.05)
    parts = text.str.extract_groups(_AFFIXED).struct.unnest()
    prefix, digits, suffix = (parts.to_series(index) for index in range(3))
    with_marks = digits.filter(digits.str.contains("[.,]"))
    mark = decimal if declared else decimal_mark(with_marks.head(2000)) or decimal
    values = _plain_numbers(digits, mark)
    units = (prefix.fill_null("") + suffix.fill_null("")).str.strip_chars("[]")
    seen = _commonest_first(units.filter(values.is_not_null()))
    if seen and set(seen) <= _SECONDS.keys() and (len(seen) > 1 or examples[0].startswith("+")):
        factors = units.replace_strict(_SECONDS, default=None, return_dtype=pl.Float64)
        return Numbers(values * factors, "its times were converted to seconds")
    # A stray suffix, as in "12a" among plain numbers, is a bad cell and not a unit.
    unit = seen[0] if seen else ""
    values = values.set(units != unit, None)
    infinite = text.cast(pl.Float64, strict=False)
    values = values.zip_with(~infinite.is_infinite().fill_null(False), infinite)
    return Numbers(values, f'its numbers were read without the unit "{unit}"' if unit else "")


def _commonest_first(units: pl.Series) -> list[str]:
    """List the different units. Of two that are equally common, the earlier comes first."""
    counts = dict(zip(units.unique(maintain_order=True), units.unique_counts(), strict=True))
    return sorted(counts, key=lambda unit: -counts[unit])


def _plain_numbers(digits: pl.Series, mark: str | None) -> pl.Series:
    if mark is None:
        grouped = digits.filter(digits.str.contains(r"^[-+]?[1-9]\d{0,2}([.,]\d{3})+$").fill_null(False))
        twice = grouped.filter(grouped.str.count_matches("[.,]") > 1)
        if len(grouped) and not len(twice):
            raise DataError(
                f'"{grouped[0]}" could have a decimal mark or a thousands separator. '
                'Set `decimal: "."` or `decimal: ","` on the source.'
            )
        mark = "," if len(twice) and "." in twice[0] else "."
    separators = r"[, '’]" if mark == "." else r"[. '’]"
    signed = digits.str.replace(r"^\((.*)\)$", "-${1}").str.replace(r"(\d)[dD]([-+]?\d)", "${1}e${2}")
    well_grouped = signed.str.contains(rf"^[-+]?\d{{1,3}}({separators}\d{{3}})+({re.escape(mark)}\d*)?$")
    ungrouped = signed.str.replace_all(separators, "").zip_with(well_grouped.fill_null(False), signed)
    if mark == ",":
        ungrouped = ungrouped.str.replace(".", "?", literal=True).str.replace(",", ".", literal=True)
    return ungrouped.cast(pl.Float64, strict=False).fill_nan(None)


def _timestamps(text: pl.Series, example: str, date_format: str | None) -> Numbers | None:
    """Read timestamps, times of day or lengths of time. None if the column holds something else."""
    present = text.set(text.is_in(MISSING).fill_null(True), None)
    if (times := timestamps.times_of_day(present, date_format)) is not None:
        return Numbers(times, "its times were converted to seconds", times=True)
    if stamps := timestamps.read(present, date_format) or timestamps.from_digits(present, date_format):
        return as_numbers(stamps)
    if ":" in example and re.fullmatch(clocks.TIME, example):  # "5 days" is 5 of a unit
        if date_format is not None and date_format.startswith("%M"):
            return None  # minutes and seconds would be taken for hours and minutes
        form = "hours:minutes" if example.count(":") == 1 else "times"
        return Numbers(clocks.in_seconds(text), f"its {form} were converted to seconds", times=True)
    return None


def as_numbers(stamps: timestamps.Timestamps) -> Numbers:
    return Numbers(stamps.seconds, "its timestamps were converted to seconds", True, offsets=stamps.offsets)
