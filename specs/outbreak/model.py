"""An outbreak in a town, day by day: susceptible, exposed, infectious and recovered. The numbers are made up."""

import numpy as np

PEOPLE, FIRST_CASES, DAYS = 20_000, 15, 120
CONTACTS = 0.6  # that would infect, for each infectious person and day
LATENT_DAYS, INFECTIOUS_DAYS = 3, 4
TRIGGER = 100  # the policy starts once this many are infectious


def simulate(seed: int, fewer_contacts: float, isolated: float) -> dict[str, list[int]]:
    """One row for each day. A policy removes a share of all contacts, and isolates a share of the cases each day."""
    rng = np.random.default_rng(seed)
    susceptible, exposed, infectious = PEOPLE - FIRST_CASES, 0, FIRST_CASES
    has_started = False
    rows: dict[str, list[int]] = {"day": [], "cases": [], "infectious": []}
    for day in range(1, DAYS + 1):
        has_started = has_started or infectious >= TRIGGER
        contacts = CONTACTS * (1 - fewer_contacts * has_started)
        infected = rng.binomial(susceptible, 1 - np.exp(-contacts * infectious / PEOPLE))
        cases = rng.binomial(exposed, 1 / LATENT_DAYS)
        removed = rng.binomial(infectious, 1 / INFECTIOUS_DAYS + isolated * has_started)
        susceptible -= infected
        exposed += infected - cases
        infectious += cases - removed
        for column, number in zip(rows.values(), (day, cases, infectious), strict=True):
            column.append(int(number))
    return rows
