"""The points of a curve are checked together, and what they share is stored once."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import rng

import workbench
from workbench import limits
from workbench.engine import checking
from workbench.errors import DataError
from workbench.results import storage

DAYS, RUNS = 14, 20
SOURCE = {"replication": "run", "time": "day", "horizon": "terminating", "scenario": "plan"}
DAILY = SOURCE | {"window": {"width": 1}}


def days():
    plan, run, day = np.indices((2, RUNS, DAYS)).reshape(3, -1)
    return pd.DataFrame({"plan": plan, "run": run, "day": day, "y": rng(1).normal(20 + day + plan)})


def test_each_point_is_what_its_window_gives_alone():
    study = workbench.analyse(days(), "y", **DAILY)
    for point in study.analyses[::5]:
        own = days().query(f"plan == {point.scenario['plan']} and day == {point.group['window']}")
        (alone,) = workbench.analyse(own, "y", **SOURCE).analyses
        for name in ("estimate", "std_error", "lower", "upper", "df"):
            assert getattr(point.headline, name) == getattr(alone.headline, name)


@pytest.mark.parametrize(("value", "keys"), [("y", {}), ("max(y)", {}), ("y", {"time_weighted": True, "until": DAYS})])
def test_one_call_to_r_gives_what_a_call_for_each_window_gives(lent_r, monkeypatch, r_session, value, keys):
    def study():
        return workbench.analyse(days(), value, **DAILY, **keys, crosscheck="require")

    together = study()
    monkeypatch.setattr(checking, "MOST_SENT_VALUES", 0)
    apart = study()
    assert together.analyses == apart.analyses
    for curve, other in zip(together.curves, apart.curves, strict=True):
        # Points that go together are checked by other code, so only the names of the checks may differ.
        assert replace(curve, crosschecks=()) == replace(other, crosschecks=())
        assert {check.status for check in (*curve.crosschecks, *other.crosschecks)} == {"agrees"}
        assert other.crosschecks[-1].call.endswith(f"at {DAYS} of the points")
        assert curve.crosschecks[-1].call == f"the estimate and its interval, at {DAYS - 1} of the points"


def test_r_disputes_one_wrong_point_in_the_middle(lent_r, monkeypatch):
    true_job = checking.estimate_job

    def job(outcome, level, recipe, keep):
        made = true_job(outcome, level, recipe, keep)
        is_chosen = (recipe.plan["scenario_number"], recipe.plan["window"]["start"]) == (1, 7)
        return replace(made, reported=made.reported | {"upper": made.reported["upper"] + 0.001 * is_chosen})

    monkeypatch.setattr(checking, "estimate_job", job)
    study = workbench.analyse(days(), "y", **DAILY, crosscheck="require")
    disputed = [item for item in study.analyses if item.headline.verdict.label == "R disagrees"]
    assert [(item.scenario, item.group) for item in disputed] == [({"plan": 1}, {"window": 7})]
    assert [curve.verdict.label == "R disagrees" for curve in study.curves] == [False, True]


def test_later_points_repeat_nothing_and_still_load(lent_r, tmp_path):
    study = workbench.analyse(days(), "y", **DAILY, compare={"baseline": 0}, crosscheck="require")
    first, *later = (item.headline for item in study.analyses[:DAYS])
    assert first.crosschecks
    assert "chosen" in {finding.code for finding in first.findings}
    assert not any(item.crosschecks for item in (*later, *study.comparisons[1:]))
    notes = [finding for item in (first, *later) for finding in item.findings if finding.code == "chosen"]
    assert len(notes) == len(set(notes))
    (tmp_path / "results.json").write_text(storage.to_json(study))
    assert storage.load(tmp_path / "results.json").analyses == study.analyses


@pytest.mark.parametrize(
    ("value", "keys"),
    [("y", {"by": ["day"]}), ("y", {"window": {"width": 1}}), ("y + k", {"sweep": {"k": list(range(DAYS))}})],
)
def test_scenarios_times_groups_has_a_limit(monkeypatch, value, keys):
    monkeypatch.setattr(limits, "RESULTS", 2 * DAYS)
    assert len(workbench.analyse(days(), value, **SOURCE, **keys).analyses) == 2 * DAYS
    monkeypatch.setattr(limits, "RESULTS", 2 * DAYS - 1)
    with pytest.raises(DataError, match="2 scenarios times 14 groups give 28 results"):
        workbench.analyse(days(), value, **SOURCE, **keys)


def test_the_limit_counts_the_scenarios_of_a_model(monkeypatch, tmp_path):
    monkeypatch.setattr(limits, "RESULTS", 5)
    (tmp_path / "model.py").write_text(
        "def day(rng, rate):\n    return {'kind': [1, 2, 3], 'y': rng.exponential(rate, 3)}\n"
    )
    (tmp_path / "spec.yaml").write_text(
        "version: 1\ncrosscheck: 'off'\n"
        "sources: {days: {python: 'model.py:day', replications: 4, parameters: {rate: [1, 2]}, horizon: terminating}}\n"
        "analyses: {kinds: {source: days, value: y, by: [kind]}, all: {source: days, value: y}}\n"
    )
    refused, *others = workbench.run(tmp_path / "spec.yaml", allow_code=True, workers=1).analyses
    assert "2 scenarios times 3 groups" in refused.error
    assert [(item.name, item.error) for item in others] == [("all", None)] * 2
