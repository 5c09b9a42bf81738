"""The XML of a sheet as frames with a row for each cell.

The libraries that are fast enough hold a sheet as a full rectangle, so that one stray cell costs gigabytes, and do
not give formulas. So XML as spreadsheets write it is cut up by polars, and any other is left to an XML parser.
"""

import html
import re
from collections.abc import Iterator
from functools import cache
from itertools import islice
from string import ascii_uppercase, digits
from typing import IO
from xml.etree import ElementTree

import polars as pl

_BYTES_AT_ONCE = 2_000_000
_CELLS_AT_ONCE = 50_000
# `formula` is empty in a cell that shares the formula of an earlier one, and `shared` says which.
_SCHEMA = {
    "row": pl.Int32,
    "column": pl.Int32,
    "style": pl.Int32,
    "type": pl.String,
    "value": pl.String,
    "formula": pl.String,
    "shared": pl.String,
}
_UNUSUAL = r'<c(?:[>/\t\r\n]| [^r]| r[^=]| r=[^"])|<!'  # a cell that does not start with its place, or a comment
# All that lies outside the <t> elements of a string, and its phonetic hints.
_NOT_TEXT = r"(?s)(?:\A|</t>)(?:<rPh\b.*?</rPh>|.)*?(?:<t(?:\s[^>/]*)?>|\z)"

_HIDDEN_ROW = re.compile(rb"""<row\s[^>]*\bhidden\s*=\s*["'](?:1|true)["'][^>]*(?<!/)>\s*<c r="[A-Z]+(\d+)""")

Merge = tuple[int, int, int]  # the column, first row and last row of a merged cell


class UnusualXmlError(Exception):
    """The sheet needs a real parser."""


@cache
def column_number(letters: str) -> int:
    return sum((ascii_uppercase.index(letter) + 1) * 26**place for place, letter in enumerate(reversed(letters)))


def column_letters(number: int) -> str:
    rest, last = divmod(number - 1, 26)
    return (column_letters(rest) if rest else "") + ascii_uppercase[last]


def plain_blocks(stream: IO[bytes], merges: list[Merge]) -> Iterator[bytes]:
    """Whole rows of XML, for `plain_cells`. Adds to `merges` at the end."""
    text = stream.read(_BYTES_AT_ONCE)
    start = re.search(rb"<(\w+:|)sheetData>", text)
    if start is None or not _is_plain_utf8(text[: start.start()]):
        raise UnusualXmlError
    prefix, text = start[1], text[start.end() :]

    def bare(block: bytes) -> bytes:
        return block.replace(b"<" + prefix, b"<").replace(b"</" + prefix, b"</") if prefix else block

    while more := stream.read(_BYTES_AT_ONCE):
        rows, _, rest = text.rpartition(b"</" + prefix + b"row>")
        yield bare(rows)
        text = rest + more
    rows, end, rest = bare(text).partition(b"</sheetData>")
    if not end:
        raise UnusualXmlError
    merges += [_merge(span.decode()) for span in re.findall(rb"<mergeCell\s+ref\s*=\s*[\"']([\w:$]+)", rest)]
    yield rows


def _is_plain_utf8(text: bytes) -> bool:
    return not re.search(rb"<!|\0|\A[^>]*encoding=.(?!utf-8)", text, re.IGNORECASE)


def plain_cells(block: bytes) -> pl.DataFrame:
    whole = pl.Series([block]).cast(pl.String)
    # Each piece reads: B2" s="1" t="n"><v>1.5</v></c>
    pieces = whole.str.split('<c r="')[0].slice(1)
    is_suspect = whole.str.count_matches("<c", literal=True)[0] != len(pieces) or b"!" in block
    if is_suspect and whole.str.contains(_UNUSUAL)[0]:
        raise UnusualXmlError
    place, rest = _parted(pieces, '"')
    attributes, body = _parted(rest, ">")
    is_bare = body.str.starts_with("<v>")
    value, _ = _parted(body.str.strip_prefix("<v>"), "<")
    formula = shared = body.clear(len(body))
    if not is_bare.all():
        other = body.set(is_bare, None)
        inline = other.str.extract(r"(?s)<is>(.*)</is>").str.replace_all(_NOT_TEXT, "")
        value = value.zip_with(is_bare, inline.fill_null(other.str.extract(r"<v(?:\s[^>]*)?>([^<]*)")))
        formula = other.str.extract(r"<f(?:[\s/][^>]*)?>([^<]*)").str.strip_chars()
        shared = other.str.extract(r"""<f\s[^>]*\bsi=["'](\d+)""")
    spellings = attributes.unique()
    kinds = [dict(re.findall(r"""(\w+)\s*=\s*["'](\w*)""", text)) for text in spellings]
    which = attributes.cast(pl.Enum(spellings)).to_physical()
    columns = [
        *_rows_and_columns(place),
        pl.Series([int(kind.get("s", 0)) for kind in kinds], dtype=pl.Int32).gather(which),
        pl.Series([kind.get("t", "n") for kind in kinds], dtype=pl.String).gather(which),
        _unescaped(value) if b"&" in block else value,
        _unescaped(formula),
        shared,
    ]
    return pl.DataFrame(dict(zip(_SCHEMA, columns, strict=True)), schema=_SCHEMA)


