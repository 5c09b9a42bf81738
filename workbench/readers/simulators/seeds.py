"""Telling the random seed, whose values are replications, from the factors of an experiment."""

from collections.abc import Sequence

import polars as pl

from workbench.errors import listing
from workbench.results.findings import Finding, note
from workbench.roles import vocabulary


def is_seed(levels: pl.Series) -> bool:
    """Whole numbers with a name such as SEED, rngSeed or network-seed, but not initial-seeds or seed-rate."""
    return levels.dtype.is_integer() and vocabulary.is_named(levels.name, vocabulary.SEED)


def seed_notes(origin: str, seeds: Sequence[str], factors: Sequence[str]) -> list[Finding]:
    """How the variables with "seed" in their names were taken, since a name can mislead."""
    found = []
    if seeds:
        message = (
            f"{origin}: {listing(seeds)} was taken for a random seed, so its values are replications. If it is a "
            "factor, list it in `scenario` on the source."
        )
        found.append(note("seed_variable", message))
    if alike := [name for name in factors if "seed" in name.lower()]:
        message = (
            f"{origin}: {listing(alike)} was taken for a factor, so its values are scenarios. If it is a random seed, "
            "set `scenario` on the source to the other factors, or to []."
        )
        found.append(note("seed_variable", message))
    return found
