"""The options, citations and table rows of this family."""

from workbench.methods.citations import ALEXOPOULOS_2007
from workbench.methods.step import Details, EstimatorOptions, Presenter, Step
from workbench.options import Share, option
from workbench.results.digits import percent


class Quantile(EstimatorOptions):
    p: Share = option(..., "The share of values at or below the quantile.")


class QuantilePresenter(Presenter):
    def statistic(self, details: Details) -> str:
        return f"{percent(details['p'])} quantile" if "p" in details else ""


STEPS = (
    Step(
        "quantile",
        Quantile,
        "quantile.estimator:quantile",
        "A steady-state quantile, or a quantile across runs.",
        "The quantile is an order statistic. Its interval inverts an interval for the share of output below it: "
        "binomial for independent values, and from the automatic procedure, after its warm-up, for series.",
        (ALEXOPOULOS_2007,),
        estimates="quantile",
        needs_observations=True,
        takes_run_results=True,
        presenter=QuantilePresenter(),
    ),
)
FINDINGS = ()
