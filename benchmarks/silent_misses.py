"""How often a 95% interval is called reliable and misses, and how often it is flagged, for each kind of study."""

import argparse
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from processes import autoregression, bursty_service, decay, occupancy, pollaczek_khinchine, queue, switching

import workbench
from workbench import estimate

ENDS, STEADY, ADJUSTED = {"horizon": "terminating"}, {"horizon": "steady_state"}, {"interval": "adjusted"}
PER_ROW = {"replication": {"per": "row"}}
REFERENCE_DAYS = 100_000  # their mean is off by under a tenth of any standard error here
Answer = tuple[float, float, bool]  # lower, upper, reliable


@dataclass(frozen=True)
class Design:
    name: str
    study: Callable[[np.random.Generator], workbench.Estimate | Answer]
    truth: float | Callable[[], float]
    sound: bool = True  # whether the question is stated and the runs are long enough, so that a warning is a cost


@dataclass(frozen=True)
class Score:
    design: str
    sound: bool
    silent: float
    flagged: float
    coverage: float

    def row(self) -> str:
        name = self.design if self.sound else f"{self.design} (faulty)"
        return f"| {name} | {self.silent:.1%} | {self.flagged:.0%} | {self.coverage:.1%} |"


def day(rng: np.random.Generator, *service_times: float) -> list[np.ndarray]:
    """Waits at one desk with a midday rush, for each mean service time, of the same patients."""
    arrivals = np.sort(rng.triangular(0, 240, 480, rng.poisson(90)))
    work = rng.gamma(2, 0.5, len(arrivals) - 1)
    levels = (np.r_[0, mean * work - np.diff(arrivals)].cumsum() for mean in service_times)
    return [level - np.minimum.accumulate(level) for level in levels]


def days(rng: np.random.Generator, count: int) -> list[np.ndarray]:
    return [day(rng, 2.4)[0] for _ in range(count)]


@cache
def all_waits(service_time: float = 2.4) -> np.ndarray:
    rng = np.random.default_rng(0)
    return np.concatenate([day(rng, service_time)[0] for _ in range(REFERENCE_DAYS)])


def contrast(runs: list[list[np.ndarray]], paired: bool, **keys: object) -> Answer:
    """The second scenario less the first. `runs` has both scenarios' output for each run."""
    parts = [(run, plan, np.atleast_1d(own)) for run, both in enumerate(runs) for plan, own in enumerate(both)]
    labels, plans, values = zip(*parts, strict=True)
    sizes = list(map(len, values))
    table = {"run": np.repeat(labels, sizes), "plan": np.repeat(plans, sizes), "y": np.concatenate(values)}
    keys |= {"replication": "run", "scenario": "plan", "common_random_numbers": paired, "crosscheck": "off"}
    (comparison,) = workbench.analyse(table, "y", compare=True, **keys).comparisons
    return comparison.contrasts[0].lower, comparison.contrasts[0].upper, comparison.reliable


def paired_days(rng: np.random.Generator, count: int, **keys: object) -> Answer:
    return contrast([day(rng, 2.4, 2.0) for _ in range(count)], True, **ENDS, **keys)


def paired_queues(rng: np.random.Generator) -> Answer:
    seed = rng.integers(2**32)
    return contrast([[queue(load, fixed)(np.random.default_rng(seed), 15_000) for load in (0.7, 0.85)]], True)


def paired_outcomes(rng: np.random.Generator) -> Answer:
    return contrast([[draw < 0.3, draw < 0.24] for draw in rng.random(40)], True)


def controlled(rng: np.random.Generator) -> workbench.Estimate:
    control = rng.exponential(size=25)
    table = {"value": control * rng.gamma(4, 0.25, 25) + 0.2 * control**2, "c": control}
    return estimate(table, "control_variates", controls={"c": 1}, **ADJUSTED)


def decaying(rng: np.random.Generator, count: int, length: int, time: float) -> list[np.ndarray]:
    return list(rng.normal(size=(count, length)) + 3 * np.exp(-np.arange(length) / time))


def with_outages(rng: np.random.Generator, count: int) -> np.ndarray:
    return rng.normal(100, 10, count) + (rng.random(count) < 0.1) * rng.exponential(50, count)


def outbreaks(rng: np.random.Generator, count: int) -> np.ndarray:
    """Final sizes of outbreaks, of which 4% die out at once."""
    return np.where(rng.random(count) < 0.04, rng.geometric(0.5, count), rng.normal(800, 20, count))


