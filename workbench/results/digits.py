"""Numbers as text, with the standard error deciding the digits."""

import math
from collections.abc import Iterable, Mapping


def to_precision(value: float | None, std_error: float | None) -> str:
    """`value` rounded where its standard error has the second significant digit."""
    if value is None or not math.isfinite(value) or not std_error or not math.isfinite(std_error):
        return plain(value, 6)
    last_place = math.floor(math.log10(std_error)) - 1
    size = math.floor(math.log10(max(abs(value), std_error)))
    if size < -4 or size > 11 or last_place < -12:
        return f"{value:.{min(size - last_place, 15)}e}"
    return f"{round(value, -last_place) + 0.0:,.{max(-last_place, 0)}f}"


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
        return f"{value:,.0f}" if 10 ** (digits - 1) <= abs(value) < 1e12 else f"{value + 0.0:.{digits}g}"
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


def scenario_text(scenario: Mapping[str, object]) -> str:
    return ", ".join(f"{factor} = {level}" for factor, level in scenario.items())


def column_error(std_errors: Iterable[float]) -> float | None:
    """One standard error for a column of numbers, so that all get the same decimals: the middle one."""
    usable = sorted(error for error in std_errors if 0 < error < math.inf)
    return usable[(len(usable) - 1) // 2] if usable else None


def signed(value: float, std_error: float | None) -> str:
    return ("+" if value > 0 else "") + to_precision(value, std_error)


def as_given(value: float) -> str:
    """A number from the spec, with every digit."""
    return f"{value + 0.0:,.15g}"
