"""The options, citations, table rows and findings of this family."""

from typing import Literal

from workbench.methods.citations import ALEXOPOULOS_2007, Citation
from workbench.methods.step import Details, Options, Presenter, Step, TextbookOptions
from workbench.options import option
from workbench.results.findings import Kind

IGLEHART_1975 = Citation(
    "Iglehart 1975",
    "Iglehart, D. L. (1975). Simulating stable stochastic systems, V: comparison of ratio estimators. Naval "
    "Research Logistics Quarterly 22, 553–565.",
)


class Cycles(Options):
    start: str = option(..., "An expression that is true at each regeneration.")

    def expressions(self) -> list[str]:
        return [self.start]


class Regenerative(TextbookOptions):
    start: str | None = option(None, "An expression that is true at each regeneration; not needed after `cycles`.")
    estimator: Literal["classical", "jackknife", "beale", "tin", "fieller"] = option("classical", "Ratio estimator.")

    def expressions(self) -> list[str]:
        return [self.start] if self.start else []

    def needs_observations(self) -> bool:
        return bool(self.start)

    def fault_after(self, rows_from: str | None) -> str | None:
        if self.start or rows_from == "cycles":
            return None
        return "`regenerative` needs `start`, an expression true at each regeneration, or `cycles` before it"


class CyclesPresenter(Presenter):
    def sentences(self, details: Details) -> list[str]:
        return [f"The output was cut into {details['cycles']:,} whole regenerative cycles."]


STEPS = (
    Step(
        "cycles",
        Cycles,
        "regenerative.cycles:cycles",
        "Go on with whole regenerative cycles as independent rows.",
        estimates=None,
        needs_observations=True,
        leaves_rows=True,
        presenter=CyclesPresenter(),
    ),
    Step(
        "regenerative",
        Regenerative,
        "regenerative.estimator:regenerative",
        "Ratio estimators over regenerative cycles.",
        "The output was cut into independent regenerative cycles, partial cycles were dropped, and the steady-state "
        "mean was estimated as the ratio of the mean cycle total to the mean cycle length.",
        (IGLEHART_1975, ALEXOPOULOS_2007),
    ),
)
FINDINGS = (
    Kind(
        "partial_cycles",
        "Partial cycles were left out. It is a warning when several runs lose over 5%.",
        "Use fewer, longer runs.",
    ),
    Kind(
        "few_cycles",
        "There are too few whole cycles.",
        "Run longer, or choose a state that recurs more often.",
        cured_by="length",
    ),
    Kind(
        "dominant_cycles",
        "Three cycles make up most of the variance.",
        "Run at least 4 times as long.",
        cured_by="length",
    ),
    Kind(
        "correlated_cycles",
        "Successive cycles are correlated, so the model does not start afresh there.",
        "Choose another `start`, or use `auto`.",
    ),
    Kind(
        "skewed_cycles",
        "The cycles are skewed, so a symmetric interval tends to miss on one side.",
        "Set `interval: adjusted`.",
    ),
    Kind("unbounded_interval", "The cycle lengths vary too much for Fieller's interval to end.", "Run longer."),
)