def quiet_hour(rng: np.random.Generator) -> np.ndarray:
    """Waits in an hour that starts empty and brings 12 patients, at a load of 0.6."""
    return queue(0.6)(rng, 12)


@cache
def quiet_hour_wait() -> float:
    rng = np.random.default_rng(0)
    return float(np.mean([quiet_hour(rng) for _ in range(REFERENCE_DAYS)]))


def fixed(rng: np.random.Generator, n: int) -> np.ndarray:
    return np.ones(n)


def fractional(rng: np.random.Generator, n: int, d: float) -> np.ndarray:
    """Fractionally integrated noise, with Hurst exponent d + 1/2."""
    from scipy.signal import fftconvolve

    weights = np.r_[1, np.cumprod((np.arange(8 * n) + d) / np.arange(1, 8 * n + 1))]
    return fftconvolve(rng.normal(size=9 * n), weights, "valid")


def runs(rng: np.random.Generator, draw: Callable, count: int, length: int) -> list[np.ndarray]:
    return [draw(rng, length) for _ in range(count)]


def mean_wait() -> float:
    return all_waits().mean()


def gain() -> float:
    return all_waits(2.0).mean() - mean_wait()


MD1, BURSTY = queue(0.85, fixed), queue(0.7, bursty_service)
MD1_WAIT, BURSTY_WAIT = pollaczek_khinchine(0.85, 1), pollaczek_khinchine(0.7, 6.5)
DESIGNS = [
    Design("Days: 5", lambda r: estimate(days(r, 5), **ENDS), mean_wait),
    Design("Days: 12", lambda r: estimate(days(r, 12), **ENDS), mean_wait),
    Design("Days: 40", lambda r: estimate(days(r, 40), **ENDS), mean_wait),
    Design("Days: 12, no horizon given", lambda r: estimate(days(r, 12)), mean_wait, sound=False),
    Design("Days: 40, no horizon given", lambda r: estimate(days(r, 40)), mean_wait, sound=False),
    Design(
        "Days: 40, 95% quantile",
        lambda r: estimate(days(r, 40), "quantile", p=0.95, **ENDS),
        lambda: np.quantile(all_waits(), 0.95),
    ),
    Design(
        "Days: 40, share waiting over 30",
        lambda r: estimate([w > 30 for w in days(r, 40)], **ENDS),
        lambda: (all_waits() > 30).mean(),
    ),
    Design(
        "Days: 10, waits in one hour", lambda r: estimate([quiet_hour(r) for _ in range(10)], **ENDS), quiet_hour_wait
    ),
    Design(
        "Steady state: 12 runs of 100, M/D/1",
        lambda r: estimate(runs(r, MD1, 12, 100), **STEADY),
        MD1_WAIT,
        sound=False,
    ),
    Design(
        "Steady state: 60 runs of 60, M/D/1", lambda r: estimate(runs(r, MD1, 60, 60), **STEADY), MD1_WAIT, sound=False
    ),
    Design("Steady state: 60 runs of 200, M/D/1", lambda r: estimate(runs(r, MD1, 60, 200), **STEADY), MD1_WAIT),
    Design("Steady state: 300 runs of 600, M/D/1", lambda r: estimate(runs(r, MD1, 300, 600), **STEADY), MD1_WAIT),
    Design("Steady state: 30 runs of 500, M/H2/1", lambda r: estimate(runs(r, BURSTY, 30, 500), **STEADY), BURSTY_WAIT),
    Design(
        "Steady state: 100 runs of 500, filling ward", lambda r: estimate(runs(r, occupancy, 100, 500), **STEADY), 100
    ),
    Design(
        "Steady state: 25 runs of 500, slow decay",
        lambda r: estimate(decaying(r, 25, 500, 150), **STEADY),
        0,
        sound=False,
    ),
    Design("Steady state: 25 runs of 2,000, slow decay", lambda r: estimate(decaying(r, 25, 2000, 150), **STEADY), 0),
    Design("Run results: 30, an outage in 1 of 10", lambda r: estimate(with_outages(r, 30), **PER_ROW), 105),
    Design("Run results: 10 outbreaks, 4% die out", lambda r: estimate(outbreaks(r, 10), **PER_ROW), 768.08),
    Design("Run results: 30 outbreaks, 4% die out", lambda r: estimate(outbreaks(r, 30), **PER_ROW), 768.08),
    Design("Run results: 10 times to failure, Weibull 0.5", lambda r: estimate(r.weibull(0.5, 10), **PER_ROW), 2),
    Design("Run results: 15 gamma", lambda r: estimate(r.gamma(2, size=15), **PER_ROW), 2),
    Design("Run results: 50 yes/no at 0.03", lambda r: estimate(r.random(50) < 0.03, **PER_ROW), 0.03),
    Design(
        "Adjusted: `replications`, 20 Weibull",
        lambda r: estimate(r.weibull(0.8, 20), "replications", **PER_ROW, **ADJUSTED),
        1.1330,
    ),
    Design("Adjusted: `control_variates`, 25 runs", controlled, 1.4),
    Design(
        "Adjusted: `batch_means`, M/H2/1", lambda r: estimate(BURSTY(r, 20_000), "batch_means", **ADJUSTED), BURSTY_WAIT
    ),
    Design(
        "Adjusted: `regenerative`, M/D/1",
        lambda r: estimate(MD1(r, 30_000), "regenerative", start="value == 0", **ADJUSTED),
        MD1_WAIT,
    ),
    Design("One run: M/M/1 at 0.9, 10,000 waits", lambda r: estimate(queue(0.9)(r, 10_000)), 9),
    Design("One run: machine down 5% of the time", lambda r: estimate(switching(380, 20)(r, 10_000)), 0.05),
    Design(
        "One run: 98% quantile of 10,000",
        lambda r: estimate(queue(0.7)(r, 10_000), "quantile", p=0.98),
        np.log(35) / 0.3,
    ),
    Design(
        "One run: `batch`, then `auto`",
        lambda r: estimate(MD1(r, 5000), [{"batch": {"batches": 25}}, "auto"]),
        MD1_WAIT,
    ),
    Design(
        "One run: faint transient",
        lambda r: estimate(decay(-0.4, 900)(r, 10_000) + autoregression(0.5)(r, 10_000)),
        0,
        sound=False,
    ),
    Design("One run: long memory, H = 0.85", lambda r: estimate(fractional(r, 10_000, 0.35)), 0, sound=False),
    Design("Contrast: 20 days, paired", lambda r: paired_days(r, 20), gain),
    Design(
        "Contrast: 20 days, unpaired",
        lambda r: contrast([[*day(r, 2.4), *day(r, 2.0)] for _ in range(20)], False, **ENDS),
        gain,
    ),
    Design(
        "Contrast: 90% quantiles of 30 days, paired",
        lambda r: paired_days(r, 30, method="quantile", p=0.9),
        lambda: np.quantile(all_waits(2.0), 0.9) - np.quantile(all_waits(), 0.9),
    ),
    Design("Contrast: two long queues, paired", paired_queues, MD1_WAIT - pollaczek_khinchine(0.7, 1)),
    Design("Contrast: 40 yes/no runs, paired", paired_outcomes, -0.06),
    Design(
        "Contrast: medians of counts",
        lambda r: contrast([list(1.0 * r.poisson(4.67, (2, 2000)))], False, method="quantile", p=0.5),
        0,
    ),
]


