"""How often an interval holds the real system's value, with `uncertain` and without.

A shop stocks 12 loaves a day. Demand is Poisson, with a mean that is known only from 40 days of counts. A run gives
the loaves that it was short of in 30 days. The inputs are drawn by resampling the counts.

Usage: python benchmarks/uncertain_inputs.py [TRIALS]
"""

import sys

import numpy as np
from scipy import stats

import workbench

DEMAND, STOCK, DAYS, COUNTED = 11.0, 12, 30, 40
DESIGNS = ((25, 4), (100, 4))  # draws, and runs of each


def shortages(rng: np.random.Generator, demands: np.ndarray) -> np.ndarray:
    return np.maximum(rng.poisson(demands, (DAYS, len(demands))) - STOCK, 0).sum(axis=0)


def interval(table: dict[str, np.ndarray], **keys: object) -> workbench.Estimate:
    (result,) = workbench.analyse(table, "short", replication={"per": "row"}, scenario=[], **keys).analyses
    return result.estimates[-1]


def trial(rng: np.random.Generator, draws: int, repeats: int) -> list[workbench.Estimate]:
    counts = rng.poisson(DEMAND, COUNTED)
    plain = interval({"short": shortages(rng, np.full(draws * repeats, counts.mean()))})
    demands = rng.choice(counts, (draws, COUNTED)).mean(axis=1).repeat(repeats)
    table = {"draw": np.arange(draws).repeat(repeats), "demand": demands, "short": shortages(rng, demands)}
    return [plain, interval(table, draw="draw", uncertain=["demand"])]


def main(trials: int) -> None:
    truth = DAYS * stats.poisson(DEMAND).expect(lambda demand: np.maximum(demand - STOCK, 0))
    print(f"{trials} trials. The true mean is {truth:.1f}.")
    for draws, repeats in DESIGNS:
        rng = np.random.default_rng([draws, repeats])
        results = zip(*(trial(rng, draws, repeats) for _ in range(trials)), strict=True)
        for name, found in zip(("plain", "uncertain"), results, strict=True):
            held = np.mean([item.lower <= truth <= item.upper for item in found])
            width = np.mean([item.upper - item.lower for item in found])
            print(f"{draws} draws of {repeats}, {name}: holds {held:.1%}, width {width:.1f}", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 200)
