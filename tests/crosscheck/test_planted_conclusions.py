"""R must catch a wrong conclusion of a comparison, even where the arithmetic behind it is right."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import rng

from workbench import analyse
from workbench.questions.best import answer as best
from workbench.questions.contrasts import answer as comparing
from workbench.questions.effects import answer as effects
from workbench.questions.pairing import Side

RUNS = 12
KEYS = {"scenario": "plan", "replication": "run", "horizon": "terminating", "common_random_numbers": True}


def shuffled_runs():
    """Three plans that share their runs, each written in another order. The first two do not differ."""
    days, parts = rng().normal(20, 4, RUNS), []
    for plan, shift in enumerate((0, 0, 5)):
        noise = rng(plan + 1).normal(size=RUNS)
        runs = pd.DataFrame({"plan": plan, "run": range(RUNS), "y": days + shift + noise - noise.mean() + plan / 50})
        parts.append(runs.iloc[np.roll(np.arange(RUNS), plan)])
    return pd.concat(parts)


def by_position(monkeypatch):
    monkeypatch.setattr(Side, "places", property(lambda side: {place: place for place in range(len(side.units))}))


def changing(module, name, change):
    def plant(monkeypatch):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *given, **keys: change(real(*given, **keys)))

    return plant


def against_zero(item):
    return replace(item, distinct=not item.lower <= 0 <= item.upper)


def unclear_effects(monkeypatch):
    real = effects.Effect
    monkeypatch.setattr(effects, "Effect", lambda *given: real(*given[:-1], False))


PLANTED = {
    "contrasts paired by position": (by_position, {"baseline": 0}),
    "standings paired by position": (by_position, {"best": "lowest", "pairs": False}),
    "effects paired by position": (by_position, {"effects": True, "pairs": False}),
    "a ratio judged against 0": (changing(comparing, "_contrast", against_zero), {"measure": "ratio"}),
    "risk shared among too few pairs": (changing(comparing, "_pairs", lambda pairs: pairs[:2]), {"pairs": True}),
    "a candidate ruled out": (
        changing(best, "against_the_best", lambda rows: [(*row[:3], row[0] < 0) for row in rows]),
        {"best": "lowest"},
    ),
    "a clear effect called unclear": (unclear_effects, {"effects": True}),
}


@pytest.mark.parametrize("kind", PLANTED)
def test_r_disputes_a_wrong_conclusion(lent_r, monkeypatch, kind):
    plant, compare = PLANTED[kind]

    def comparison():
        return analyse(shuffled_runs(), "y", compare=compare, crosscheck="auto", **KEYS).comparisons[0]

    assert {check.status for check in comparison().crosschecks} == {"agrees"}
    plant(monkeypatch)
    spoilt = comparison()
    assert spoilt.verdict.label == "R disagrees"
    assert not any(item.reliable for item in spoilt.contrasts)
