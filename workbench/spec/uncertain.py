"""A model's `uncertain` inputs and those that it should `vary`, as they are written in a spec."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Tag, model_validator

from workbench.expressions.syntax import parsed_or_none
from workbench.expressions.tree import ALWAYS, Active, Aggregate, names_in, rewritten, terms_in
from workbench.options import Names, Number, Positive, Strict, as_list, option

DRAW = "draw"  # the column that numbers a model's draws
Family = Literal["normal", "lognormal", "gamma", "beta", "uniform", "triangular"]
_MOMENTS = ("mean", "sd")
_OWN_KEYS = {
    "gamma": ("shape", "scale"),
    "beta": ("alpha", "beta"),
    "uniform": ("min", "max"),
    "triangular": ("min", "mode", "max"),
}
_RESAMPLED_WELL = ("mean", "sd", "sum", "count", "median", "quantile")


class Stated(Strict):
    """An input whose uncertainty is given as a distribution."""

    distribution: Family = option(..., "The shape of what you know about the input.")
    mean: Number | None = option(None, "With `sd`, for any distribution: your best value of the input.")
    sd: Positive | None = option(None, "How far that may be off: its standard error, not the spread of single cases.")
    min: Number | None = option(None, "For `uniform` and `triangular`: the lowest value.")
    mode: Number | None = option(None, "For `triangular`: the likeliest value.")
    max: Number | None = option(None, "For `uniform` and `triangular`: the highest value.")
    alpha: Positive | None = option(None, "For `beta`: the cases in which it happened.")
    beta: Positive | None = option(None, "For `beta`: the cases in which it did not.")
    shape: Positive | None = option(None, "For `gamma`, with `scale`.")
    scale: Positive | None = option(None, "For `gamma`: the mean is `shape` times this.")

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        family = self.distribution
        given = {key for key, value in self if value is not None} - {"distribution"}
        forms = [_MOMENTS, *filter(None, [_OWN_KEYS.get(family)])]
        if given not in map(set, forms):
            ways = ", or else ".join(" and ".join(f"`{key}`" for key in form) for form in forms)
            raise ValueError(f"a {family} distribution takes {ways}. Give just those")
        if self.mean is not None and self.sd is not None:
            _check_moments(family, self.mean, self.sd)
        if self.min is not None and self.max is not None:
            if self.min >= self.max:
                raise ValueError("`min` must be below `max`. For an input that is exact, use `parameters`")
            if self.mode is not None and not self.min <= self.mode <= self.max:
                raise ValueError("`mode` must lie between `min` and `max`")
        return self


def _check_moments(family: Family, mean: float, sd: float) -> None:
    if family in ("lognormal", "gamma") and mean <= 0:
        raise ValueError(
            f"a {family} distribution is above 0, so its mean cannot be {mean:g}. Give the input's own mean"
        )
    if family != "beta":
        return
    if not 0 < mean < 1:
        raise ValueError(f"a beta distribution lies between 0 and 1, so its mean cannot be {mean:g}. Give a share")
    if sd >= (widest := math.sqrt(mean * (1 - mean))):
        raise ValueError(
            f"no beta distribution with a mean of {mean:g} has an `sd` of {sd:g}. Give one below {widest:.3g}"
        )


class Resampled(Strict):
    """An input that is worked out from observed data."""

    source: str = option(..., "The source that holds the observations.")
    value: str = option(..., "A summary such as `mean(minutes)`, or a column, whose values the model gets as a list.")

    @property
    def is_list(self) -> bool:
        return not terms_in(parsed_or_none(self.value) or ALWAYS, Aggregate)

    @model_validator(mode="after")
    def _can_be_resampled(self) -> Self:
        node = parsed_or_none(self.value) or ALWAYS
        aggregates = terms_in(node, Aggregate)
        unfit = [item.function for item in aggregates if item.function not in _RESAMPLED_WELL]
        if unfit or terms_in(node, Active):
            raise ValueError(
                f"resampling cannot show how uncertain {(unfit or ['active'])[0]}() is. Use mean(), sd() or "
                "quantile(), or pass the column itself"
            )
        outside = names_in(rewritten(node, lambda part: ALWAYS if part in aggregates else None))
        if aggregates and outside:
            raise ValueError(
                f"`{outside[0]}` has a value in each row. Put it inside a summary, as in mean({outside[0]})"
            )
        return self


def _kind_of_input(given: Any) -> str:
    is_resampled = isinstance(given, Resampled) or (isinstance(given, dict) and {"source", "value"} & given.keys())
    return "resampled" if is_resampled else "stated"


Input = Annotated[
    Annotated[Stated, Tag("stated")] | Annotated[Resampled, Tag("resampled")], Discriminator(_kind_of_input)
]


class Percent(Strict):
    percent: Positive = option(..., "Try the input this many percent below and above its value in `parameters`.")


def _form(given: Any) -> str:
    return "by name" if isinstance(given, dict | Percent) else "as a list"


def _form_of_vary(given: Any) -> str:
    """Tell one `percent` for all from named inputs. An input may itself be called `percent`, with a list of levels."""
    is_for_all = (
        isinstance(given, dict) and list(given) == ["percent"] and not isinstance(given["percent"], list | dict)
    )
    return "for all" if is_for_all or isinstance(given, Percent) else "by name"


Uncertain = Annotated[
    Annotated[Names, Tag("as a list")] | Annotated[dict[str, Input], Tag("by name")], Discriminator(_form)
]
_Tried = Annotated[
    Annotated[list[Any], BeforeValidator(as_list), Tag("as a list")] | Annotated[Percent, Tag("by name")],
    Discriminator(_form),
]
Vary = Annotated[
    Annotated[Percent, Tag("for all")] | Annotated[dict[str, _Tried], Tag("by name")], Discriminator(_form_of_vary)
]
