"""A day at a walk-in clinic, in SimPy. Patients see a nurse, and some then see a doctor. Times are in minutes.

`python model.py` writes visits.csv. The workbench can also call `simulate` itself, as day_model.yaml does.
"""

import csv
import itertools
import random
from collections.abc import Iterator
from pathlib import Path

import simpy

ARRIVALS_BY_HOUR = [9, 13, 11, 7, 5, 6, 8, 4]  # from 08:00 to 16:00
NURSE_MINUTES, DOCTOR_MINUTES = 14, 16
SHARE_TO_DOCTOR = 0.45
DAYS = 40


def simulate(seed: int, nurses: int, doctors: int) -> list[dict[str, float]]:
    """One row for each patient. The doors close at 16:00, and everyone inside is seen."""
    rng = random.Random(seed)
    clinic = simpy.Environment()
    nurse_desks, surgeries = simpy.Resource(clinic, nurses), simpy.Resource(clinic, doctors)
    visits = []

    def patient(arrival: float, with_nurse: float, with_doctor: float) -> Iterator[simpy.Event]:
        yield clinic.timeout(arrival)
        with nurse_desks.request() as turn:
            yield turn
            seen = clinic.now
            yield clinic.timeout(with_nurse)
        if with_doctor:
            with surgeries.request() as turn:
                yield turn
                yield clinic.timeout(with_doctor)
        visits.append({"arrival": arrival, "seen": seen, "left": clinic.now})

    for hour, rate in enumerate(ARRIVALS_BY_HOUR):
        minute = 0.0
        # All is drawn on arrival, so that a seed gives the same patients whatever the staffing.
        while (minute := minute + rng.expovariate(rate / 60)) < 60:
            with_doctor = rng.gammavariate(3, DOCTOR_MINUTES / 3) * (rng.random() < SHARE_TO_DOCTOR)
            clinic.process(patient(60 * hour + minute, rng.gammavariate(4, NURSE_MINUTES / 4), with_doctor))
    clinic.run()
    return sorted(visits, key=lambda visit: visit["arrival"])


if __name__ == "__main__":
    with Path(__file__).with_name("visits.csv").open("w", newline="") as stream:
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow(["nurses", "doctors", "run", "arrival", "seen", "left"])
        for nurses, doctors, run in itertools.product([3, 4, 5], [1, 2], range(1, DAYS + 1)):
            for visit in simulate(run, nurses, doctors):
                writer.writerow([nurses, doctors, run, *(round(minutes, 1) for minutes in visit.values())])
