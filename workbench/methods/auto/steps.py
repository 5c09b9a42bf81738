"""The options, citations, table rows and findings of this family."""

from workbench.methods.citations import DINGEC_2015, GEYER_1992, MEKETON_1984
from workbench.methods.step import Details, EstimatorOptions, Presenter, Step
from workbench.results.findings import Kind


class AutoPresenter(Presenter):
    def description(self, details: Details) -> str:
        if details.get("variance_from") == "binomial":
            return "Each run gave a yes or a no, and their share has Clopper and Pearson's binomial interval."
        if details.get("variance_from") == "runs" and "warmup" not in details:
            return (
                "The estimate is the mean over all runs, with nothing deleted automatically. The variance comes from "
                "the scatter between runs, and the t interval is lengthened on the side to which they are skewed."
            )
        return ""


STEPS = (
    Step(
        "auto",
        EstimatorOptions,
        "auto.estimator:auto",
        "The default. Chooses the warm-up and batches, and allows for skew.",
        "The mean was estimated by an automatic procedure. It deletes the start of a run only if that lies outside all "
        "later output. The variance comes from the scatter between runs when there are 20 or more, and otherwise from "
        "overlapping batch means with a jackknife bias correction, with batches sized to the measured memory of the "
        "output. The t interval is lengthened on the side to which the output is skewed.",
        (MEKETON_1984, DINGEC_2015, GEYER_1992),
        horizon=None,
        any_horizon=True,
        presenter=AutoPresenter(),
    ),
)
FINDINGS = (Kind("chosen", "Says where the variance came from, and which way the interval leans."),)
