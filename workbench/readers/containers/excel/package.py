"""The parts of an .xlsx archive that its sheets refer to."""

import posixpath
import re
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal
from xml.etree import ElementTree
from zipfile import ZipFile

import polars as pl

from workbench.readers.containers.excel.markup import shared_strings

# How a number format shows a number of days. A clock, such as h:mm, may show a duration or a timestamp.
Display = Literal["number", "duration", "clock", "date"]
# Built-in date formats that depend on an East Asian or Thai locale.
_LOCAL_DATES = {*range(27, 32), 36, *range(50, 59), *range(71, 75), 77, 81}
_LOCAL_CLOCKS = {*range(32, 36), 75, 76, 78, 79, 80}
_TRUE = ("1", "true")
_FALSE = ("0", "false")


@dataclass(frozen=True)
class Package:
    archive: ZipFile
    sheets: dict[str, str]  # the path of each title
    strings: pl.Series
    displays: list[Display]  # of each style
    epoch: datetime
    awaits_calculation: bool
    hidden_sheets: set[str]
    counts_leap_day_of_1900: bool  # as Excel does, though there was none

    @classmethod
    def of(cls, archive: ZipFile, formats: Any) -> "Package":
        """`formats` is openpyxl's module of number formats."""
        path = _related(archive, "", "officeDocument").popitem()[1]
        book = ElementTree.fromstring(archive.read(path))
        worksheets = _related(archive, path, "worksheet")
        sheets = {
            sheet.attrib["name"]: worksheets[value]
            for sheet in book.iterfind("{*}sheets/{*}sheet")
            for key, value in sheet.items()
            if key.endswith("}id") and value in worksheets
        }
        strings = [shared_strings(archive.read(part)) for part in _related(archive, path, "sharedStrings").values()]
        styles = [_displays(archive.read(part), formats) for part in _related(archive, path, "styles").values()]
        from_1904 = any(item.get("date1904") in _TRUE for item in book.iterfind("{*}workbookPr"))
        true_calendar = any(item.get("dateCompatibility") in _FALSE for item in book.iterfind("{*}workbookPr"))
        states = {sheet.attrib["name"]: sheet.get("state", "visible") for sheet in book.iterfind("{*}sheets/{*}sheet")}
        return cls(
            archive,
            sheets,
            strings[0] if strings else pl.Series(dtype=pl.String),
            styles[0] if styles else [],
            datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30),
            any(item.get("fullCalcOnLoad") in _TRUE for item in book.iterfind("{*}calcPr")),
            {title for title, state in states.items() if state != "visible"},
            not (from_1904 or true_calendar),
        )


def _related(archive: ZipFile, path: str, kind: str) -> dict[str, str]:
    """The parts of a kind that the part at `path` refers to, by their ids."""
    folder, name = posixpath.split(path)
    links = ElementTree.fromstring(archive.read(posixpath.join(folder, "_rels", f"{name}.rels")))
    stored = {member.lower(): member for member in archive.namelist()}
    targets = {
        link.attrib["Id"]: posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/").lower()
        for link in links
        if link.attrib["Type"].endswith(f"/{kind}")
    }
    return {key: stored[target] for key, target in targets.items() if target in stored}


def _displays(content: bytes, formats: Any) -> list[Display]:
    styles = ElementTree.fromstring(content)
    codes = dict.fromkeys(_LOCAL_DATES, "yyyy") | dict.fromkeys(_LOCAL_CLOCKS, "h:mm") | formats.BUILTIN_FORMATS
    for item in styles.iterfind("{*}numFmts/{*}numFmt"):
        codes[int(item.attrib["numFmtId"])] = item.get("formatCode", "")

    def display(code: str) -> Display:
        if formats.is_timedelta_format(code):
            return "duration"
        if not formats.is_date_format(code):
            return "number"
        symbols = re.sub(r'"[^"]*"|\[[^\]]*\]|\\.', "", code.lower())
        return "clock" if re.search("[hs]", symbols) and "y" not in symbols else "date"

    used = (int(style.get("numFmtId", 0)) for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return [display(codes.get(number, "General")) for number in used]
