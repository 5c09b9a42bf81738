"""Reading JSON Lines and Excel, each at one size and ten times it."""

import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import openpyxl
import polars as pl
from processes import queue
from timing import COMMAND, MILLION, Row, processes

_SHEET = "xl/worksheets/sheet1.xml"


def _customers(rows: int) -> pl.DataFrame:
    numbers = np.arange(rows)
    waits = queue(0.8)(np.random.default_rng(1), rows) + 1e-9
    return pl.DataFrame({"customer": numbers, "arrival": numbers * 1.25 + 0.123456789, "wait": waits})


def _estimating(path: Path) -> list[str]:
    return [COMMAND, "estimate", str(path), "--value", "wait"]


def json_lines(folder: Path) -> Iterator[Row]:
    for rows in (MILLION // 2, 5 * MILLION):
        _customers(rows).write_ndjson(lines := folder / "waits.jsonl")
        _customers(rows).write_csv(csv := folder / "waits.csv")
        (ours, memory), (theirs, _) = processes([_estimating(lines), _estimating(csv)], 2)
        yield f"JSON Lines, {rows:,} rows", f"{ours / theirs:.1f} times the same CSV ({ours:.1f} s); {memory:.0f} MB"


def write_workbook(path: Path, table: pl.DataFrame, stray: bool = False) -> None:
    """openpyxl writes the header and the other parts, but would take a minute for the rows."""
    book = openpyxl.Workbook()
    book.active.append(table.columns)
    if stray:
        book.active["XFD1"] = "x"
    book.save(empty := path.with_name("empty.xlsx"))
    number = pl.int_range(2, pl.len() + 2)
    cells = [
        pl.format('<c r="{}{}"><v>{}</v></c>', pl.lit(letter), number, name)
        for letter, name in zip("ABC", table.columns, strict=True)
    ]
    rows = table.select(pl.format('<row r="{}">{}</row>', number, pl.concat_str(cells)).str.join()).item()
    with zipfile.ZipFile(empty) as source, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            content = source.read(name).decode()
            content = content.replace("</sheetData>", f"{rows}</sheetData>") if name == _SHEET else content
            target.writestr(name, content, compresslevel=1)


def excel(folder: Path) -> Iterator[Row]:
    path = folder / "waits.xlsx"
    calamine = [
        sys.executable,
        "-c",
        "import fastexcel, sys; fastexcel.read_excel(sys.argv[1]).load_sheet(0).to_polars()",
    ]
    for rows in (MILLION // 10, MILLION):
        write_workbook(path, _customers(rows))
        (ours, memory), (theirs, _) = processes([_estimating(path), [*calamine, str(path)]], 2)
        yield f"Excel, {rows:,} rows", f"{ours / theirs:.1f} times calamine's read ({ours:.1f} s); {memory:.0f} MB"
    write_workbook(path, _customers(MILLION), stray=True)
    ((_, memory),) = processes([_estimating(path)], 1)
    yield "With a stray cell in column XFD", f"{memory:.0f} MB"
