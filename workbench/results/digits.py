"""Numbers as text, with the standard error deciding the digits."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal

_MOST_COARSENED, _MOST_REFINED = 4, 30  # times its own error, by which a number may be rounded to match its column
_SMALLEST_IN_FULL = -6  # the power of ten below which a number is written with an exponent
_ARITHMETIC_ERROR = 1e-14  # of a level that was reached by adding up steps
_EXACT_DIGITS = 6  # of a number that has no error


def to_precision(value: float | None, std_error: float | None) -> str:
    """`value` rounded where its standard error has the second significant digit."""
    if value is None or not math.isfinite(value) or not std_error or not math.isfinite(std_error):
        return _exact(value)
    last_place = math.floor(math.log10(std_error)) - 1
    size = math.floor(math.log10(max(abs(value), std_error)))
    if size < _SMALLEST_IN_FULL or size > 11 or last_place < -12:
        return f"{value:.{min(size - last_place, 15)}e}"
    return f"{round(value, -last_place) + 0.0:,.{max(-last_place, 0)}f}"


def _exact(value: float | None) -> str:
    return re.sub(r"^-?\d{4,}", lambda whole: f"{int(whole[0]):,}", plain(value, _EXACT_DIGITS))


def plain(value: object, digits: int = 4) -> str:
    """Any value of a result's details, as a person would write it."""
    if value is None:
        return "n/a"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return f"{value:,}"
    if isinstance(value, float):
        if math.isinf(value):
            return "infinity" if value > 0 else "-infinity"
        if 10 ** (digits - 1) <= abs(value) < 1e12:
            return f"{value:,.0f}"
        short = f"{value + 0.0:.{digits}g}"
        return f"{Decimal(short):f}" if 10**_SMALLEST_IN_FULL <= abs(value) < 1 else short
    if isinstance(value, Mapping):
        return "; ".join(f"{key}: {plain(item, digits)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        return "[" + ", ".join(plain(item, digits) for item in value) + "]"
    return str(value)


def percent(share: float) -> str:
    return f"{100 * share:.5g}%"


def span(lower: float, upper: float, std_error: float | None) -> str:
    if lower == -math.inf and upper == math.inf:
        return "no interval"
    if not std_error and 0 < upper - lower < math.inf:  # runs that all agree still leave a bound
        return " to ".join(to_precision(end, upper - lower) if end else "0" for end in (lower, upper))
    return f"{to_precision(lower, std_error)} to {to_precision(upper, std_error)}"


def interval_text(confidence: float, lower: float, upper: float, std_error: float | None, joint: str = " ") -> str:
    """An interval with its level, which one without ends does not need."""
    ends = span(lower, upper, std_error)
    return ends if lower == -math.inf and upper == math.inf else f"{percent(confidence)} interval{joint}{ends}"


def level_text(level: object) -> str:
    """Write a factor's level without the error of a computer's arithmetic, as in 0.30000000000000004."""
    if isinstance(level, float) and math.isclose(short := float(f"{level:.10g}"), level, rel_tol=_ARITHMETIC_ERROR):
        return str(short)
    return str(level)


def tidied(scenario: Mapping[str, object]) -> dict[str, str]:
    """Give each level as it is shown. Whatever must tell scenarios apart keeps the levels themselves."""
    return {factor: level_text(level) for factor, level in scenario.items()}


def scenario_text(scenario: Mapping[str, object]) -> str:
    return ", ".join(f"{factor} = {level}" for factor, level in scenario.items())


def column_error(std_errors: Iterable[float]) -> float | None:
    """One standard error for a column of numbers, so that all get the same decimals: the middle one."""
    usable = sorted(error for error in std_errors if 0 < error < math.inf)
    return usable[(len(usable) - 1) // 2] if usable else None


def column_errors(std_errors: Sequence[float]) -> list[float | None]:
    """Give the error by which to round each number of a column. They share one, where that is fair to each.

    A rough result neither rounds a precise one away, nor gets far more digits than it can support.
    """
    middle = column_error(std_errors)
    if middle is None:
        return [None] * len(std_errors)
    shared = min(middle, _MOST_COARSENED * min(error for error in std_errors if error > 0))
    return [
        middle if not 0 < error < math.inf else shared if error <= _MOST_REFINED * shared else error
        for error in std_errors
    ]


def signed(value: float, std_error: float | None) -> str:
    return ("+" if value > 0 else "") + to_precision(value, std_error)


def as_given(value: float) -> str:
    """A number from the spec, with every digit."""
    return f"{value + 0.0:,.15g}"
