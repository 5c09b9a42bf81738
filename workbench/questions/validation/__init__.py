"""Does the model match what happened?"""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from workbench.options import Number, Positive, Strict, as_list, option
from workbench.questions.question import Question
from workbench.results.findings import Kind


class Observed(Strict):
    source: str | None = option(None, "The source with the real system's data. It is measured as the model is.")
    mean: Number | None = option(None, "The real system's figure, if you have only that.")
    std_error: Positive | None = option(None, "The standard error of `mean`. Without it, `mean` is taken as exact.")
    count: Annotated[int, Field(ge=2)] | None = option(None, "How many independent observations gave `std_error`.")
    margin: Positive | None = option(None, "The largest difference that does not matter, in the value's unit.")
    scenario: dict[str, Any] = option({}, "The factors of the scenario that was observed. If not given, each in turn.")
    chain: Annotated[list[Any], BeforeValidator(as_list)] | None = option(None, "Steps for the observed `source`.")

    @model_validator(mode="after")
    def _keys_fit_together(self) -> Self:
        if (self.source is None) == (self.mean is None):
            raise ValueError("give either the `source` of the observed data, or their `mean`")
        if self.std_error and self.mean is None:
            raise ValueError("`std_error` belongs to a `mean`. That of a `source` is worked out, so remove it")
        if self.count and not self.std_error:
            raise ValueError("`count` needs `std_error`, which is the standard deviation over the root of the count")
        if self.chain is not None and self.source is None:
            raise ValueError("`chain` needs a `source` to work on. Remove it")
        return self


_FINDINGS = (
    Kind(
        "unreliable_side",
        "The model's result or the observed one failed or is not reliable, so the model cannot be judged.",
        "Follow the advice for that result, which the message names.",
    ),
    Kind(
        "nothing_observed",
        "No scenario or group of the observed data matches one of the model, so there is nothing to compare.",
        "Give the factors and groups the same names and levels in both sources.",
    ),
    Kind(
        "partly_observed",
        "Some groups are only in the model, or only in the observed data, so they were not compared.",
        always_shown=True,
    ),
    Kind(
        "observed_as_exact",
        "An observed `mean` has no `std_error`, so it is taken as exact. A sound model may then seem to differ from "
        "it.",
        "Give its `std_error`, or the data as a `source`.",
        always_shown=True,
    ),
    Kind(
        "observed_from_start",
        "The chain deletes the start of the model's runs, but not that of the observed data.",
        "If both should lose it, give `observed` a `chain`.",
        always_shown=True,
    ),
)
QUESTION = Question(
    "Validation",
    order=60,
    asked_of=lambda analysis: analysis.keys.observed is not None,
    answered=lambda study: any(item.validation for item in study.analyses),
    findings=_FINDINGS,
)
