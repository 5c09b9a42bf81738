"""The verdict on each target of a study, and R's check of it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from workbench.chain.runner import Case
from workbench.crosscheck.job import Job
from workbench.methods.agreeing import all_runs_agree
from workbench.questions.asking import Asking, RChecker
from workbench.questions.targets.judging import Risks, counts_if_far_off, judged, trusted
from workbench.questions.targets.rare_events import unseen_event
from workbench.results.choices import TargetResult
from workbench.results.findings import warnings_first
from workbench.results.study import AnalysisResult, StudyResult, titled
from workbench.spec.load import PlannedAnalysis

VERDICTS = {"met": 1.0, "missed": -1.0, "undecided": 0.0}


def answer(asking: Asking, study: StudyResult) -> StudyResult:
    """Add its verdict to each result of an analysis with a target."""
    judged_results = {item.name: _with_verdicts(asking, item, study) for item in asking.spec.analyses if item.target}
    results = (next(judged_results[item.name]) if item.name in judged_results else item for item in study.analyses)
    return replace(study, analyses=tuple(results))


def _with_verdicts(asking: Asking, analysis: PlannedAnalysis, study: StudyResult) -> Iterator[AnalysisResult]:
    assert analysis.target
    results = (item for item in study.analyses if item.name == analysis.name)
    risks = asking.deciding.risks(analysis, asking.targeted)
    for result, case in zip(results, asking.cases[analysis.name], strict=True):
        target = judged(case, analysis.target, risks)
        if target.verdict == "undecided" and (why := unseen_event(analysis, case)):
            target = replace(target, message=f"{target.message} {why}")
        if target.verdict == "met":
            _explain_constant(case)
        if asking.checker:
            target = _checked(asking.checker, analysis.name, case, target, risks)
        yield replace(result, target=target, estimates=tuple(outcome.estimate for outcome in case.outcomes))


def _explain_constant(case: Case) -> None:
    """Where runs that all agree have met a target, say what they could have missed, in place of the warning."""
    outcome = case.outcomes[-1]
    findings = warnings_first(
        all_runs_agree(outcome.fit.sample, outcome.estimate.confidence) if finding.code == "constant" else finding
        for finding in outcome.estimate.findings
    )
    case.outcomes[-1] = replace(outcome, estimate=replace(outcome.estimate, findings=findings))


def _checked(checker: RChecker, name: str, case: Case, result: TargetResult, risks: Risks | None) -> TargetResult:
    """The result's own verdict, which is withdrawn if R comes to another."""
    fit = checker.fit_of(case)
    if fit is None or case.error:
        return result
    title = f"{titled(name, case.scenario | case.group)}: target"
    checks = checker.check(title, target_job(case, fit, result, risks))
    if disputes := [check.message for check in checks if check.status == "disagrees"]:
        outcome = case.outcomes[-1]
        findings = checker.with_checks(checks, outcome.estimate.findings)
        case.outcomes[-1] = replace(outcome, estimate=replace(outcome.estimate, findings=findings))
        result = replace(result, verdict="undecided", message=disputes[0])
    return replace(result, crosschecks=checks)


def target_tuning(case: Case, fit: int, target: TargetResult) -> dict[str, Any]:
    """What R needs to judge its own fit of a case against the target."""
    return {
        "fit": fit,
        "at_most": target.at_most,
        "at_least": target.at_least,
        "guard": case.outcomes[-1].fit.replications or 0,
        "reliable": trusted(case, target),
        "curable": counts_if_far_off(case, target),
    }


def target_job(case: Case, fit: int, result: TargetResult, risks: Risks | None) -> Job:
    shares = risks and {
        "declared": risks.confidence,
        "met": risks.met_shares,
        "missed": risks.missed_shares,
        "looks": risks.looks,
    }
    tuning = target_tuning(case, fit, result) | {"declared": 0, "family": 1, "own": shares}
    reported = {"verdict": VERDICTS[result.verdict]} | ({} if result.chance is None else {"chance": result.chance})
    return Job("target", {}, tuning, reported, given="whether the estimate has warnings")
