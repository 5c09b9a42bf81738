"""The scenarios of one analysis compared, with a sentence for whoever must choose."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

from workbench.chain.runner import Case
from workbench.decisions.best import against_the_best
from workbench.decisions.contrasts import Pair
from workbench.decisions.doubts import doubted_scenarios, lost_rows, pairing_notes, unused_pairing
from workbench.decisions.pairing import Side, match
from workbench.decisions.summary import scenario_names, summary
from workbench.errors import AnalysisError
from workbench.numerics.intervals import Interval
from workbench.results.digits import scenario_text
from workbench.results.findings import warnings_first
from workbench.results.study import Comparison, Contrast, Standing
from workbench.spec.keys import Compare
from workbench.spec.load import PlannedAnalysis

MOST_CONTRASTS = 5000


@dataclass(frozen=True)
class Compared:
    """A comparison, with the pair behind each contrast and the level of each, for R."""

    comparison: Comparison
    pairs: Sequence[Pair] = ()
    level: float = 0.0


def compare(analysis: PlannedAnalysis, cases: Sequence[Case], shares_seeds: bool, confidence: float) -> Compared:
    keys = analysis.keys.compare
    assert keys is not None
    empty = Comparison(analysis.name, keys.measure, confidence, keys.best, group=cases[0].group)
    try:
        return _compared(empty, analysis, keys, cases, shares_seeds)
    except AnalysisError as error:
        return Compared(replace(empty, error=str(error)))


def _compared(
    empty: Comparison, analysis: PlannedAnalysis, keys: Compare, given: Sequence[Case], shares_seeds: bool
) -> Compared:
    cases = [case for case in given if case.error is None]
    if len(cases) < 2:
        raise AnalysisError("There are not two scenarios with results to compare. Set `scenario` on the source.")
    if keys.baseline is None:
        pairs = [(later, earlier) for earlier, later in combinations(range(len(cases)), 2)]
    else:
        base = _baseline(keys.baseline, cases)
        pairs = [(index, base) for index in range(len(cases)) if index != base]
    if len(pairs) > MOST_CONTRASTS:
        raise AnalysisError(
            f"{len(pairs):,} pairs are too many to compare (the limit is {MOST_CONTRASTS:,}). Set a `baseline`."
        )
    sides = [Side(case.outcomes[-1]) for case in cases]
    if any(math.isinf(side.fit.interval.std_error) for side in sides):
        raise AnalysisError("A scenario's interval is unbounded, so it cannot be compared. Make more runs.")
    if keys.measure == "ratio" and any(sides[other].fit.interval.estimate == 0 for _, other in pairs):
        raise AnalysisError("A scenario's estimate is zero, so there is no ratio to it. Use `measure: difference`.")
    matches = [match(sides[one], sides[other], shares_seeds) for one, other in pairs]
    level = 1 - (1 - empty.confidence) / len(pairs)
    contrasts = tuple(
        _contrast(cases[one], cases[other], found.pair, keys.measure, level)
        for (one, other), found in zip(pairs, matches, strict=True)
    )

    def difference(one: int, other: int, confidence: float) -> Interval:
        return match(sides[one], sides[other], shares_seeds).pair.difference(confidence)

    ranked = against_the_best(len(sides), difference, keys.best == "highest", empty.confidence) if keys.best else []
    standings = tuple(Standing(case.scenario, *row) for case, row in zip(cases, ranked, strict=False))
    findings = [
        *doubted_scenarios(given),
        *lost_rows(cases, pairs, matches),
        *{finding.code: finding for found in matches for finding in found.pair.findings()}.values(),
        *(pairing_notes(matches) if shares_seeds else unused_pairing(sides)),
    ]
    result = replace(empty, contrasts=contrasts, standings=standings, findings=warnings_first(findings))
    result = replace(result, summary=summary(result, analysis, keys))
    return Compared(result, [found.pair for found in matches], level)


def _contrast(one: Case, other: Case, pair: Pair, measure: str, level: float) -> Contrast:
    found, neutral = (pair.difference(level), 0) if measure == "difference" else (pair.ratio(level), 1)
    numbers = {key: float(value) for key, value in vars(found).items()}
    distinct = not found.lower <= neutral <= found.upper
    return Contrast(one.scenario, other.scenario, **numbers, paired=pair.paired, distinct=distinct)


def _baseline(wanted: dict[str, Any], cases: Sequence[Case]) -> int:
    def same(one: Any, other: Any) -> bool:
        words = {"yes": "true", "on": "true", "no": "false", "off": "false"}
        return one == other or len({words.get(str(level).lower(), str(level).lower()) for level in (one, other)}) == 1

    found = [
        i for i, case in enumerate(cases) if all(same(case.scenario.get(key), level) for key, level in wanted.items())
    ]
    if len(found) != 1:
        raise AnalysisError(
            f"The baseline ({scenario_text(wanted)}) matches {len(found)} scenarios, and must match one. "
            f"The scenarios are: {scenario_names([case.scenario for case in cases], most=12)}."
        )
    return found[0]
