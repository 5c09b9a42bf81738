"""What samplers report of their own draws, whichever file holds them."""

from workbench.errors import counted
from workbench.results.findings import Finding, note, warning

_MANY_DIVERGENT = 0.01  # share of the draws


def divergences(origin: str, count: int, draws: int) -> list[Finding]:
    message = (
        f"{origin}: {count:,} of {counted(draws, 'draw')} diverged, so the chains may miss part of the posterior. "
        "Sample again with a higher target acceptance rate, or reparameterise the model."
    )
    return [(warning if count > _MANY_DIVERGENT * draws else note)("divergent_draws", message)] if count else []
