"""What few runs cannot show. No check can see an event that never happened, so every display says so once."""

import math
from collections.abc import Iterable

MOST_FEW_RUNS = 100
RULE_OF_THREE = 3  # an event with a chance of 3/n is absent from n runs about one time in twenty


def few_runs_sentence(counts: Iterable[int | None]) -> str:
    """Say how common an event the fewest of these numbers of runs can miss. Empty for many runs, or one long one."""
    several = {count for count in counts if count and count > 1}
    if not several or (runs := min(several)) > MOST_FEW_RUNS:
        return ""
    one_in = max(2, math.ceil(runs / RULE_OF_THREE))
    subject = f"{runs} runs" if len(several) == 1 else f"Some results rest on {runs} runs, which"
    return (
        f"{subject} can miss something that happens in one run of {one_in}. No interval allows for what no run showed."
    )
