"""Excel workbooks, as Arena, Simio and AnyLogic export them and as people then edit them."""

import tempfile
from dataclasses import replace
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import polars as pl

from workbench.errors import DataError, counted, listing
from workbench.readers import delimited
from workbench.readers.base import File
from workbench.readers.cells import decimal_mark, typed
from workbench.readers.clocks import SECONDS_IN_A_DAY
from workbench.readers.containers.excel.markup import column_letters
from workbench.readers.containers.excel.package import Package
from workbench.readers.containers.excel.sheet import Sheet, read_sheet
from workbench.readers.containers.excel.summaries import without_summaries
from workbench.readers.table import Table
from workbench.results.findings import Finding, note, warning
from workbench.spec.keys import Shaping

_NO_RESULT = "#UNCALCULATED!"  # stands in a cell until it is known whether its column is used
_ODD_TIME = "formatted as a time, unlike its column: {} s"
_ODD_NUMBER = "not formatted as a time, unlike its column: {}"
_WIDEST_GAP = 100  # empty columns within one table
_MOST_STRAYS = 10
MOST_EMPTY_CELLS = 50_000_000
_CELLS_EXAMINED = 20_000  # for the decimal mark
_START_BYTES = 65_536


def read(file: File) -> Table:
    openpyxl = file.needs("openpyxl", "excel")
    with ZipFile(file.path) as archive:
        package = Package.of(archive, openpyxl.styles.numbers)
        title = _title(file, package)
        sheet = read_sheet(package, title)
    file = replace(file, name=f'{file.name}, sheet "{title}"')
    uncalculated = _uncalculated(sheet, package)
    sheet = _marked(sheet, uncalculated)
    cells, summaries = without_summaries(sheet, title, file.name)
    cells = cells.filter(pl.col("row") > (file.options.skip or 0))
    cells, strays = _without_strays(cells, file.name)
    cells, merged = _unmerged(cells, sheet, file.name)
    table = _table(file, _odd_formats_marked(cells))
    table = _without_marks(file, table) if uncalculated.height else table
    findings = [*table.findings, *summaries, *strays, *merged, *_durations(cells, file.name)]
    findings += [*_hidden_rows(cells, sheet, file.name), *_hidden_sheets(file, package, title)]
    table = _with_typed_times(file, table, cells)
    return replace(table, findings=findings, detected={"sheet": title, **table.detected})


def _title(file: File, package: Package) -> str:
    def holds_numbers(title: str) -> bool:
        start = read_sheet(package, title, most_blocks=1)
        rows = pl.concat([start.cells.filter("is_number")["row"], start.formulas["row"]])
        return rows.n_unique() >= 2

    given, titles = file.options.sheet, list(package.sheets)
    if given not in titles and given and given.isdecimal() and 1 <= int(given) <= len(titles):
        given = titles[int(given) - 1]
    if given is None and len(titles) > 1:
        filled = list(filter(holds_numbers, titles))
        titles = [title for title in filled if title not in package.hidden_sheets] or titles
    return file.choose("sheet", given, titles)


def _hidden_sheets(file: File, package: Package, title: str) -> list[Finding]:
    others = [f'"{other}"' for other in package.sheets if other in package.hidden_sheets and other != title]
    message = f"{file.name} was read, and no hidden sheet ({listing(others, most=5)}). Set `sheet` to read one."
    return [note("hidden_cells", message)] if others and file.options.sheet is None else []


def _hidden_rows(cells: pl.DataFrame, sheet: Sheet, origin: str) -> list[Finding]:
    if not sheet.hidden_rows:
        return []
    rows = cells.filter(pl.col("row").is_in(list(sheet.hidden_rows)))["row"].unique().sort()
    if not len(rows):
        return []
    message = (
        f"{origin}: {counted(len(rows), 'hidden row')}, from row {rows[0]} on, counted like the others. A filter in "
        "the spreadsheet does not apply here. To leave rows out, use `where`."
    )
    return [note("hidden_cells", message)]


