"""A comparison in sentences, for whoever must choose."""

from collections.abc import Iterator
from dataclasses import dataclass

from workbench.errors import counted
from workbench.results.choices import Effect
from workbench.results.digits import percent, plain, span, to_precision
from workbench.results.naming import Naming, joined_with_and, opening, with_unit, within_sentence
from workbench.results.study import Comparison, Contrast
from workbench.spec.load import PlannedAnalysis

MOST_SENTENCES = 3  # one for each contrast, up to this many
ROUGHER = 4  # a sentence rounds as if the standard error were this much larger


@dataclass(frozen=True)
class Summary:
    result: Comparison
    analysis: PlannedAnalysis
    naming: Naming

    @property
    def subject(self) -> str:
        return within_sentence(self.analysis.subject)

    @property
    def the_subject(self) -> str:
        """A label reads as a noun, and a bare value does not."""
        return self.subject if self.analysis.subject == self.analysis.value else f"the {self.subject}"

    def text(self) -> str:
        return " ".join([*self._best(), *self._contrasts(), *self._effects()])

    def _best(self) -> Iterator[str]:
        result, naming = self.result, self.naming
        sure, best = f"With {percent(result.confidence)} confidence", f"the {result.best} {self.subject}"
        ranked = sorted(result.standings, key=lambda standing: standing.estimate, reverse=result.best == "highest")
        leaders = [standing.scenario for standing in ranked if standing.could_be_best]
        margin = with_unit(plain(result.indifference, 6), self.analysis.unit)
        if len(leaders) == 1 and result.selected in (None, leaders[0]):
            verb = "gives" if len(leaders[0]) == 1 and not naming.phrase(leaders[0])[0].isdigit() else "give"
            yield f"{sure}, {naming.phrase(leaders[0])} {verb} {best}."
        elif result.selected is not None:
            yield f"Choose {naming.phrase(result.selected)}. {sure}, that is within {margin} of {best}."
        elif leaders:
            some = "Any" if len(leaders) == len(ranked) else f"{len(leaders):,}"
            yield f"{some} of the {len(ranked):,} scenarios could still give {best}: {naming.several(leaders)}."
            yield (
                f"None is yet sure to be within {margin} of it; simulate those more."
                if result.indifference
                else "More simulation may separate them."
            )

    def _contrasts(self) -> Iterator[str]:
        contrasts = self.result.contrasts
        clear = [item for item in contrasts if item.distinct]
        if not contrasts:
            return
        if not clear and any(not standing.could_be_best for standing in self.result.standings):
            # Naming the best takes fewer and one-sided bounds, so it can be settled before any size of difference is.
            yield "How large the differences are is still uncertain."
        elif not clear:
            yield f"The data show no clear difference in {self.subject}; that does not prove there is none."
        elif len(contrasts) <= MOST_SENTENCES:
            yield from map(self._change, clear)
            unclear = [item for item in contrasts if not item.distinct and not self._separated(item)]
            names = [self.naming.several([item.scenario, item.reference]) for item in unclear]
            yield from [f"There is no clear difference between {', or between '.join(names)}."] if names else []
        else:
            what = (
                "pairs differ clearly" if self.result.baseline is None else "scenarios differ clearly from the baseline"
            )
            largest = max(clear, key=lambda item: abs(item.estimate - (self.result.measure == "ratio")))
            yield self._change(largest)
            yield f"That is the largest change; {len(clear):,} of {len(contrasts):,} {what}."

    def _separated(self, item: Contrast) -> bool:
        """Whether the standings keep one of the two as a candidate for the best, and rule the other out."""
        pair = (item.scenario, item.reference)
        return len({standing.could_be_best for standing in self.result.standings if standing.scenario in pair}) > 1

    def _change(self, item: Contrast) -> str:
        one, other = opening(self.naming.phrase(item.scenario)), self.naming.phrase(item.reference)
        if self.result.measure == "ratio":
            rough = ROUGHER * item.std_error
            times = f"{to_precision(item.estimate, rough)} times the {self.subject} of {other}"
            return f"{one} gave {times} ({span(item.lower, item.upper, rough)})."
        return f"{one} {self._moved(item)}, compared with {other}."

    def _moved(self, item: Contrast | Effect) -> str:
        rough, (low, high) = ROUGHER * item.std_error, sorted(map(abs, (item.lower, item.upper)))
        unit = "percentage points" if self.analysis.unit == "%" else self.analysis.unit
        size = with_unit(to_precision(abs(item.estimate), rough), unit)
        bounds = f" ({span(low, high, rough)})" if low < high else " in every run"
        return f"{'raised' if item.estimate > 0 else 'cut'} {self.the_subject} by {size}{bounds}"

    def _effects(self) -> Iterator[str]:
        if not self.result.effects:
            return
        clear = [effect for effect in self.result.effects if effect.distinct]
        mains = [effect for effect in clear if len(effect.levels) == 1]
        names = [[self.naming.factor(name) for name in effect.levels] for effect in clear]
        pairs = [own for own in names if len(own) > 1]
        parts = []
        if mains:
            ((factor, levels),) = mains[0].levels.items()
            start, end = (self.naming.setting(factor, level) for level in levels)
            parts.append(
                f"The factor that matters most is {self.naming.factor(factor)}: going from {start} to {end} "
                f"{self._moved(mains[0])}"
            )
        else:
            parts.append(f"No factor alone has a clear effect on {self.the_subject}")
        if others := [own[0] for own in names if len(own) == 1][1:]:
            parts.append(f"next, {joined_with_and(others)}")
        if pairs:
            parts.append(f"the effect of {pairs[0][0]} depends on {pairs[0][1]}")
            parts += [f"likewise for {counted(len(pairs) - 1, 'other pair')}"] if pairs[1:] else []
        yield "; ".join(parts) + "."
