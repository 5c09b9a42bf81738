"""The values of one measure as people write them: rounded alike, and as money or times where they are those."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from workbench.presentation.wording import priced
from workbench.questions.figures.times import ruler_of
from workbench.results.curve_text import MINUTE, Ruler
from workbench.results.digits import column_error, span, to_precision
from workbench.results.estimate import Estimate
from workbench.results.naming import money_error, with_unit
from workbench.results.study import AnalysisResult, Contrast

ROUGHER = 3  # the first page rounds as if standard errors were this much larger
_WHOLE = 10  # an error that rounds to whole numbers


@dataclass(frozen=True)
class Amounts:
    unit: str
    error: float | None  # which decides the digits
    ruler: Ruler | None  # if the values are times

    @classmethod
    def of(cls, results: Sequence[AnalysisResult]) -> "Amounts":
        found, unit = [item.headline for item in results if item.headline], results[0].unit
        error = column_error(ROUGHER * item.std_error for item in found)
        error = error and money_error(error, max(abs(item.estimate) for item in found), unit)
        return cls(unit, error, None if results[0].target else ruler_of(results))

    def short(self, value: float) -> str:
        """Write a value under a heading that gives its unit."""
        if self.ruler:
            return self.ruler.text(MINUTE * round(value / MINUTE))
        return priced(to_precision(value, self.error), self.unit)

    def full(self, value: float) -> str:
        """Write a value with its unit."""
        return self.short(value) if self.ruler else with_unit(to_precision(value, self.error), self.unit)

    def pair(self, start: float, end: float) -> tuple[str, str]:
        """Write two values with their unit, and with no more decimals than their difference needs."""
        rough = replace(self, error=max(self.error or 0, min(abs(end - start) / _WHOLE, _WHOLE)))
        rough = replace(rough, error=money_error(rough.error or 0, max(abs(start), abs(end)), self.unit))
        return rough.full(start), rough.full(end)

    def interval(self, found: Estimate) -> str:
        if self.ruler and abs(found.upper - found.lower) < float("inf"):
            return f"{self.short(found.lower)} to {self.short(found.upper)}"
        return span(found.lower, found.upper, self.error)

    def change(self, contrast: Contrast) -> str:
        """Write a difference as a size and a direction. One that would round to nothing gets more digits."""
        size, rose = abs(contrast.estimate), contrast.estimate > 0
        if self.ruler:
            unit, word = (MINUTE, "min") if self.ruler.format == "clock" else (self.ruler.unit, "days")
            return f"{to_precision(size / unit, size / unit)} {word} {'later' if rose else 'earlier'}"
        is_tiny = self.error and size < self.error / _WHOLE
        text = Amounts(self.unit, size, None).short(size) if is_tiny else self.short(size)
        return f"{text}{' pts' * (self.unit == '%')} {'higher' if rose else 'lower'}"
