import contextlib

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from workbench import SpecError, WorkbenchError, estimate
from workbench.errors import DataError
from workbench.expressions.syntax import parse
from workbench.readers.table import Table
from workbench.shaping.columns import Columns
from workbench.spec.keys import Shaping

FRAME = pl.DataFrame(
    {"x": [1, 4, None], "odd name": [0.5, -2.0, 3.0], "ward": ["A", "B`", "A"], "done": [True, False, True]}
)


def values(text, need="any", **shaping):
    return Columns(Table(FRAME, "t", "table"), Shaping(**shaping)).values(text, need).to_list()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-x ** 2 / 2 + 1", [0.5, -7, None]),
        ("x // 3 + x % 3", [1, 2, None]),
        ("max(`odd name`, 0) + sqrt(4)", [2.5, 2, 5]),
        ("odd name", [0.5, -2, 3]),
        ('done and ward == "A"', [True, False, True]),
        ('ward in ["B`", "C"] or not done', [False, True, False]),
        ("0 < x <= 1", [True, False, None]),
        ("not is_missing(x) and x > 1", [False, True, False]),
        ("x if done else 0", [1, 0, None]),
        ('x == "4"', [False, True, None]),
        ("done == TRUE", [True, False, True]),
        ('startswith(ward, "B") + round(1.26, 1)', [1.3, 2.3, 1.3]),
        ("0 / 0", [None] * 3),
        ("9 ** 9 ** 9 ** 9", [np.inf] * 3),
    ],
)
def test_values(text, expected):
    assert values(text) == pytest.approx(expected)


def test_a_derived_column_sees_those_above_it_and_the_stored_one_of_its_own_name():
    assert values("y + x", derive={"x": "x * 10", "y": "x + 1"}) == [21, 81, None]


@pytest.mark.parametrize(
    "text",
    [
        *("__import__('os').system('true')", "x.__class__", "(lambda: 1)()", "[x for x in x]", "open('f')", "x[0]"),
        *(
            "f'{x}'",
            "x := 1",
            "abs(x, key=1)",
            "x ^ 2",
            "x = 1",
            "x # rest",
            "1j",
            "",
            "-" * 500 + "1",
            "1+" * 1500 + "1",
        ),
    ],
)
def test_anything_else_is_refused(text):
    with pytest.raises(SpecError):
        parse(text)


PIECES = [
    *"x+-*/<()1,`'",
    "ward",
    "done",
    "==",
    " and ",
    " not ",
    "where",
    "min",
    "round",
    "contains",
    '"A"',
    " in ",
    "[",
    "]",
]


@settings(max_examples=400)
@given(st.one_of(st.text(max_size=20), st.lists(st.sampled_from(PIECES), max_size=9).map("".join)))
def test_any_text_gives_a_column_or_a_workbench_error(text):
    with contextlib.suppress(WorkbenchError):
        assert len(values(text, "number")) == 3


def test_ids_too_large_for_a_float_are_not_matched_by_rounding():
    table = {"run": [2**53, 2**53 + 1] * 20, "value": list(range(40))}
    with pytest.raises(DataError, match="cannot be compared exactly"):
        estimate(table, where=f"run == {2**53 + 1}")
    assert estimate(table, where="run > 5", replication={"per": "row"}).n_used == 40
