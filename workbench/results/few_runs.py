"""What few runs cannot show. No check can see an event that never happened, so every display says so once."""

from collections.abc import Iterable

MOST_FEW_RUNS = 100
CHANCE_OF_MISSING = 0.05


def few_runs_sentence(counts: Iterable[int | None]) -> str:
    """Say how common an event the fewest of these numbers of runs can miss. Empty for many runs, or one long one."""
    several = {count for count in counts if count and count > 1}
    if not several or (runs := min(several)) > MOST_FEW_RUNS:
        return ""
    share = 1 - CHANCE_OF_MISSING ** (1 / runs)
    subject = f"{runs} runs" if len(several) == 1 else f"Some results rest on {runs} runs, which"
    return (
        f"{subject} can miss an event: one that happens in up to {share:.0%} of runs may not have come up yet. "
        "No interval allows for what no run showed."
    )
