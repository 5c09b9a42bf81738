"""R's objects, as rdata parses them. Its own conversion drops the attributes that say what a number means."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from workbench.rlink import classes

_LATIN1 = 1 << 2  # among the flags of a string
_LIST_OF_TWO = struct.pack(">ii", 19, 2)
_NULL = struct.pack(">i", 254)
_NA_INTEGER64 = -(2**63)
_SECONDS = {"secs": 1, "mins": 60, "hours": 3600, "days": 86_400, "weeks": 604_800}


@dataclass(frozen=True)
class RValue:
    parsed: Any
    encoding: str

    @classmethod
    def parse(cls, rdata: Any, content: bytes) -> "RValue":
        """The object of `saveRDS`, or the objects of `save` as a list."""
        content = content[5:] if content.startswith(b"RDX") else content
        if not content.startswith(b"X\n"):
            data = rdata.parser.parse_data(content, extension=".rds")
            return cls(data.object, data.extra.encoding or "utf-8")
        from workbench.readers.containers.r_parser import parse_binary  # needs the optional rdata

        # rdata takes a last vector that is cut short for a shorter one. It does miss an object that should follow.
        (version,) = struct.unpack_from(">i", content, 2)
        start = 14 if version == 2 else 18 + struct.unpack_from(">i", content, 14)[0]
        try:
            data = parse_binary(content[2:start] + _LIST_OF_TWO + content[start:] + _NULL)
        except IndexError:
            raise EOFError("it ends in the middle of an object") from None
        return cls(data.object.value[0], data.extra.encoding or "utf-8")

    @property
    def type(self) -> str:
        return str(self.parsed.info.type.name)

    @property
    def is_list(self) -> bool:
        return self.type in ("VEC", "LIST")

    @property
    def is_atomic(self) -> bool:
        return self.type in ("LGL", "INT", "REAL", "STR")

    @cached_property
    def attributes(self) -> dict[str, "RValue"]:
        return dict(self._pairs(self.parsed.attributes))

    def texts(self, attribute: str) -> list[str]:
        return self.attributes[attribute].labels() if attribute in self.attributes else []

    def labels(self) -> list[str]:
        return [self._text(item) or "" for item in self.parsed.value] if self.type == "STR" else []

    def inherits(self, name: str) -> bool:
        return name in self.texts("class")

    @property
    def shape(self) -> list[int]:
        return self.attributes["dim"].parsed.value.tolist() if "dim" in self.attributes else [len(self.parsed.value)]

    def names_along(self, axis: int) -> list[str]:
        """The names of a matrix's rows (0) or columns (1), if it has any."""
        dimensions = self.attributes.get("dimnames")
        return dimensions.items()[axis][1].labels() if dimensions and dimensions.is_list else []

    @property
    def is_matrix(self) -> bool:
        """Also of single values in a list, which replicate() makes if each run returns a list."""
        if "dim" not in self.attributes or len(self.shape) != 2 or self.inherits("data.frame"):
            return False
        return self.is_atomic or (self.is_list and all(cell.is_single for _, cell in self.items()))

    @property
    def is_single(self) -> bool:
        return self.is_atomic and self.shape == [1]

    @property
    def lacks_zone(self) -> bool:
        return self.inherits("POSIXct") and not any(self.texts("tzone"))

    def items(self) -> list[tuple[str, "RValue"]]:
        """The elements of a list with their names, which may be empty or repeated."""
        if self.type == "LIST":
            return list(self._pairs(self.parsed))
        names = self.texts("names") or [""] * len(self.parsed.value)
        return [(name, self._child(item)) for name, item in zip(names, self.parsed.value, strict=True)]

    def series(self) -> pl.Series:
        """The elements of an atomic vector, with NA as missing and a difftime in seconds."""
        values = self.parsed.value
        if self.type == "STR":
            return pl.Series([self._text(item) for item in values], dtype=pl.String)
        if self.inherits("integer64"):  # bit64 keeps the bits of each integer in a double
            whole = pl.Series(values.view(np.int64))
            return whole.set(whole == _NA_INTEGER64, None)
        series = pl.Series(np.ma.getdata(values)).scatter(np.flatnonzero(np.ma.getmaskarray(values)), None)
        if self.type != "LGL":
            series = series.cast(pl.Int64) if self.type == "INT" else series.fill_nan(None)
        if self.inherits("factor"):
            return classes.factor(series, self.attributes["levels"].series(), ordered=self.inherits("ordered"))
        if self.inherits("difftime"):
            return series.cast(pl.Float64) * _SECONDS[self.texts("units")[0]]
        if self.inherits("POSIXct"):
            return classes.timestamps(series, next(iter(self.texts("tzone")), None))
        if self.inherits("Date"):
            return classes.timestamps(series * _SECONDS["days"], None)
        return series

    def _child(self, parsed: Any) -> "RValue":
        return RValue(parsed.referenced_object or parsed, self.encoding)

    def _pairs(self, node: Any) -> Iterator[tuple[str, "RValue"]]:
        while node is not None and node.info.type.name == "LIST":
            name = self._text(self._child(node.tag).parsed.value) if node.tag else ""
            yield name or "", self._child(node.value[0])
            node = node.value[1]

    def _text(self, string: Any) -> str | None:
        if string.value is None:
            return None
        for encoding in ("cp1252",) if string.info.gp & _LATIN1 else ("utf-8", self.encoding):
            try:
                return str(string.value.decode(encoding))
            except (UnicodeError, LookupError):
                continue
        return str(string.value.decode("latin-1"))
