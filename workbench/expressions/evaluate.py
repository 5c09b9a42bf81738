"""A parsed expression to a column of values."""

import math
import operator
from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any, Literal

import numpy as np
import polars as pl

from workbench.errors import DataError
from workbench.expressions.syntax import parse
from workbench.expressions.tree import Call, Constant, Name, Node, as_text, rewritten

# What the expression needs a column to be, so that its supplier can convert it or say which cell will not do.
Need = Literal["number", "truth", "any"]
Lookup = Callable[[str, Need], pl.Series]

NO_VALUE = ("", "na", "nan", "null", "none", "n/a", "#n/a", "missing", "-", "--", "?", ".")

_NUMERIC: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "//": np.floor_divide,
    "%": np.mod,
    "**": np.power,
    "negative": np.negative,
    "positive": np.positive,
    "abs": np.abs,
    "sqrt": np.sqrt,
    "exp": np.exp,
    "log": np.log,
    "log10": np.log10,
    "floor": np.floor,
    "ceil": np.ceil,
    "sin": np.sin,
    "cos": np.cos,
    "round": lambda value, digits=0: np.round(value * 10.0**digits) / 10.0**digits,
    "min": lambda *values: reduce(np.minimum, values),
    "max": lambda *values: reduce(np.maximum, values),
}
_EXACT_WHOLE = 2**53
_COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_TEXT_TESTS: dict[str, Callable[[pl.Expr, pl.Expr], pl.Expr]] = {
    "contains": lambda text, part: text.str.contains(part, literal=True),
    "startswith": lambda text, part: text.str.starts_with(part),
    "endswith": lambda text, part: text.str.ends_with(part),
}


def evaluate(node: Node, lookup: Lookup, rows: int, need: Need) -> pl.Series:
    """The expression's value in every row. Missing input, and a result such as 0/0, give null."""
    result = _value(node, lookup, need)
    return result if len(result) == rows else result.new_from_index(0, rows)


def evaluate_terms(node: Node, terms: Mapping[Node, pl.Series], lookup: Lookup, rows: int, need: Need) -> pl.Series:
    """Likewise, where some of its parts have been worked out already."""
    names = {term: f"\0{index}" for index, term in enumerate(terms)}
    known = {names[term]: column for term, column in terms.items()}
    simpler = rewritten(node, lambda part: Name(names[part]) if part in names else None)
    return evaluate(simpler, lambda name, need: known[name] if name in known else lookup(name, need), rows, need)


def as_function(text: str) -> Callable[[Mapping[str, np.ndarray]], np.ndarray]:
    """An expression as a function of named arrays of equal length."""
    node = parse(text)

    def function(arrays: Mapping[str, np.ndarray]) -> np.ndarray:
        rows = len(next(iter(arrays.values())))
        return evaluate(node, lambda name, _: pl.Series(arrays[name]), rows, "number").to_numpy()

    return function


def _value(node: Node, lookup: Lookup, need: Need) -> pl.Series:
    match node:
        case Constant(value):
            result = pl.Series([value])
        case Name(name):
            result = lookup(name, need)
        case Call():
            result = _call(node, lookup, need)
        case _:
            raise DataError(
                f"{as_text(node)} has no value in a single row. It can only stand in an analysis's `value`."
            )
    if need == "any":
        return result
    if result.dtype == pl.String:
        wanted = "a number" if need == "number" else "true or false"
        raise DataError(f'the text "{result.drop_nulls().first()!s}" stands where {wanted} is needed.')
    return result.cast(pl.Float64 if need == "number" else pl.Boolean)


def _call(node: Call, lookup: Lookup, need: Need) -> pl.Series:
    def arguments(need: Need) -> list[pl.Series]:
        return [_value(argument, lookup, need) for argument in node.arguments]

    name = node.function
    if name in _NUMERIC:
        with np.errstate(all="ignore"):
            return pl.Series(_NUMERIC[name](*(part.to_numpy() for part in arguments("number"))), nan_to_null=True)
    if name in _COMPARISONS:
        left, right = arguments("any")
        if (left.dtype == pl.String) != (right.dtype == pl.String):
            left, right = _comparable(node, left, right, lookup)
        elif left.dtype != right.dtype:
            _check_exact(left, right)
            left, right = left.cast(pl.Float64), right.cast(pl.Float64)
        return _combine(_COMPARISONS[name], left, right)
    if name in _TEXT_TESTS:
        return _combine(_TEXT_TESTS[name], *(part.cast(pl.String) for part in arguments("any")))
    if name == "is_missing":
        (part,) = arguments("any")
        if part.dtype.is_float():  # some models write -inf for what never happened
            return (part == -math.inf).fill_null(True)
        return (part.str.to_lowercase().is_in(NO_VALUE) if part.dtype == pl.String else part.is_null()).fill_null(True)
    if name == "not":
        return ~arguments("truth")[0]
    if name == "where":
        test = _value(node.arguments[0], lookup, "truth")
        yes, no = (_value(branch, lookup, need) for branch in node.arguments[1:])
        return _combine(lambda test, yes, no: pl.when(test).then(yes).when(~test).then(no), test, yes, no)
    join = operator.and_ if name == "and" else operator.or_
    return reduce(lambda left, right: _combine(join, left, right), arguments("truth"))


def _check_exact(left: pl.Series, right: pl.Series) -> None:
    """Numbers in an expression are floats, in which neighbouring seeds or ids this large are one."""
    sides = (left, right)
    if not (any(side.dtype.is_integer() for side in sides) and all(side.dtype.is_numeric() for side in sides)):
        return
    if all((side.cast(pl.Float64).abs() >= _EXACT_WHOLE).any() for side in sorted(sides, key=len)):
        raise DataError(
            "whole numbers above 2^53 cannot be compared exactly. Use the column as `scenario` or `by` instead."
        )


def _comparable(node: Call, left: pl.Series, right: pl.Series, lookup: Lookup) -> list[pl.Series]:
    """Text beside numbers or truth values: the text must be one of those, as in run == "1"."""
    if not left.count() or not right.count():  # an empty column has no type of its own
        return [left.cast(pl.String), right.cast(pl.String)]
    other = right if left.dtype == pl.String else left
    need: Need = "truth" if other.dtype == pl.Boolean else "number"
    sides = []
    for side in node.arguments:
        if isinstance(side, Constant) and isinstance(side.value, str):
            word = side.value.strip().lower()
            number = pl.Series([word]).cast(pl.Float64, strict=False)[0]
            side = (
                Constant(word == "true") if word in ("true", "false") else side if number is None else Constant(number)
            )
        sides.append(_value(side, lookup, need))
    return sides


def _combine(function: Callable[..., pl.Expr], *parts: pl.Series) -> pl.Series:
    """Apply a polars operation to columns, of which some may be single constants."""
    return pl.select(
        function(*(pl.lit(part).first() if len(part) == 1 else pl.lit(part) for part in parts))
    ).to_series()
