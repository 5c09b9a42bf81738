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
        "A scenario lacks a group or window, and is left out of its comparison.",
        "For windows, set `since` and `until`.",
        always_shown=True,
    ),
    Kind("paired", "Scenarios were paired by their common random numbers."),
    Kind(
        "unpaired",
        "Pairing was asked for, but the results were compared as if independent.",
        "Give the runs the same labels or seeds in every scenario.",
        always_shown=True,
    ),
    Kind(
        "partly_paired",
        "Some runs have no partner, so a contrast is over fewer runs than the estimates are.",
        always_shown=True,
    ),
    Kind(
        "looks_paired",
        "The runs of different scenarios move together.",
        "If they share seeds, set `common_random_numbers: true`.",
    ),
    Kind(
        "unreliable_scenarios",
        "A scenario's own result failed, or has a doubt that could move a contrast. Contrasts without it still stand.",
        "See the findings of that scenario.",
    ),
    Kind(
        "harmless_doubt",
        "A scenario's own result is not reliable, but the doubt is too small to move the comparison.",
        always_shown=True,
    ),
    Kind(
        "unbounded_ratio",
        "The estimate below a ratio may be zero, so the ratio has no bounds.",
        "Make more runs, or use `measure: difference`.",
    ),
    Kind(
        "identical",
        "Two scenarios gave the same result or difference in every run, which cannot show a rare exception.",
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
