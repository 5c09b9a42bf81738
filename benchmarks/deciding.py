"""How often studies that spend their runs where they matter settle wrongly, and how many runs they take.

Usage: python benchmarks/deciding.py [TRIALS [PART ...]]    where a part is fixed, errors, grid or selection
"""

import math
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

import workbench
from workbench.engine.study import Policy, run_study
from workbench.spec.load import load_spec

# Each has mean 1, from the standard normal column c1.
NOISE = {"normal": "(1 + 0.5 * c1)", "lognormal": "exp(c1 - 0.5)"}


def study(seed: int, levels: dict, analyses: dict, budget: int, **top: object) -> workbench.StudyResult:
    """Independent scenarios. The built-in model only supplies the noise, and its parameters the means."""
    source = {"model": {"name": "extended_kl", "controls": 1} | levels, "budget": {"replications": budget}}
    spec = {
        "version": 1,
        "seed": seed,
        "crosscheck": "off",
        "sources": {"s": source | {"common_random_numbers": False}},
    }
    spec["analyses"] = {name: {"source": "s"} | keys for name, keys in analyses.items()}
    return run_study(load_spec(spec | top), Policy(plots=False, provenance=False)).study


def runs_of(found: workbench.StudyResult) -> list[int]:
    return [item.headline.runs for item in found.analyses if item.name == found.analyses[0].name]


def decision(noise: str, miss: float, seed: int) -> tuple[bool, bool, int]:
    """Five better scenarios miss the target, the nearest by the share `miss`."""
    analysis = {"value": f"psi * {NOISE[noise]}", "target": {"at_most": 1}}
    means = [0.5, 0.7, *(1 + miss * step for step in range(1, 6))]
    found = study(seed, {"psi": means}, {"y": analysis}, 1000, decision={"maximise": "psi"})
    return found.decision.settled and found.decision.choice != {"psi": 0.7}, found.decision.settled, sum(runs_of(found))


def targets(noise: str, seed: int) -> tuple[bool, bool, int]:
    found = study(
        seed, {"psi": [0.6, 1.001, 1.5]}, {"y": {"value": f"psi * {NOISE[noise]}", "target": {"at_most": 1}}}, 500
    )
    wrong = any(item.target.verdict == ("met" if item.scenario["psi"] > 1 else "missed") for item in found.analyses)
    return wrong, all(item.target.verdict != "undecided" for item in found.analyses), sum(runs_of(found))


def slipped(count: int, gap: float) -> list[float]:
    """All but the last are worse by just over the gap, which is the hardest case."""
    return [1 - gap - 1e-6 * (count - index) for index in range(count - 1)] + [1.0]


def best(noise: str, means: list[float], gap: float, seed: int) -> tuple[bool, bool, int]:
    analysis = {"value": f"psi + {NOISE[noise]}", "compare": {"best": "highest", "indifference": gap}}
    found = study(seed, {"psi": means}, {"y": analysis}, 5000)
    selected = found.comparisons[0].selected
    return bool(selected and selected["psi"] < max(means) - gap), bool(selected), sum(runs_of(found))


def averaged(trial: Callable[[int], tuple], trials: int) -> np.ndarray:
    with ProcessPoolExecutor() as pool:
        return np.mean(list(pool.map(trial, range(trials), chunksize=10)), axis=0)


def with_fixed_runs(skewed: bool, means: list[float], seed: int) -> tuple[bool, bool]:
    """Thirty independent runs of each scenario, the cheapest first, against a target of at most 1."""
    rng, shape = np.random.default_rng(seed), (len(means), 30)
    noise = rng.exponential(size=shape) if skewed else rng.normal(1, 0.5, shape)
    table = {"plan": np.repeat(range(len(means)), 30), "value": (np.c_[means] * noise).ravel()}
    keys = {"replication": {"per": "row"}, "target": {"at_most": 1}, "decision": {"minimise": "plan"}}
    found = workbench.analyse(table, scenario="plan", **keys).decision
    right = next(plan for plan, mean in enumerate(means) if mean <= 1)
    return found.settled and found.choice != {"plan": right}, found.settled


