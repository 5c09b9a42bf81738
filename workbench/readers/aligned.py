"""Lines of numbers that spaces or tabs separate, at nearly the speed of a CSV."""

import io
from collections.abc import Iterator, Sequence
from typing import BinaryIO

import numpy as np
import polars as pl

PIECE_BYTES = 8_000_000
_CACHED_BYTES = 1 << 18  # numpy's passes over this much stay in the processor's cache
_SPACE, _NEWLINE = ord(" "), ord("\n")


def aligned_frame(lines: bytes, names: Sequence[str]) -> pl.DataFrame | None:
    """A row of floats for each line, with nan as missing. None unless every line has one number for each name."""
    schema = dict.fromkeys(names, pl.Float64)
    if not lines:
        return pl.DataFrame(schema=schema)
    try:
        frame = pl.read_csv(squeezed(lines), has_header=False, separator=" ", quote_char=None, schema=schema)
    except pl.exceptions.PolarsError:
        return None
    line_count = lines.count(b"\n") + (not lines.endswith(b"\n"))
    if frame.height != line_count or any(column.null_count() for column in frame):
        return None  # an empty or a short line
    return frame.fill_nan(None)


def squeezed(lines: bytes) -> bytes:
    """The same lines with one space between cells and none around them. Quotes are not looked at."""
    if b"\t" in lines or b"\r" in lines:
        lines = lines.translate(bytes.maketrans(b"\t\r", b"  "))
    codes = np.frombuffer(lines, np.uint8)
    parts, start = [], 0
    while start < len(lines):
        end = lines.find(b"\n", start + _CACHED_BYTES) + 1 or len(lines)
        parts.append(_squeezed(codes[start:end]))
        start = end
    return b"".join(parts)


def _squeezed(codes: np.ndarray) -> bytes:
    kept = codes != _SPACE
    in_cell = kept & (codes != _NEWLINE)
    kept[1:] |= in_cell[:-1]  # the first space after a cell
    codes = codes[kept]
    trailing = codes == _SPACE
    trailing[:-1] &= codes[1:] == _NEWLINE
    return (codes[~trailing] if trailing.any() else codes).tobytes()


def pieces(stream: BinaryIO, end: int) -> Iterator[bytes]:
    """Whole lines, from where the stream stands up to the offset `end`."""
    while (left := end - (at := stream.tell())) > 0:
        size = left
        if left > PIECE_BYTES:  # find the line's end first, so that the piece is read once and never copied
            stream.seek(PIECE_BYTES, io.SEEK_CUR)
            size = min(left, PIECE_BYTES + len(stream.readline()))
            stream.seek(at)
        yield stream.read(size)
