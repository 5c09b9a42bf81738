"""The options, citations, table rows and findings of this family."""

from workbench.methods.citations import DINGEC_2015, GEYER_1992, MEKETON_1984
from workbench.methods.step import EstimatorOptions, Step
from workbench.results.findings import Kind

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
    ),
)
FINDINGS = (
    Kind("chosen", "Says where the variance came from, and which way the interval leans."),
    Kind(
        "dominant_event", "One rare peak makes up most of the variance.", "Simulate 4 times as much.", cured_by="either"
    ),
)
