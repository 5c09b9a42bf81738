"""The values of one measure as people write them: rounded alike, and as money or times where they are those."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from workbench.questions.figures.times import ruler_of
from workbench.results.curve_text import MINUTE, Ruler
from workbench.results.digits import column_errors, to_precision
from workbench.results.estimate import Estimate
from workbench.results.naming import Rounding
from workbench.results.study import AnalysisResult, Contrast

ROUGHER = 3  # the first page rounds as if standard errors were this much larger
_WHOLE = 10  # an error that rounds to whole numbers


@dataclass(frozen=True)
class Amounts:
    rounding: Rounding
    ruler: Ruler | None  # if the values are times

    @classmethod
    def of_each(cls, results: Sequence[AnalysisResult]) -> list["Amounts"]:
        """Settle how each of the results of one measure is written."""
        found = [item.headline for item in results]
        errors = column_errors([ROUGHER * item.std_error if item else 0 for item in found])
        largest = max((abs(item.estimate) for item in found if item), default=0)
        ruler = None if results[0].target else ruler_of(results)
        return [cls(Rounding.of(largest, error, results[0].unit), ruler) for error in errors]

    def short(self, value: float) -> str:
        """Write a value under a heading that gives its unit."""
        return self.ruler.text(MINUTE * round(value / MINUTE)) if self.ruler else self.rounding.short(value)

    def full(self, value: float) -> str:
        """Write a value with its unit."""
        return self.short(value) if self.ruler else self.rounding.full(value)

    def pair(self, start: float, end: float) -> tuple[str, str]:
        """Write two values with their unit, and with no more decimals than their difference needs."""
        error = max(self.rounding.error or 0, min(abs(end - start) / _WHOLE, _WHOLE))
        rough = replace(self, rounding=Rounding.of(max(abs(start), abs(end)), error, self.rounding.unit))
        return rough.full(start), rough.full(end)

    def interval(self, found: Estimate) -> str:
        if self.ruler and abs(found.upper - found.lower) < float("inf"):
            return f"{self.short(found.lower)} to {self.short(found.upper)}"
        return self.rounding.span(found.lower, found.upper)

    def change(self, contrast: Contrast) -> str:
        """Write a change from the baseline as a size and a side. One that would round to nothing gets more digits."""
        size, rose = abs(contrast.estimate), contrast.estimate > 0
        if self.ruler:
            length, word = (MINUTE, "min") if self.ruler.format == "clock" else (self.ruler.unit, "days")
            return f"{to_precision(size / length, size / length)} {word} {'after' if rose else 'before'} baseline"
        error, unit = self.rounding.error, self.rounding.unit
        rounding = Rounding.of(size, size, unit) if error and size < error / _WHOLE else self.rounding
        return f"{rounding.short(size)}{' pts' * (unit == '%')} {'above' if rose else 'below'} baseline"
