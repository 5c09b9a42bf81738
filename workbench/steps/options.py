"""The options of each step. Every default is written here and nowhere else."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from workbench.errors import SpecError
from workbench.expressions.syntax import names_in, parse


def _not_a_truth_value(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("a number is needed here, not true or false")
    return value


def _share(value: float) -> float:
    if 1 < value < 100:
        raise ValueError(f"{value:g} is not between 0 and 1; did you mean {value / 100:g}?")
    if not 0 < value < 1:
        raise ValueError(f"{value:g} is not strictly between 0 and 1")
    return value


def _valid_expression(text: str) -> str:
    try:
        parse(text)
    except SpecError as error:
        raise ValueError(str(error)) from None
    return text


def as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


Number = Annotated[float, BeforeValidator(_not_a_truth_value)]
Whole = Annotated[int, Field(ge=0, le=10**15), BeforeValidator(_not_a_truth_value)]
Count = Annotated[int, Field(ge=1, le=10**15), BeforeValidator(_not_a_truth_value)]
Positive = Annotated[float, Field(gt=0), BeforeValidator(_not_a_truth_value)]
Share = Annotated[Number, AfterValidator(_share)]
Expression = Annotated[str, AfterValidator(_valid_expression)]


class Strict(BaseModel):
    """Frozen, with unknown keys refused."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
    )

    def at_most_one(self, *keys: str, required: bool = False) -> None:
        given = [key for key in keys if getattr(self, key) is not None]
        if len(given) > 1 or (required and not given):
            raise ValueError(f"give {'exactly' if required else 'only'} one of {', '.join(f'`{key}`' for key in keys)}")


def option(default: Any, description: str, **constraints: Any) -> Any:
    return Field(default, description=description, **constraints)


class Precision(Strict):
    relative: Share | None = option(None, "Half-width wanted, as a share of the mean.")
    absolute: Positive | None = option(None, "Half-width wanted, in the unit of the value.")

    @model_validator(mode="after")
    def _has_a_target(self) -> Self:
        if self.relative is None and self.absolute is None:
            raise ValueError("give `relative`, `absolute` or both")
        return self


class Options(Strict):
    def expressions(self) -> list[str]:
        """The columns and expressions that the step reads, besides the analysed value."""
        return []

    def arguments(self) -> dict[str, Any]:
        """The keyword arguments of the step's function."""
        return {key: value for key, value in self if key != "precision"}


class EstimatorOptions(Options):
    precision: Precision | None = option(None, "Report how much more simulation this half-width needs.")


class Warmup(Options):
    observations: Whole | None = option(None, "Observations to delete from each run.")
    time: Number | None = option(None, "Keep rows from this time on.")
    rule: Literal["auto", "mser", "welch"] | None = option(None, "Choose the cut from the data.")

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        self.at_most_one("observations", "time", "rule", required=True)
        return self


class Batch(Options):
    batches: Count | None = option(None, "Batches in each run; 20 if no size is given.")
    batch_size: Count | None = option(None, "Observations in each batch.")

    @model_validator(mode="after")
    def _count_or_size(self) -> Self:
        self.at_most_one("batches", "batch_size")
        return self


class Cycles(Options):
    start: str = option(..., "An expression that is true at each regeneration.")

    def expressions(self) -> list[str]:
        return [self.start]


class Replications(EstimatorOptions):
    delete: Whole = option(0, "Observations to delete from each run.")


class Regenerative(EstimatorOptions):
    start: str | None = option(None, "An expression that is true at each regeneration; not needed after `cycles`.")
    estimator: Literal["classical", "jackknife", "beale", "tin", "fieller"] = option("classical", "Ratio estimator.")

    def expressions(self) -> list[str]:
        return [self.start] if self.start else []


class Jackknifed(EstimatorOptions):
    jackknife: Share | None = option(None, "Remove the variance's bias with a second batch size, r times the first.")


class BatchMeans(Batch, Jackknifed):
    rule: Literal["sqrt", "fnb", "lbatch", "abatch"] | None = option(None, "Choose the batches by interim reviews.")
    test_level: Number = option(0.1, "Level β of von Neumann's test in `lbatch` and `abatch`.", ge=0, le=1)

    @model_validator(mode="after")
    def _rule_or_size(self) -> Self:
        self.at_most_one("rule", "batch_size", *(["batches"] if self.rule == "sqrt" else []))
        if self.rule and self.batches is not None and self.batches < 3:
            raise ValueError("a rule needs to start from at least 3 `batches`")
        return self


