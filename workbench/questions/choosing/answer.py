"""A study's targets and its decision, from the cases of its analyses."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from workbench.chain.runner import Case
from workbench.errors import AnalysisError, DataError
from workbench.questions.asking import Asking, RChecker
from workbench.questions.choosing.choice import Judged, Option, decide, decision_risks, judge_options
from workbench.questions.choosing.crosscheck import decision_job
from workbench.questions.choosing.objective import Key, key_of, objective_of
from workbench.questions.contrasts.findings import losing_scenarios
from workbench.questions.groups import absent_cases, by_group
from workbench.questions.targets.judging import Risks
from workbench.readers.table import Table
from workbench.results.choices import Decision, Scenario
from workbench.results.digits import scenario_text
from workbench.results.findings import Finding, with_accepted
from workbench.results.naming import Naming
from workbench.results.study import StudyResult
from workbench.shaping.dataset import Dataset, settings_of
from workbench.shaping.request import Request
from workbench.simulation.sequential import Allowance
from workbench.spec.load import PlannedAnalysis, Spec, constraints_of, precision_of

Cases = Sequence[tuple[PlannedAnalysis, Case]]


def answer(asking: Asking, study: StudyResult) -> StudyResult:
    """Add the decision, if the spec asks for one."""
    return replace(study, decision=asking.deciding.decision(asking.targeted, asking.checker))


class Deciding:
    def __init__(self, spec: Spec) -> None:
        self.spec = spec
        self.constraints = constraints_of(spec.header, spec.analyses)
        self.naming = Naming(spec.header.labels)
        self._settings: dict[Key, Mapping[str, Any]] = {}  # what else is known of each scenario
        self._objectives: dict[Key, float] = {}

    def allowance(self, source: str) -> Allowance:
        own = [analysis for analysis in self.spec.analyses if analysis.keys.source == source]
        contested = any(analysis.target or analysis.selects for analysis in own)
        return Allowance.of(self.spec.sources[source], precise=any(map(precision_of, own)), contested=contested)

    def looks(self, analysis: PlannedAnalysis) -> int:
        return len(self.allowance(analysis.keys.source).looks)

    def confidence(self, analysis: PlannedAnalysis) -> float:
        return analysis.keys.confidence or self.spec.header.confidence

    def requests(self, source: str) -> list[Request]:
        """What the objective reads from this source's table."""
        decision = self.spec.header.decision
        return [Request(decision.objective)] if decision and self.constraints[0].keys.source == source else []

    def learn(self, source: str, table: Table, scenario: Scenario) -> None:
        """Note the columns of the objective that are constant in each scenario, such as a model's parameters."""
        for request in self.requests(source):
            with suppress(DataError):  # the analyses report it
                for levels, settings in settings_of(
                    Dataset(table, self.spec.sources[source], [request]), request.value
                ):
                    self._settings[key_of(scenario | levels)] = settings

    def _known(self, scenario: Scenario) -> dict[str, Any]:
        return {**self._settings.get(key_of(scenario), {}), **scenario}

    def _objective(self, scenario: Scenario, text: str) -> float:
        if (key := key_of(scenario)) not in self._objectives:
            self._objectives[key] = objective_of(text, scenario, self._known(scenario))
        return self._objectives[key]

    def options(self, cases: Cases) -> tuple[list[Judged], Risks]:
        keys, names = self.spec.header.decision, [analysis.name for analysis in self.constraints]
        assert keys is not None
        by_scenario: dict[Key, list[tuple[PlannedAnalysis, Case]]] = {}
        for analysis in self.constraints:
            found = [case for other, case in cases if other.name == analysis.name]
            for case in (*found, *absent_cases(found, found)):
                by_scenario.setdefault(key_of(case.scenario), []).append((analysis, case))
        if failed := [case.error for _, case in by_scenario.get((), ()) if case.error]:
            raise AnalysisError(f"An analysis that it needs failed: {failed[0]}")
        if list(by_scenario) == [()]:
            raise AnalysisError(
                "There are no scenarios to choose from. Set `scenario` on a file, or lists of `parameters` on a model."
            )
        options = []
        for own in by_scenario.values():
            scenario, present = own[0][1].scenario, {analysis.name for analysis, _ in own}
            if absent := [name for name in names if name not in present]:
                raise AnalysisError(
                    f'"{absent[0]}" has no result for {scenario_text(scenario)}. Give each the same scenarios.'
                )
            options.append(Option(scenario, self._objective(scenario, keys.objective), own))
        risks = decision_risks(options, self.spec.header.confidence, self.looks(self.constraints[0]))
        return judge_options(options, keys, risks), risks

    def risks_of_decision(self, cases: Cases) -> Risks | None:
        with suppress(AnalysisError):  # the decision reports it
            return self.options(cases)[1]
        return None

    def risks(self, analysis: PlannedAnalysis, cases: Cases) -> Risks | None:
        """For the verdicts on an analysis's target. Where they stop the runs, all of a source hold together."""
        if (looks := self.looks(analysis)) == 1:
            return None
        if analysis in self.constraints and (stricter := self.risks_of_decision(cases)):
            return stricter
        count = sum(bool(other.target) and other.keys.source == analysis.keys.source for other, _ in cases)
        return Risks(self.confidence(analysis), max(count, 1), max(count, 1), looks)

    def decision(self, cases: Cases, checker: RChecker | None) -> Decision | None:
        keys, confidence = self.spec.header.decision, self.spec.header.confidence
        if keys is None:
            return None
        try:
            options, risks = self.options(cases)
        except AnalysisError as error:
            return self._no_decision(str(error))
        doubts, accepted = self._uneven_losses(cases)
        allowed, reasons = _allowing_for_losses(options, doubts)
        decision = decide(allowed, keys, confidence, self.naming, budgeted=risks.looks > 1)
        limitations = (finding.limitation for own in accepted.values() for finding in own)
        remarks = [f"This rests on an accepted limitation: {text}" for text in dict.fromkeys(limitations)]
        decision = replace(decision, summary=" ".join([decision.summary, *reasons[:1], *remarks]), accepted=accepted)
        if checker is None:
            return decision
        settings = [self._known(item.option.scenario) for item in options]
        checks = checker.check("the decision", decision_job(self.spec, decision, options, settings, doubts, checker))
        if objections := checker.with_checks(checks, ()):
            decision = replace(self._no_decision(objections[0].message), accepted=accepted)
        return replace(decision, crosschecks=checks)

    def _no_decision(self, cause: str) -> Decision:
        keys = self.spec.header.decision
        assert keys is not None
        return Decision(
            None,
            False,
            f"No decision can be made. {cause}",
            "minimise" if keys.minimise else "maximise",
            keys.objective,
            tuple(analysis.name for analysis in self.constraints),
            self.spec.header.confidence,
            error=cause,
        )

    def _uneven_losses(self, cases: Cases) -> tuple[dict[Key, str], dict[str, tuple[Finding, ...]]]:
        """Find the scenarios that are in doubt for losing more rows than others, and the losses that are accepted."""
        doubts: dict[Key, str] = {}
        accepted: dict[str, tuple[Finding, ...]] = {}
        for analysis in self.constraints:
            for own in by_group([case for other, case in cases if other.name == analysis.name]):
                usable = [case for case in own if not case.error]
                for place, found in losing_scenarios(usable, self.naming).items():
                    (finding,) = with_accepted([found], self.spec.accepted_by(analysis))
                    if finding.accepted:
                        accepted[analysis.name] = (*accepted.get(analysis.name, ()), finding)
                    else:
                        doubts[key_of(usable[place].scenario)] = finding.message
        return doubts, accepted


def _allowing_for_losses(options: Sequence[Judged], doubts: Mapping[Key, str]) -> tuple[list[Judged], list[str]]:
    """Withdraw "met" from a scenario that may meet its targets only by losing more rows than the others."""
    allowed, reasons = [], []
    for item in options:
        if item.verdict == "met" and (reason := doubts.get(key_of(item.option.scenario))):
            reasons.append(reason)
            allowed.append(replace(item, targets=[replace(own, verdict="undecided") for own in item.targets]))
        else:
            allowed.append(item)
    return allowed, reasons
