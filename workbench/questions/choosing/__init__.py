"""Which is the best scenario that meets every target?"""

from typing import Literal, Self

from pydantic import model_validator

from workbench.options import Names, Positive, RowExpression, Strict, option
from workbench.questions.question import Question


class Choose(Strict):
    minimise: RowExpression | None = option(None, "A cost: an expression of analyses, factors and parameters.")
    maximise: RowExpression | None = option(None, "Or a value.")
    subject_to: Names | None = option(None, "The analyses whose targets must be met; all that have one if not given.")
    indifference: Positive | None = option(None, "If the objective names analyses: a gap in it too small to matter.")
    label: str | None = option(None, "What reports call the objective, such as Daily cost.")
    unit: str = option("", "The objective's unit, such as $.")

    @model_validator(mode="after")
    def _one_objective(self) -> Self:
        self.at_most_one("minimise", "maximise", required=True)
        return self

    @property
    def objective(self) -> str:
        return self.minimise or self.maximise or ""

    @property
    def sense(self) -> Literal["minimise", "maximise"]:
        return "minimise" if self.minimise else "maximise"


QUESTION = Question(
    "Choosing",
    order=50,
    asked_of=lambda analysis: analysis.target is not None or analysis.in_objective,
    answered=lambda study: study.decision is not None,
)
