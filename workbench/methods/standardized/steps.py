"""The options, citations and table rows of this family."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from workbench.methods.batching.steps import Jackknifed
from workbench.methods.citations import ALEXOPOULOS_2007, Citation
from workbench.methods.step import Step, TextbookOptions
from workbench.options import Count, as_list, option

ALEXOPOULOS_2010 = Citation(
    "Alexopoulos et al. 2010",
    "Alexopoulos, C., Antonini, C. F., Goldsman, D. and Meterelliyoz, M. (2010). Performance of folded "
    "variance estimators for simulation. ACM Transactions on Modeling and Computer Simulation 20(3), article "
    "11.",
)
GOLDSMAN_1999 = Citation(
    "Goldsman et al. 1999",
    "Goldsman, D., Kang, K. and Seila, A. F. (1999). Cramér-von Mises variance estimators for simulations. "
    "Operations Research 47, 299–309.",
)
SCHRUBEN_1983 = Citation(
    "Schruben 1983",
    "Schruben, L. W. (1983). Confidence interval estimation using standardized time series. Operations "
    "Research 31, 1090–1108.",
)


class Sized(TextbookOptions):
    lengths = ("batch_size",)
    batch_size: Count | None = option(None, "Observations in each batch; a twentieth of the run if not given.")


class WeightedArea(Sized):
    weight: Literal["constant", "quadratic", "cosine"] = option("quadratic", "Weight function.")
    overlapping: bool = option(False, "Use every batch, not only disjoint ones.")


Order = Annotated[int, Field(ge=1, le=32)]


class Area(WeightedArea, Jackknifed):
    orders: Order | Annotated[list[Order], Field(min_length=1)] | None = option(
        None, "Cosine weights to average (3 means 1, 2, 3) or, with `jackknife`, bias orders to remove: 1, 2 or [1, 3]."
    )

    @model_validator(mode="after")
    def _orders_apply(self) -> Self:
        listed = as_list(self.orders)
        if self.orders is not None and self.jackknife is None and self.weight != "cosine":
            raise ValueError("`orders` needs `weight: cosine` or `jackknife`")
        if len(set(listed)) < len(listed) or (self.jackknife and self.orders and (len(listed) > 3 or max(listed) > 4)):
            raise ValueError("`orders` must differ from each other; with `jackknife`, give at most three, up to 4")
        return self

    def arguments(self) -> dict[str, Any]:
        weight = self.weight
        if self.jackknife and self.orders and "weight" not in self.model_fields_set and 1 in as_list(self.orders):
            weight = "constant"  # the only weight with a first-order bias to remove
        if self.jackknife:
            orders = as_list(self.orders or (1 if weight == "constant" else 2))
        else:
            orders = self.orders if isinstance(self.orders, list) else list(range(1, (self.orders or 1) + 1))
        return super().arguments() | {"weight": weight, "orders": orders}


class FoldedArea(WeightedArea):
    levels: Annotated[list[Annotated[int, Field(ge=0, le=6)]], BeforeValidator(as_list)] = option(
        [0, 1], "Levels of folding to average; 0 is the plain area.", min_length=1
    )


class CramerVonMises(Sized):
    weight: Literal["constant", "quadratic"] = option("quadratic", "Weight function.")


STEPS = (
    Step(
        "area",
        Area,
        "standardized.estimators:area",
        "Weighted area under the standardized time series.",
        "The variance of the mean was estimated from the weighted area under the standardized time series of each "
        "batch, with Satterthwaite's degrees of freedom.",
        (SCHRUBEN_1983, ALEXOPOULOS_2007),
    ),
    Step(
        "folded_area",
        FoldedArea,
        "standardized.estimators:folded_area",
        "Area estimator averaged over folded standardized time series.",
        "The variance of the mean was estimated from the weighted areas under folded standardized time series.",
        (ALEXOPOULOS_2010,),
    ),
    Step(
        "cramer_von_mises",
        CramerVonMises,
        "standardized.estimators:cramer_von_mises",
        "Weighted area under the squared standardized time series.",
        "The variance of the mean was estimated by the batched Cramér-von Mises estimator.",
        (GOLDSMAN_1999,),
    ),
)
FINDINGS = ()
