"""`sweep`, the time of a peak, and totals over kinds of row, against pandas and R."""

import numpy as np
import pandas as pd
import pytest

import workbench
from workbench.expressions.syntax import with_constants

RUNS = {"replication": "run", "time": "day", "horizon": "terminating"}


@pytest.fixture(scope="module")
def ward():
    rng = np.random.default_rng(4)
    table = pd.MultiIndex.from_product([["a", "b"], range(12), range(30)], names=["plan", "run", "day"])
    table = table.to_frame(index=False)
    return table.assign(occupied=rng.poisson(8 + 4 * np.sin(table.day / 5)))


@pytest.fixture(scope="module")
def one_plan(ward):
    return ward[ward.plan == "a"].drop(columns="plan")


def estimates(study):
    return [item.headline.estimate for item in study.analyses]


def test_each_level_is_the_analysis_with_that_number_written_in(ward):
    keys = {"scenario": "plan", "compare": True, **RUNS}
    swept = workbench.analyse(ward, "occupied >= beds", sweep={"beds": [12, 8]}, **keys)
    assert [(item.scenario["plan"], item.group) for item in swept.analyses] == [
        (plan, {"beds": beds}) for plan in "ab" for beds in (8, 12)
    ]
    assert len(swept.comparisons) == 2
    for item in swept.analyses:
        own = ward[ward.plan == item.scenario["plan"]]
        assert item.headline.estimate == pytest.approx((own.occupied >= item.group["beds"]).mean())
    plain = workbench.analyse(ward, "occupied >= 12", **keys).analyses[1].headline
    assert (swept.analyses[3].headline.lower, swept.analyses[3].headline.upper) == (plain.lower, plain.upper)


def test_steps_are_exact_and_constants_combine(one_plan):
    sweep = {"p": {"from": 0.1, "to": 0.3, "step": 0.1}, "shift": [-2, 1]}
    study = workbench.analyse(one_plan, "quantile(occupied, p) + shift ** 2", sweep=sweep, **RUNS)
    levels = [(p, shift) for p in (0.1, 0.2, 0.3) for shift in (-2, 1)]
    assert [tuple(item.group.values()) for item in study.analyses] == levels
    by_run = one_plan.groupby("run").occupied
    assert estimates(study) == pytest.approx([by_run.quantile(p).mean() + shift**2 for p, shift in levels])


def test_a_level_without_rows_fails_alone(one_plan):
    study = workbench.analyse(one_plan, "occupied", where="occupied > k", sweep={"k": [5, 500]}, **RUNS)
    assert study.analyses[0].headline.estimate == pytest.approx(one_plan.query("occupied > 5").occupied.mean())
    assert "leaves no rows" in study.analyses[1].error


def test_only_names_are_replaced():
    text = 'max(e, `e`, 1e3, e2, where=kind == "e") + max'
    assert with_constants(text, {"e": -1, "max": 2, "where": 3}) == 'max((-1), (-1), 1e3, e2, where=kind == "e") + 2'
    assert with_constants("wait time", {"time": 1}) == "wait time"


@pytest.mark.parametrize(
    ("value", "keys", "words"),
    [
        ("occupied > day", {"sweep": {"day": [1]}}, 'has a column "day"'),
        ("occupied > k", {"sweep": {"k": {"from": 0, "to": 1e9}}}, "over the limit"),
        ("occupied > k", {"sweep": {"k": {"from": 2, "to": 1}}}, "Swap"),
        ("occupied > k", {"sweep": {"k": [1, 1.0]}}, "twice"),
        ("occupied", {"sweep": {"k": [1]}}, "neither `value` nor `where`"),
        ("full", {"sweep": {"k": [1]}, "derive": {"full": "occupied > k"}}, "outside `value`"),
        ("time_of_max(occupied)", {"time": None}, "needs times"),
    ],
)
def test_what_cannot_work_is_explained(one_plan, value, keys, words):
    with pytest.raises(workbench.WorkbenchError, match=words):
        workbench.analyse(one_plan, value, **RUNS | keys)


@pytest.mark.parametrize("time_weighted", [False, True])
@pytest.mark.parametrize("extreme", ["max", "min"])
def test_the_time_of_an_extreme_is_that_of_its_first_row(one_plan, extreme, time_weighted):
    late = one_plan[one_plan.day > 3]
    expected = late.day[late.groupby("run").occupied.agg(f"idx{extreme}")].mean()
    shuffled, value = one_plan.sample(frac=1, random_state=1), f"time_of_{extreme}(occupied, where=day > 3)"
    study = workbench.analyse(shuffled, value, time_weighted=time_weighted, until=30, **RUNS)
    assert estimates(study) == pytest.approx([expected])


def test_a_peak_that_has_not_come_is_a_warning(one_plan):
    def codes(table):
        return {
            item.code
            for item in workbench.analyse(table, "time_of_max(occupied)", **RUNS).analyses[0].headline.findings
        }

    assert "capped_values" in codes(one_plan.assign(occupied=one_plan.occupied + 9 * one_plan.day))
    assert "capped_values" not in codes(one_plan)


@pytest.mark.parametrize(
    ("value", "keys"),
    [
        ("occupied == k", {"where": "occupied <= k", "sweep": {"k": [8, 10]}}),
        ("time_of_max(occupied) - time_of_min(occupied)", {}),
        ("time_of_max(occupied)", {"time_weighted": True, "window": {"width": 15.5}}),
        ("time_of_max(active(day, day + occupied))", {}),
        ("peak", {"entities": {"id": "week", "columns": {"peak": "time_of_max(occupied)"}}}),
    ],
)
def test_r_makes_the_same_samples(lent_r, one_plan, value, keys):
    table = one_plan.assign(week=one_plan.day // 7)
    for item in workbench.analyse(table, value, crosscheck="require", **RUNS, **keys).analyses:
        assert {check.status for check in item.headline.crosschecks} == {"agrees"}
        assert "the columns as read" in str(item.headline.crosschecks)
