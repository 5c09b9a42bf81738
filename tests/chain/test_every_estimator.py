"""What must hold for every estimator in the table."""

import contextlib
import dataclasses
from typing import get_args

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pydantic import ValidationError
from support import METHODS, ar1, codes, every_method_table, interval, outcome_of, rng

from workbench import DataError, SpecError, WorkbenchError, estimate
from workbench.chain.table import STEPS
from workbench.numerics.intervals import Interval

TABLE = every_method_table()
every_method = pytest.mark.parametrize("method", METHODS)


def run(method, table=TABLE, **changes):
    return estimate(table | changes, method, replication="run", **METHODS[method])


def test_no_estimator_is_left_out():
    assert set(METHODS) == {name for name, step in STEPS.items() if step.estimates}


@every_method
@settings(max_examples=4)
@given(power=st.floats(-12, 12), seed=st.integers(0, 99))
@example(power=200.0, seed=0)
@example(power=-200.0, seed=0)
def test_scaling_changes_only_the_scale(method, power, seed):
    table, factor = every_method_table(seed), 10.0**power
    before, after = run(method, table), run(method, table, value=table["value"] * factor)
    change = 1 / factor if method == "density" else factor
    assert np.divide(interval(after), change) == pytest.approx(interval(before), rel=1e-9)
    assert codes(after) == codes(before)


@every_method
def test_adding_a_billion_only_shifts(method):
    before, after = run(method), run(method, value=TABLE["value"] + 1e9)
    shift = 0 if method == "density" else 1e9
    assert np.subtract(interval(after), shift) == pytest.approx(interval(before), abs=1e-3 * before.std_error)
    assert codes(after) == codes(before)


@pytest.mark.parametrize("method", sorted(METHODS.keys() - {"fishman"}))
@settings(max_examples=2)
@given(order=st.permutations(range(12)))
def test_the_order_of_runs_does_not_matter(method, order):
    rows = np.arange(12_000).reshape(12, -1)[order].ravel()
    assert interval(run(method, {name: column[rows] for name, column in TABLE.items()})) == pytest.approx(
        interval(run(method))
    )


@pytest.mark.parametrize("method", ["auto", "quantile", "fishman"])
def test_the_order_of_unequal_runs_does_not_matter(method):
    runs = [ar1(rng(i), 600 + 50 * i, 0.5) for i in range(6)]
    options = {"p": 0.5} if method == "quantile" else {}
    forward, backward = (estimate(data, method, **options) for data in (runs, runs[::-1]))
    assert interval(backward) == pytest.approx(interval(forward), rel=1e-9)


@pytest.mark.parametrize("method", sorted(METHODS.keys() - {"density"}))
def test_a_constant_gives_itself_with_no_width_and_a_finding(method):
    result = run(method, value=np.full(12_000, 0.1))
    assert interval(result) == pytest.approx((0.1,) * 3, abs=1e-15)
    assert result.upper == result.lower
    assert "constant" in codes(result)


@every_method
@pytest.mark.parametrize("length", [1, 2, 3, 5, 13, 40, 400])
def test_tiny_and_flat_ended_data_give_an_answer_or_a_clear_error(method, length):
    table = every_method_table(runs=4, length=length)
    flat_tail = np.where(np.arange(4 * length) % length < length / 4, table["value"] + 1, 0)
    for value in (table["service"] ** 2, flat_tail):
        for data in (
            table | {"value": value},
            {name: column[:length] for name, column in (table | {"value": value}).items()},
        ):
            with contextlib.suppress(WorkbenchError):
                result = run(method, data)
                assert result.lower <= result.estimate <= result.upper


@every_method
def test_twenty_correlated_points_are_never_reliable(method):
    x = ar1(rng(), 20)
    with contextlib.suppress(WorkbenchError):
        assert not run(
            method, {"value": x, "empty": x < np.median(x), "service": 1 + ar1(rng(1), 20), "run": [0] * 20}
        ).reliable


@pytest.mark.parametrize("method", [m for m in METHODS if STEPS[m].estimates == "mean" and "multi" not in m])
def test_strong_negative_correlation_gives_a_narrow_positive_width(method):
    value = ar1(rng(), 12_000, -0.95)
    result = run(method, value=value, empty=np.arange(12_000) % 100 == 0)
    assert 0 < result.std_error < 0.7 / np.sqrt(12_000) or "negative_variance" in codes(result)


@every_method
def test_integers_cannot_overflow(method):
    large = (TABLE["value"] * 1e17).astype(np.int64)
    assert interval(run(method, value=large)) == pytest.approx(interval(run(method, value=large.astype(float))))


