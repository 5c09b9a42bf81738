"""The options, citations, table rows and findings of this family."""

from typing import Self

from pydantic import model_validator

from workbench.methods.citations import Citation
from workbench.methods.replications.steps import DeletionPresenter, Replications
from workbench.methods.step import Step
from workbench.options import Count, Number, option
from workbench.results.findings import Kind

FISHMAN_1980 = Citation(
    "Fishman 1980",
    "Fishman, G. S. (1980). A perspective and proposal for the initial transient problem in simulation. "
    "Technical Report 80-6, University of North Carolina at Chapel Hill.",
)


class Fishman(Replications):
    lengths = ("delete", "short")
    tolerance: Number = option(0.01, "Relative bias below which the runs are pooled; 0 never pools.", ge=0, lt=1)
    short: Count | None = option(None, "Cut the 2nd, 4th, ... run to this many observations, before `delete`.")

    @model_validator(mode="after")
    def _short_outlasts_delete(self) -> Self:
        if self.short is not None and self.short <= self.delete:
            raise ValueError("`short` must be larger than `delete`")
        return self


STEPS = (
    Step(
        "fishman",
        Fishman,
        "fishman.estimator:fishman",
        "Regression on runs of unequal length, which removes the starting bias.",
        "Run means were regressed on the reciprocal of run length by generalised least squares, whose intercept is the "
        "steady-state mean free of first-order initial bias, following Procedure M with its end-point, relative-bias "
        "and variance tests.",
        (FISHMAN_1980,),
        needs_runs=True,
        needs_observations=True,
        time_weighted=False,
        presenter=DeletionPresenter(),
    ),
)
FINDINGS = (
    Kind(
        "end_point_test", "Short and long runs end at different levels, so bias remains.", "Make the short runs longer."
    ),
    Kind(
        "untested",
        "There are too few short or long runs to test the assumptions.",
        "Make more runs.",
        cured_by="either",
    ),
    Kind(
        "similar_lengths",
        "The runs differ too little in length, so the interval is wide.",
        "Make the long runs at least twice the short ones.",
    ),
    Kind("pooled", "The bias is within `tolerance`, so the runs were pooled."),
    Kind("pooled_with_bias", "The runs were pooled, but the bias exceeds the standard error.", "Lower `tolerance`."),
)