def _with_typed_times(file: File, table: Table, cells: pl.DataFrame) -> Table:
    """Type the columns of times, so that they can be compared with "9:30". They still count as seconds."""
    if isinstance(file.options, Shaping) and file.options.per == "column":  # all runs must be of one type
        return table
    in_sheet = cells.filter("is_duration").group_by("column").agg(pl.col("text").cast(pl.Float64).unique())["text"]

    def holds_times(column: pl.Series) -> bool:
        # Reading as text has lost the columns' letters, so they are known by their values.
        values = column.cast(pl.Float64).drop_nulls().unique()
        values = values.filter(values != 0)
        return any(len(times) <= 2 * len(values) and values.is_in(times.implode()).all() for times in in_sheet)

    numeric = [column for column in table.frame if column.dtype.is_numeric()] if len(in_sheet) else []
    return replace(table, frame=table.frame.with_columns(map(_as_times, filter(holds_times, numeric))))


def _as_times(seconds: pl.Series) -> pl.Series:
    microseconds = (seconds.cast(pl.Float64) * 1e6).round().cast(pl.Int64)
    if seconds.is_between(0, SECONDS_IN_A_DAY, closed="left").all():
        return (microseconds * 1000).cast(pl.Time)
    return microseconds.cast(pl.Duration("us"))


def _uncalculated(sheet: Sheet, package: Package) -> pl.DataFrame:
    """Libraries that write workbooks leave the result of a formula out, or put 0 and ask Excel to calculate it."""
    if package.awaits_calculation and (sheet.formulas["value"].fill_null("0") == "0").all():
        return sheet.formulas
    return sheet.formulas.filter(pl.col("value").is_null())


def _marked(sheet: Sheet, formulas: pl.DataFrame) -> Sheet:
    if not formulas.height:
        return sheet
    marks = formulas.select("row", "column", text=pl.lit(_NO_RESULT), is_number=True, is_duration=False)
    others = sheet.cells.join(marks, on=["row", "column"], how="anti", maintain_order="left")
    return replace(sheet, cells=pl.concat([others, marks]))


def _without_marks(file: File, table: Table) -> Table:
    """An error if a formula without a result is needed. Where the whole table is only looked at, a warning."""
    remedy = "Open the workbook in Excel or LibreOffice, recalculate it and save it."
    if any(_NO_RESULT in name for name in table.columns):
        raise DataError(f"{file.name}: formulas at the top of the table have no stored result. {remedy}")
    marked = [column for column in table.frame if column.dtype == pl.String and (column == _NO_RESULT).any()]
    wanted = file.wanted(table.columns)
    findings = list(table.findings)
    for column in marked:
        place = table.place((column == _NO_RESULT).arg_true()[0])
        message = f'{place}, column "{column.name}": the formula has no stored result. {remedy}'
        if file.wanted is list:
            findings.append(warning("uncalculated_formulas", message))
        elif column.name in wanted:
            raise DataError(message)
    cleared = [typed(column.replace(_NO_RESULT, None), table.decimal) for column in marked]
    return replace(table, frame=table.frame.with_columns(cleared), findings=findings)


