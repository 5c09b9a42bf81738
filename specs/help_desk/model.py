"""A day at a telephone help desk. The numbers are made up."""

import heapq

import numpy as np

OPEN_MINUTES = 600
CALLS_A_MINUTE = 0.8
MEAN_PATIENCE = 12  # minutes
PROMPT = 1  # minutes within which a call counts as answered promptly
DAY_WAGE, OVERTIME_A_MINUTE, RENT, LOST_CALL = 240, 0.9, 450, 18  # dollars


def simulate(seed: int, agents: int, handling: float, licence: float) -> dict[str, float]:
    """Return one day's figures. Calls are answered in order, and a caller who waits too long hangs up."""
    rng = np.random.default_rng(seed)
    calls = rng.poisson(CALLS_A_MINUTE * OPEN_MINUTES)
    arrivals = np.sort(rng.uniform(0, OPEN_MINUTES, calls))
    lengths = handling * rng.gamma(3, 1 / 3, calls)
    patience = rng.gamma(2, MEAN_PATIENCE / 2, calls)
    solved = rng.random(calls) < 0.82

    free_at, waits = [0.0] * agents, np.zeros(calls)
    for call, arrival in enumerate(arrivals):
        waits[call] = max(0.0, free_at[0] - arrival)
        if waits[call] <= patience[call]:
            heapq.heapreplace(free_at, arrival + waits[call] + lengths[call])

    answered = waits <= patience
    overtime = sum(max(0.0, end - OPEN_MINUTES) for end in free_at)
    wages = DAY_WAGE * agents + OVERTIME_A_MINUTE * overtime
    cost = wages + RENT + licence
    return {
        "calls": calls,
        "answered": answered.sum(),
        "abandoned": 100 * np.mean(~answered),
        "prompt": 100 * np.mean(waits <= PROMPT),
        "wait": waits[answered].mean(),
        "long_wait": np.quantile(waits[answered], 0.9),
        "queue": np.minimum(waits, patience).sum() / OPEN_MINUTES,
        "talk": lengths[answered].mean(),
        "solved": 100 * solved[answered].mean(),
        "busy": 100 * lengths[answered].sum() / (agents * OPEN_MINUTES + overtime),
        "calls_each": answered.sum() / agents,
        "overtime": overtime,
        "wages": wages,
        "cost": cost,
        "cost_each": cost / answered.sum(),
        "lost_sales": LOST_CALL * np.sum(~answered),
    }
