"""Does a value meet its target?"""

from typing import Self

from pydantic import model_validator

from workbench.options import Number, Strict, option
from workbench.questions.question import Question


class Target(Strict):
    at_most: Number | None = option(None, "The highest value that will do.")
    at_least: Number | None = option(None, "The lowest value that will do.")

    @model_validator(mode="after")
    def _has_a_bound(self) -> Self:
        if self.at_most is None and self.at_least is None:
            raise ValueError("give `at_most`, `at_least` or both")
        if self.at_most is not None and self.at_least is not None and self.at_least >= self.at_most:
            raise ValueError("`at_least` must be below `at_most`")
        return self


QUESTION = Question(
    "Targets",
    order=40,
    asked_of=lambda analysis: analysis.target is not None,
    answered=lambda study: any(item.target for item in study.analyses),
)
