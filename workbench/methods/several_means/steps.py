"""The options, citations and table rows of this family."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, model_validator

from workbench.expressions.syntax import as_name, parse
from workbench.expressions.tree import names_in
from workbench.methods.citations import ALEXOPOULOS_2007, Citation
from workbench.methods.step import Presenter, SideEstimate, Step, TextbookOptions
from workbench.options import Count, Expression, RowExpression, Strict, as_list, option
from workbench.results.estimate import Estimate
from workbench.results.findings import Kind

MUNOZ_1997 = Citation(
    "Muñoz and Glynn 1997",
    "Muñoz, D. F. and Glynn, P. W. (1997). A batch means methodology for estimation of a nonlinear function of"
    " a steady-state mean. Management Science 43(8), 1121–1135.",
)


class Batched(TextbookOptions):
    batches: Count | None = option(None, "Batches in each run; 20 if not given.")


class Conditional(Strict):
    of: str = option(..., "The quantity to average.")
    given: Expression = option(..., "The condition.")


class FunctionOfMeans(Batched):
    ignores_value: ClassVar[bool] = True

    means: dict[str, str] | None = option(None, "A name for the mean of each column or expression.", min_length=1)
    function: RowExpression | None = option(None, "An expression in those names.")
    variance: str | None = option(None, "Short form: the variance of this column or expression.")
    ratio: tuple[str, str] | None = option(None, "Short form: the mean of the first over the mean of the second.")
    conditional: Conditional | None = option(None, "Short form: the mean of `of` over the rows where `given` holds.")
    point: Literal["classical", "batch", "jackknife"] = option("jackknife", "Point estimator.")
    variability: Literal["batch", "jackknife"] = option("jackknife", "Variability estimator.")

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        self.at_most_one("function", "variance", "ratio", "conditional", required=True)
        if (self.means is None) != (self.function is None):
            raise ValueError("`means` and `function` go together")
        if self.function and (unknown := [n for n in names_in(parse(self.function)) if n not in (self.means or {})]):
            raise ValueError(f'`function` uses "{unknown[0]}", which is not among `means`')
        return self

    def formula(self) -> tuple[dict[str, str], str]:
        """The means and the function, with a short form written out."""
        if self.variance is not None:
            return {"first": self.variance}, "second - first ** 2"
        if self.ratio is not None:
            return {"top": self.ratio[0], "bottom": self.ratio[1]}, "top / bottom"
        if self.conditional is not None:
            of, given = as_name(self.conditional.of), self.conditional.given
            return {"top": f"where({given}, {of}, 0)", "bottom": f"where({given}, 1, 0)"}, "top / bottom"
        return self.means or {}, self.function or ""

    def subject(self, value: str) -> str:
        if self.variance is not None:
            return f"variance of {self.variance}"
        if self.ratio is not None:
            return f"ratio of the means of {self.ratio[0]} and {self.ratio[1]}"
        if self.conditional is not None:
            return f"mean of {self.conditional.of} given {self.conditional.given}"
        means = " and ".join(f"{name} the mean of {text}" for name, text in (self.means or {}).items())
        return f"value of {self.function}, with {means}"

    def expressions(self) -> list[str]:
        return list(self.formula()[0].values())

    def arguments(self) -> dict[str, Any]:
        means, function = self.formula()
        shared = {"batches": self.batches, "point": self.point, "variability": self.variability}
        return shared | {"means": means, "function": function, "centred": self.variance is not None}


class MultivariateBatchMeans(Batched):
    averages_value: ClassVar[bool] = True

    values: Annotated[list[str], BeforeValidator(as_list)] = option(..., "The other quantities.", min_length=1)

    def expressions(self) -> list[str]:
        return self.values


class JointPresenter(Presenter):
    def side_estimates(self, result: Estimate) -> list[SideEstimate]:
        details = result.details
        return [
            SideEstimate(
                f"jointly: {name}",
                details["means"][place],
                details["std_errors"][place],
                details["lowers"][place],
                details["uppers"][place],
                result.df,
            )
            for place, name in enumerate(details.get("values", ()), 1)
        ]


STEPS = (
    Step(
        "function_of_means",
        FunctionOfMeans,
        "several_means.functions:function_of_means",
        "A variance, ratio, conditional mean or any function of means.",
        "A function of means was estimated from batches or independent runs, with a Student t interval.",
        (MUNOZ_1997,),
        estimates="other",
        any_horizon=True,
    ),
    Step(
        "multivariate_batch_means",
        MultivariateBatchMeans,
        "several_means.joint:multivariate_batch_means",
        "A joint region for several means.",
        "A joint confidence region was formed from multivariate batch means by Hotelling's statistic, and projected.",
        (ALEXOPOULOS_2007,),
        any_horizon=True,
        presenter=JointPresenter(),
    ),
)
FINDINGS = (
    Kind("jackknife_out_of_range", "The jackknife left the range of the function, so the classical point is given."),
)
