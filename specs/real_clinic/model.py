"""A week at a walk-in clinic, whose treatment times are fitted to timings. Times are in minutes.

`python model.py` writes timings.csv and days.csv. They are made up, and stand for what a clinic would record.
"""

import heapq
from pathlib import Path
from typing import Any

import numpy as np

OPEN_MINUTES, DAYS_A_WEEK = 480, 5
TIMINGS, OBSERVED_DAYS = 150, 60
IN_TRUTH = {"treatment_mean": 12, "treatment_sd": 6, "patients_an_hour": 12, "notes": 2, "late_start": 10}


def simulate(rng: np.random.Generator, **inputs: Any) -> dict[str, list[float]]:
    """Give the mean wait on each day of a week."""
    return {"wait": [day(rng, **inputs) for _ in range(DAYS_A_WEEK)]}


def day(
    rng: np.random.Generator,
    nurses: int,
    treatment_mean: float,
    treatment_sd: float,
    patients_an_hour: float,
    notes: float,
    late_start: float,
) -> float:
    """Give the day's mean wait. Nurses begin `late_start` after opening, and write `notes` after each patient."""
    arriving, treating = rng.spawn(2)  # so that a change to one leaves the other's random numbers alone
    arrivals = arriving.exponential(60 / patients_an_hour, OPEN_MINUTES).cumsum()
    arrivals = arrivals[arrivals < OPEN_MINUTES]
    treatments = treating.gamma((treatment_mean / treatment_sd) ** 2, treatment_sd**2 / treatment_mean, len(arrivals))
    free_at, waited = [float(late_start)] * nurses, 0.0
    for arrival, treatment in zip(arrivals.tolist(), treatments.tolist(), strict=True):
        seen = max(arrival, free_at[0])
        heapq.heapreplace(free_at, seen + treatment + notes)
        waited += seen - arrival
    return waited / len(arrivals)


if __name__ == "__main__":
    rng, folder = np.random.default_rng(1), Path(__file__).parent
    timings = rng.gamma(4, IN_TRUTH["treatment_mean"] / 4, TIMINGS)
    (folder / "timings.csv").write_text("minutes\n" + "".join(f"{minutes:.1f}\n" for minutes in timings))
    days = (f"{number},{day(rng, 4, **IN_TRUTH):.2f}\n" for number in range(1, OBSERVED_DAYS + 1))
    (folder / "days.csv").write_text("day,wait\n" + "".join(days))