def hidden_rows(block: bytes) -> list[int]:
    return list(map(int, _HIDDEN_ROW.findall(block))) if b"hidden" in block else []


def _rows_and_columns(places: pl.Series) -> tuple[pl.Series, pl.Series]:
    rows = places.str.strip_chars_start(ascii_uppercase)
    letters = places.str.head(places.str.len_bytes() - rows.str.len_bytes())
    names = letters.unique()
    numbers = pl.Series([column_number(name) for name in names], dtype=pl.Int32)
    return rows.cast(pl.Int32), numbers.gather(letters.cast(pl.Enum(names)).to_physical())


def _parted(texts: pl.Series, mark: str) -> list[pl.Series]:
    return texts.str.splitn(mark, 2).struct.unnest().get_columns()


def _unescaped(texts: pl.Series) -> pl.Series:
    escaped = texts.filter(texts.str.contains("&", literal=True)).unique()
    return texts.replace({text: html.unescape(text) for text in escaped}) if len(escaped) else texts


def parsed_cells(stream: IO[bytes], merges: list[Merge], hidden: list[int]) -> Iterator[pl.DataFrame]:
    """What `plain_cells` gives, for any XML. Adds to `merges` and to the `hidden` rows as it goes."""
    cells = _parsed(stream, merges, hidden)
    yield pl.DataFrame(list(islice(cells, _CELLS_AT_ONCE)), schema=_SCHEMA, orient="row")
    while block := list(islice(cells, _CELLS_AT_ONCE)):
        yield pl.DataFrame(block, schema=_SCHEMA, orient="row")


def _parsed(stream: IO[bytes], merges: list[Merge], hidden: list[int]) -> Iterator[tuple[int | str | None, ...]]:
    row = 0
    for _, element in ElementTree.iterparse(stream):
        tag = element.tag.rpartition("}")[2]
        if tag == "mergeCell":
            merges.append(_merge(element.attrib["ref"]))
        if tag != "row":
            continue
        row, column = int(float(element.get("r", row + 1))), 0
        if element.get("hidden") in ("1", "true"):
            hidden.append(row)
        for cell in element.iterfind("{*}c"):
            column, row = _place(cell.attrib["r"]) if "r" in cell.attrib else (column + 1, row)
            inline, formula = cell.find("{*}is"), cell.find("{*}f")
            value = cell.findtext("{*}v") if inline is None else _rich_text(inline)
            calculation = (None, None) if formula is None else ((formula.text or "").strip(), formula.get("si"))
            yield row, column, int(cell.get("s", 0)), cell.get("t", "n"), value, *calculation
        element.clear()


def _rich_text(element: ElementTree.Element) -> str:
    return "".join(part.text or "" for path in ("{*}t", "{*}r/{*}t") for part in element.iterfind(path))


def _place(reference: str) -> tuple[int, int]:
    """The column and row of a cell such as B2."""
    plain = reference.replace("$", "").upper()
    return column_number(plain.rstrip(digits)), int(plain.lstrip(ascii_uppercase))


def _merge(span: str) -> Merge:
    corners = span.split(":")
    return *_place(corners[0]), _place(corners[-1])[1]


def shared_strings(content: bytes) -> pl.Series:
    if _is_plain_utf8(content[:200]) and b"<!" not in content and content.count(b"<si") == content.count(b"<si>") > 0:
        items = pl.Series([content]).cast(pl.String).str.split("<si>")[0].slice(1)
        return _unescaped(items.str.replace_all(_NOT_TEXT, ""))
    return pl.Series([_rich_text(item) for item in ElementTree.fromstring(content).iterfind("{*}si")], dtype=pl.String)
