"""The options, citations and table rows of this family."""

from workbench.methods.citations import ALEXOPOULOS_2007
from workbench.methods.several_means.steps import Batched
from workbench.methods.step import Details, Presenter, Step
from workbench.options import Number, Positive, option
from workbench.results.digits import plain
from workbench.results.findings import Kind


class Density(Batched):
    at: Number | None = option(None, "Where the reported density is taken; the median if not given.")
    bandwidth: Positive | None = option(None, "Standard deviation of the kernel; from the data if not given.")
    lower_bound: Number | None = option(None, "A bound, such as 0, below which the value cannot go.")
    points: int = option(100, "Points on the curve.", ge=2, le=1000)

    def subject(self, value: str) -> str:
        return f"density of {value} at {'its median' if self.at is None else plain(self.at)}"


class DensityPresenter(Presenter):
    bulky = ("curve",)

    def statistic(self, details: Details) -> str:
        return f"density at {plain(details['at'])}"


STEPS = (
    Step(
        "density",
        Density,
        "density.estimator:density",
        "A kernel density with bands that respect autocorrelation.",
        "The density was estimated with a Gaussian kernel, with pointwise bands from batch means.",
        (ALEXOPOULOS_2007,),
        estimates="other",
        any_horizon=True,
        needs_observations=True,
        time_weighted=False,
        takes_run_results=True,
        presenter=DensityPresenter(),
    ),
)
FINDINGS = (
    Kind(
        "discrete_density",
        "The values are counts or are coarsely rounded, so they have shares and no density.",
        "Estimate a share, as with `value: occupied == 10`.",
    ),
)