def _without_strays(cells: pl.DataFrame, origin: str) -> tuple[pl.DataFrame, list[Finding]]:
    columns = cells["column"].unique().sort()
    for start in columns.filter(columns.diff() > _WIDEST_GAP):
        strays = cells.filter(pl.col("column") >= start)
        if strays.height <= min(_MOST_STRAYS, cells.height // 4):
            first = f"{column_letters(strays['column'][0])}{strays['row'][0]}"
            message = f"{origin}: left out {counted(strays.height, 'cell')} far to the right, such as {first}."
            return cells.filter(pl.col("column") < start), [note("stray_cells", message)]
    return cells, []


def _unmerged(cells: pl.DataFrame, sheet: Sheet, origin: str) -> tuple[pl.DataFrame, list[Finding]]:
    """A cell that is merged downwards, as a scenario's name often is, holds for each row of numbers beside it."""
    tall = [merge for merge in sheet.merges if merge[2] > merge[1]]
    if not tall:
        return cells, []
    spans = pl.DataFrame(tall, schema=dict.fromkeys(("column", "row", "last"), pl.Int32), orient="row")
    copies = (
        cells.join(spans, on=["row", "column"])
        .with_columns(row=pl.int_ranges(pl.col("row") + 1, pl.col("last") + 1, dtype=pl.Int32))
        .drop("last")
        .explode("row")
        .join(cells.filter("is_number"), on="row", how="semi")
        .join(cells, on=["row", "column"], how="anti")
    )
    if not copies.height:
        return cells, []
    message = f"{origin}: merged cells in {_letters(copies)} count in each row that they span."
    return pl.concat([cells, copies]), [note("merged_cells", message)]


def _odd_formats_marked(cells: pl.DataFrame) -> pl.DataFrame:
    """Where times and plain numbers share a column, their units differ. The rarer kind is made no number at all."""
    if not cells["is_duration"].any():
        return cells
    text, row, is_duration = pl.col("text"), pl.col("row"), pl.col("is_duration")
    has_unit = pl.col("is_number") & (text.cast(pl.Float64, strict=False) != 0)
    usual = is_duration == (is_duration.filter(has_unit).mean().over("column") >= 0.5)
    first_usual = row.filter(has_unit & usual).min().over("column")
    # Above the data stand titles and headers, which may be whole numbers.
    in_data = (row > first_usual) | ((row == first_usual - 1) & (is_duration | text.str.contains(".", literal=True)))
    marked = pl.when(is_duration).then(pl.format(_ODD_TIME, text)).otherwise(pl.format(_ODD_NUMBER, text))
    return cells.with_columns(text=pl.when(has_unit & ~usual & in_data).then(marked).otherwise(text))


def _durations(cells: pl.DataFrame, origin: str) -> list[Finding]:
    durations = cells.filter("is_duration")
    message = f"{origin}: the times in {_letters(durations)} were converted to seconds."
    return [note("durations", message)] if durations.height else []


def _letters(cells: pl.DataFrame) -> str:
    letters = [column_letters(column) for column in cells["column"].unique().sort()]
    return f"column{'s' * (len(letters) > 1)} {', '.join(letters)}"


def _table(file: File, cells: pl.DataFrame) -> Table:
    """The sheet is read as delimited text, so that headers, titles and totals mean the same in both."""
    if not cells.height:
        raise DataError(f"{file.name} is empty: it has no rows. Check that the simulation wrote its output.")
    # Numbers that Excel holds as numbers must be written with the mark of those that it holds as text.
    words = cells.filter(~pl.col("is_number"))["text"].head(_CELLS_EXAMINED)
    decimal = file.options.decimal or ("," if decimal_mark(words) == "," else None)
    if decimal == ",":
        text = pl.col("text")
        cells = cells.with_columns(pl.when("is_number").then(text.str.replace(".", ",", literal=True)).otherwise(text))
    options = file.options.model_copy(update={"delimiter": "\t", "decimal": decimal, "format": None})
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "sheet")
        _grid(cells, file.name).write_csv(path, separator="\t", include_header=False)
        with path.open("rb") as stream:
            start = stream.read(_START_BYTES)
        head = start.decode("utf-8", "replace")
        table = delimited.read(replace(file, path=path, options=options, encoding="utf-8", start=start, head=head))
        return replace(
            table,
            format="xlsx" if table.format == "delimited" else table.format,
            detected={key: value for key, value in table.detected.items() if key != "delimiter"},
            locate=lambda row: ", row ".join(table.place(row).rsplit(", line ", 1)),
        )


def _grid(cells: pl.DataFrame, origin: str) -> pl.DataFrame:
    """Every row from the first, and the columns from the leftmost that is filled, without wide gaps."""
    height = int(cells["row"].to_numpy().max())
    numbers = cells["column"].unique().sort().to_list()
    kept = numbers[:1]
    for number in numbers[1:]:
        kept += range(kept[-1] + 1, number + 1) if number - kept[-1] <= _WIDEST_GAP else [number]
    if height * len(kept) - cells.height > MOST_EMPTY_CELLS:
        raise DataError(
            f"{origin}: {cells.height:,} cells are scattered over {height:,} rows and {len(kept):,} columns. "
            "Copy the table to a sheet of its own."
        )

    # The position in `cells` of each place of the grid. An empty place points just past the end.
    positions = np.full((len(kept), height), cells.height, dtype=np.uint32)
    positions[np.searchsorted(kept, cells["column"].to_numpy()), cells["row"].to_numpy() - 1] = np.arange(cells.height)
    texts = cells["text"].extend_constant(None, 1).rechunk()
    return pl.DataFrame({str(number): texts.gather(column) for number, column in zip(kept, positions, strict=True)})
