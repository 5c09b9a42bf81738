"""Coverage of quantiles, of intervals at which sequential stopping ends, and of each method for one long run.

Usage: python benchmarks/procedures.py [PART ...]    where a part is quantiles, stopping or methods
"""

import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from processes import autoregression, queue

import workbench
from workbench.chain.links import Link
from workbench.chain.runner import Settings, run_chain
from workbench.chain.table import STEPS
from workbench.numerics.sample import Sample
from workbench.options import Precision
from workbench.simulation.sequential import FEWEST_REPLICATIONS, next_size, shortfall

TRIALS, STOPPING_TRIALS = 1000, 5000
FIRST_LENGTH = 2000
LEVELS = (0.5, 0.9, 0.99)
NEED_MORE_INPUT = ("regenerative", "control_variates", "multivariate_batch_means")
METHODS = [
    name
    for name, step in STEPS.items()
    if step.estimates == "mean" and not step.needs_runs and name not in NEED_MORE_INPUT
]


def quantile_trial(trial: int) -> list[tuple[bool, bool]]:
    waits = queue(0.8, waiting=113)(np.random.default_rng([1, trial]), 200_000)
    results = [(workbench.estimate(waits, "quantile", p=p), np.log(0.8 / (1 - p)) / 0.2) for p in LEVELS]
    return [(result.lower <= truth <= result.upper, not result.reliable) for result, truth in results]


def stopped(data: np.ndarray, truth: float, relative: float, method: str, lengthening: bool) -> tuple[bool, int]:
    """The engine's rule, on a prefix of the data that grows."""
    chain = [Link(STEPS[method], STEPS[method].options())]
    settings = Settings(0.95, 1, Precision(relative=relative))
    size = FIRST_LENGTH if lengthening else FEWEST_REPLICATIONS
    while True:
        (outcome,) = run_chain(
            Sample(data[:size], np.array([0, size]) if lengthening else np.arange(size + 1)), chain, settings
        )
        factor = shortfall(outcome, lengthening)
        if factor <= 1 or size == len(data):
            return outcome.estimate.lower <= truth <= outcome.estimate.upper, size
        size = next_size(size, factor, len(data))


def steady_means(rng: np.random.Generator) -> np.ndarray:
    """Means of 4,000 runs of 100 M/M/1 waits at load 0.7, each from a stationary start."""
    steps = rng.exponential(1, (4000, 100)) - rng.exponential(1 / 0.7, (4000, 100))
    steps[:, 0] = np.log(0.7 / rng.random(4000)).clip(0) / 0.3
    level = steps.cumsum(axis=1)
    return (level - np.minimum.accumulate(level.clip(max=0), axis=1)).mean(axis=1)


STOPPING: dict[str, tuple[Callable[[np.random.Generator], np.ndarray], float, float]] = {
    "M/M/1 run means, ±15%": (steady_means, 7 / 3, 0.15),
    "Exponential results, ±10%": (lambda rng: rng.exponential(size=20_000), 1, 0.1),
    "Lognormal results, ±30%": (lambda rng: rng.lognormal(size=20_000), np.exp(0.5), 0.3),
    "Normal results, ±5%": (lambda rng: rng.normal(10, 1.5, 2000), 10, 0.05),
}


def stopping_trial(trial: int) -> list[tuple[bool, int]]:
    rng = np.random.default_rng([2, trial])
    rows = [
        stopped(draw(rng), *target, method, False)
        for draw, *target in STOPPING.values()
        for method in ("auto", "replications")
    ]
    return [*rows, stopped(queue(0.8)(rng, 300_000), 4, 0.15, "auto", True)]


def method_trial(trial: int) -> list[list[bool]]:
    rng = np.random.default_rng([3, trial])
    cases = ((autoregression(0.9)(rng, 20_000), 0), (queue(0.8)(rng, 20_000), 4))
    return [
        [(r := workbench.estimate(x, method)).lower <= truth <= r.upper for x, truth in cases] for method in METHODS
    ]


def averaged(trial: Callable, trials: int = TRIALS) -> np.ndarray:
    with ProcessPoolExecutor() as pool:
        return np.mean(list(pool.map(trial, range(trials), chunksize=20)), axis=0)


def quantiles() -> Iterator[str]:
    yield "| p | Coverage | Flagged |\n|---|--:|--:|"
    for p, (covered, flagged) in zip(LEVELS, averaged(quantile_trial), strict=True):
        yield f"| {p} | {covered:.3f} | {flagged:.0%} |"


def stopping() -> Iterator[str]:
    yield "| Output and precision | Method | Coverage | Mean size at the stop |\n|---|---|--:|--:|"
    names = [(name, method) for name in STOPPING for method in ("auto", "replications")]
    for (name, method), (covered, size) in zip(
        [*names, ("One M/M/1 run at load 0.8, ±15%", "auto")], averaged(stopping_trial, STOPPING_TRIALS), strict=True
    ):
        yield f"| {name} | `{method}` | {covered:.3f} | {size:,.0f} |"


def methods() -> Iterator[str]:
    yield "| Method | AR(1), φ = 0.9 | M/M/1, load 0.8 |\n|---|--:|--:|"
    for method, (first, second) in zip(METHODS, averaged(method_trial), strict=True):
        yield f"| `{method}` | {first:.3f} | {second:.3f} |"


if __name__ == "__main__":
    parts = {part.__name__: part for part in (quantiles, stopping, methods)}
    for name in sys.argv[1:] or parts:
        print(*parts[name](), sep="\n", end="\n\n", flush=True)
