"""How often is a choice by a result settled wrongly, and do ratios and the value of information hold?

Usage: python benchmarks/choosing.py [STUDIES]
"""

import sys
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import stats

import workbench

RUNS, DRAWS, REPEATS = 30, 200, 4
Columns = dict[str, Any]


def study(plans: Sequence[Columns], analyses: Columns, decision: Columns | None, **keys: Any) -> workbench.StudyResult:
    data = {name: np.concatenate([plan[name] for plan in plans]) for name in plans[0]}
    count = len(data["y"]) // len(plans)
    data |= {"plan": np.repeat(np.arange(len(plans)), count), "run": np.tile(np.arange(count), len(plans))}
    source = {"data": data, "scenario": "plan", "replication": "run", "common_random_numbers": True, **keys}
    own = {name: {"source": "s", "value": name, **more} for name, more in analyses.items()}
    return workbench.run(
        {"version": 1, "crosscheck": "off", "sources": {"s": source}, "analyses": own, "decision": decision}
    )


def choice(rng: np.random.Generator, means: Sequence[float]) -> dict[str, float]:
    """The first scenario is the best, and the runs are exponential about their means."""
    plans = [{"y": mean + rng.exponential(size=RUNS) - 1} for mean in means]
    found = study(plans, {"y": {}}, {"maximise": "y"}).decision
    assert found
    return {"settled": found.settled, "settled wrongly": found.settled and found.choice != {"plan": 0}}


def ratio(rng: np.random.Generator) -> dict[str, float]:
    """Skewed costs that rise with the benefit. The true ratio is 5."""
    benefits = [rng.normal(mean, 0.7, RUNS) for mean in (4, 5)]
    plans = [{"x": x, "y": 5 * x * rng.gamma(4, 1 / 4, RUNS)} for x in benefits]
    tradeoff = study(plans, {"y": {"compare": {"per": "x"}}}, None).comparisons[0].tradeoff
    assert tradeoff
    found = tradeoff.increments[0].ratio
    assert found
    return {"covers": found.lower <= 5 <= found.upper, "bounded": np.isfinite(found.upper)}


def information(rng: np.random.Generator) -> dict[str, float]:
    """Over the inputs, the second scenario's lead is normal with mean 1 and sd 1. A run's noise has sd 2."""
    lead, draw = np.repeat(rng.normal(1, 1, DRAWS), REPEATS), np.arange(DRAWS * REPEATS) // REPEATS
    plans = [{"y": k * lead + rng.normal(0, 2, len(lead)), "lead": lead, "draw": draw} for k in (0, 1)]
    found = study(plans, {"y": {}}, {"maximise": "y"}, draw="draw", uncertain=["lead"]).decision
    assert found
    seen = (plans[1]["y"] - plans[0]["y"]).reshape(DRAWS, REPEATS).mean(axis=1)
    return {
        "value": found.value_of_information or 0.0,
        "exact value": stats.norm.pdf(1) - stats.norm.sf(1),
        "counted value": np.maximum(-seen, 0).mean(),
        "chance": found.candidates[0].chance_best or 0.0,
        "exact chance": stats.norm.cdf(1),
        "counted chance": (seen > 0).mean(),
    }


def main(studies: int) -> None:
    rng = np.random.default_rng(1)
    for name, trial in {
        "four just behind": lambda: choice(rng, [10.001, 10, 10, 10, 10]),
        "four one sd behind": lambda: choice(rng, [11, 10, 10, 10, 10]),
        "ratio": lambda: ratio(rng),
        "information": lambda: information(rng),
    }.items():
        rows = [trial() for _ in range(studies)]
        print(f"{name}: " + ", ".join(f"{key} {np.mean([row[key] for row in rows]):.3f}" for key in rows[0]))


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 200)
