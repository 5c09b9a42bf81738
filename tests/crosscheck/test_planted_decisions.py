"""Errors are planted in how a decision is reached, and R must come to another conclusion."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from workbench import analyse, run
from workbench.engine.checking import Checker
from workbench.questions.choosing import answer, choice
from workbench.results.study import all_crosschecks

pytestmark = pytest.mark.usefixtures("lent_r")
SCORES = stats.zscore(stats.norm.ppf(np.arange(1, 21) / 21), ddof=1) * np.sqrt(20)  # a standard error of 1
# With 2 machines the plain interval clears the target, and the decision's stricter one does not.
CLOSE, CLEAR = [40, 52.2, 60], [40, 55, 60]


def study(means, **decision):
    machines = np.repeat(range(1, len(means) + 1), 20)
    table = pd.DataFrame({"machines": machines, "parts": np.add.outer(means, SCORES).ravel()})
    table["site"] = np.where(machines == 2, "north", "south")
    keys = {"scenario": "machines", "replication": {"per": "row"}, "target": {"at_least": 50}, "crosscheck": "auto"}
    return analyse(table, "parts", decision=decision or {"minimise": "100 * machines"}, **keys)


def disputed(found):
    """The quantities in which R differs. The decision must have been withdrawn."""
    (check,) = found.decision.crosschecks
    assert check.status == "disagrees"
    assert check in all_crosschecks(found)
    assert (found.decision.choice, found.decision.settled) == (None, False)
    return {value.quantity for value in check.values if value.ours != value.r}


@pytest.mark.parametrize(
    ("means", "decision", "outcome"),
    [
        (CLOSE, {}, ({"machines": 3}, False)),
        (CLEAR, {}, ({"machines": 2}, True)),
        (CLEAR, {"maximise": "sqrt(machines)"}, ({"machines": 3}, True)),
        (CLEAR, {"minimise": "machines + 5 * (site == 'north')"}, ({"machines": 3}, True)),
        ([52.4, 60], {"minimise": "7"}, ({"machines": 2}, True)),
        ([50, 52.6], {}, (None, False)),
        ([40, 41], {}, (None, True)),
    ],
)
def test_r_confirms_a_sound_decision(means, decision, outcome):
    found = study(means, **decision).decision
    assert [check.status for check in found.crosschecks] == ["agrees"]
    assert (found.choice, found.settled) == outcome


def test_r_confirms_a_decision_that_steered_a_budget():
    source = {"model": {"name": "extended_kl", "controls": 1, "psi": [1, 4, 6]}, "budget": {"replications": 100}}
    analysis = {"source": "s", "value": "psi + c1", "target": {"at_least": 3, "at_most": 9}}
    spec = {"version": 1, "sources": {"s": source}, "analyses": {"y": analysis}, "decision": {"minimise": "psi"}}
    found = run(spec, workers=1)
    assert found.decision.choice == {"psi": 4}
    assert {check.status for check in all_crosschecks(found)} == {"agrees"}


def test_a_wrong_share_of_the_risk_that_settles_the_choice(monkeypatch):
    monkeypatch.setattr(choice, "FIRST_IN_LINE", 1)
    assert {"choice", "settled"} <= disputed(study(CLOSE))


def test_a_wrong_share_of_the_risk_of_ruling_out(monkeypatch):
    monkeypatch.setattr(choice, "HALF", 1)
    assert "risk_of_missed" in disputed(study(CLEAR))


@pytest.mark.parametrize("has_fits", [True, False])
def test_a_reversed_objective(monkeypatch, has_fits):
    real = choice._judge
    monkeypatch.setattr(choice, "_judge", lambda *given: replace(real(*given), cost=-real(*given).cost))
    if not has_fits:
        monkeypatch.setattr(Checker, "fit_of", lambda *_: None)
    assert "choice" in disputed(study(CLEAR))


def test_a_wrong_objective(monkeypatch):
    real = answer.objective_of
    monkeypatch.setattr(answer, "objective_of", lambda *given: real(*given) + 0.01)
    assert "objective.1" in disputed(study(CLEAR))
