"""Lines of JSON to columns.

Python's `json` says what a line means. Lines that a pattern proves to have the same keys and types as one that it has
read are left to polars, which is many times faster, but passes over keys that it does not expect.
"""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from workbench.readers.containers.values import EXACT_INTEGERS, column_of, text_of
from workbench.readers.table import Wanted, unique_names

LINE = "\0line"  # the column of line numbers, named as no key is

_DIGITS = "-?(?:0|[1-9][0-9]{0,%d})"
_PATTERNS = {
    int: _DIGITS % 17,  # fits in 64 bits
    float: _DIGITS % 14 + r"(?:\.[0-9]+)?(?:[eE][-+]?[0-9]{1,2})?",  # exact if whole, and finite
    bool: "true|false",
    str: r'"(?:[^"\\\x00-\x1f]|\\["\\/bfnrt]|\\u[0-9a-cA-CefEF][0-9a-fA-F]{3})*"',
    type(None): "null",
}
_SCALAR = f"(?:{'|'.join(_PATTERNS.values())})"
_PATTERNS[list] = rf"\[ *(?:{_SCALAR}(?: *, *{_SCALAR})* *)?\]"
_DTYPES = {int: pl.Int64, float: pl.Float64, bool: pl.Boolean, str: pl.String, type(None): pl.String}


class Members(tuple[tuple[str, Any], ...]):
    """The keys and values of an object. A dict would keep only the last of a repeated key."""


def parse(text: str) -> Any:
    return json.loads(text, object_pairs_hook=Members)


def flattened(record: Any) -> dict[str, Any]:
    """Nested objects give names such as stats.wait, and an array is kept as text."""
    leaves = list(_leaves(record, "")) if isinstance(record, Members) else [("value", record)]
    values = [json.dumps(_plain(value)) if isinstance(value, list) else value for _, value in leaves]
    return dict(zip(unique_names(name for name, _ in leaves), values, strict=True))


def _leaves(record: Members, prefix: str) -> Iterator[tuple[str, Any]]:
    for key, value in record:
        if isinstance(value, Members):
            yield from _leaves(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _plain(value: Any) -> Any:
    if isinstance(value, Members):
        return {key: _plain(item) for key, item in value}
    return [_plain(item) for item in value] if isinstance(value, list) else value


@dataclass(frozen=True)
class Shape:
    """The lines that match `pattern` can be read with `schema`, from which `columns` take the wanted values."""

    pattern: str
    schema: dict[str, Any]
    columns: list[pl.Expr]

    def read(self, content: bytes, numbers: pl.Series) -> pl.DataFrame:
        if not self.columns:
            return numbers.to_frame(LINE)
        return pl.read_ndjson(content, schema=self.schema).select(self.columns).with_columns(numbers.alias(LINE))


@dataclass
class Keys:
    """The columns met so far, and the type that each last had."""

    wanted: Wanted
    kinds: dict[str, type] = field(default_factory=dict)
    passed_over: set[str] = field(default_factory=set)

    def meet(self, records: Sequence[dict[str, Any]]) -> list[str]:
        """Which of these records' columns are to be read."""
        names = list(dict.fromkeys(name for record in records for name in record))
        for name in names:
            self.kinds.setdefault(name, type(None))
        wanted = set(self.wanted(list(self.kinds)))
        self.passed_over |= set(names) - wanted
        return [name for name in names if name in wanted]

    def frame(self, records: Sequence[dict[str, Any]], numbers: Sequence[int]) -> pl.DataFrame:
        columns = [column_of([record.get(name) for record in records]).alias(name) for name in self.meet(records)]
        return pl.DataFrame([*columns, pl.Series(LINE, numbers, pl.UInt32)])

    def shape(self, record: Any) -> Shape | None:
        """None if lines like this one are for Python alone."""
        if not isinstance(record, Members):
            return None
        flat, leaves = flattened(record), list(_leaves(record, ""))
        if list(flat) != [name for name, _ in leaves] or _repeats_a_key(record):
            return None
        chosen = self.meet([flat])
        if any(isinstance(value, list) for name, value in leaves if name in chosen):
            return None
        for name, value in leaves:
            fits_already = value is None or value != value or (type(value) is int and self.kinds[name] is float)
            if not fits_already:
                self.kinds[name] = type(value)
        shape = self._shape(record, "", None, set(chosen))
        return Shape(f"^ *{shape.pattern} *$", shape.schema, shape.columns)

    def _shape(self, record: Members, prefix: str, parent: pl.Expr | None, chosen: set[str]) -> Shape:
        members, columns = [], []
        schema: dict[str, Any] = {}
        for key, value in record:
            name = prefix + key
            column = pl.nth(len(schema)) if parent is None else parent.struct[len(schema)]
            if isinstance(value, Members):
                inner = self._shape(value, f"{name}.", column, chosen)
                pattern = inner.pattern
                schema |= {key: pl.Struct(inner.schema)} if inner.columns else {}
                columns += inner.columns
            else:
                pattern = f"(?:{_PATTERNS[self.kinds[name]]}|null)"
                if name in chosen and self.kinds[name] is not list:
                    schema[key] = _DTYPES[self.kinds[name]]
                    columns.append(column.alias(name))
            spellings = dict.fromkeys(_escaped(json.dumps(key, ensure_ascii=only)) for only in (True, False))
            members.append(f"(?:{'|'.join(spellings)}) *: *{pattern}")
        return Shape(r"\{ *" + " *, *".join(members) + r" *\}", schema, columns)


def _repeats_a_key(record: Members) -> bool:
    inner = (value for _, value in record if isinstance(value, Members))
    return len(dict(record)) < len(record) or any(map(_repeats_a_key, inner))


def _escaped(text: str) -> str:
    return re.sub(r"[\\.+*?()|\[\]{}^$]", r"\\\g<0>", text)


def stacked(pieces: Sequence[pl.DataFrame], names: Sequence[str]) -> pl.DataFrame:
    """The rows in the order of their lines, each column typed as `column_of` would type all of it at once."""
    columns = [_stacked_column(pieces, name) for name in (*names, LINE)]
    frame = pl.DataFrame(columns)
    return frame if frame[LINE].is_sorted() else frame.sort(LINE)


def _stacked_column(pieces: Sequence[pl.DataFrame], name: str) -> pl.Series:
    parts = [piece.get_column(name, default=None) for piece in pieces]
    filled = [part for part in parts if part is not None and part.count()]
    dtypes = {part.dtype for part in filled}
    dtype = dtypes.pop() if len(dtypes) == 1 else pl.String()
    if dtypes == {pl.Int64(), pl.Float64()}:
        rounds = any((part.abs() > EXACT_INTEGERS).any() for part in filled if part.dtype == pl.Int64)
        dtype = pl.String() if rounds else pl.Float64()

    def fitted(part: pl.Series | None, height: int) -> pl.Series:
        if part is None or not part.count():
            return pl.repeat(None, height, dtype=dtype, eager=True)
        return text_of(part.to_list()) if dtype == pl.String and part.dtype != dtype else part.cast(dtype)

    return pl.concat([fitted(part, piece.height) for part, piece in zip(parts, pieces, strict=True)]).alias(name)
