"""A year on a hospital ward that finds room for everyone, to see how many beds are wanted. The numbers are made up."""

import numpy as np

DAYS = 364
LEAD_IN = 98  # days before the year, in which the ward fills
ADMISSIONS_BY_WEEKDAY = [3.6, 3.3, 3.1, 3.0, 3.0, 2.0, 2.0]
STAY_SHAPE = 2  # of the gamma distribution


def simulate(seed: int, mean_stay: float) -> dict[str, list[int]]:
    """One row for each midnight, with the patients who are then in. A seed gives the same patients for any stay."""
    rng = np.random.default_rng(seed)
    days = np.arange(-LEAD_IN, DAYS)
    admitted = np.repeat(days, rng.poisson(np.resize(ADMISSIONS_BY_WEEKDAY, len(days))))
    arrivals = admitted + rng.random(len(admitted))
    departures = arrivals + mean_stay * rng.gamma(STAY_SHAPE, 1 / STAY_SHAPE, len(arrivals))
    midnights = np.arange(1, DAYS + 1)
    occupied = np.searchsorted(np.sort(arrivals), midnights) - np.searchsorted(np.sort(departures), midnights)
    return {"day": midnights.tolist(), "occupied": occupied.tolist()}
