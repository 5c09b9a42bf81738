"""What the keys of a spec and the options of a step are built from."""

import re
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from workbench.errors import SpecError
from workbench.expressions.syntax import parse
from workbench.expressions.tree import spans_rows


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


def _date_as_text(value: Any) -> Any:
    return str(value) if hasattr(value, "isoformat") or type(value).__name__ == "datetime64" else value


def _number_or_time(value: float | str) -> float | str:
    if isinstance(value, str) and not re.search(r"\d{4}.*[-/. ]\d|\d.*[-/. ]\d{4}|\d:\d\d", value):
        raise ValueError(f'expected a number, or a date or time such as "2025-01-31 08:00", but found {value!r}')
    return value


def _valid_expression(text: str) -> str:
    try:
        parse(text)
    except SpecError as error:
        raise ValueError(str(error)) from None
    return text


def _valid_in_each_row(text: str) -> str:
    if spans_rows(parse(text)):
        raise ValueError("an aggregate or active() has no value in a single row. Use it in an analysis's `value`")
    return text


def as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def within(least: int, most: int) -> tuple[Any, ...]:
    """What makes `Annotated[int, *within(1, 9)]` a bounded whole number.

    Bounds belong to the type: those given to `option` lose against the type's own.
    """
    return Field(ge=least, le=most), BeforeValidator(_not_a_truth_value)


_LARGEST_WHOLE = 10**15  # below 2**53, so that R and JSON readers hold it exactly
Number = Annotated[float, BeforeValidator(_not_a_truth_value)]
Moment = Annotated[
    Number | str, Field(union_mode="left_to_right"), BeforeValidator(_date_as_text), AfterValidator(_number_or_time)
]
Whole = Annotated[int, *within(0, _LARGEST_WHOLE)]
Count = Annotated[int, *within(1, _LARGEST_WHOLE)]
Positive = Annotated[float, Field(gt=0), BeforeValidator(_not_a_truth_value)]
Share = Annotated[Number, AfterValidator(_share)]
Expression = Annotated[str, AfterValidator(_valid_expression)]
Names = Annotated[list[str], BeforeValidator(as_list)]

RowExpression = Annotated[Expression, AfterValidator(_valid_in_each_row)]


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