class OverlappingBatchMeans(Jackknifed):
    batch_size: Count | Literal["optimal"] | None = option(
        None, "Observations in each batch, or `optimal` for the least MSE; a twentieth of the run if not given."
    )
    overlap: Number = option(1.0, "Share of a batch that the next one repeats; 1 takes every batch.", ge=0, le=1)


class Sized(EstimatorOptions):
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


class Spectral(EstimatorOptions):
    window: Literal["bartlett", "parzen", "tukey_hanning"] = option("parzen", "Lag window.")
    lags: Count | None = option(None, "Lag at which the window reaches zero; a twentieth of the run if not given.")


class Autoregressive(EstimatorOptions):
    max_order: Count | None = option(None, "Highest order tried; 10 log10(n) if not given.", le=1000)


class InitialSequence(EstimatorOptions):
    sequence: Literal["positive", "monotone", "convex"] = option("monotone", "Shape imposed on the sequence.")


class HeidelbergerWelch(EstimatorOptions):
    points: int = option(25, "Pairs of periodogram ordinates to fit.", ge=10, le=500)
    degree: int = option(2, "Degree of the polynomial.", ge=0, le=3)


class Fishman(Replications):
    tolerance: Number = option(0.01, "Relative bias below which the runs are pooled; 0 never pools.", ge=0, lt=1)
    short: Count | None = option(None, "Cut the 2nd, 4th, ... run to this many observations, before `delete`.")

    @model_validator(mode="after")
    def _short_outlasts_delete(self) -> Self:
        if self.short is not None and self.short <= self.delete:
            raise ValueError("`short` must be larger than `delete`")
        return self


class ControlVariates(EstimatorOptions):
    controls: dict[str, Number] = option(..., "Each control (a column or expression) and its known mean.", min_length=1)
    remedy: Literal["auto", "linear", "batch", "known_covariance", "jackknife", "splitting", "bootstrap"] = option(
        "auto", "Estimator; `auto` follows Nelson's advice for the number of rows."
    )
    covariance: list[list[Number]] | None = option(None, "For `known_covariance`: of the controls in one row.")
    batches: Count | None = option(None, "For `batch`; about 60 if not given.")
    resamples: Count = option(1000, "For `bootstrap`.", ge=50, le=100_000)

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


class Batched(EstimatorOptions):
    batches: Count | None = option(None, "Batches in each run; 20 if not given.")


class Conditional(Strict):
    of: str = option(..., "The quantity to average.")
    given: Expression = option(..., "The condition.")


class FunctionOfMeans(Batched):
    means: dict[str, str] | None = option(None, "A name for the mean of each column or expression.", min_length=1)
    function: Expression | None = option(None, "An expression in those names.")
    variance: str | None = option(None, "Short form: the steady-state variance of this column or expression.")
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
            of, given = self.conditional.of, self.conditional.given
            try:
                parse(of)
            except SpecError:
                of = f"`{of}`"
            return {"top": f"where({given}, {of}, 0)", "bottom": f"where({given}, 1, 0)"}, "top / bottom"
        return self.means or {}, self.function or ""

    def expressions(self) -> list[str]:
        return list(self.formula()[0].values())

    def arguments(self) -> dict[str, Any]:
        from workbench.expressions.evaluate import as_function

        means, function = self.formula()
        shared = {"batches": self.batches, "point": self.point, "variability": self.variability}
        return shared | {"means": means, "function": as_function(function), "centred": self.variance is not None}


class MultivariateBatchMeans(Batched):
    values: Annotated[list[str], BeforeValidator(as_list)] = option(..., "The other quantities.", min_length=1)

    def expressions(self) -> list[str]:
        return self.values


class Density(Batched):
    at: Number | None = option(None, "Where the reported density is taken; the median if not given.")
    bandwidth: Positive | None = option(None, "Standard deviation of the kernel; from the data if not given.")
    lower_bound: Number | None = option(None, "A bound, such as 0, below which the value cannot go.")
    points: int = option(100, "Points on the curve.", ge=2, le=1000)


class Quantile(EstimatorOptions):
    p: Share = option(..., "The share of values at or below the quantile.")
