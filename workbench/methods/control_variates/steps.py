"""The options, citations, table rows and findings of this family."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from workbench.methods.citations import Citation
from workbench.methods.step import Presenter, SideEstimate, Step, TextbookOptions
from workbench.options import Count, Number, option, within
from workbench.results.estimate import Estimate
from workbench.results.findings import Kind

NELSON_1990 = Citation(
    "Nelson 1990",
    "Nelson, B. L. (1990). Control variate remedies. Operations Research 38(6), 974–992.",
)


class ControlVariates(TextbookOptions):
    controls: dict[str, Number] = option(..., "Each control (a column or expression) and its known mean.", min_length=1)
    remedy: Literal["auto", "linear", "batch", "known_covariance", "jackknife", "splitting", "bootstrap"] = option(
        "auto", "Estimator; `auto` follows Nelson's advice for the number of rows."
    )
    covariance: list[list[Number]] | None = option(None, "For `known_covariance`: of the controls in one row.")
    batches: Count | None = option(None, "For `batch`; about 60 if not given.")
    resamples: Annotated[int, *within(50, 100_000)] = option(1000, "For `bootstrap`.")

    @model_validator(mode="after")
    def _remedy_has_its_input(self) -> Self:
        if self.batches is not None and self.remedy != "batch":
            raise ValueError("`batches` needs `remedy: batch`")
        if (self.remedy == "known_covariance") != (self.covariance is not None):
            raise ValueError("`remedy: known_covariance` and `covariance`, a matrix over the controls, go together")
        if self.covariance is not None:
            import numpy as np

            size = len(self.controls)
            if [len(row) for row in self.covariance] != [size] * size:
                raise ValueError(
                    f"`covariance` must have {size} row(s) of {size} number(s), in the order of `controls`"
                )
            matrix = np.array(self.covariance)
            if not np.allclose(matrix, matrix.T, atol=0) or np.linalg.eigvalsh(matrix).min() <= 0:
                raise ValueError("`covariance` must be symmetric and positive definite")
        return self

    def expressions(self) -> list[str]:
        return list(self.controls)


class CrudeMeanPresenter(Presenter):
    def side_estimates(self, result: Estimate) -> list[SideEstimate]:
        details = result.details
        if "crude_estimate" not in details:  # constant output is not regressed
            return []
        estimate, std_error, lower, upper = (
            details[f"crude_{key}"] for key in ("estimate", "std_error", "lower", "upper")
        )
        return [SideEstimate("crude mean", estimate, std_error, lower, upper, details["rows"] - 1)]


STEPS = (
    Step(
        "control_variates",
        ControlVariates,
        "control_variates.estimator:control_variates",
        "A tighter interval from inputs whose means are known.",
        "The mean was corrected by least-squares regression on control variates with known means. The fit was checked "
        "for collinearity, influence, unequal variance, curvature and normality, and each control against its mean.",
        (NELSON_1990,),
        horizon="terminating",
        any_horizon=True,
        random=True,
        presenter=CrudeMeanPresenter(),
    ),
)
FINDINGS = (
    Kind("variance_reduction", "Says what the controls gained against the crude mean."),
    Kind(
        "control_mean",
        "A control's average contradicts its declared mean, which biases the estimate.",
        "Check the declared mean.",
    ),
    Kind("constant_control", "A control is constant, and was left out.", "Remove it from `controls`."),
    Kind("collinear_control", "A control is a combination of others, and was left out.", "Remove it from `controls`."),
    Kind("exact_fit", "The controls explain the value exactly.", "Check that the value is not itself a control."),
    Kind(
        "correlated_rows",
        "The rows of a single run are correlated.",
        "Put `batch` first, or name the `replication` column.",
    ),
    Kind(
        "nonlinear",
        "The value is not linear in the controls. It is a warning where that biases the estimate.",
        "Use `remedy: splitting`.",
    ),
    Kind(
        "weak_controls", "The controls do not pay for themselves.", "Use fewer or better controls, or the crude mean."
    ),
    Kind("high_vif", "Some controls nearly repeat each other.", "Remove one."),
    Kind("influential_row", "Single rows sway the fit.", "Check them, or add rows."),
    Kind("known_covariance", "This remedy is often worse than `linear`."),
)
