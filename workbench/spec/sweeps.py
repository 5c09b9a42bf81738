"""The key `sweep`: constants of an analysis that take each of several levels in turn."""

import math
from collections.abc import Mapping
from decimal import Decimal
from itertools import product
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from workbench.expressions.writing import as_level
from workbench.options import Number, Positive, Strict, option

MOST_LEVELS = 1000  # of all the constants of an analysis together
Levels = dict[str, int | float]  # one for each constant


class SweepRange(Strict):
    first: Number = option(..., "The first level.", alias="from")
    to: Number = option(..., "The last level, if the steps reach it exactly.")
    step: Positive = option(1, "The distance between levels.")

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.to < self.first:
            raise ValueError("`to` is below `from`. Swap them")
        return self

    @property
    def count(self) -> int:
        return int((_as_written(self.to) - _as_written(self.first)) / _as_written(self.step)) + 1

    def levels(self) -> list[float]:
        return [float(_as_written(self.first) + place * _as_written(self.step)) for place in range(self.count)]


def _as_written(number: float) -> Decimal:
    """Turn a number into a decimal, so that three steps of 0.1 give 0.3."""
    return Decimal(repr(number))


def _form(given: Any) -> str:
    return "counted" if isinstance(given, dict | SweepRange) else "listed"


def _checked(sweep: dict[str, SweepRange | list[float]]) -> dict[str, SweepRange | list[float]]:
    count = math.prod(len(own) if isinstance(own, list) else own.count for own in sweep.values())
    if count > MOST_LEVELS:
        raise ValueError(f"this gives {count:,} levels, over the limit of {MOST_LEVELS:,}. Take larger steps")
    for name, own in sweep.items():
        if len(set(levels := _listed(own))) < len(levels):
            raise ValueError(f"`{name}` has a level twice. List each once")
    return sweep


def _listed(levels: SweepRange | list[float]) -> list[float]:
    return sorted(levels) if isinstance(levels, list) else levels.levels()


_Swept = Annotated[
    Annotated[SweepRange, Tag("counted")] | Annotated[list[Number], Field(min_length=1), Tag("listed")],
    Discriminator(_form),
]
Sweep = Annotated[dict[str, _Swept], AfterValidator(_checked)]


def levels_of(sweep: Mapping[str, SweepRange | list[float]]) -> list[Levels]:
    """List every combination of levels, in rising order. Without a sweep there is one, which is empty."""
    return [dict(zip(sweep, map(as_level, own), strict=True)) for own in product(*map(_listed, sweep.values()))]
