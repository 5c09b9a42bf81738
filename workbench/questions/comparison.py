"""What contrasts, the best and effects share, since all three are parts of one comparison."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from workbench.chain.runner import Case
from workbench.diagnostics.checks import FEWEST_RUNS_FOR_SKEW
from workbench.errors import AnalysisError
from workbench.numerics.arrays import Floats
from workbench.numerics.distributions import t_critical
from workbench.numerics.draws import Draws
from workbench.numerics.intervals import Interval
from workbench.numerics.series import skew_of_mean
from workbench.questions.pairing import Match, Side, match
from workbench.questions.pairs import Evidence, MatchedUnits, Pair
from workbench.questions.phrases import unit_of_change
from workbench.questions.repeated_testing import guarded
from workbench.results.choices import Effect
from workbench.results.digits import column_error, span, to_precision
from workbench.results.naming import Naming, Rounding, within_sentence
from workbench.results.sensitivity import Bar
from workbench.results.study import Comparison, Contrast
from workbench.spec.load import PlannedAnalysis

ROUGHER = 4  # a sentence rounds as if the standard error were this much larger
_OUR_RESULTS = ("correlation", "std_errors")  # which R derives from its own fits
INTERVAL = ("estimate", "std_error", "df", "lower", "upper", "distinct")
PAIRING = "the label of each run, and the kind of interval"
ORDINARY_LEVEL = 0.95
FEWEST_TO_POOL = 31  # scenarios, whose skews together can show that they are only noise
NOISE_LIMIT = 3  # standard errors
_SQUARES_VARIANCE = 3  # of a squared standard score of skewness: the 2 of a normal score, and more for its longer tails
MOST_TABLE_ROWS = 200
NO_FITS_IN_R = "R did not check the {}: it has no results of its own for all the data of each scenario."


class Field:
    """The scenarios of one analysis. Pairs are matched when they are first needed."""

    def __init__(self, cases: Sequence[Case], shares_seeds: bool) -> None:
        self.sides = [Side(case.outcomes[-1]) for case in cases]
        self.estimates = np.array([side.fit.interval.estimate for side in self.sides])
        self.shares_seeds = shares_seeds
        self.matches: dict[tuple[int, int], Match] = {}

    @property
    def has_draws(self) -> bool:
        return all(side.outcome.draws for side in self.sides)

    @property
    def draws(self) -> list[Draws]:
        return [side.outcome.draws for side in self.sides if side.outcome.draws]

    def match(self, one: int, other: int) -> Match:
        if (one, other) not in self.matches:
            self.matches[one, other] = match(self.sides[one], self.sides[other], self.shares_seeds)
        return self.matches[one, other]

    def runs_behind(self, one: int, other: int) -> int:
        return self.match(one, other).count or min(self.sides[index].fit.replications or 0 for index in (one, other))

    def doubted(self, one: int, other: int) -> bool:
        findings = self.match(max(one, other), min(one, other)).pair.findings()
        return any(finding.severity == "warning" for finding in findings)

    @cached_property
    def skew_is_noise(self) -> bool:
        """Whether there are many scenarios, whose runs or paired differences are no more skewed than normal ones."""
        fits = [side.fit for side in self.sides]
        if len(fits) < FEWEST_TO_POOL or not all(fit.by_runs and fit.skew is not None for fit in fits):
            return False
        if any(fit.discrete or fit.exact_interval for fit in fits):
            return False
        if not self.shares_seeds:
            return _skewed_as_if_normal([side.units.values for side in self.sides])
        # No scenario is in two of these pairs, so that their skews are independent.
        pairs = [self.match(place, place - 1).pair for place in range(1, len(fits), 2)]
        gaps = [pair.first - pair.second for pair in pairs if isinstance(pair, MatchedUnits)]
        return len(gaps) == len(pairs) and _skewed_as_if_normal(gaps)

    def lead(self, one: int, other: int, sign: int, risk: float, looks: int) -> float:
        """The most by which `one` may beat `other`. `sign` is 1 if higher is better."""
        later, earlier = max(one, other), min(one, other)
        pair = self.match(later, earlier).pair
        interval_at = partial(_with_ordinary_lean, pair) if self.skew_is_noise else pair.difference
        gap = guarded(interval_at, risk, looks, self.runs_behind(later, earlier))
        return gap.upper if (sign > 0) == (one == later) else -gap.lower


def _skewed_as_if_normal(samples: Sequence[Floats]) -> bool:
    """Whether the samples' skews neither share a side nor scatter more than those of normal samples."""
    sizes = np.array([len(values) for values in samples], dtype=float)
    if sizes.min() < FEWEST_RUNS_FOR_SKEW:
        return False
    noise = np.sqrt(6 * (sizes - 2) / ((sizes + 1) * (sizes + 3)) / sizes)
    scores = np.array([skew_of_mean(values) for values in samples]) / noise
    limit = NOISE_LIMIT / math.sqrt(len(scores))
    return bool(abs(scores.mean()) <= limit and (scores**2).mean() - 1 <= limit * math.sqrt(_SQUARES_VARIANCE))


