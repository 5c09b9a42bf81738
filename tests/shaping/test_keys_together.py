"""Keys that are simple alone, and easy to get wrong together."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from support import codes, rng

from workbench import analyse
from workbench.errors import WorkbenchError

RUNS = {"replication": "run", "horizon": "terminating"}
PLANS = RUNS | {"time": "day", "scenario": "plan"}


def outbreaks():
    """Those of the plan `early` are all over by day 3."""
    lengths = {(plan, run): days - run % 2 for plan, days in (("late", 6), ("early", 4)) for run in range(6)}
    rows = [(*key, day, age) for key, days in lengths.items() for day in range(days) for age in ("old", "young")]
    return pd.DataFrame(rows, columns=["plan", "run", "day", "age"]).assign(ill=rng().poisson(20, len(rows)))


@pytest.mark.parametrize(("value", "use"), [("ill", "mean"), ("sum(ill)", "sum")])
def test_after_end_reaches_groups_in_which_a_scenario_has_no_rows(value, use):
    rows = outbreaks()
    finals = rows[rows.plan == "early"].groupby(["run", "age"]).ill.last()
    last_day = analyse(rows, value, by="day", after_end="last", **PLANS).analyses[-1]
    assert (last_day.scenario, last_day.group) == ({"plan": "early"}, {"day": 5})
    assert last_day.headline.estimate == pytest.approx(finals.groupby("run").agg(use).mean())
    by_age = analyse(rows, value, where="day == 5", by="age", after_end="last", **PLANS).analyses[2:]
    assert [result.headline.estimate for result in by_age] == pytest.approx(finals.groupby("age").mean().tolist())


def test_a_peak_is_timed_in_a_group_of_added_rows_alone():
    last_day = analyse(outbreaks(), "time_of_max(ill)", by="day", after_end=0, **PLANS).analyses[-1]
    assert last_day.headline.estimate == 5


def test_a_warmup_by_rows_cannot_outlast_a_run_that_is_carried_on():
    def after(warmup):
        return analyse(outbreaks(), "ill", by="day", after_end=0, method=[{"warmup": warmup}, "auto"], **PLANS)

    with pytest.raises(WorkbenchError, match="Delete by `time`"):
        after({"observations": 8})
    assert {result.group["day"] for result in after({"time": 4}).analyses if result.headline} == {4, 5}
    assert {result.group["day"] for result in after({"observations": 6}).analyses} == {3, 4, 5}


def weighted_runs(lacking):
    rows = pd.DataFrame({"run": np.repeat(range(12), 4)})
    rows = rows.assign(x=rows.run + rng().normal(size=48), w=rows.run + 1.0)
    return rows.assign(w=rows.w.mask(rows.index < lacking))


def test_a_run_without_a_weight_leaves_the_others_weighted():
    rows = weighted_runs(lacking=4)
    known = rows.dropna()
    with pytest.raises(WorkbenchError, match='column "w": the value is missing'):
        analyse(rows, "mean(x)", weight="w", **RUNS)
    for keys, is_doubted in (({"missing": "drop"}, True), ({"where": "not is_missing(w)"}, False)):
        found = analyse(rows, "mean(x)", weight="w", **RUNS, **keys).analyses[0].headline
        assert found.estimate == pytest.approx(np.average(known.x, weights=known.w))
        assert ("failed_replications" in codes(found)) == is_doubted


def test_a_weight_of_runs_with_a_gap_is_refused():
    with pytest.raises(WorkbenchError, match="some of a run's rows lack it"):
        analyse(weighted_runs(lacking=1), "mean(x)", weight="w", missing="drop", **RUNS)


def severities(after=("low", "medium", "high")):
    columns = {"before": ["low", "medium", "high", None] * 3, "after": ["low"] * 4 + ["medium"] * 4 + ["high"] * 4}
    return pl.DataFrame(columns, schema={"before": pl.Enum(["low", "medium", "high"]), "after": pl.Enum(after)})


@pytest.mark.parametrize(
    ("value", "derive", "ninths"),
    [
        ("before < after", {}, 3),
        ("before <= after", {}, 6),
        ('copy > "medium"', {"copy": "before"}, 3),
        ("before", {"before": '"medium" <= before'}, 6),
    ],
)
def test_ordered_labels_compare_by_rank_wherever_they_stand(value, derive, ninths):
    study = analyse(severities(), value, derive=derive, replication={"per": "row"}, missing="drop")
    assert study.analyses[0].headline.estimate == pytest.approx(ninths / 9)


def test_labels_in_different_orders_are_not_compared():
    with pytest.raises(WorkbenchError, match="same ordered labels"):
        analyse(severities(("high", "medium", "low")), "before < after", replication={"per": "row"})


def test_the_label_that_an_entity_picks_keeps_its_rank(lent_r):
    log = severities().with_columns(patient=pl.int_range(12), run=pl.int_range(12) % 2)
    entities = {"id": "patient", "columns": {"final": "last(after)"}}
    study = analyse(log, 'final >= "medium"', entities=entities, crosscheck="require", **RUNS)
    assert study.analyses[0].headline.estimate == pytest.approx(2 / 3)
    assert {check.status for check in study.analyses[0].headline.crosschecks} == {"agrees"}


@pytest.mark.parametrize(("pick", "expected"), [("first(x)", 1), ("last(x)", 3)])
def test_a_row_without_a_time_is_neither_an_entitys_first_nor_its_last(lent_r, pick, expected):
    log = {"run": np.repeat(range(4), 3), "id": [1] * 12, "t": [1, np.nan, 3] * 4, "x": [1, 2, 3] * 4}
    study = analyse(
        log, "picked", time="t", entities={"id": "id", "columns": {"picked": pick}}, crosscheck="require", **RUNS
    )
    assert study.analyses[0].headline.estimate == expected
    assert {check.status for check in study.analyses[0].headline.crosschecks} == {"agrees"}


def exposures():
    """The first row of each run has no exposure, and so no value."""
    rows = pd.DataFrame({"run": np.repeat(range(8), 6), "w": np.tile(np.arange(6.0), 8)})
    return rows.assign(x=(rows.w + rng().normal(size=48)).where(rows.w > 0))


@pytest.mark.parametrize("value", ["x", "mean(x)"])
def test_a_warmup_counts_the_rows_without_weight_too(value):
    later = exposures().query("w >= 2")
    study = analyse(exposures(), value, weight="w", method=[{"warmup": {"observations": 2}}, "auto"], **RUNS)
    assert study.analyses[0].headline.estimate == pytest.approx(np.average(later.x, weights=later.w))


def test_a_row_without_weight_needs_no_value_in_an_aggregate():
    known = exposures().dropna()
    found = analyse(exposures(), "mean(x)", weight="w", **RUNS).analyses[0].headline
    assert found.estimate == pytest.approx(np.average(known.x, weights=known.w))
    assert "dropped_rows" not in codes(found)


def test_a_weight_that_its_groups_leave_without_effect_is_refused():
    rows = weighted_runs(lacking=0).assign(lane=[1, 1, 2, 2] * 12)
    rows = rows.assign(w=rows.w * rows.lane)
    with pytest.raises(WorkbenchError, match="has no effect"):
        analyse(rows, "mean(x)", weight="w", by="lane", **RUNS)
    lane = rows[rows.lane == 1]
    advised = analyse(rows, "x", weight="w", by="lane", **RUNS).analyses[0].headline
    assert advised.estimate == pytest.approx(np.average(lane.x, weights=lane.w))
    same_in_all_runs = analyse(rows, "mean(x)", weight="lane", by="lane", **RUNS).analyses[0].headline
    assert same_in_all_runs.estimate == pytest.approx(lane.x.mean())
