"""The options, citations, table rows and findings of this family."""

from workbench.methods.citations import DINGEC_2015, GEYER_1992, MEKETON_1984, Citation
from workbench.methods.step import Details, EstimatorOptions, Presenter, Step
from workbench.methods.warmup.steps import WarmupPresenter
from workbench.results.findings import Kind

_OF_BATCHES = (MEKETON_1984, DINGEC_2015, GEYER_1992)
_LEANING = (
    "The t interval is lengthened on the side to which the output is skewed, and shortened by less on the other side. "
    "The formula is in the workbench's manual, in docs/referees/auto.md."
)
_WAYS = {  # by where the variance came from
    "binomial": (
        "Each run's result was treated as one of two outcomes, even if all runs had the same one. The share of runs "
        "with an outcome has Clopper and Pearson's binomial interval."
    ),
    "agreement": (
        "All or nearly all runs gave the same value. The interval bounds the share of runs that could differ, by "
        "Clopper and Pearson's method, and allows each of those to be off by at least that value."
    ),
    "runs": (
        "The estimate pools the rows of all runs, so a run counts by its rows, time or weight. Where a measure has one "
        "result for each run, it is the plain mean of those. The variance comes from the scatter between runs. "
        + _LEANING
    ),
    "batches": (
        f"The estimate is the mean of the output, pooled over any runs. {_LEANING} "
        "The variance comes from overlapping batch means with a jackknife bias correction, with batches sized to the "
        "measured memory of the output."
    ),
}


class AutoPresenter(Presenter):
    def description(self, details: Details) -> str:
        return _WAYS.get(details.get("variance_from", ""), "")

    def cites(self, details: Details) -> tuple[Citation, ...]:
        return _OF_BATCHES if details.get("variance_from") == "batches" else ()

    def sentences(self, details: Details) -> list[str]:
        if not isinstance(cut := details.get("warmup"), dict):
            return []
        if not (cut.get("observations") or cut.get("duration")):
            return ["A warm-up was looked for, and none was found."]
        why = "That cut was chosen automatically, because the output began higher or lower than it went on."
        return [*WarmupPresenter().sentences(cut | {"rule": None}), why]


STEPS = (
    Step(
        "auto",
        EstimatorOptions,
        "auto.estimator:auto",
        "The default. Chooses the warm-up and batches, and allows for skew.",
        "The mean was estimated by an automatic procedure. It deletes the start of a run only if that lies outside all "
        "later output. The variance comes from the scatter between runs when there are 20 or more, and otherwise from "
        "overlapping batch means with a jackknife bias correction, with batches sized to the measured memory of the "
        f"output. {_LEANING}",
        _OF_BATCHES,
        horizon=None,
        any_horizon=True,
        presenter=AutoPresenter(),
    ),
)
FINDINGS = (Kind("chosen", "Says where the variance came from, and whether the interval reaches further on one side."),)
