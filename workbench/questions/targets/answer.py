"""The verdict on each target of a study, and R's check of it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from workbench.chain.runner import Case
from workbench.crosscheck.job import Job
from workbench.questions.asking import Asking, RChecker
from workbench.questions.repeated_testing import curable
from workbench.questions.targets.judging import Risks, judged, trusted
from workbench.results.choices import TargetResult
from workbench.results.study import AnalysisResult, StudyResult, titled
from workbench.spec.load import PlannedAnalysis

_VERDICTS = {"met": 1.0, "missed": -1.0, "undecided": 0.0}


def answer(asking: Asking, study: StudyResult) -> StudyResult:
    """Add its verdict to each result of an analysis with a target."""
    judged_results = {item.name: _with_verdicts(asking, item, study) for item in asking.spec.analyses if item.target}
    results = (next(judged_results[item.name]) if item.name in judged_results else item for item in study.analyses)
    return replace(study, analyses=tuple(results))


def _with_verdicts(asking: Asking, analysis: PlannedAnalysis, study: StudyResult) -> Iterator[AnalysisResult]:
    assert analysis.target
    deciding, results = asking.deciding, (item for item in study.analyses if item.name == analysis.name)
    risks = {"own": deciding.risks(analysis, asking.targeted)}
    if analysis in deciding.constraints and (stricter := deciding.risks_of_decision(asking.targeted)):
        risks["decision"] = stricter
    for result, case in zip(results, asking.cases[analysis.name], strict=True):
        verdicts = {name: (judged(case, analysis.target, own), own) for name, own in risks.items()}
        target = _checked(asking.checker, analysis.name, case, verdicts) if asking.checker else verdicts["own"][0]
        yield replace(result, target=target, estimates=tuple(outcome.estimate for outcome in case.outcomes))


def _checked(
    checker: RChecker, name: str, case: Case, verdicts: Mapping[str, tuple[TargetResult, Risks | None]]
) -> TargetResult:
    """The result's own verdict, which is withdrawn if R comes to another."""
    result, fit = verdicts["own"][0], checker.fit_of(case)
    if fit is None or case.error:
        return result
    checks = checker.check(f"{titled(name, case.scenario | case.group)}: target", target_job(case, fit, verdicts))
    if disputes := [check.message for check in checks if check.status == "disagrees"]:
        outcome = case.outcomes[-1]
        findings = checker.with_checks(checks, outcome.estimate.findings)
        case.outcomes[-1] = replace(outcome, estimate=replace(outcome.estimate, findings=findings))
        result = replace(result, verdict="undecided", message=disputes[0])
    return replace(result, crosschecks=checks)


def target_job(case: Case, fit: int, verdicts: Mapping[str, tuple[TargetResult, Risks | None]]) -> Job:
    """`verdicts` has the result's "own", and the one by the stricter test of any "decision"."""
    outcome, (target, _) = case.outcomes[-1], verdicts["own"]
    tuning: dict[str, Any] = {
        "fit": fit,
        "at_most": target.at_most,
        "at_least": target.at_least,
        "guard": outcome.fit.replications or 0,
    }
    tuning |= {
        "reliable": trusted(case),
        "curable": curable(case, lengthening=False),
        "declared": 0,
        "family": 1,
    }
    reported = {}
    for name, (result, risks) in verdicts.items():
        tuning[name] = risks and {
            "declared": risks.confidence,
            "met": risks.met_shares,
            "missed": risks.missed_shares,
            "looks": risks.looks,
        }
        reported["verdict" if name == "own" else f"verdict_in_{name}"] = _VERDICTS[result.verdict]
    return Job("target", {}, tuning, reported, given="whether the estimate has warnings")
