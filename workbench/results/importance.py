"""What matters in a list that must be cut. Every table, chart and sentence that leaves something out asks here.

A row can have several reasons to be shown. The reasons take turns, each putting forward its strongest row, so that
many rows of one kind cannot crowd out the only row of another. A result brings its baseline with it.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from itertools import pairwise, zip_longest
from typing import Any, TypeVar

from workbench.results.choices import Scenario
from workbench.results.curves import Curve
from workbench.results.study import AnalysisResult, Comparison, Contrast, StudyResult

MOST_CHART_ROWS = 30  # of a chart that nobody asked for
Item = TypeVar("Item")
Key = tuple[Any, ...]


class Reason(Enum):
    """Why a row is worth showing, in the order in which the reasons take their turns."""

    CHOICE = auto()
    MISSED = auto()
    RIVAL = auto()  # it could still be the choice, or the best
    UNDECIDED = auto()
    DOUBT = auto()
    TURN = auto()  # the verdict on its target changes here, along a number
    CHANGE = auto()
    MET = auto()  # where most miss the target
    EXTREME = auto()


Claims = Iterable[tuple[Reason, float]]  # each with its strength


def relative_gap(one: float, other: float) -> float:
    """Size a difference by the larger of the two values, so that measures in different units can be ranked."""
    return abs(one - other) / (max(abs(one), abs(other)) or 1)


def estimate_of(result: AnalysisResult) -> float:
    return result.estimates[-1].estimate


def overshoot(result: AnalysisResult) -> float:
    """Measure how far an estimate lies beyond its target, as a share of that. It is negative within the target."""
    if not (result.headline and result.target):
        return 0
    bounds = [(result.target.at_most, 1), (result.target.at_least, -1)]
    return max(sign * (estimate_of(result) - bound) / (abs(bound) or 1) for bound, sign in bounds if bound is not None)


def key_of(levels: Scenario) -> Key:
    return tuple(levels.items())


def split(items: Sequence[Item], order: Sequence[int], most: int) -> tuple[list[Item], list[Item]]:
    """Part the items into the first `most` of `order` and the rest. Both keep the order that the items had."""
    return [items[place] for place in sorted(order[:most])], [items[place] for place in sorted(order[most:])]


def by_group(results: Sequence[AnalysisResult]) -> list[AnalysisResult]:
    """Bring the scenarios of each group together, since it is they that are compared."""
    groups: dict[Key, list[AnalysisResult]] = {}
    for item in results:
        groups.setdefault(key_of(item.group), []).append(item)
    return [item for own in groups.values() for item in own]


def shown_of(shown: int, total: int, noun: str = "") -> str:
    """Give the sentence, with a space before it, by which a caption says that its list was cut."""
    whole = f"{total:,} {noun}".strip()
    return f" Of {whole}, the {shown:,} that matter most are shown." if shown < total else ""


@dataclass(frozen=True)
class Importance:
    """Picks what to show of a study. Each picker gives at most `most` items, in the order in which they came."""

    study: StudyResult

    def results(self, results: Sequence[AnalysisResult], most: int) -> list[AnalysisResult]:
        return self.rows(results, most, lambda item: [item])

    def scenarios(self, scenarios: Sequence[Scenario], most: int) -> list[Scenario]:
        return self.rows(scenarios, most, lambda scenario: self._by_scenario.get(key_of(scenario), []))

    def curves(self, curves: Sequence[Curve], most: int) -> list[Curve]:
        return self.rows(curves, most, self.points_of)

    def comparisons(self, comparisons: Sequence[Comparison], most: int) -> list[Comparison]:
        def claims(comparison: Comparison) -> Claims:
            yield from [] if comparison.reliable else [(Reason.DOUBT, bool(comparison.error))]
            yield from (claim for item in comparison.contrasts for claim in self._of_contrast(comparison, item))

        if len(comparisons) <= most:
            return list(comparisons)
        found = ([self.result(own.analysis, item.scenario, own.group) for item in own.contrasts] for own in comparisons)
        otherwise = _nearest_first([list(filter(None, results)) for results in found])
        return split(comparisons, _in_turns(list(map(claims, comparisons)), otherwise), most)[0]

    def contrasts(self, comparison: Comparison, most: int) -> list[Contrast]:
        if len(comparison.contrasts) <= most:
            return list(comparison.contrasts)
        claims = [self._of_contrast(comparison, item) for item in comparison.contrasts]
        return split(comparison.contrasts, _in_turns(claims), most)[0]

    def rows(self, items: Sequence[Item], most: int, about: Callable[[Item], Sequence[AnalysisResult]]) -> list[Item]:
        """Pick among items of any kind. `about` gives the results that one stands for."""
        return list(items) if len(items) <= most else split(items, self.order(list(map(about, items))), most)[0]

    def order(self, rows: Sequence[Sequence[AnalysisResult]]) -> list[int]:
        """List the places of rows of results, those that matter most first."""
        claims = [[claim for item in row for claim in self._of_result(item)] for row in rows]
        places = {_key(item): place for place, row in enumerate(rows) for item in row}
        order: dict[int, None] = {}
        for place in _in_turns(claims, _nearest_first(rows)):
            baselines = (places.get(self._baseline_of(item), place) for item in rows[place])
            order |= dict.fromkeys([place, *baselines])
        return list(order)

    def result(self, analysis: str, scenario: Scenario, group: Scenario) -> AnalysisResult | None:
        return self._results.get((analysis, key_of(scenario), key_of(group)))

    def points_of(self, curve: Curve) -> list[AnalysisResult]:
        """Find the results that a curve joins."""
        own = (item for item in self._by_scenario.get(key_of(curve.scenario), []) if item.name == curve.analysis)
        return [item for item in own if curve.axis in item.group and curve.group.items() <= item.group.items()]

    def _of_result(self, item: AnalysisResult) -> Claims:
        yield from self._of_place(item)
        if item.status != "ok":
            yield Reason.DOUBT, item.status == "error"
        if (key := _key(item)) in self._changes:
            yield Reason.CHANGE, self._changes[key]
        if key in self._extremes and not self._of_decision:
            yield Reason.EXTREME, 0

    def _of_contrast(self, comparison: Comparison, contrast: Contrast) -> Claims:
        if result := self.result(comparison.analysis, contrast.scenario, comparison.group):
            yield from self._of_place(result)
        if not contrast.reliable:
            yield Reason.DOUBT, 0
        elif contrast.distinct:
            yield Reason.CHANGE, self._size(comparison, contrast)

    def _of_place(self, item: AnalysisResult) -> Claims:
        """Give the claims that a result has from the decision, from the search for the best, and from its target."""
        yield from self._of_decision.get(key_of(item.scenario), ()) if self._of_decision else ()
        yield from self._of_standings.get(_key(item), ()) if self._of_standings else ()
        verdict = item.target and item.target.verdict
        if self._of_decision and item.name in self._decided_by and not item.group:
            return  # the decision knows which of these verdicts matter
        is_turning = bool(verdict) and _key(item) in self._turns
        if is_turning:
            yield Reason.TURN, self._turns[_key(item)]
        if verdict == "undecided":
            yield Reason.UNDECIDED, math.inf if is_turning else overshoot(item)
        elif verdict == "missed":
            yield Reason.MISSED, overshoot(item)
        elif verdict == "met" and self._verdicts[item.name, "met"] < self._verdicts[item.name, "missed"]:
            yield Reason.MET, -overshoot(item)

    @cached_property
    def _turns(self) -> dict[Key, float]:
        """The results from the last of one verdict to the first of another, along any number. The ends count most."""
        lines: dict[Key, list[tuple[float, AnalysisResult]]] = {}
        for item in (item for item in self.study.analyses if item.target):
            place = item.scenario | item.group
            for name in (name for name, level in place.items() if type(level) in (int, float)):
                lines.setdefault((item.name, name, key_of(place | {name: None})), []).append((place[name], item))
        turns: dict[Key, float] = {}
        for line in lines.values():
            results = [item for _, item in sorted(line, key=lambda point: point[0])]
            verdicts = [item.target and item.target.verdict for item in results]
            ends = [at for at, verdict in enumerate(verdicts) if verdict != "undecided" or at in (0, len(line) - 1)]
            for first, last in (pair for pair in pairwise(ends) if verdicts[pair[0]] != verdicts[pair[1]]):
                turns |= {_key(results[at]): at in (first, last) for at in range(first, last + 1)}
        return turns

    @property
    def _decided_by(self) -> Sequence[str]:
        return self.study.decision.subject_to if self.study.decision else ()

    @cached_property
    def _of_decision(self) -> dict[Key, Claims]:
        """Beside a choice, the misses that matter are the near ones, of scenarios that would otherwise be better."""
        if not (decision := self.study.decision):
            return {}
        claims: dict[Key, Claims] = {}
        order = [item.scenario for item in decision.candidates]
        chosen = order.index(decision.choice) if decision.choice in order else len(order)
        for place, scenario in enumerate(order):
            if place == chosen:
                claim = Reason.CHOICE, 1.0
            elif place < chosen and scenario not in decision.open:
                claim = Reason.MISSED, -max(map(overshoot, self._by_scenario.get(key_of(scenario), [])), default=0)
            else:
                claim = Reason.RIVAL, (scenario in decision.open) - place / len(order)
            claims[key_of(scenario)] = [claim]
        return claims

    @cached_property
    def _of_standings(self) -> dict[Key, Claims]:
        return {
            (comparison.analysis, key_of(item.scenario), key_of(comparison.group)): [
                (Reason.CHOICE, 0) if item.scenario == comparison.selected else (Reason.RIVAL, -abs(item.estimate))
            ]
            for comparison in self.study.comparisons
            for item in comparison.standings
            if item.could_be_best or item.scenario == comparison.selected
        }

    @cached_property
    def _changes(self) -> dict[Key, float]:
        """The size of each result's largest clear change."""
        sizes: dict[Key, float] = {}
        for comparison in self.study.comparisons:
            for item in (item for item in comparison.contrasts if item.distinct and item.reliable):
                key = (comparison.analysis, key_of(item.scenario), key_of(comparison.group))
                sizes[key] = max(sizes.get(key, 0), self._size(comparison, item))
        return sizes

    def _size(self, comparison: Comparison, contrast: Contrast) -> float:
        sides = (contrast.scenario, contrast.reference)
        one, other = (self.result(comparison.analysis, side, comparison.group) for side in sides)
        if not (one and other and one.headline and other.headline):
            return 0
        return relative_gap(estimate_of(one), estimate_of(other))

    def _baseline_of(self, item: AnalysisResult) -> Key:
        return item.name, self._baselines.get((item.name, key_of(item.group))), key_of(item.group)

    @cached_property
    def _baselines(self) -> dict[Key, Key]:
        compared = self.study.comparisons
        return {(item.analysis, key_of(item.group)): key_of(item.baseline) for item in compared if item.baseline}

    @cached_property
    def _extremes(self) -> set[Key]:
        known: dict[str, list[AnalysisResult]] = {}
        for item in (item for item in self.study.analyses if item.headline):
            known.setdefault(item.name, []).append(item)
        return {_key(pick(own, key=estimate_of)) for own in known.values() for pick in (min, max)}

    @cached_property
    def _verdicts(self) -> Counter[tuple[str, str]]:
        return Counter((item.name, item.target.verdict) for item in self.study.analyses if item.target)

    @cached_property
    def _results(self) -> dict[Key, AnalysisResult]:
        return {_key(item): item for item in self.study.analyses}

    @cached_property
    def _by_scenario(self) -> dict[Key, list[AnalysisResult]]:
        found: dict[Key, list[AnalysisResult]] = {}
        for item in self.study.analyses:
            found.setdefault(key_of(item.scenario), []).append(item)
        return found


