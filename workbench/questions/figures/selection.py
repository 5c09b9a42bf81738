"""The results that one figure shows, with the names and colours that they get."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from workbench.errors import AnalysisError, listing, suggest
from workbench.presentation.wording import factor_names, label_of, levels, place_of, unit_of
from workbench.results.naming import Naming, joined_with_and, opening
from workbench.results.study import AnalysisResult

MOST_SERIES = 8  # more cannot be told apart by colour
MOST_NAMED = 4
MOST_IN_MARK = 2  # results that are named beside a line or a row
DOUBTED = "not reliable"


@dataclass(frozen=True)
class Series:
    """Results that share a colour. `number` picks it."""

    label: str
    number: int | None
    results: Sequence[AnalysisResult]


@dataclass(frozen=True)
class Places:
    """Where results stand on an axis of names, and how the rest of them are told apart."""

    title: str
    names: tuple[str, ...]
    series: Sequence[Series]
    _positions: dict[int, int]

    def of(self, results: Iterable[AnalysisResult]) -> tuple[int, ...]:
        return tuple(self._positions[id(item)] for item in results)


@dataclass(frozen=True)
class Selection:
    """`results` all have an estimate. `among` are those of the whole study, whose order settles the colours."""

    results: Sequence[AnalysisResult]
    naming: Naming
    among: Sequence[AnalysisResult]

    @cached_property
    def analyses(self) -> list[AnalysisResult]:
        """One result of each analysis."""
        return list({item.name: item for item in self.results}.values())

    @cached_property
    def factors(self) -> dict[str, list[Any]]:
        """The levels of each factor and group, in the order in which they first occur."""
        found: dict[str, dict[Any, None]] = {}
        for item in self.results:
            for factor, level in place_of(item).items():
                found.setdefault(factor, {})[level] = None
        return {factor: list(own) for factor, own in found.items()}

    @cached_property
    def varying(self) -> list[str]:
        """The factors that tell some results apart."""
        places = [place_of(item) for item in self.results]
        return [name for name, own in self.factors.items() if len(own) > 1 or any(name not in at for at in places)]

    @property
    def title(self) -> str:
        return joined_with_and([measure_of(item) for item in self.analyses])

    @property
    def quantity(self) -> str:
        """The label of the axis of values."""
        if len(self.analyses) == 1:
            return measure_of(self.analyses[0]) + unit_of(self.analyses[0])
        return "Value" + (unit_of(self.analyses[0]) if self._shares_unit else "")

    @property
    def _shares_unit(self) -> bool:
        return len({item.unit for item in self.analyses}) == 1

    def factor(self, name: str) -> str:
        """Find the factor that the user means. Like a column, it may be written in another case."""
        alike = [own for own in self.factors if own.casefold() == name.casefold()]
        if not alike or any(alike[0] not in place_of(item) for item in self.results):
            raise AnalysisError(f'Not every result has the factor "{name}". {suggest(name, self.factors)}')
        return name if name in alike else alike[0]

    def is_numeric(self, factor: str) -> bool:
        return all(type(place_of(item).get(factor)) in (int, float) for item in self.results)

    def setting(self, result: AnalysisResult, without: Sequence[str] = ()) -> dict[str, Any]:
        """Give the levels that tell this result from the others."""
        return {name: own for name, own in place_of(result).items() if name in self.varying and name not in without}

    def name(self, result: AnalysisResult, without: Sequence[str] = ()) -> str:
        """Name a result by as much as tells it from the others."""
        measure = measure_of(result) + ("" if self._shares_unit else unit_of(result)) if len(self.analyses) > 1 else ""
        return ", ".join(filter(None, [measure, self.naming.scenario(self.setting(result, without))]))

    def series(self, without: Sequence[str] = ()) -> list[Series]:
        """Gather the results that differ only in these factors."""
        groups: dict[object, list[AnalysisResult]] = {}
        for item in self.results:
            groups.setdefault((item.name, *self.setting(item, without).items()), []).append(item)
        numbers = [self._number(own[0], without) for own in groups.values()] if len(groups) <= MOST_SERIES else []
        if len(set(numbers)) < len(groups) or max(numbers) >= MOST_SERIES:
            numbers = list(range(len(groups)))
        return [
            Series(self.marked(self.name(own[0], without), own), number, own)
            for number, own in zip(numbers, groups.values(), strict=True)
        ]

    def _number(self, result: AnalysisResult, without: Sequence[str]) -> int:
        """Find the position of its setting in the whole study, so that it has one colour in every figure."""
        factors = [name for name in place_of(result) if name not in without]
        places = (place for place in map(place_of, self.among) if place.keys() >= set(factors))
        settings = list(dict.fromkeys(tuple(place[name] for name in factors) for place in places))
        return settings.index(tuple(place_of(result)[name] for name in factors))

    def few_series(self, without: Sequence[str] = ()) -> list[Series]:
        """Gather the results as `series` does, but refuse more than a reader can tell apart."""
        found = self.series(without)
        if len(found) > MOST_SERIES:
            groups = [name for name in self.results[0].group if name in self.varying and name not in without]
            pooled = f", or show an analysis that is not split by {listing(groups)}" if groups else ""
            raise AnalysisError(
                f"It would need {len(found):,} colours, and only {MOST_SERIES} can be told apart. "
                f"Choose fewer with `scenarios` or `analyses`{pooled}."
            )
        return found

    def places(self, factor: str | None = None) -> Places:
        """Give each level of the factor a place. Without one, each scenario and group gets its own."""
        along = [factor] if factor else self.varying
        keys = [tuple(place_of(item).get(name) for name in along) or (item.name,) for item in self.results]
        order = list(dict.fromkeys(keys))
        order = sorted(order) if factor and self.is_numeric(factor) else order
        at: dict[object, list[AnalysisResult]] = {key: [] for key in order}
        for key, item in zip(keys, self.results, strict=True):
            at[key].append(item)
        positions = {id(item): position for position, own in enumerate(at.values()) for item in own}
        names = tuple(self.marked(self._place_name(own[0], along), own) for own in at.values())
        series = self.few_series(along) if along else []
        if len(series) <= 1:  # the axis is then the legend
            coloured = [Series("", own.number, own.results) for own in self.series()] if len(at) <= MOST_SERIES else []
            series = coloured or [Series("", None, self.results)]
        return Places(factor_names(dict.fromkeys(along), self.naming), names, series, positions)

    def _place_name(self, result: AnalysisResult, along: Sequence[str]) -> str:
        place = {name: level for name, level in place_of(result).items() if name in along}
        return levels(place, self.naming) or self.name(result) or measure_of(result)

    def marked(self, name: str, results: Sequence[AnalysisResult]) -> str:
        """Add to the name of some results which of them are not reliable, if any is not."""
        doubted = [item for item in results if not item.verdict.reliable]
        if not doubted:
            return name
        mark = DOUBTED
        if len(doubted) < len(results):
            within = replace(self, results=results)
            mark += " for " + "; ".join(map(within.name, doubted[:MOST_IN_MARK]))
            mark += f" and {len(doubted) - MOST_IN_MARK:,} more" * (len(doubted) > MOST_IN_MARK)
        return f"{name} ({mark})" if name else opening(mark)

    def common_levels(self) -> str:
        """Name the levels that all the results share, since no axis or legend does."""
        fixed = {name: own[0] for name, own in self.factors.items() if name not in self.varying}
        return f"All for {self.naming.phrase(fixed)}." if fixed else ""

    def doubts(self) -> str:
        """Say which results are not reliable. Why, and what to do, is for the author and so stays in the report."""
        doubted = [item for item in self.results if not item.verdict.reliable]
        if not doubted:
            return ""
        which = "every result" if len(doubted) == len(self.results) else self.listed(doubted)
        return f"Not reliable: {which}."

    def limitations(self) -> str:
        reasons = dict.fromkeys(reason for item in self.results for reason in item.verdict.limitations)
        return " ".join(f"Accepted limitation: {reason}" for reason in reasons)

    def listed(self, results: Sequence[AnalysisResult]) -> str:
        return listing((f"({self.name(item) or measure_of(item)})" for item in results), most=MOST_NAMED)


def measure_of(result: AnalysisResult) -> str:
    """Give its label. One of several values that has none goes by the value, and not by a name like stay[wait]."""
    return result.value if label_of(result).endswith(f"[{result.value}]") else label_of(result)
