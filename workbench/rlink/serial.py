"""R's own serialisation (version 2, big-endian), for the few types that are exchanged. It needs no R."""

import struct
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

_SYMBOL, _PAIR, _TEXT, _LOGICAL, _INTEGER, _REAL, _STRINGS, _LIST, _NULL, _SEEN = 1, 2, 9, 10, 13, 14, 16, 19, 254, 255
_IS_OBJECT, _HAS_ATTRIBUTES, _HAS_TAG, _UTF8 = 1 << 8, 1 << 9, 1 << 10, 1 << 15
_HEADER = b"X\n" + struct.pack(">3i", 2, 0x040000, 0x020300)  # the format, its writer, and the oldest reader
_NA_INTEGER = -(2**31)
_NA_REAL = bytes.fromhex("7ff00000000007a2")


@dataclass(frozen=True)
class Frame:
    """A data frame. Its columns are arrays, or lists of one type with None for what is missing."""

    columns: Mapping[str, Any]


def dumps(value: Any) -> bytes:
    """Mappings become named lists, and lists of single values become vectors."""
    return _HEADER + _item(value)


def _ints(*numbers: int) -> bytes:
    return struct.pack(f">{len(numbers)}i", *numbers)


def _text(text: str | None) -> bytes:
    if text is None:
        return _ints(_TEXT, -1)
    encoded = text.replace("\0", "").encode(errors="replace")
    return _ints(_TEXT | _UTF8, len(encoded)) + encoded


def _item(value: Any) -> bytes:
    if value is None:
        return _ints(_NULL)
    if isinstance(value, Frame):
        rows = max(map(len, value.columns.values()), default=0)
        more = {"class": _item("data.frame"), "row.names": _ints(_INTEGER, 2, _NA_INTEGER, -rows)}
        return _named(value.columns, more)
    if isinstance(value, Mapping):
        return _named(value, {})
    if isinstance(value, np.ndarray):
        return _ints(_REAL, len(value)) + value.astype(">f8").tobytes()
    return _vector(value if isinstance(value, list | tuple) else [value])


def _named(items: Mapping[str, Any], more: Mapping[str, bytes]) -> bytes:
    attributes = {"names": _ints(_STRINGS, len(items)) + b"".join(map(_text, items)), **more}
    tagged = (_ints(_PAIR | _HAS_TAG, _SYMBOL) + _text(name) + content for name, content in attributes.items())
    head = _ints(_LIST | _HAS_ATTRIBUTES | (_IS_OBJECT if more else 0), len(items))
    return b"".join([head, *map(_item, items.values()), *tagged, _ints(_NULL)])


def _vector(items: Sequence[Any]) -> bytes:
    present = [item for item in items if item is not None]
    if all(isinstance(item, bool) for item in present):
        return _ints(_LOGICAL, len(items), *(_NA_INTEGER if item is None else item for item in items))
    if all(isinstance(item, int | float | np.number) for item in present):
        return _ints(_REAL, len(items)) + b"".join(
            _NA_REAL if item is None else struct.pack(">d", item) for item in items
        )
    if all(isinstance(item, str) for item in present):
        return _ints(_STRINGS, len(items)) + b"".join(map(_text, items))
    return _ints(_LIST, len(items)) + b"".join(map(_item, items))


def loads(content: bytes) -> Any:
    """Named lists become dicts, numbers arrays with NaN for NA, and other vectors lists with None for NA.

    Timestamps and factors become polars columns, which keep their zone and their order.
    """
    return _Reader(content).item()


def _typed(numbers: Any, attributes: Mapping[str, Any]) -> Any:
    import polars as pl

    from workbench.rlink import classes

    column = pl.Series(numbers, dtype=pl.Float64).fill_nan(None)
    if "POSIXct" in attributes["class"]:
        return classes.timestamps(column, next(iter(attributes.get("tzone", ())), None))
    levels = pl.Series(attributes["levels"], dtype=pl.String)
    return classes.factor(column, levels, ordered="ordered" in attributes["class"])


class _Reader:
    def __init__(self, content: bytes) -> None:
        self.content, self.place = content, len(_HEADER)
        self.symbols: list[str] = []

    def numbers(self, kind: str, count: int) -> Any:
        found = np.frombuffer(self.content, kind, count, self.place)
        self.place += found.nbytes
        return found

    def whole(self) -> int:
        self.place += 4
        return int.from_bytes(self.content[self.place - 4 : self.place], signed=True)

    def item(self) -> Any:
        flags = self.whole()
        kind = flags & 0xFF
        if kind == _NULL:
            return None
        if kind == _SEEN:
            return self.symbols[(flags >> 8) - 1]
        if kind == _SYMBOL:
            self.symbols.append(self.item())
            return self.symbols[-1]
        if kind == _PAIR:
            return {self.item(): self.item()} | (self.item() or {})
        values = self.vector(kind, self.whole())
        attributes = self.item() if flags & _HAS_ATTRIBUTES else {}
        if {"POSIXct", "factor"}.intersection(attributes.get("class", ())):
            return _typed(values, attributes)
        names = attributes.get("names")
        return values if names is None else dict(zip(names, values, strict=True))

    def vector(self, kind: int, count: int) -> Any:
        if kind == _TEXT:
            return None if count < 0 else self.numbers("u1", count).tobytes().decode(errors="replace")
        if kind == _REAL:
            return self.numbers(">f8", count).astype(float)
        if kind == _INTEGER:
            numbers = self.numbers(">i4", count)
            return np.where(numbers == _NA_INTEGER, np.nan, numbers)
        if kind == _LOGICAL:
            return [None if number == _NA_INTEGER else bool(number) for number in self.numbers(">i4", count).tolist()]
        if kind not in (_STRINGS, _LIST):
            raise ValueError(f"R sent a value of type {kind}")
        return [self.item() for _ in range(count)]