def _key(item: AnalysisResult) -> Key:
    return item.name, key_of(item.scenario), key_of(item.group)


def _nearest_first(rows: Sequence[Sequence[AnalysisResult]]) -> list[int]:
    """Order the places of rows by how near their groups come to a target. The rows of one group stay together."""
    groups: dict[Key, list[int]] = {}
    for place, row in enumerate(rows):
        groups.setdefault(key_of(row[0].group) if row else (), []).append(place)

    def nearness(places: Sequence[int]) -> float:
        return max((overshoot(item) for place in places for item in rows[place]), default=0)

    return [place for places in sorted(groups.values(), key=nearness, reverse=True) for place in places]


def _in_turns(rows: Sequence[Claims], otherwise: Sequence[int] = ()) -> list[int]:
    """Order the places of rows by letting the reasons take turns. Those without a claim follow, as in `otherwise`."""
    strengths: dict[Reason, dict[int, float]] = {reason: {} for reason in Reason}
    for place, claims in enumerate(rows):
        for reason, strength in claims:
            strengths[reason][place] = max(strength, strengths[reason].get(place, strength))
    order: dict[int, None] = {}

    def queue(own: dict[int, float]) -> Iterator[int]:
        if len(own) == len(rows) and len(set(own.values())) == 1:
            return  # what holds for every row favours none
        for place in sorted(own, key=lambda place: -own[place]):
            if place not in order:
                order[place] = None
                yield place

    claimed = [place for turn in zip_longest(*map(queue, strengths.values())) for place in turn if place is not None]
    return [*claimed, *(place for place in otherwise or range(len(rows)) if place not in order)]
