"""The two sides of a validation: which results belong together, and the interval for their difference."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from workbench.chain.runner import Case
from workbench.numerics.intervals import Interval, leaning_interval
from workbench.questions.pairs import Arms, Welch
from workbench.questions.validation import Observed
from workbench.results.estimate import Estimate


@dataclass(frozen=True)
class Side:
    """An estimate with its interval at any level. It is `textbook` if that is a plain t interval."""

    estimate: Estimate
    interval_at: Callable[[float], Interval]
    textbook: bool
    case: Case | None = None  # a figure from the spec has none

    @classmethod
    def of(cls, case: Case) -> "Side":
        outcome = case.outcomes[-1]
        fit = outcome.fit
        return cls(outcome.estimate, fit.interval_at, fit.skew is None and fit.exact_interval is None, case)

    @classmethod
    def given(cls, keys: Observed, confidence: float) -> "Side":
        assert keys.mean is not None
        mean, std_error, df = float(keys.mean), float(keys.std_error or 0), keys.count and keys.count - 1
        interval_at = partial(leaning_interval, mean, std_error, df or math.inf, 0.0)
        found = interval_at(confidence)
        estimate = Estimate(
            "given",
            estimate=mean,
            std_error=std_error,
            lower=float(found.lower),
            upper=float(found.upper),
            confidence=confidence,
            df=df,
            n_used=keys.count or 0,
            n_deleted=0,
        )
        return cls(estimate, interval_at, textbook=True)


def difference(model: Side, real: Side, confidence: float) -> Interval:
    """Give the interval for the model minus the real system, whose errors are independent.

    It is Welch's for two textbook intervals. Otherwise their arms are added in quadrature (Zou and Donner 2008),
    which keeps whatever each allows for: skew, discreteness or uncertain inputs.
    """
    if model.textbook and real.textbook:
        return Welch(model.interval_at(confidence), real.interval_at(confidence)).difference(confidence)
    return Arms(model.interval_at, real.interval_at).difference(confidence)


def is_at(levels: Mapping[str, Any], wanted: Mapping[str, Any]) -> bool:
    """Whether a scenario or group has all the wanted levels. One file may hold as text what another has as a number."""
    return all(
        name in levels and (levels[name] == level or str(levels[name]) == str(level)) for name, level in wanted.items()
    )


def counterpart(case: Case, observed: Sequence[Case]) -> Case | None:
    """Find the observed result for the same scenario and group. One that failed before it had groups is for all."""
    found = (real for real in observed if is_at(case.scenario, real.scenario) and is_at(case.group, real.group))
    return next(found, None)
