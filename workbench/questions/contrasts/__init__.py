"""How much do the scenarios differ? Its comparison also holds the answers of `best` and `effects`."""

from typing import Any, Literal, Self

from pydantic import model_validator

from workbench.options import Positive, Strict, option
from workbench.questions.question import Question
from workbench.results.findings import Kind


class Compare(Strict):
    baseline: dict[str, Any] | bool | int | float | str | None = option(
        None, "The scenario to compare against: its name or level, or its factors."
    )
    measure: Literal["difference", "ratio"] = option("difference", "What to report.")
    per: str | None = option(None, "Another analysis: also give the change for each unit of change in that.")
    best: Literal["lowest", "highest"] | None = option(None, "Also say which scenarios could be the best.")
    indifference: Positive | None = option(None, "With `best`: select a scenario that is within this of the best.")
    effects: bool = option(False, "For a grid: which factors matter.")
    pairs: bool | None = option(None, "List every pair. With `best` or `effects`, only up to 6 scenarios if not given.")
    margin: Positive | None = option(None, "Say which pairs are alike to within this. For a ratio, 0.05 is 5%.")

    @property
    def asks_only_effects(self) -> bool:
        return self.effects and self.baseline is None and not (self.best or self.pairs or self.margin)

    @model_validator(mode="after")
    def _keys_fit_together(self) -> Self:
        if self.indifference and not self.best:
            raise ValueError("`indifference` needs `best`, which is `lowest` or `highest`")
        if self.per and self.baseline is None and self.pairs is False:
            raise ValueError("`per` needs scenarios to compare. Add `baseline`, or remove `pairs`")
        if self.pairs and self.baseline is not None:
            raise ValueError("give `baseline` or `pairs`, not both")
        if self.pairs is False and self.baseline is None and not (self.best or self.effects):
            raise ValueError("without pairs there is nothing to compare. Add `baseline`, `best` or `effects`")
        if self.margin and self.pairs is False and self.baseline is None:
            raise ValueError("`margin` judges pairs. Give a `baseline`, or remove `pairs: false`")
        return self


_FINDINGS = (
    Kind(
        "absent_group",
        "A scenario has no result for some group or window, so it is left out of the comparison for that group.",
        "For windows, set `since` and `until` on the source, so that empty windows count too.",
        always_shown=True,
    ),
    Kind(
        "paired", "The scenarios share their random numbers, so they were compared run by run, and shared luck cancels."
    ),
    Kind(
        "unpaired",
        "The scenarios are said to share their random numbers, but their results could not be paired run by run. They "
        "were compared as if independent, which usually gives a wider interval.",
        "Give the runs the same labels or seeds in every scenario.",
        always_shown=True,
    ),
    Kind(
        "partly_paired",
        "Some runs of one scenario are missing from the other. The comparison uses only the runs that both have, so "
        "it may not match the two estimates shown.",
        always_shown=True,
    ),
    Kind(
        "looks_paired",
        "A run that is high in one scenario tends to be high in the other, as if they had the same seeds.",
        "If they share seeds, set `common_random_numbers: true`.",
    ),
    Kind(
        "unreliable_scenarios",
        "A scenario's own result failed, or has a warning that could change how it compares with the others. "
        "Comparisons between other scenarios still stand.",
        "See the findings of that scenario.",
    ),
    Kind(
        "harmless_doubt",
        "A scenario's own result is not reliable, but its possible error is too small to change the comparison.",
        always_shown=True,
    ),
    Kind(
        "unbounded_ratio",
        "A ratio divides by an estimate that could be zero, so the ratio could be of any size.",
        "Make more runs, or use `measure: difference`.",
    ),
    Kind(
        "identical",
        "Two scenarios gave the same result in every run, or always differed by the same amount. A rare exception "
        "could still have been missed.",
        always_shown=True,
    ),
)
QUESTION = Question(
    "Comparing scenarios",
    order=10,
    asked_of=lambda analysis: analysis.keys.compare is not None,
    answered=lambda study: bool(study.comparisons),
    findings=_FINDINGS,
)
