"""Large, regular delimited files through polars, a piece at a time so that memory follows the columns used."""

import io
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import BinaryIO

import numpy as np
import polars as pl

from workbench.readers.base import File, Row
from workbench.readers.cells import MISSING
from workbench.readers.grid import decimal_of, describe, is_footer, layout_of, text_frame, typed_frame
from workbench.readers.layout import Layout
from workbench.readers.table import Table

PIECE_BYTES = 8_000_000
_THREADS, _PIECES_UNDER_WAY = 4, 6
_TAIL_BYTES = 65_536


class _Irregular(Exception):
    """The file needs the careful reader, which either copes or names the line."""


def read_fast(file: File, delimiter: str, head: Sequence[Row]) -> Table | None:
    """The table, or None unless every line after the header is a whole row that polars reads as the head suggests."""
    layout = layout_of(file, head)
    rows, names = head[layout.first :], layout.names
    regular = rows and all(len(cells) == len(names) for _, cells in rows) and delimiter.isascii()
    if not regular or not file.encoding.startswith("utf-8") or b"\r" in file.start[:-1].replace(b"\r\n", b""):
        return None
    decimal = decimal_of(file, rows, delimiter)
    start = typed_frame(text_frame(rows, names, range(len(names))), decimal)
    wanted = names if layout.aliases else list(file.wanted(names))
    schema = {
        column.name: pl.Float64 if column.dtype.is_numeric() and decimal and column.count() else pl.String
        for column in start
    }
    options = {"has_header": False, "separator": delimiter, "decimal_comma": decimal == ","}
    first_line, findings = rows[0][0], list(layout.findings)
    try:
        with file.path.open("rb") as stream:
            end, tail, cut = _tail(stream, file.path.stat().st_size, layout, options)
            stream.seek(3 if file.encoding == "utf-8-sig" else 0)
            for _ in range(first_line - 1):
                stream.readline()
            frame = _columns(_pieces(stream, end), schema, wanted, options)
    except (_Irregular, pl.exceptions.PolarsError):
        return None
    if cut:
        findings.append(file.cut_short(first_line + frame.height))
    return Table(
        typed_frame(frame, decimal),
        file.name,
        "delimited",
        preview=typed_frame(pl.concat([text_frame(rows, names, range(len(names))), tail]), decimal),
        aliases=layout.aliases,
        findings=findings,
        detected=describe(layout, decimal) | {"parser": "polars"},
        decimal=decimal,
        locate=lambda row: f"{file.name}, line {first_line + row}",
    )


def _tail(stream: BinaryIO, size: int, layout: Layout, options: dict) -> tuple[int, pl.DataFrame, bool]:
    """Where the whole rows end, the last of them, and whether a line cut short follows."""
    stream.seek(max(0, size - _TAIL_BYTES))
    raw = stream.read()
    kept = raw.rstrip(b"\r\n")
    last = kept.rpartition(b"\n")[2]
    cut = last.count(options["separator"].encode()) < len(layout.names) - 1
    if is_footer(last.decode(errors="replace").split(options["separator"]), layout) or last.startswith((b"#", b"%")):
        raise _Irregular
    kept = kept[: -len(last)] if cut else kept
    tail = pl.read_csv(kept.partition(b"\n")[2], schema=dict.fromkeys(layout.names, pl.String), **options)
    return size - len(raw) + len(kept), tail, cut


def _pieces(stream: BinaryIO, end: int) -> Iterator[bytes]:
    while (left := end - (at := stream.tell())) > 0:
        size = left
        if left > PIECE_BYTES:  # find the line's end first, so that the piece is read once and never copied
            stream.seek(PIECE_BYTES, io.SEEK_CUR)
            size = min(left, PIECE_BYTES + len(stream.readline()))
            stream.seek(at)
        yield stream.read(size)


def _frames(pieces: Iterator[bytes], schema: dict, columns: list[int], options: dict) -> Iterator[pl.DataFrame]:
    """The pieces parsed and checked, in order. Several are under way, so that reading overlaps with parsing."""

    def checked(piece: bytes) -> pl.DataFrame:
        frame = _parsed(piece, schema, columns, options)
        if _separators(piece, options["separator"]) != frame.height * (len(schema) - 1):
            raise _Irregular
        if len(schema) == 1 and frame.to_series().null_count():
            raise _Irregular  # an empty line, which polars reads as a missing value
        return frame

    with ThreadPoolExecutor(_THREADS) as threads:
        under_way: deque[Future[pl.DataFrame]] = deque()
        for piece in pieces:
            under_way.append(threads.submit(checked, piece))
            if len(under_way) > _PIECES_UNDER_WAY:
                yield under_way.popleft().result()
        yield from (future.result() for future in under_way)


def _columns(pieces: Iterator[bytes], schema: dict, wanted: list[str], options: dict) -> pl.DataFrame:
    names = list(schema)
    numbers = {name: bytearray() for name in wanted if schema[name] == pl.Float64}
    texts, with_gaps = [], set()
    for frame in _frames(pieces, schema, [names.index(name) for name in wanted], options):
        for name, column in numbers.items():
            for chunk in frame[name].get_chunks():
                column += chunk.to_numpy().data  # grows in place, where joining pieces would hold two copies
        with_gaps |= {name for name in numbers if frame[name].null_count()}
        texts.append(pl.DataFrame([column for column in frame if column.name not in numbers]))
    text = pl.concat(texts)
    return pl.DataFrame(
        [
            pl.Series(name, np.frombuffer(numbers[name]), nan_to_null=name in with_gaps)
            if name in numbers
            else text[name]
            for name in wanted
        ]
    )


def _parsed(piece: bytes, schema: dict, columns: list[int], options: dict) -> pl.DataFrame:
    try:
        return pl.read_csv(piece, schema=schema, columns=columns, **options)
    except pl.exceptions.ComputeError:  # looking for NA in every cell is slower, so it is tried second
        frame = pl.read_csv(piece, schema=schema, columns=columns, null_values=list(MISSING), **options)
        if pl.String in frame.dtypes:  # in text, NA may be a word
            as_text = pl.read_csv(piece, schema=dict.fromkeys(schema, pl.String), columns=columns, **options)
            return frame.with_columns(as_text[column.name] for column in frame if column.dtype == pl.String)
        return frame


def _separators(piece: bytes, separator: str) -> int:
    """Count them outside quotes: polars does not notice a ragged row among columns that it skips."""
    codes, count, inside = np.frombuffer(piece, np.uint8), 0, False
    for start in range(0, len(codes), 1 << 18):
        part = codes[start : start + (1 << 18)]
        found = part == ord(separator)
        if inside or piece.find(b'"', start, start + len(part)) >= 0:
            within = np.logical_xor.accumulate(part == ord('"')) ^ inside
            if (within & (part == ord("\n"))).any():
                raise _Irregular  # a cell of several lines, after which rows and lines no longer match
            found, inside = found & ~within, bool(within[-1])
        count += int(np.count_nonzero(found))
    return count
