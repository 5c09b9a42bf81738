"""The filled cells of a sheet, as text that loses nothing."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice

import polars as pl

from workbench.readers.clocks import SECONDS_IN_A_DAY
from workbench.readers.containers.excel import markup
from workbench.readers.containers.excel.package import Display, Package
from workbench.readers.containers.threads import in_threads

_LONGEST_CLOCK_DAYS = 10_000  # more days than this, shown as h:mm, are a timestamp after 1927
_FALSE_LEAP_DAY = 60  # Excel's number for 29 February 1900


@dataclass(frozen=True)
class Sheet:
    """`cells` has `row`, `column`, `text`, `is_number` and `is_duration`.

    `formulas` has `row`, `column`, `formula`, `shared` and `value`, which is missing if no result is stored.
    """

    cells: pl.DataFrame
    formulas: pl.DataFrame
    merges: list[markup.Merge]
    hidden_rows: Sequence[int] = ()


def read_sheet(package: Package, title: str, most_blocks: int | None = None) -> Sheet:
    merges: list[markup.Merge] = []
    hidden: list[int] = []

    def plain_part(block: bytes) -> Sheet:
        return replace(_part(package, markup.plain_cells(block)), hidden_rows=markup.hidden_rows(block))

    try:
        with package.archive.open(package.sheets[title]) as stream:
            blocks = islice(markup.plain_blocks(stream, merges), most_blocks)
            parts = list(in_threads(plain_part, blocks))
        hidden = [row for part in parts for row in part.hidden_rows]
    except markup.UnusualXmlError:
        merges.clear()
        with package.archive.open(package.sheets[title]) as stream:
            parts = [_part(package, raw) for raw in islice(markup.parsed_cells(stream, merges, hidden), most_blocks)]
    return Sheet(pl.concat(part.cells for part in parts), pl.concat(part.formulas for part in parts), merges, hidden)


def _part(package: Package, raw: pl.DataFrame) -> Sheet:
    value, kind = pl.col("value"), pl.col("type")
    result = pl.when((value != "") | (kind == "str")).then(value)  # a formula may well give ""
    formulas = raw.filter(pl.col("formula").is_not_null()).select("row", "column", "formula", "shared", result)
    raw = raw.filter(value != "")
    text, kinds = raw["value"], raw["type"]
    is_number = kinds == "n"
    if not is_number.all():
        is_shared = kinds == "s"
        strings = package.strings.gather(text.set(~is_shared, None).cast(pl.UInt32))
        text = strings.zip_with(is_shared, text)
        text = text.set((kinds == "b") & (text == "0"), "False").set((kinds == "b") & (text == "1"), "True")
        # A cell stays on one line, so that the rows of the sheet keep their numbers as lines.
        text = text.zip_with(is_number, text.set(is_number, None).str.replace_all(r"[\r\n]+", " ").str.strip_chars())
    cells = raw.select("row", "column", "style", text=text, is_number=is_number, is_duration=False)
    return Sheet(_with_times(package, cells).filter(pl.col("text") != "").drop("style"), formulas, [])


def _with_times(package: Package, cells: pl.DataFrame) -> pl.DataFrame:
    """Excel stores both timestamps and durations as days, and only the number format tells them from numbers."""

    def shown_as(*displays: Display) -> pl.Expr:
        styles = [style for style, display in enumerate(package.displays) if display in displays]
        return pl.col("is_number") & pl.col("style").is_in(styles)

    is_time = shown_as("duration", "clock", "date")
    if not cells.select(is_time.any()).item():
        return cells
    days = pl.when(is_time).then("text").cast(pl.Float64)
    is_duration = shown_as("duration") | (shown_as("clock") & (days < _LONGEST_CLOCK_DAYS))
    seconds = (days * SECONDS_IN_A_DAY).round(6)
    is_early = (days < _FALSE_LEAP_DAY) & package.counts_leap_day_of_1900
    true_days = pl.when(is_early).then(days + 1).otherwise(days)
    stamp = pl.lit(package.epoch) + (true_days * SECONDS_IN_A_DAY * 1000).round().cast(pl.Int64).cast(pl.Duration("ms"))
    text = pl.when(is_duration).then(seconds.cast(pl.String)).otherwise(stamp.dt.to_string("%Y-%m-%d %H:%M:%S%.f"))
    return cells.with_columns(
        text=text.fill_null(pl.col("text")), is_number=pl.col("is_number") & (is_duration | ~is_time)
    ).with_columns(is_duration=cells.select(is_duration).to_series())
