"""The increments of each comparison that has `per`, and R's check of them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

from workbench.chain.runner import Case
from workbench.crosscheck.job import Job
from workbench.errors import AnalysisError
from workbench.questions.asking import Asking, RChecker
from workbench.questions.best.chances import true_means
from workbench.questions.choosing.objective import Key, key_of
from workbench.questions.comparison import Summary
from workbench.questions.increments.ratios import Step
from workbench.questions.increments.report import increment_sentences
from workbench.questions.scores import Results, gap_doubts, scores_job
from workbench.results.choices import Increment, Tradeoff
from workbench.results.findings import Finding, warning, warnings_first
from workbench.results.study import Comparison, StudyResult, titled
from workbench.spec.load import PlannedAnalysis

MOST_CHECKED = 30  # increments, by R
MOST_RIVALS = 30  # scenarios; with more, each is set against its reference alone
MOST_POINTS = 500  # of one cloud
_DIVISOR = 1  # its place among a scenario's two results
_OF_SCENARIOS = "unreliable_scenarios"  # the one warning of a comparison that a fixed measure can explain
Better = Literal["lowest", "highest"]
SIGNS = {"lowest": -1, "highest": 1}
MARKS: dict[int, Literal["better", "worse"]] = {1: "better", -1: "worse"}


def answer(asking: Asking, study: StudyResult) -> StudyResult:
    """Add an increment for each contrast of an analysis whose `compare` has `per`."""
    analyses = {item.name: item for item in asking.spec.analyses}

    def extended(comparison: Comparison) -> Comparison:
        own = analyses[comparison.analysis]
        if comparison.error or not (own.keys.compare and own.keys.compare.per):
            return comparison
        try:
            return _with_tradeoff(asking, comparison, own, analyses[own.keys.compare.per])
        except AnalysisError as error:
            return _with_findings(comparison, [warning("unreliable_divisor", str(error))])

    return replace(study, comparisons=tuple(map(extended, study.comparisons)))


def _better_of(analysis: PlannedAnalysis, usual: Better) -> Better:
    """Say which way is good: as `best` says, or else a target with one bound, or else as usual."""
    if analysis.keys.compare and analysis.keys.compare.best:
        return analysis.keys.compare.best
    if (target := analysis.target) and (target.at_most is None) != (target.at_least is None):
        return "highest" if target.at_most is None else "lowest"
    return usual


def _with_tradeoff(asking: Asking, comparison: Comparison, own: PlannedAnalysis, per: PlannedAnalysis) -> Comparison:
    if not comparison.contrasts:
        raise AnalysisError("There is no ratio, since no pairs were compared. Set `baseline`, or `pairs: true`.")
    field, naming = _field(asking, comparison, own, per), asking.deciding.naming
    shares_seeds = asking.spec.sources[own.keys.source].shares_seeds
    level = 1 - (1 - comparison.confidence) / len(comparison.contrasts)
    better = _better_of(own, "lowest"), _better_of(per, "highest")
    signs = SIGNS[better[0]], SIGNS[better[1]]
    increments, reasons = [], []
    for contrast in comparison.contrasts:
        step = Step(field[key_of(contrast.scenario)], field[key_of(contrast.reference)], shares_seeds, level)
        doubts = [
            f'"{per.name}" is not reliable for {naming.phrase(results.scenario)}, nor is a ratio to it.'
            for results in (step.scenario, step.reference)
            if _DIVISOR in results.doubted
        ]
        doubts += gap_doubts(step.scenario.score([0, 1]), step.reference.score([0, 1]), shares_seeds)
        reasons += doubts
        is_reliable = not doubts and (bool(contrast.reliable) or _is_only_fixed(step, comparison))
        increments.append(_increment(step, list(field.values()), signs, is_reliable=is_reliable))
    findings = [warning("unreliable_divisor", reason) for reason in reasons[:1]]
    if asking.checker:
        job = _job(increments, field, signs, comparison.confidence, shares_seeds, asking.checker)
        checks = asking.checker.check(f"{titled(comparison.analysis, comparison.group)}: increments", job)
        comparison = replace(comparison, crosschecks=(*comparison.crosschecks, *checks))
        if objections := asking.checker.with_checks(checks, ()):
            increments, findings = [replace(item, reliable=False) for item in increments], [*findings, *objections]
    comparison = _with_findings(replace(comparison, tradeoff=Tradeoff(per.name, better, tuple(increments))), findings)
    sentences = increment_sentences(Summary(comparison, own, naming), Summary(comparison, per, naming))
    return replace(comparison, summary=" ".join([comparison.summary, *sentences]))


def _with_findings(comparison: Comparison, findings: Sequence[Finding]) -> Comparison:
    return replace(comparison, findings=warnings_first([*comparison.findings, *findings]))


def _field(asking: Asking, comparison: Comparison, own: PlannedAnalysis, per: PlannedAnalysis) -> dict[Key, Results]:
    """Find both results of each scenario that was compared."""

    def cases_of(analysis: PlannedAnalysis) -> dict[Key, Case]:
        cases = (case for case in asking.cases[analysis.name] if case.group == comparison.group and not case.error)
        return {key_of(case.scenario): case for case in cases}

    above, below = cases_of(own), cases_of(per)
    if lacking := [case.scenario for key, case in above.items() if key not in below]:
        phrase = asking.deciding.naming.phrase(lacking[0])
        raise AnalysisError(f'"{per.name}" has no result for {phrase}, so there is no ratio to it.')
    return {key: Results([case, below[key]]) for key, case in above.items()}


def _increment(step: Step, field: Sequence[Results], signs: tuple[int, int], *, is_reliable: bool) -> Increment:
    rivals = [item for item in field if item is not step.scenario] if len(field) <= MOST_RIVALS else [step.reference]
    ahead = (item for item in rivals if not item.doubted and replace(step, reference=item).on_both(signs) < 0)
    return Increment(
        step.scenario.scenario,
        step.reference.scenario,
        step.change,
        step.per_change,
        step.ratio(),
        MARKS.get(step.on_both(signs)),
        next((item.scenario for item in ahead), None),
        reliable=is_reliable,
        cloud=_cloud(step),
    )


def _is_only_fixed(step: Step, comparison: Comparison) -> bool:
    """Whether the measure is in doubt only for being the same in every run of one side, as a cost of nothing is."""
    if any(item.severity == "warning" and item.code != _OF_SCENARIOS for item in comparison.findings):
        return False
    sides = (step.scenario, step.reference)
    return not any(own.doubted for own in sides) and any(not own.sides[0].fit.interval.std_error for own in sides)


def _cloud(step: Step) -> tuple[tuple[float, ...], ...]:
    """Give the change in the divisor and in the measure in each draw, with the noise of the runs taken out."""
    draws = [own for own in (step.mixed(0, 1).draws, step.mixed(1, 0).draws) if own is not None]
    return tuple(map(tuple, true_means(draws)[:MOST_POINTS].T.tolist())) if draws else ()


def _job(
    increments: Sequence[Increment],
    field: dict[Key, Results],
    signs: tuple[int, int],
    confidence: float,
    shares_seeds: bool,
    checker: RChecker,
) -> Job:
    places = {key: place for place, key in enumerate(field, 1)}
    reported: dict[str, float] = {}
    shown = increments[:MOST_CHECKED]
    for number, item in enumerate(shown, 1):
        for name, found in (("change", item.change), ("per", item.per_change), ("ratio", item.ratio)):
            reported |= {f"{key}.{name}{number}": value for key, value in vars(found).items()} if found else {}
        reported[f"on_both.{number}"] = {"better": 1.0, "worse": -1.0, None: 0.0}[item.on_both]
        reported[f"outdone.{number}"] = float(item.outdone_by is not None)
    tuning = {
        "declared": confidence,
        "family": len(increments),
        "paired": shares_seeds,
        "signs": list(signs),
        "pairs": [[places[key_of(item.scenario)], places[key_of(item.reference)]] for item in shown],
        "all_rivals": len(field) <= MOST_RIVALS,
        "doubted": [bool(item.doubted) for item in field.values()],
    }
    return scores_job("increments", list(field.values()), tuning, reported, checker)