def fixed(trials: int) -> Iterator[str]:
    yield "| Means, against a target of at most 1 | Output | Settled wrongly | Settled |\n|---|---|--:|--:|"
    for noise in ("normal", "exponential"):
        for name, means in (
            ("3, 2, 0.6 and 0.4", [3, 2, 0.6, 0.4]),
            ("Five at 1.001, then 0.4", [*[1.001] * 5, 0.4]),
        ):
            wrong, settled = averaged(partial(with_fixed_runs, noise != "normal", means), trials)
            yield f"| {name} | {noise} | {wrong:.3f} | {settled:.0%} |"


def errors(trials: int) -> Iterator[str]:
    yield "| Question | Output | Settled wrongly | Settled | Mean runs |\n|---|---|--:|--:|--:|"
    for noise, gap in (("normal", 0.2), ("lognormal", 0.5)):
        for name, trial in (
            ("Decision among 7, five missing by 0.1% or more", partial(decision, noise, 0.001)),
            ("Decision among 7, five missing by 20% or more", partial(decision, noise, 0.2)),
            ("A target in 3 scenarios, one missing by 0.1%", partial(targets, noise)),
            ("Best of 5, four just outside the indifference", partial(best, noise, slipped(5, gap), gap)),
        ):
            wrong, settled, runs = averaged(trial, trials)
            yield f"| {name} | {noise} | {wrong:.3f} | {settled:.0%} | {runs:,.0f} |"


def on_a_grid(seed: int) -> tuple[bool, float]:
    """Equal allocation must give every scenario the runs that the hardest one needed."""
    analyses = {
        "wait": {"value": "60 / (psi * sqrt(delta)) * exp(0.5 * c1 - 0.125)", "target": {"at_most": 7.2}},
        "output": {"value": "10 * psi + 5 * delta + 8 * c1", "target": {"at_least": 62}},
    }
    levels = {"psi": list(range(1, 9)), "delta": list(range(1, 7))}
    found = study(seed, levels, analyses, 5000, decision={"minimise": "300 * psi + 120 * delta"})
    runs = runs_of(found)
    return found.decision.settled and found.decision.choice == {"psi": 4, "delta": 5}, sum(runs) / (
        len(runs) * max(runs)
    )


def grid(trials: int) -> Iterator[str]:
    right, share = averaged(on_a_grid, math.ceil(trials / 10))
    yield (
        f"On a grid of 48, {right:.0%} of studies settled on the right choice, with {share:.0%} of the runs of equal "
        "allocation."
    )


class Bandit:
    """The same normal output, in the form that sim-tools drives."""

    def __init__(self, means: list[float], seed: int) -> None:
        self.means, self.rng, self.runs = means, np.random.default_rng(seed), 0

    def register_observer(self, observer: object) -> None:
        self.observer = observer

    def simulate(self, design: int) -> None:
        self.runs += 1
        self.observer.feedback(self, design, self.rng.normal(self.means[design], 0.5))


def by_kn(means: list[float], gap: float, seed: int) -> tuple[bool, int]:
    from sim_tools.ovs.indifference_zone import KN

    model = Bandit(means, seed)
    chosen = KN(model, len(means), gap, n_0=10).solve()[0]
    return means[chosen] < max(means) - gap, model.runs


def selection(trials: int) -> Iterator[str]:
    yield "| Means | Runs | Wrong | Runs of KN | Wrong |\n|---|--:|--:|--:|--:|"
    for name, means, gap in (
        ("10, all but one just outside the zone", slipped(10, 0.1), 0.1),
        ("10, one zone apart", [1 - 0.1001 * index for index in range(10)], 0.1),
        ("40, half a zone apart", [1 - 0.05001 * index for index in range(40)], 0.1),
    ):
        wrong, _, runs = averaged(partial(best, "normal", means, gap), math.ceil(trials / 10))
        their_wrong, theirs = averaged(partial(by_kn, means, gap), math.ceil(trials / 10))
        yield f"| {name} | {runs:,.0f} | {wrong:.2f} | {theirs:,.0f} | {their_wrong:.2f} |"


if __name__ == "__main__":
    parts = {part.__name__: part for part in (fixed, errors, grid, selection)}
    for name in sys.argv[2:] or parts:
        print(*parts[name](int(sys.argv[1]) if sys.argv[1:] else 500), sep="\n", end="\n\n", flush=True)
