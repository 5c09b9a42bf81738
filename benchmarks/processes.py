"""Processes with known steady-state means, on which intervals are scored."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

Draw = Callable[[np.random.Generator, int], np.ndarray]


@dataclass(frozen=True)
class Process:
    name: str
    draw: Draw
    mean: float


def linear(numerator: list[float], denominator: list[float]) -> Draw:
    """A stationary Gaussian ARMA process with unit innovations."""
    return lambda rng, n: lfilter(numerator, denominator, rng.normal(size=n + 5000))[5000:]


def autoregression(phi: float) -> Draw:
    return linear([np.sqrt(1 - phi**2)], [1, -phi])


def queue(load: float, service: Draw = lambda rng, n: rng.exponential(size=n), waiting: int = 0) -> Draw:
    """Waits in an M/G/1 queue whose mean service time is 1."""

    def draw(rng: np.random.Generator, n: int) -> np.ndarray:
        steps = service(rng, n) - rng.exponential(1 / load, n)
        steps[0] = service(rng, waiting).sum()
        level = steps.cumsum()
        return level - np.minimum.accumulate(level.clip(max=0))

    return draw


def pollaczek_khinchine(load: float, second_moment: float) -> float:
    return load * second_moment / (2 * (1 - load))


def bursty_service(rng: np.random.Generator, n: int) -> np.ndarray:
    return rng.exponential(np.where(rng.random(n) < 0.1, 5.5, 0.5))


def inventory(rng: np.random.Generator, n: int) -> np.ndarray:
    """Stock under an (s, Q) policy with Poisson demand: uniform on 21..120 in the long run."""
    return 120.0 - rng.poisson(3, n).cumsum() % 100


def switching(mean_up: float, mean_down: float) -> Draw:
    """1 while a machine is down, with geometric spells."""

    def draw(rng: np.random.Generator, n: int) -> np.ndarray:
        spells = int(4 * n / (mean_up + mean_down)) + 60
        changes = rng.geometric([1 / mean_up, 1 / mean_down], (spells, 2)).cumsum()
        return np.searchsorted(changes, np.arange(n), side="right") % 2.0

    return draw


def occupancy(rng: np.random.Generator, n: int) -> np.ndarray:
    """Beds in use in a ward that starts empty: 2 admissions a period, each staying 50 periods on average."""
    admitted = np.repeat(np.arange(n), rng.poisson(2, n))
    discharged = admitted + rng.geometric(1 / 50, len(admitted))
    return (np.bincount(admitted, minlength=n) - np.bincount(discharged, minlength=n)[:n]).cumsum().astype(float)


def added(*parts: Draw) -> Draw:
    return lambda rng, n: sum(part(rng, n) for part in parts)


def scaled(factor: float, draw: Draw) -> Draw:
    return lambda rng, n: factor * draw(rng, n)


def cycle(period: float) -> Draw:
    return lambda rng, n: np.sin(2 * np.pi * (np.arange(n) / period + rng.random()))


def decay(height: float, length: float) -> Draw:
    return lambda rng, n: height * np.exp(-np.arange(n) / length)


noise = autoregression(0)
PROCESSES = [
    Process("Independent normal", noise, 0),
    Process("Independent lognormal, σ = 1.5", lambda rng, n: rng.lognormal(0, 1.5, n), np.exp(1.125)),
    Process("Independent Pareto, index 2.5", lambda rng, n: rng.pareto(2.5, n), 1 / 1.5),
    Process("Independent events, p = 0.002", lambda rng, n: (rng.random(n) < 0.002) * 1.0, 0.002),
    Process("AR(1), φ = -0.9", autoregression(-0.9), 0),
    Process("AR(1), φ = 0.8", autoregression(0.8), 0),
    Process("AR(1), φ = 0.99", autoregression(0.99), 0),
    Process("MA(1), θ = -0.8", linear([1, -0.8], [1]), 0),
    Process("AR(2), damped cycle of 100", linear([1], [1, -2 * 0.98 * np.cos(2 * np.pi / 100), 0.98**2]), 0),
    Process("Daily cycle + AR(1)", added(cycle(96), autoregression(0.9)), 0),
    Process("Noise + weak AR(1), φ = 0.99", added(noise, scaled(0.15, autoregression(0.99))), 0),
    Process("Fast + slow AR(1)", added(autoregression(0.8), scaled(0.4, autoregression(0.997))), 0),
    Process("Noise + regime switches", added(noise, scaled(0.5, switching(300, 300))), 0.25),
    Process("Volatility clusters", lambda rng, n: noise(rng, n) * np.exp(0.7 * autoregression(0.98)(rng, n)), 0),
    Process("Squared AR(1), φ = 0.99", lambda rng, n: autoregression(0.99)(rng, n) ** 2, 1),
    Process("M/M/1, load 0.5", queue(0.5), 1),
    Process("M/M/1, load 0.9", queue(0.9), 9),
    Process("M/M/1, load 0.95", queue(0.95), 19),
    Process("M/M/1, load 0.85, 100 waiting", queue(0.85, waiting=100), pollaczek_khinchine(0.85, 2)),
    Process("M/D/1, load 0.9", queue(0.9, lambda rng, n: np.ones(n)), pollaczek_khinchine(0.9, 1)),
    Process("M/H2/1, load 0.8", queue(0.8, bursty_service), pollaczek_khinchine(0.8, 6.5)),
    Process(
        "M/lognormal/1, load 0.7", queue(0.7, lambda r, n: r.lognormal(-0.5, 1, n)), pollaczek_khinchine(0.7, np.e)
    ),
    Process("Slack before a deadline (left skew)", scaled(-1, queue(0.8)), -4),
    Process("Wait over 15, M/M/1 0.8", lambda rng, n: (queue(0.8)(rng, n) > 15) * 1.0, 0.8 * np.exp(-3)),
    Process("Machine down 5% of the time", switching(380, 20), 0.05),
    Process("(s, Q) inventory", inventory, 70.5),
    Process("Ward filling from empty", occupancy, 100),
    Process("Decay under noise", added(autoregression(0.5), decay(2, 300)), 0),
]
