"""A model's result set against what was observed."""

import math
from dataclasses import dataclass, field
from typing import Literal

from workbench.results.crosschecks import Crosscheck
from workbench.results.estimate import Estimate
from workbench.results.findings import Finding
from workbench.results.verdict import Verdict

Agreement = Literal["agrees", "differs", "undecided"]


@dataclass(frozen=True)
class Validation:
    """The model minus what was observed, with an interval that allows for the error of both.

    The `verdict` is "agrees" if the interval lies within the `margin`, and "differs" if it lies wholly outside it, or
    is clear of zero where there is no margin. One that is not `reliable` is "undecided". The intervals of all the
    scenarios and groups of an analysis hold together at `confidence`. `estimate` is None if a side has no result.
    """

    confidence: float
    margin: float | None = None
    verdict: Agreement = "undecided"
    message: str = ""
    estimate: float | None = None
    std_error: float = math.inf
    lower: float = -math.inf
    upper: float = math.inf
    observed: Estimate | None = None
    findings: tuple[Finding, ...] = ()
    crosschecks: tuple[Crosscheck, ...] = ()
    reliable: bool = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "reliable", Verdict.of(self.findings, self.crosschecks).reliable)


def agreement(lower: float, upper: float, margin: float | None) -> Agreement:
    """Judge an interval for a difference against the largest difference that does not matter."""
    if margin and -margin <= lower and upper <= margin:
        return "agrees"
    return "differs" if max(lower, -upper) > (margin or 0) else "undecided"
