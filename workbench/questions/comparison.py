"""What contrasts, the best and effects share, since all three are parts of one comparison."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.chain.runner import Case
from workbench.errors import AnalysisError
from workbench.questions.pairing import Match, Side, match
from workbench.questions.pairs import Evidence
from workbench.questions.repeated_testing import guarded
from workbench.results.choices import Effect
from workbench.results.digits import column_error, span, to_precision
from workbench.results.naming import Naming, with_unit, within_sentence
from workbench.results.study import Comparison, Contrast
from workbench.spec.load import PlannedAnalysis

ROUGHER = 4  # a sentence rounds as if the standard error were this much larger
_OUR_RESULTS = ("correlation", "std_errors")  # which R derives from its own fits
INTERVAL = ("estimate", "std_error", "df", "lower", "upper")
PAIRING = "which runs are paired"
MOST_TABLE_ROWS = 200
NO_FITS_IN_R = "R did not check the {}: it has no results of its own for all the data of each scenario."


class Field:
    """The scenarios of one analysis. Pairs are matched when they are first needed."""

    def __init__(self, cases: Sequence[Case], shares_seeds: bool) -> None:
        self.sides = [Side(case.outcomes[-1]) for case in cases]
        self.estimates = np.array([side.fit.interval.estimate for side in self.sides])
        self.shares_seeds = shares_seeds
        self.matches: dict[tuple[int, int], Match] = {}

    def match(self, one: int, other: int) -> Match:
        if (one, other) not in self.matches:
            self.matches[one, other] = match(self.sides[one], self.sides[other], self.shares_seeds)
        return self.matches[one, other]

    def runs_behind(self, one: int, other: int) -> int:
        return self.match(one, other).count or min(self.sides[index].fit.replications or 0 for index in (one, other))

    def doubted(self, one: int, other: int) -> bool:
        findings = self.match(max(one, other), min(one, other)).pair.findings()
        return any(finding.severity == "warning" for finding in findings)

    def lead(self, one: int, other: int, sign: int, risk: float, looks: int) -> float:
        """The most by which `one` may beat `other`. `sign` is 1 if higher is better."""
        later, earlier = max(one, other), min(one, other)
        found = self.match(later, earlier)
        gap = guarded(found.pair.difference, risk, looks, self.runs_behind(later, earlier))
        return gap.upper if (sign > 0) == (one == later) else -gap.lower


def comparable(cases: Sequence[Case], shares_seeds: bool) -> Field:
    if len(cases) < 2:
        raise AnalysisError("There are not two scenarios with results to compare. Set `scenario` on the source.")
    if any(math.isinf(case.outcomes[-1].estimate.std_error) for case in cases):
        raise AnalysisError("A scenario's interval is unbounded, so it cannot be compared. Make more runs.")
    return Field(cases, shares_seeds)


@dataclass(frozen=True)
class Compared:
    """A comparison, with what R needs to know of how it was made. `pairs` are places among `cases`."""

    comparison: Comparison
    cases: Sequence[Case]
    field: Field
    pairs: Sequence[tuple[int, int]]
    effect_choices: Mapping[str, Any] | None


@dataclass(frozen=True)
class Terms:
    """What a comparison is made under. `looks` exceeds 1 if runs were added until the best was clear."""

    shares_seeds: bool
    confidence: float
    naming: Naming
    looks: int = 1


@dataclass(frozen=True)
class Summary:
    """The words from which the sentences about a comparison are made."""

    result: Comparison
    analysis: PlannedAnalysis
    naming: Naming

    @property
    def subject(self) -> str:
        return within_sentence(self.analysis.subject)

    @property
    def the_subject(self) -> str:
        """A label reads as a noun, and a bare value does not."""
        return self.subject if self.analysis.subject == self.analysis.value else f"the {self.subject}"

    def moved(self, item: Contrast | Effect) -> str:
        rough, (low, high) = ROUGHER * item.std_error, sorted(map(abs, (item.lower, item.upper)))
        unit = "percentage points" if self.analysis.unit == "%" else self.analysis.unit
        size = with_unit(to_precision(abs(item.estimate), rough), unit)
        bounds = f" ({span(low, high, rough)})" if low < high else " in every run"
        return f"{'raised' if item.estimate > 0 else 'cut'} {self.the_subject} by {size}{bounds}"


def number_cells(items: Sequence[Any], errors: Iterable[float]) -> list[list[str]]:
    error = column_error(errors)
    return [[to_precision(item.estimate, error), span(item.lower, item.upper, error)] for item in items]


def numbered(items: Sequence[Any], keys: Sequence[str], prefix: str = "") -> dict[str, float]:
    return {f"{key}.{prefix}{index}": float(getattr(item, key)) for index, item in enumerate(items, 1) for key in keys}


def magnitude(field: Field) -> dict[str, float]:
    return {"magnitude": float(np.abs(field.estimates).max())}


def pair_choices(field: Field, pair: tuple[int, int], evidence: Evidence, fits: Sequence[int]) -> dict[str, Any]:
    choices = {key: value for key, value in evidence.tuning.items() if key not in _OUR_RESULTS}
    unpaired = evidence.routine == "arms" and not evidence.tuning["correlation"]
    return {
        "routine": evidence.routine,
        "fits": [fits[side] for side in pair],
        **choices,
        **({} if unpaired else field.match(*pair).choices),
    }
