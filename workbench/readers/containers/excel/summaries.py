"""Rows whose formulas summarise other rows, whatever their labels say."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import polars as pl

from workbench.errors import counted, listing
from workbench.readers.containers.excel.markup import column_number
from workbench.readers.containers.excel.sheet import Sheet
from workbench.results.findings import Finding, note, warning

_AGGREGATE = (
    r"(?i)\b(SUM|AVE|STDEV|VAR|MIN|MAX|MEDIAN|MODE|COUNT|PERCENTILE|QUARTILE|SUBTOTAL|AGGREGATE|GEOMEAN|HARMEAN"
    r"|TRIMMEAN|DEVSQ|SKEW|KURT|LARGE|SMALL|PRODUCT|CORREL|COVAR|CONFIDENCE|ROWS|T\.?TEST)[\w.]*\("
    r"|([A-Z]\$?\d+\+\$?){2}[A-Z]"  # a sum that is spelled out
)
_ELSEWHERE = re.compile(r"""("[^"]*")|('[^']*'|[\w.]+)![$\w:]+""")  # text, or cells of a named sheet
_RANGE = re.compile(r"(?<![\w.])([A-Z]{1,3})(\d*):([A-Z]{1,3})(\d*)(?![\w(])")
_CELL = re.compile(r"(?<![\w.:])([A-Z]{1,3})(\d+)(?![\w(:])")
_NAMED = re.compile(r"\[(?!@)|\(\s*(?![A-Za-z]{1,3}\d+\b)[A-Za-z_][\w.]*\s*[,)]")  # a table's column, or a named range
_FEWEST_CALCULATED = 3  # cells with one formula that make a calculated column


@dataclass(frozen=True)
class _Formula:
    row: int
    column: int
    text: str
    written_in: int  # the row to which its references are relative


def without_summaries(sheet: Sheet, title: str, origin: str) -> tuple[pl.DataFrame, list[Finding]]:
    """The cells of the other rows."""
    formulas = _occasional(sheet, title)
    aggregates = [formula for formula in formulas if re.search(_AGGREGATE, formula.text)]
    if not aggregates:
        return sheet.cells, []
    numbers = sheet.cells.filter("is_number", pl.col("row").is_in(list({formula.row for formula in formulas})))
    entered = _by_row(numbers.join(sheet.formulas, on=["row", "column"], how="anti"))
    data = _by_row(numbers)
    for formula in aggregates:
        data.get(formula.row, set()).discard(formula.column)
    covered: dict[int, range] = {}  # for each summary row, the rows that it is about
    for formula in aggregates:
        for rows in _summarised(formula, data.get(formula.row, set())):
            covered[formula.row] = rows
    if not covered:
        return sheet.cells, []
    left_out = set(covered)
    summarised = set().union(*set(covered.values()))
    for formula in formulas:  # such as a half-width, from the standard deviation above it
        sources = {int(row) + formula.row - formula.written_in for _, row in _CELL.findall(formula.text)}
        is_data = formula.row in summarised or (formula.row in sources and formula.row in entered)
        if sources & left_out and not is_data:
            left_out.add(formula.row)
    unlike, findings = _below(sheet.cells.filter(~pl.col("row").is_in(list(left_out))), covered, origin)
    left_out |= unlike
    message = (
        f"{origin}: left out {counted(len(left_out), 'summary row')} ({listing(map(str, sorted(left_out)))}), "
        "where formulas refer to other rows."
    )
    cells = sheet.cells.filter(~pl.col("row").is_in(list(left_out)))
    return cells, [note("summary_formulas", message), *findings]


def _by_row(cells: pl.DataFrame) -> dict[int, set[int]]:
    return {row: set(columns) for row, columns in cells.group_by("row").agg("column").iter_rows()}


def _occasional(sheet: Sheet, title: str) -> list[_Formula]:
    """The formulas, without those that fill most of a column: a running total or a recurrence is data."""
    if not sheet.formulas["formula"].str.contains(_AGGREGATE).any():
        return []
    is_shared = pl.col("shared").is_not_null()
    formulas = sheet.formulas.with_columns(
        formula=pl.when(is_shared).then(pl.col("formula").first().over("shared")).otherwise("formula"),
        written_in=pl.when(is_shared).then(pl.col("row").first().over("shared")).otherwise("row"),
    )
    heights = sheet.cells.filter("is_number").group_by("column").len("height")
    alike = pl.len().over("column", pl.col("formula").str.replace_all(r"\d+", ""))
    occasional = formulas.join(heights, on="column", how="left", maintain_order="left").filter(
        (alike < _FEWEST_CALCULATED) | (2 * alike <= pl.col("height"))
    )

    @cache
    def on_this_sheet(text: str) -> str:
        for name in (f"'{title}'!", f"{title}!"):
            text = re.sub(rf"(?<![\w.]){re.escape(name)}", "", text)
        return _ELSEWHERE.sub("0", text).replace("$", "")

    rows = occasional.select("row", "column", "formula", "written_in").iter_rows()
    return [_Formula(row, column, on_this_sheet(text), written_in) for row, column, text, written_in in rows]


def _summarised(formula: _Formula, numbers: set[int]) -> Iterator[range]:
    """The rows that an aggregate is about, if its own row is not like them. `numbers` are that row's other columns."""
    for left, top, right, bottom in _RANGE.findall(formula.text):
        columns = range(column_number(left), column_number(right) + 1)
        rows = range(int(top), int(bottom) + 1) if top and bottom else range(1, formula.row)
        # Beside the table, a formula shares its row with data or with the header.
        is_beside = any(column in columns for column in numbers) or (
            formula.column not in columns and formula.written_in < rows.stop
        )
        if formula.written_in not in rows and not is_beside and (len(rows) > 1 or formula.column in columns):
            yield rows
    listed = {int(row) for letters, row in _CELL.findall(formula.text) if column_number(letters) == formula.column}
    if len(listed) > 1 and max(listed) < formula.written_in:
        yield range(min(listed), max(listed) + 1)
    if _NAMED.search(formula.text) and "#This Row" not in formula.text and not numbers and formula.row > 2:
        yield range(1, formula.row)


def _below(cells: pl.DataFrame, covered: dict[int, range], origin: str) -> tuple[set[int], list[Finding]]:
    """A summary often goes on with numbers that were typed in, such as a confidence level."""
    last = max(covered)
    rows = covered[last]
    numbers = cells.filter("is_number")
    below = _by_row(numbers.filter(pl.col("row") >= rows.stop))
    if last < rows.stop or not below or 2 * len(below) >= len(rows):
        return set(), []
    above = numbers.filter(pl.col("row").is_between(rows.start, rows.stop - 1))
    counts = above.group_by("column").len()
    always = set(counts.filter(pl.col("len") == above["row"].n_unique())["column"])
    unlike = {row for row, columns in below.items() if not always <= columns}
    if not (kept := sorted(below.keys() - unlike)):
        return unlike, []
    message = (
        f"{origin}: the summary in row {last} ends at row {rows.stop - 1}, but {counted(len(kept), 'later row')} "
        f"({listing(map(str, kept))}) counted as data. Delete what is not data, and make the summary cover the rest."
    )
    return unlike, [warning("rows_below_summary", message)]
