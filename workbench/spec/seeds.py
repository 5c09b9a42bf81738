"""The key `seeds`: the user's own seeds for a model's replications."""

from collections import Counter
from typing import Annotated, Any

from pydantic import Discriminator, Field, Tag

from workbench.options import Strict, option, within

LARGEST_IN_R = 2**31 - 1
Seed = Annotated[int, *within(0, 2**64 - 1)]


class SeedsFrom(Strict):
    first: Seed = option(..., "The first replication's seed. Each further one is 1 higher.", alias="from")


def _form(given: Any) -> str:
    return "listed" if isinstance(given, list) else "counted"


Seeds = Annotated[
    Annotated[SeedsFrom, Tag("counted")] | Annotated[list[Seed], Field(min_length=1), Tag("listed")],
    Discriminator(_form),
]


def own_seeds(seeds: Seeds, count: int, skipped: int = 0) -> list[int]:
    """Give the `count` seeds that come after the first `skipped`."""
    if isinstance(seeds, list):
        return seeds[skipped : skipped + count]
    return list(range(seeds.first + skipped, seeds.first + skipped + count))


def fault_of(seeds: Seeds, runs: int, *, in_r: bool) -> str | None:
    """Say why these seeds cannot serve that many replications, if they cannot."""
    if isinstance(seeds, list):
        seed, uses = Counter(seeds).most_common(1)[0]
        if uses > 1:
            return f"the seed {seed} is listed {uses} times, so the same run would count as several. List it once"
        if len(seeds) < runs:
            return f"{runs:,} replications need a seed each, but the list has {len(seeds):,}. Add seeds, or run fewer"
    largest = max(seeds) if isinstance(seeds, list) else seeds.first + runs - 1
    if in_r and largest > LARGEST_IN_R:
        return f"R takes no seed above {LARGEST_IN_R}, but these reach {largest}. Use smaller ones"
    return None
