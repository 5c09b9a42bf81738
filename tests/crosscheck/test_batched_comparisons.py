"""R checks the comparisons of a curve many at a time, and each keeps its own verdict."""

from dataclasses import replace

import numpy as np
import pandas as pd
from support import rng

from workbench import analyse
from workbench.engine.checking import Checker
from workbench.questions.contrasts import answer

KEYS = {"replication": "run", "time": "day", "horizon": "terminating", "scenario": "plan", "window": {"width": 1}}


def comparisons(**compare):
    plan, run, day = np.indices((3, 12, 5)).reshape(3, -1)
    y = rng().normal(10 + plan + day)
    y[(plan == 0) & (day == 1)] = 0
    data = pd.DataFrame({"plan": plan, "run": run, "day": day, "y": y})
    return analyse(data, "y", compare={"baseline": 0} | compare, crosscheck="require", **KEYS).comparisons


def test_a_batch_gives_what_single_calls_give(lent_r, monkeypatch):
    sizes, check_all = [], Checker.check_all
    monkeypatch.setattr(Checker, "check_all", lambda self, jobs: sizes.append(len(jobs)) or check_all(self, jobs))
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
