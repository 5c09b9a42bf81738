"""The scenarios of one analysis compared, with a sentence for whoever must choose."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

from workbench.chain.runner import Case
from workbench.decisions.best import Field, against_the_best, select
from workbench.decisions.contrasts import Pair
from workbench.decisions.doubts import doubted_scenarios, lost_rows, pairing_notes, unsettled_gaps, unused_pairing
from workbench.decisions.effects import effects_of
from workbench.decisions.groups import is_absent
from workbench.decisions.summary import Summary
from workbench.errors import AnalysisError, listing
from workbench.results.digits import scenario_text
from workbench.results.findings import note, warning, warnings_first
from workbench.results.naming import Naming
from workbench.results.study import Comparison, Contrast, Standing
from workbench.spec.keys import Compare
from workbench.spec.load import PlannedAnalysis

MOST_CONTRASTS = 5000
FEW_SCENARIOS = 6  # whose pairs are listed even if the question is another


@dataclass(frozen=True)
class Compared:
    """A comparison, with what R needs to know of how it was made. `pairs` are places among `cases`."""

    comparison: Comparison
    cases: Sequence[Case] = ()
    field: Field | None = None
    pairs: Sequence[tuple[int, int]] = ()
    effect_choices: Mapping[str, Any] | None = None


@dataclass(frozen=True)
class Terms:
    """What a comparison is made under. `looks` exceeds 1 if runs were added until the best was clear."""

    shares_seeds: bool
    confidence: float
    naming: Naming
    looks: int = 1


def compare(analysis: PlannedAnalysis, cases: Sequence[Case], terms: Terms) -> Compared:
    keys = analysis.keys.compare
    assert keys is not None
    empty = Comparison(
        analysis.name, keys.measure, terms.confidence, keys.best, group=cases[0].group, indifference=keys.indifference
    )
    try:
        done = _compared(empty, keys, cases, terms)
    except AnalysisError as error:
        return Compared(replace(empty, error=str(error)))
    return replace(
        done, comparison=replace(done.comparison, summary=Summary(done.comparison, analysis, terms.naming).text())
    )


def comparable(cases: Sequence[Case], shares_seeds: bool) -> Field:
    if len(cases) < 2:
        raise AnalysisError("There are not two scenarios with results to compare. Set `scenario` on the source.")
    if any(math.isinf(case.outcomes[-1].estimate.std_error) for case in cases):
        raise AnalysisError("A scenario's interval is unbounded, so it cannot be compared. Make more runs.")
    return Field(cases, shares_seeds)


def _compared(result: Comparison, keys: Compare, given: Sequence[Case], terms: Terms) -> Compared:
    absent = [case.scenario for case in given if is_absent(case)]
    given = [case for case in given if not is_absent(case)]
    cases = [case for case in given if case.error is None]
    field = comparable(cases, terms.shares_seeds)
    pairs = _pairs(keys, cases)
    if keys.measure == "ratio" and any(field.estimates[other] == 0 for _, other in pairs):
        raise AnalysisError("A scenario's estimate is zero, so there is no ratio to it. Use `measure: difference`.")
    level = 1 - (1 - terms.confidence) / max(1, len(pairs))
    listed = [field.match(one, other).pair for one, other in pairs]
    contrasts = tuple(
        _contrast(cases[one], cases[other], pair, keys.measure, level)
        for (one, other), pair in zip(pairs, listed, strict=True)
    )
    result = replace(result, contrasts=contrasts, baseline=None if keys.baseline is None else contrasts[0].reference)
    findings = doubted_scenarios(given, terms.naming)
    if absent:
        message = (
            f"There is no {scenario_text(result.group)} in {terms.naming.several(absent)}, so only the other scenarios "
            "are compared."
        )
        findings.append(note("absent_group", message))
    if any(math.isinf(item.upper - item.lower) for item in contrasts) and keys.measure == "ratio":
        message = "A scenario's interval includes zero, so the ratio to it has no bounds. Use `measure: difference`."
        findings.append(warning("unbounded_ratio", message))
    if keys.best:
        ranked = against_the_best(field, keys.best == "highest", terms.confidence, terms.looks)
        result = replace(
            result, standings=tuple(Standing(case.scenario, *row) for case, row in zip(cases, ranked, strict=True))
        )
    if keys.indifference:
        found = select(field, keys.best == "highest", keys.indifference, terms.confidence, terms.looks)
        result = replace(
            result, selected=None if found.rivals or len(cases) < len(given) else cases[found.leader].scenario
        )
    effect_choices = None
    if keys.effects:
        try:
            effects, effect_choices = effects_of([case.scenario for case in cases], field, terms.confidence)
            result = replace(result, effects=tuple(effects))
        except AnalysisError as error:
            findings.append(note("no_effects", str(error)))
    # A doubt about a pair matters if it is listed, or if it is between the leader and another.
    leader = int(field.estimates.argmax() if keys.best == "highest" else field.estimates.argmin())
    telling = pairs or [(max(index, leader), min(index, leader)) for index in range(len(cases)) if index != leader]
    matches = [field.match(*pair) for pair in telling]
    findings += lost_rows(cases, telling, matches, terms.naming)
    findings += unsettled_gaps(cases, telling, matches, terms.naming)
    findings += {finding.code: finding for found in matches for finding in found.pair.findings()}.values()
    findings += pairing_notes(matches) if terms.shares_seeds else unused_pairing(field.sides)
    return Compared(replace(result, findings=warnings_first(findings)), cases, field, pairs, effect_choices)


def _pairs(keys: Compare, cases: Sequence[Case]) -> list[tuple[int, int]]:
    count = len(cases)
    if keys.baseline is not None:
        base = _baseline(keys.baseline, cases)
        return [(index, base) for index in range(count) if index != base]
    wanted = keys.pairs if keys.pairs is not None else count <= FEW_SCENARIOS or not (keys.best or keys.effects)
    if wanted and math.comb(count, 2) > MOST_CONTRASTS:
        raise AnalysisError(
            f"{math.comb(count, 2):,} pairs are too many to compare (the limit is {MOST_CONTRASTS:,}). Set a "
            "`baseline`, or `best`."
        )
    return [(later, earlier) for earlier, later in combinations(range(count), 2)] if wanted else []


def _contrast(one: Case, other: Case, pair: Pair, measure: str, level: float) -> Contrast:
    found, neutral = (pair.difference(level), 0) if measure == "difference" else (pair.ratio(level), 1)
    numbers = {key: float(value) for key, value in vars(found).items()}
    distinct = not found.lower <= neutral <= found.upper
    return Contrast(one.scenario, other.scenario, **numbers, paired=pair.paired, distinct=distinct)


def _baseline(wanted: Any, cases: Sequence[Case]) -> int:
    def same(one: Any, other: Any) -> bool:
        words = {"yes": "true", "on": "true", "no": "false", "off": "false"}
        return one == other or len({words.get(str(level).lower(), str(level).lower()) for level in (one, other)}) == 1

    if not isinstance(wanted, dict):
        wanted = {next(iter(cases[0].scenario)): wanted}
    found = [
        i for i, case in enumerate(cases) if all(same(case.scenario.get(key), level) for key, level in wanted.items())
    ]
    if len(found) != 1:
        raise AnalysisError(
            f"The baseline ({scenario_text(wanted)}) matches {len(found)} scenarios, and must match one. "
            f"The scenarios are: {listing(scenario_text(case.scenario).replace(', ', ' and ') for case in cases)}."
        )
    return found[0]
