"""The scenarios of one analysis compared, with a sentence for whoever must choose."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain, combinations
from typing import Any

from workbench.chain.runner import Case
from workbench.errors import AnalysisError, listing
from workbench.questions.asking import Asking, Begun, one_ahead
from workbench.questions.best.answer import with_standings
from workbench.questions.best.report import best_sentences
from workbench.questions.comparison import Compared, Field, Summary, Terms, comparable
from workbench.questions.contrasts import Compare
from workbench.questions.contrasts.crosscheck import begin_checks
from workbench.questions.contrasts.findings import Doubts, absent_group, inherited_limitations, pairing_findings
from workbench.questions.contrasts.report import contrast_sentences
from workbench.questions.effects.answer import effects_of
from workbench.questions.effects.report import effect_sentences
from workbench.questions.effects.unreplicated import from_single_runs
from workbench.questions.groups import by_group, is_absent
from workbench.questions.inputs.effects import effects_over_draws
from workbench.questions.pairs import Pair
from workbench.questions.usable import (
    are_single_runs,
    each_error_once,
    is_single_run,
    single_runs_left_out,
    with_intervals,
)
from workbench.questions.validation.likeness import likeness_sentences, with_likeness
from workbench.results.digits import scenario_text, tidied
from workbench.results.findings import Finding, note, with_accepted
from workbench.results.study import Comparison, Contrast, StudyResult
from workbench.results.verdict import Verdict
from workbench.simulation.progress import phase
from workbench.spec.load import PlannedAnalysis

MOST_CONTRASTS = 5000
FEW_SCENARIOS = 6  # whose pairs are listed even if the question is another
POINTS_IN_A_CALL = 50  # to R; each holds its data until R has answered


def answer(asking: Asking, study: StudyResult) -> StudyResult:
    """Add a comparison for each group of each analysis that has `compare`."""
    comparisons = [
        comparison
        for analysis in asking.spec.analyses
        if analysis.keys.compare is not None
        for comparison in each_error_once(_comparisons(asking, analysis, analysis.keys.compare))
    ]
    return replace(study, comparisons=tuple(comparisons))


def _comparisons(asking: Asking, analysis: PlannedAnalysis, keys: Compare) -> list[Comparison]:
    """Compare in each group. R checks the points of a curve many at a time, and any other group alone."""
    groups = list(by_group(asking.cases[analysis.name]))
    size = POINTS_IN_A_CALL if analysis.name in asking.axes else 1
    batches = (groups[start : start + size] for start in range(0, len(groups), size))
    with phase(f"Comparing {analysis.name}"):
        return list(chain.from_iterable(one_ahead(_begin(asking, analysis, keys, batch) for batch in batches)))


def _begin(
    asking: Asking, analysis: PlannedAnalysis, keys: Compare, groups: Sequence[Sequence[Case]]
) -> Begun[list[Comparison]]:
    deciding, shares_seeds = asking.deciding, asking.spec.sources[analysis.keys.source].shares_seeds
    looks = deciding.looks(analysis) if analysis.selects else 1
    terms = Terms(shares_seeds, deciding.confidence(analysis), deciding.naming, looks)
    attempts = [_attempt(analysis, keys, cases, terms, asking.spec.accepted_by(analysis)) for cases in groups]
    checked = begin_checks([item for item in attempts if isinstance(item, Compared)], terms, asking.checker)

    def finish() -> list[Comparison]:
        results = iter(checked())
        return [
            _summarised(next(results), analysis, keys, terms) if isinstance(item, Compared) else item
            for item in attempts
        ]

    return finish


def _attempt(
    analysis: PlannedAnalysis, keys: Compare, cases: Sequence[Case], terms: Terms, accepted: Mapping[str, str]
) -> Compared | Comparison:
    """Compare the scenarios of one group, or give an empty comparison that says why that cannot be done."""
    empty = Comparison(
        analysis.name, keys.measure, terms.confidence, keys.best, group=cases[0].group, indifference=keys.indifference
    )
    try:
        done = _compared(empty, keys, cases, terms, accepted)
    except AnalysisError as error:
        return replace(empty, error=str(error))
    findings = [*done.comparison.findings, *inherited_limitations(done.cases, done.comparison.findings)]
    return replace(done, comparison=replace(done.comparison, findings=with_accepted(findings, accepted)))


def _summarised(result: Comparison, analysis: PlannedAnalysis, keys: Compare, terms: Terms) -> Comparison:
    result = with_likeness(result, keys.margin)
    summary = Summary(result, analysis, terms.naming)
    sentences = [
        *best_sentences(summary),
        *contrast_sentences(summary),
        *likeness_sentences(summary),
        *effect_sentences(summary),
    ]
    return replace(result, summary=" ".join(sentences))


def _compared(
    result: Comparison, keys: Compare, given: Sequence[Case], terms: Terms, accepted: Mapping[str, str]
) -> Compared:
    present = [case for case in given if not is_absent(case)]
    if keys.asks_only_effects and are_single_runs(present):
        return from_single_runs(result, present, terms)
    cases = with_intervals(present, terms.naming)
    scenarios, field = [case.scenario for case in cases], comparable(cases, terms.shares_seeds)
    pairs = _pairs(keys, cases, single_runs=list(filter(is_single_run, present)))
    contrasts = _contrasts(cases, field, pairs, keys.measure, terms.confidence)
    doubts = Doubts(cases, field, terms.naming)
    contrasts = tuple(
        _judged(item, with_accepted(doubts.about(places, item, keys.measure), accepted))
        for places, item in zip(pairs, contrasts, strict=True)
    )
    result = replace(result, contrasts=contrasts, baseline=None if keys.baseline is None else contrasts[0].reference)
    findings = absent_group(given, terms.naming) + single_runs_left_out(present, terms.naming)
    with_leader = _pairs_with_leader(field, keys) if keys.best or not pairs else []
    for places, item in zip(
        with_leader, _contrasts(cases, field, with_leader, "difference", terms.confidence), strict=True
    ):
        doubts.about(places, item, "difference")
    if keys.best:
        result = with_standings(result, scenarios, field, terms.looks, none_failed=len(cases) == len(present))
    effect_choices = None
    if keys.effects:
        try:
            find_effects = effects_over_draws if field.has_draws else effects_of
            effects, effect_choices = find_effects(scenarios, field, terms.confidence)
            result = replace(result, effects=tuple(effects))
            doubts.counting |= doubts.unreliable  # every scenario is part of every effect
        except AnalysisError as error:
            findings.append(note("no_effects", str(error)))
    findings += doubts.findings(failed=[case for case in present if case.error])
    findings += pairing_findings(field, pairs or with_leader)
    return Compared(replace(result, findings=tuple(findings)), cases, field, pairs, effect_choices)


def _judged(contrast: Contrast, findings: Sequence[Finding]) -> Contrast:
    verdict = Verdict.of(findings, numbers=(contrast.estimate, contrast.lower, contrast.upper))
    return replace(contrast, reliable=verdict.reliable)


def _pairs_with_leader(field: Field, keys: Compare) -> list[tuple[int, int]]:
    """The pairs whose findings matter to the best, or when none is listed."""
    leader = int(field.estimates.argmax() if keys.best == "highest" else field.estimates.argmin())
    return [(max(index, leader), min(index, leader)) for index in range(len(field.sides)) if index != leader]


def _contrasts(
    cases: Sequence[Case], field: Field, pairs: Sequence[tuple[int, int]], measure: str, confidence: float
) -> tuple[Contrast, ...]:
    """An interval for each pair, at the level at which all hold together (Bonferroni)."""
    if measure == "ratio" and any(field.estimates[other] == 0 for _, other in pairs):
        raise AnalysisError("A scenario's estimate is zero, so there is no ratio to it. Use `measure: difference`.")
    level = 1 - (1 - confidence) / max(1, len(pairs))
    return tuple(
        _contrast(cases[one], cases[other], field.match(one, other).pair, measure, level) for one, other in pairs
    )


def _pairs(keys: Compare, cases: Sequence[Case], single_runs: Sequence[Case]) -> list[tuple[int, int]]:
    count = len(cases)
    if keys.baseline is not None:
        base = _baseline(keys.baseline, [*cases, *single_runs])
        if base >= count:
            raise AnalysisError(
                "The baseline has one run, and so no interval. Make more runs of it, or choose another."
            )
        return [(index, base) for index in range(count) if index != base]
    wanted = keys.pairs if keys.pairs is not None else count <= FEW_SCENARIOS or not (keys.best or keys.effects)
    wanted = wanted or keys.margin is not None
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
    return Contrast(
        one.scenario, other.scenario, **numbers, paired=pair.paired, distinct=distinct, reliable=None, likeness=None
    )


def _baseline(wanted: Any, cases: Sequence[Case]) -> int:
    def same(one: Any, other: Any) -> bool:
        words = {"yes": "true", "on": "true", "no": "false", "off": "false"}
        return one == other or len({words.get(str(level).lower(), str(level).lower()) for level in (one, other)}) == 1

    if not isinstance(wanted, dict):
        wanted = {next(iter(cases[0].scenario)): wanted}
    found = [
        i for i, case in enumerate(cases) if all(same(case.scenario.get(key), level) for key, level in wanted.items())
    ]
    # It may be written as reports show it: 0.3 for 0.30000000000000004.
    found = found or [i for i, case in enumerate(cases) if tidied(wanted).items() <= tidied(case.scenario).items()]
    if len(found) != 1:
        raise AnalysisError(
            f"The baseline ({scenario_text(wanted)}) matches {len(found)} scenarios, and must match one. "
            f"The scenarios are: {listing(scenario_text(case.scenario).replace(', ', ' and ') for case in cases)}."
        )
    return found[0]
