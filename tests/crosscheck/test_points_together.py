"""R checks the points and comparisons of a curve many at a time, and each keeps its own verdict."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import rng

from workbench import analyse
from workbench.engine.checking import Checker
from workbench.methods.auto import estimator
from workbench.questions.contrasts import answer

KEYS = {"replication": "run", "time": "day", "horizon": "terminating", "scenario": "plan", "window": {"width": 1}}
AS_ARRAY = "the estimate and its interval"


def comparisons(**compare):
    plan, run, day = np.indices((3, 12, 5)).reshape(3, -1)
    y = rng().normal(10 + plan + day)
    y[(plan == 0) & (day == 1)] = 0
    data = pd.DataFrame({"plan": plan, "run": run, "day": day, "y": y})
    return analyse(data, "y", compare={"baseline": 0} | compare, crosscheck="require", **KEYS).comparisons


def test_a_batch_gives_what_single_calls_give(lent_r, monkeypatch):
    sizes, begin = [], Checker.begin
    monkeypatch.setattr(Checker, "begin", lambda self, jobs: sizes.append(len(jobs)) or begin(self, jobs))
    monkeypatch.setattr(answer, "POINTS_IN_A_CALL", 3)
    together = comparisons(measure="ratio", best="lowest")
    assert sizes[:2] == [4, 4]  # two jobs for each day but the one without a ratio
    assert [bool(item.error) for item in together] == [False, True, False, False, False]
    monkeypatch.setattr(answer, "POINTS_IN_A_CALL", 1)
    assert repr(comparisons(measure="ratio", best="lowest")) == repr(together)


def test_a_wrong_contrast_spoils_only_its_own_day(lent_r, monkeypatch):
    contrast = answer._contrast

    def wrong_on_one_day(one, *others):
        found = contrast(one, *others)
        return replace(found, upper=found.upper + 1) if 3 in one.group.values() else found

    monkeypatch.setattr(answer, "_contrast", wrong_on_one_day)
    disputed = [item.verdict.label == "R disagrees" for item in comparisons()]
    assert disputed == [False, False, False, True, False]


def ragged_days(scale=1):
    """Skewed values for 20 days. Runs have up to three rows a day, or none, and on day 7 nearly all are zero."""
    generator = rng()
    run, day, _ = np.indices((15, 20, 3)).reshape(3, -1)
    y = generator.exponential(1 + day) * np.where(day == 7, run == 0, 1)
    data = pd.DataFrame({"plan": 0, "run": run, "day": day, "y": scale * y})
    return data[(generator.random(len(data)) < 0.6) | (day == 7)]


def calls_of(curve):
    return {check.call: check.status for check in curve.crosschecks}


@pytest.mark.parametrize("value, scale", [("y", 1), ("y", 1e-120), ("sum(y)", 1), ("y > 2", 1)])
def test_r_repeats_all_points_but_the_first_as_one_array(lent_r, value, scale):
    study = analyse(ragged_days(scale), value, crosscheck="require", **KEYS)
    calls = calls_of(study.curves[0])
    assert set(calls.values()) == {"agrees"}
    others = sum(item.headline.details.get("variance_from") == "runs" for item in study.analyses) - 1
    assert {f"{AS_ARRAY}, at {others} of the points", "t.test(weighted run means), at 1 of the points"} <= set(calls)


@pytest.mark.parametrize("number", ["estimate", "std_error", "lower", "upper", "df"])
def test_a_wrong_number_at_one_point_of_the_array_is_found_there(lent_r, monkeypatch, number):
    within_walls = estimator.within_walls
    data = ragged_days()
    rows = data.y[data.day == 13].to_numpy()

    def wrong_on_one_day(interval, values):
        found = within_walls(interval, values)
        return replace(found, **{number: getattr(found, number) * 1.0001}) if np.array_equal(values, rows) else found

    monkeypatch.setattr(estimator, "within_walls", wrong_on_one_day)
    study = analyse(data, "y", crosscheck="require", **KEYS)
    disputed = [item for item in study.analyses if item.headline.verdict.label == "R disagrees"]
    assert [(item.group["window"], item.headline.crosschecks[0].call) for item in disputed] == [(13, AS_ARRAY)]
    assert not study.curves[0].reliable
