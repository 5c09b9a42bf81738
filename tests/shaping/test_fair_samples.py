"""Data that are not a fair sample of what was simulated."""

import numpy as np
import pandas as pd
import pytest
from support import clinic, codes, rng

from workbench import DataError, analyse, estimate

VISITS = clinic(runs=40)
DAYS = {"value": "wait", "replication": "run", "time": "arrival", "horizon": "terminating"}


def without(lost):
    return VISITS.assign(wait=VISITS.wait.mask(lost))


def test_the_error_for_a_missing_value_names_the_risk_of_dropping():
    with pytest.raises(DataError, match="still waiting"):
        estimate(without(VISITS.start > 280), **DAYS)


@pytest.mark.parametrize(
    ("lost", "warned"),
    [
        (VISITS.start > 280, True),
        (VISITS.wait > 12, True),
        (rng().random(len(VISITS)) < 0.2, True),
        (rng().random(len(VISITS)) < 0.02, False),
    ],
)
def test_dropped_rows_are_a_warning_if_they_could_move_the_answer(lost, warned):
    result = estimate(without(lost), missing="drop", **DAYS)
    assert codes(result, "warning") == ({"lost_rows"} if warned else set())
    assert not warned or f"{np.mean(lost):.1%}" in result.verdict.reasons[0]


def test_a_value_that_does_not_apply_to_some_rows_can_be_declared():
    assert estimate(without(VISITS.kind == "a"), where="not is_missing(wait)", **DAYS).reliable


def test_a_small_uneven_loss_still_spoils_a_paired_contrast():
    last = (VISITS.groupby("run").cumcount(ascending=False) == 0) & (VISITS.run % 3 == 0)
    rows = pd.concat([VISITS.assign(rule="a"), without(last).assign(rule="b")])
    study = analyse(rows, **DAYS, missing="drop", scenario="rule", compare=True, common_random_numbers=True)
    assert [item.status for item in study.analyses] == ["ok", "ok"]
    assert f"0.0% with rule = a, {last.mean():.1%} with rule = b" in " ".join(study.comparisons[0].verdict.reasons)


def test_runs_lost_as_missing_get_the_warning_of_runs_that_fail():
    assert "failed_replications" in codes(estimate(without(VISITS.run == 3), missing="drop", **DAYS), "warning")
    rows = estimate([1.0, 2, np.nan, 4, 3], missing="drop", replication={"per": "row"})
    assert "failed_replications" in codes(rows, "warning")


def test_a_runs_result_on_every_row_is_not_weighted_silently():
    rows = VISITS.assign(wait=VISITS.groupby("run").wait.transform("size"))
    assert "first(wait)" in " ".join(estimate(rows, **DAYS).verdict.reasons)
    advised = estimate(rows, **DAYS | {"value": "first(wait)"})
    assert (advised.estimate, advised.reliable) == (pytest.approx(len(VISITS) / 40), True)


CUT = VISITS.assign(end=VISITS.end.mask(VISITS.end > 290), status=np.where(VISITS.end > 290, "open", "done"))


@pytest.mark.parametrize(
    "keys",
    [
        {"value": "all(end <= 300)", "missing": "drop"},
        {"value": "end <= 300", "missing": "drop"},
        {"value": "sum(end - start)", "missing": "drop"},
        {"value": "mean(end - arrival, where=not is_missing(end))"},
        {"value": "end - arrival", "where": 'status == "done"'},
    ],
)
def test_unfinished_rows_cannot_hide_in_a_test_a_total_or_a_filter(keys):
    assert "lost_rows" in codes(estimate(CUT, **DAYS | keys), "warning")
    assert "lost_rows" not in codes(estimate(VISITS.assign(status="done"), **DAYS | keys))


def test_a_total_can_declare_that_unfinished_rows_add_nothing():
    assert estimate(CUT, **DAYS | {"value": "sum(end - start, where=not is_missing(end))"}).reliable


def test_only_the_windows_that_lose_rows_are_doubted():
    study = analyse(CUT, **DAYS | {"value": "end - arrival"}, missing="drop", window={"width": 100})
    assert ["lost_rows" in codes(item.headline) for item in study.analyses] == [False, False, True]


@pytest.mark.parametrize("value", ["count(end)", "count(end <= 300)", "count(end - 1 <= 299)", "count(end >= 0)"])
def test_minus_infinity_is_something_that_never_happened(value):
    marked = CUT.fillna(-np.inf)
    assert estimate(marked, **DAYS | {"value": value}).estimate == pytest.approx(CUT.end.count() / 40)
    with pytest.raises(DataError, match="infinite"):
        estimate(marked, **DAYS | {"value": "end <= 300"})


def test_runs_that_never_appear_are_doubted_and_a_row_of_empty_values_mends_that():
    rare = VISITS[VISITS.index % 23 < 2][lambda rows: rows.run % 7 != 3]
    assert "absent_runs" in codes(estimate(rare, value="count()", replication="run"), "warning")
    mended = estimate(pd.concat([rare, pd.DataFrame({"run": range(40)})]), value="count(end)", replication="run")
    assert (mended.estimate, mended.reliable) == (pytest.approx(len(rare) / 40), True)