def score(index: int, trials: int) -> Score:
    design, rng = DESIGNS[index], np.random.default_rng([2027, index])
    results = (design.study(rng) for _ in range(trials))
    answers = [found if isinstance(found, tuple) else (found.lower, found.upper, found.reliable) for found in results]
    lower, upper, reliable = np.array(answers).T
    truth = design.truth() if callable(design.truth) else design.truth
    covered = (lower <= truth) & (truth <= upper)
    return Score(design.name, design.sound, (reliable * ~covered).mean(), 1 - reliable.mean(), covered.mean())


def headline(what: str, shares: list[float]) -> str:
    return f"{what}: {np.median(shares):.1%} in the median of {len(shares)} designs, and at most {max(shares):.1%}."


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trials", nargs="?", type=int, default=1000, help="of each design")
    parser.add_argument("text", nargs="?", default="", help="run only the designs whose names contain this")
    args = parser.parse_args()
    chosen = [index for index, design in enumerate(DESIGNS) if args.text in design.name]
    if not chosen or args.trials < 1:
        parser.error("give at least one trial, and a text that is part of a design's name")
    print("| Study | Silent misses | Flagged | Coverage |\n|---|--:|--:|--:|")
    scores = []
    with ProcessPoolExecutor() as pool:
        for found in pool.map(partial(score, trials=args.trials), chosen):
            scores.append(found)
            print(found.row(), flush=True)
    print(f"\nFrom {args.trials:,} trials of each design.")
    print(headline("Silent misses", [found.silent for found in scores]))
    if flagged := [found.flagged for found in scores if found.sound]:
        print(headline("Sound studies flagged", flagged))


if __name__ == "__main__":
    main()