def test_integers_cannot_overflow_in_expressions_or_small_types():
    small = np.tile(np.array([100, 120], dtype=np.int8), 50)
    assert estimate({"x": small}, value="x * x").estimate == pytest.approx(12_200)
    assert estimate(small).estimate == pytest.approx(110)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([1.0, np.nan, 2.0, np.inf], "2 NaN or infinite values; the first is nan at index 1"),
        ([[1.0, 2.0], [1.0, None]], "Run 2 has 1 NaN"),
        (np.ma.array([1.0, 2.0], mask=[0, 1]), "index 1"),
        ({"value": [1.0, 2.0, None, None]}, r'row 3, column "value": the value is missing \(2 such rows\)'),
        ([], "no rows"),
        ({"value": []}, "no rows"),
        (["a", "b"], "real numbers"),
        ("file.csv", "workbench.run"),
        ({"a": [1, 2], "b": [1, 2, 3]}, '"a" has 2 values'),
        ({"wait": [1, 2]}, 'no column "value"'),
    ],
)
def test_bad_data(data, message):
    with pytest.raises(DataError, match=message):
        estimate(data)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"confidence": 95}, r"did you mean 0.95\?"),
        ({"method": "batch_mean"}, 'Did you mean "batch_means"'),
        ({"method": "batch_means", "batchs": 5}, 'batchs: unknown key. Did you mean "batches"'),
        ({"method": "batch_means", "batches": 5, "batch_size": 5}, "only one of"),
        ({"method": "batch"}, "end with an estimator"),
    ],
)
def test_bad_options(arguments, message):
    with pytest.raises(SpecError, match=message):
        estimate(TABLE["value"], **arguments)


def test_every_kind_of_container_gives_the_same_frozen_result():
    x = TABLE["value"]
    original, frame = x.copy(), pd.DataFrame({"value": x, "ward": "A"})
    result = estimate(x)
    for data in (list(x), iter(x), pd.Series(x), pl.Series(x), x[:, None], [x], frame, pl.DataFrame({"value": x})):
        assert estimate(data) == result
    assert (x == original).all()
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.estimate = 0
    assert estimate(np.r_[x, np.nan], missing="drop").estimate == result.estimate


@every_method
def test_the_units_of_a_fit_average_to_its_estimate_and_scatter_like_its_error(method):
    fit = outcome_of(every_method_table(runs=30, length=400), [{method: METHODS[method]}], replication="run").fit
    units, found = fit.units, fit.interval
    assert len(units.labels) == len(units.weights) == len(units.values) >= 30
    assert units.values.mean() == pytest.approx(found.estimate)
    assert 0.6 < units.values.std(ddof=1) / np.sqrt(len(units)) / found.std_error < 1.6


def bounds_of(field):
    """The limits declared anywhere on an option, in its field or within its type."""

    def declared(item):
        yield from ((kind, getattr(item, kind)) for kind in ("ge", "gt", "le", "lt") if hasattr(item, kind))
        for inner in (*getattr(item, "metadata", ()), *get_args(item)):
            yield from declared(inner)

    return [*declared(field), *declared(field.annotation)]


BOUNDS = [
    (step.name, key, kind, limit)
    for step in STEPS.values()
    for key, field in step.options.model_fields.items()
    for kind, limit in dict.fromkeys(bounds_of(field))
]


@pytest.mark.parametrize(("method", "key", "kind", "limit"), BOUNDS)
def test_every_declared_bound_is_enforced(method, key, kind, limit):
    def refused(value):
        try:
            STEPS[method].options.model_validate(METHODS.get(method, {}) | {key: value})
        except ValidationError as error:
            return any(item["loc"][:1] == (key,) for item in error.errors())
        return False

    inward = 1 if kind.startswith("g") else -1
    beyond, inside = (limit - inward, limit) if kind.endswith("e") else (limit, limit + inward / 2)
    assert (refused(beyond), refused(inside)) == (True, False)


def test_the_bounds_that_guard_against_nonsense_are_declared():
    assert {("control_variates", "resamples", "ge", 50), ("autoregressive", "max_order", "le", 1000)} <= set(BOUNDS)


def test_a_result_that_is_not_a_number_is_never_reliable(monkeypatch):
    assert not dataclasses.replace(run("auto"), upper=np.nan).reliable
    monkeypatch.setattr("workbench.methods.variance.t_interval", lambda *_: Interval(1, np.nan, np.nan, np.nan, 5))
    assert codes(run("spectral"), "warning") == {"not_a_number"}
