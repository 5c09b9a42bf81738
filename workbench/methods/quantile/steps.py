"""The options, citations and table rows of this family."""

from workbench.methods.auto.steps import AutoPresenter
from workbench.methods.citations import ALEXOPOULOS_2007, Citation
from workbench.methods.step import Details, EstimatorOptions, Step
from workbench.options import Share, option
from workbench.results.digits import percent


class Quantile(EstimatorOptions):
    p: Share = option(..., "The share of values at or below the quantile.")

    def subject(self, value: str) -> str:
        return f"{percent(self.p)} quantile of {value}"


class QuantilePresenter(AutoPresenter):
    """It deletes a warm-up as `auto` does, and takes the interval for a share from there."""

    def description(self, details: Details) -> str:
        interval = "the binomial interval"
        if "indicator" in details:
            is_batched = details["indicator"].get("variance_from") == "batches"
            interval = f"an interval from {'overlapping batch means' if is_batched else 'the scatter between runs'}"
        return f"The quantile is an order statistic. Its interval inverts {interval} for the share of output below it."

    def cites(self, details: Details) -> tuple[Citation, ...]:
        return (ALEXOPOULOS_2007, *super().cites(details.get("indicator", {})))

    def statistic(self, details: Details) -> str:
        return f"{percent(details['p'])} quantile" if "p" in details else ""


STEPS = (
    Step(
        "quantile",
        Quantile,
        "quantile.estimator:quantile",
        "A quantile of all rows, in the steady state, or across runs.",
        "The quantile is an order statistic. Its interval inverts an interval for the share of output below it: "
        "binomial for independent values, and from the automatic procedure for series.",
        (ALEXOPOULOS_2007,),
        estimates="quantile",
        horizon=None,
        any_horizon=True,
        needs_observations=True,
        takes_run_results=True,
        presenter=QuantilePresenter(),
    ),
)
FINDINGS = ()
