"""How often a perfect model is said to differ from what was observed, beside the rule that ignores the data's error.

Usage: python benchmarks/validating.py [TRIALS]
"""

import sys
from typing import Any

import numpy as np
from scipy import signal

import workbench

RUNS, DAYS, SERIES, MEMORY = 300, 30, 2000, 0.9
ROWS = {"replication": {"per": "row"}}
Sources = tuple[dict[str, Any], dict[str, Any]]


def even_days(rng: np.random.Generator) -> Sources:
    return {"data": {"y": rng.normal(size=RUNS)}, **ROWS}, {"data": {"y": rng.normal(size=DAYS)}, **ROWS}


def skewed_days(rng: np.random.Generator) -> Sources:
    return {"data": {"y": rng.exponential(size=RUNS)}, **ROWS}, {"data": {"y": rng.exponential(size=DAYS)}, **ROWS}


def one_series(rng: np.random.Generator) -> Sources:
    series = signal.lfilter([1], [1, -MEMORY], rng.normal(size=2 * SERIES))[SERIES:]
    return {"data": {"y": rng.normal(0, 0.5, RUNS)}, **ROWS}, {"data": {"y": series}}


def verdicts(model: dict[str, Any], real: dict[str, Any]) -> tuple[bool, bool, bool]:
    """Say whether we find a difference, whether we refuse to judge, and whether the common rule finds one."""
    analyses = {"y": {"source": "model", "value": "y", "observed": {"source": "real"}}}
    spec = {"version": 1, "crosscheck": "off", "sources": {"model": model, "real": real}, "analyses": analyses}
    (result,) = workbench.run(spec).analyses
    assert result.validation and result.headline
    is_outside = not result.headline.lower <= real["data"]["y"].mean() <= result.headline.upper
    return result.validation.verdict == "differs", not result.validation.reliable, is_outside


if __name__ == "__main__":
    trials = int(sys.argv[1]) if sys.argv[1:] else 300
    for design in (even_days, skewed_days, one_series):
        rng = np.random.default_rng(1)
        differs, unjudged, common = np.mean([verdicts(*design(rng)) for _ in range(trials)], axis=0)
        print(f"{design.__name__}: differs {differs:.1%}, not reliable {unjudged:.1%}, by the common rule {common:.1%}")