def _with_ordinary_lean(pair: Pair, confidence: float) -> Interval:
    """The interval for a difference at an extreme level, leaning no more than it does at 95%."""
    if confidence <= ORDINARY_LEVEL:
        return pair.difference(confidence)
    found = pair.difference(ORDINARY_LEVEL)
    df = found.df or math.inf
    below, above = (arm * t_critical(confidence, df) / t_critical(ORDINARY_LEVEL, df) for arm in found.arms)
    return replace(found, lower=found.estimate - below, upper=found.estimate + above)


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
        return the_subject(self.analysis)

    def moved(self, item: Contrast | Effect) -> str:
        return moved(item, self.the_subject, self.analysis.unit)


def the_subject(analysis: PlannedAnalysis) -> str:
    """Name what is analysed within a sentence. A label reads as a noun, and a bare value does not."""
    subject = within_sentence(analysis.subject)
    return subject if analysis.subject == analysis.value else f"the {subject}"


def moved(item: Contrast | Effect | Bar, subject: str, unit: str) -> str:
    """Word a clear change in a result that has this unit, as in "cut the wait by 3 minutes (2 to 4)"."""
    rough, (low, high) = ROUGHER * item.std_error, sorted(map(abs, (item.lower, item.upper)))
    rounding = Rounding.of(item.estimate, rough, unit_of_change(unit))
    size = rounding.full(abs(item.estimate))
    bounds = f" ({rounding.span(low, high)})" if low < high else " in every run"
    return f"{'raised' if item.estimate > 0 else 'cut'} {subject} by {size}{bounds}"


def number_cells(items: Sequence[Any], errors: Iterable[float]) -> list[list[str]]:
    error = column_error(errors)
    return [[to_precision(item.estimate, error), span(item.lower, item.upper, error)] for item in items]


def numbered(items: Sequence[Any], keys: Sequence[str], prefix: str = "") -> dict[str, float]:
    return {f"{key}.{prefix}{index}": float(getattr(item, key)) for index, item in enumerate(items, 1) for key in keys}


def magnitude(field: Field) -> dict[str, float]:
    return {"magnitude": float(np.abs(field.estimates).max())}


def our_vectors(evidence: Sequence[Evidence]) -> tuple[dict[str, Floats], list[dict[str, Any]]]:
    """Give R both sides of each contrast as data, one after another, and the choices for each contrast."""
    vectors = [vector for item in evidence for vector in (item.one, item.other)]
    runs = np.repeat(np.arange(1.0, len(vectors) + 1), list(map(len, vectors)))
    choices = [{"routine": item.routine, **item.tuning} for item in evidence]
    return {"run": runs, "value": np.concatenate(vectors)}, choices


def pair_choices(field: Field, pair: tuple[int, int], evidence: Evidence, fits: Sequence[int]) -> dict[str, Any]:
    choices = {key: value for key, value in evidence.tuning.items() if key not in _OUR_RESULTS}
    unpaired = evidence.routine == "arms" and not evidence.tuning["correlation"]
    return {
        "routine": evidence.routine,
        "fits": [fits[side] for side in pair],
        **choices,
        **({} if unpaired else field.match(*pair).choices()),
    }
