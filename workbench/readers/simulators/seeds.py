"""Telling the random seed, whose values are replications, from the factors of an experiment."""

import re
from collections.abc import Sequence

import polars as pl

from workbench.errors import listing
from workbench.results.findings import Finding, note

# Words that may follow "seed" in the name of a random seed, as in seed-value.
_SUFFIXES = frozenset({"value", "val", "number", "num", "no", "nr", "id", "index", "set"})
# Words that make it an amount of seed, as a model of plants, rumours or file sharing has.
_AMOUNTS = frozenset(
    {"initial", "init", "n", "nb", "num", "number", "count", "of", "per", "to", "max", "min", "total", "amount"}
    | {"percent", "pct", "prob", "probability", "fraction", "rate", "cost", "price", "size"}
)
_CHANCE = frozenset({"random", "rand", "rnd", "rng"})


def is_seed(levels: pl.Series) -> bool:
    """Whole numbers with a name such as SEED, rngSeed or network-seed, but not initial-seeds or seed-rate."""
    words = [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", levels.name)]
    words = [part for word in words for part in re.split(r"(seed(?=set$|$))", word) if part]
    if "seed" not in words or not levels.dtype.is_integer():
        return False
    place = words.index("seed")
    before, after = set(words[:place]), set(words[place + 1 :])
    return bool(before & _CHANCE or not before & _AMOUNTS) and after <= _SUFFIXES | _CHANCE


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
