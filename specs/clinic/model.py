"""A walk-in clinic in SimPy: patients arrive at random and wait for one of a few nurses. Times are in minutes.

`python model.py` writes visits.csv. The workbench can also call `simulate` itself, as staffing.yaml does.
"""

import csv
import itertools
import random
from collections.abc import Iterator
from pathlib import Path

import simpy

MINUTES_BETWEEN_ARRIVALS = 4
MEAN_TREATMENT = 12


def simulate(seed: int, nurses: int, minutes: float = 2400) -> list[dict[str, float]]:
    """One row for each patient who arrives within `minutes`. The clinic stays open until all of them are seen."""
    rng = random.Random(seed)
    clinic = simpy.Environment()
    staff = simpy.Resource(clinic, nurses)
    visits = []

    def patient(treatment: float) -> Iterator[simpy.Event]:
        arrival = clinic.now
        with staff.request() as turn:
            yield turn
            visits.append({"arrival": arrival, "wait": clinic.now - arrival, "treatment": treatment})
            yield clinic.timeout(treatment)

    def arrivals() -> Iterator[simpy.Event]:
        while True:
            yield clinic.timeout(rng.expovariate(1 / MINUTES_BETWEEN_ARRIVALS))
            if clinic.now > minutes:
                return
            # Drawn on arrival, so that a seed gives the same patients whatever the number of nurses.
            clinic.process(patient(rng.gammavariate(3, MEAN_TREATMENT / 3)))

    clinic.process(arrivals())
    clinic.run()
    return visits


if __name__ == "__main__":
    with Path(__file__).with_name("visits.csv").open("w", newline="") as stream:
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow(["nurses", "run", "arrival", "wait", "treatment"])
        for nurses, run in itertools.product([4, 5, 6], range(1, 11)):
            for visit in simulate(run, nurses):
                writer.writerow([nurses, run, *(round(minutes, 2) for minutes in visit.values())])
