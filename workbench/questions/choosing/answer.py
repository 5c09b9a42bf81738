"""A study's targets and its decision, from the cases of its analyses."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from workbench.chain.runner import Case
from workbench.crosscheck.job import Job
from workbench.errors import AnalysisError, DataError
from workbench.expressions.syntax import parse
from workbench.expressions.tree import Name, names_in
from workbench.questions.asking import Asking, RChecker
from workbench.questions.choosing import Choose
from workbench.questions.choosing.by_result import Contest, decide_by_result
from workbench.questions.choosing.choice import (
    Judged,
    Option,
    decide,
    decision_risks,
    judge_options,
    limitation_sentences,
)
from workbench.questions.choosing.crosscheck import Grounds, contest_job, decision_job
from workbench.questions.choosing.objective import Key, key_of, objective_of
from workbench.questions.choosing.scoring import doubt_of, scored
from workbench.questions.contrasts.findings import losing_scenarios
from workbench.questions.groups import absent_cases, by_group
from workbench.questions.scores import Results
from workbench.questions.targets.judging import Risks
from workbench.readers.table import Table, find_column
from workbench.results.choices import Decision, Scenario
from workbench.results.digits import scenario_text
from workbench.results.findings import Finding, with_accepted
from workbench.results.naming import Naming
from workbench.results.study import StudyResult
from workbench.shaping.dataset import Dataset, settings_of
from workbench.shaping.request import Request
from workbench.simulation.sequential import Allowance
from workbench.spec.choosing import constraints_of
from workbench.spec.load import PlannedAnalysis, Spec, precision_of

Cases = Sequence[tuple[PlannedAnalysis, Case]]
Decided = tuple[Decision, Callable[[RChecker], Job]]  # with the way to have R repeat it


def answer(asking: Asking, study: StudyResult) -> StudyResult:
    """Add the decision, if the spec asks for one."""
    used = [item for item in asking.spec.analyses if item.target or item.in_objective]
    cases = [(item, case) for item in used for case in asking.cases[item.name]]
    return replace(study, decision=asking.deciding.decision(cases, asking.checker))


class Deciding:
    """Judges the targets and makes the decision: at each look of a budget, and at the end."""

    def __init__(self, spec: Spec) -> None:
        self.spec = spec
        self.constraints = constraints_of(spec.header, spec.analyses)
        self._named = [item for item in spec.analyses if item.in_objective]
        self.naming = Naming(spec.header.labels)
        self._settings: dict[Key, Mapping[str, Any]] = {}  # what else is known of each scenario
        self._objectives: dict[Key, float] = {}

    @property
    def _keys(self) -> Choose:
        assert self.spec.header.decision is not None
        return self.spec.header.decision

    @property
    def measured(self) -> list[PlannedAnalysis]:
        """The analyses in the objective: none if there are targets, and all its names are settings too."""
        if self._named and self.constraints and self._settings:
            names = names_in(parse(self._keys.objective))
            if all(find_column(name, {**own, **dict(key)}) for key, own in self._settings.items() for name in names):
                return []
        return self._named

    @property
    def _labelled_keys(self) -> Choose:
        """The decision's keys. An objective that is one name takes the label and unit of what it names."""
        keys = self._keys
        if not isinstance(name := parse(keys.objective), Name):
            return keys
        own = next((item for item in self.measured if name.name in (item.name, item.value)), None)
        label, unit = (own.subject, own.unit) if own else (self.naming.factor(name.name), "")
        return keys.model_copy(update={"label": keys.label or label, "unit": keys.unit or unit})

    def allowance(self, source: str) -> Allowance:
        own = [analysis for analysis in self.spec.analyses if analysis.keys.source == source]
        contested = any(analysis.target or analysis.selects for analysis in own)
        return Allowance.of(self.spec.sources[source], precise=any(map(precision_of, own)), contested=contested)

    def looks(self, analysis: PlannedAnalysis) -> int:
        return len(self.allowance(analysis.keys.source).looks)

    def confidence(self, analysis: PlannedAnalysis) -> float:
        return analysis.keys.confidence or self.spec.header.confidence

    def requests(self, source: str) -> list[Request]:
        """Say what the objective reads from this source's table."""
        decision = self.spec.header.decision
        is_first = decision and [*self.constraints, *self._named][0].keys.source == source
        return [Request(decision.objective)] if decision and is_first else []

    def learn(self, source: str, table: Table, scenario: Scenario) -> None:
        """Note the columns of the objective that are constant in each scenario, such as a model's parameters."""
        for request in self.requests(source):
            with suppress(DataError):  # the analyses report it
                dataset = Dataset(table, self.spec.sources[source], [request])
                for levels, settings in settings_of(dataset, request.value):
                    self._settings[key_of(scenario | levels)] = settings

    def _known(self, scenario: Scenario) -> dict[str, Any]:
        return {**self._settings.get(key_of(scenario), {}), **scenario}

    def _objective(self, scenario: Scenario) -> float:
        if (key := key_of(scenario)) not in self._objectives:
            self._objectives[key] = objective_of(self._keys.objective, scenario, self._known(scenario))
        return self._objectives[key]

    def options(self, cases: Cases) -> tuple[list[Judged], Risks]:
        """Judge each scenario against the targets, and give the risks that hold if all must share them."""
        names, measured = [analysis.name for analysis in self.constraints], self.measured
        options = []
        for own in _by_scenario(self.constraints or measured, cases):
            scenario, present = own[0][1].scenario, {analysis.name for analysis, _ in own}
            if absent := [name for name in names if name not in present]:
                raise AnalysisError(
                    f'"{absent[0]}" has no result for {scenario_text(scenario)}. Give each the same scenarios.'
                )
            objective = None if measured else self._objective(scenario)
            options.append(Option(scenario, objective, own if self.constraints else []))
        risks = decision_risks(options, self.spec.header.confidence, self.looks([*self.constraints, *measured][0]))
        return judge_options(options, self._keys, risks), risks

    def risks(self, analysis: PlannedAnalysis, cases: Cases) -> Risks | None:
        """Give the risks for verdicts on a target. Where those stop the runs, all of a source hold together."""
        if (looks := self.looks(analysis)) == 1:
            return None
        if analysis in self.constraints:
            with suppress(AnalysisError):  # the decision reports it
                return self.options(cases)[1]
        count = sum(bool(other.target) and other.keys.source == analysis.keys.source for other, _ in cases)
        return Risks(self.confidence(analysis), max(count, 1), max(count, 1), looks)

    def decision(self, cases: Cases, checker: RChecker | None) -> Decision | None:
        """Make the decision that the spec asks for, and withdraw it if R objects."""
        if self.spec.header.decision is None:
            return None
        try:
            options, _ = self.options(cases)
            doubts, accepted = self._uneven_losses(cases, self.constraints)
            decide_by = self._by_result if self.measured else self._by_settings
            decision, make_job = decide_by(options, doubts, cases)
        except AnalysisError as error:
            return self._no_decision(str(error))
        accepted |= self._uneven_losses(cases, self.measured)[1]
        losses = [doubts[item.key] for item in options if _is_met_in_doubt(item, doubts)]
        remarks = limitation_sentences(finding.limitation for own in accepted.values() for finding in own)
        summary = " ".join([decision.summary, *losses[:1], *remarks])
        keys = self._labelled_keys
        decision = replace(decision, summary=summary, accepted=accepted, label=keys.label or "", unit=keys.unit)
        if checker is None:
            return decision
        checks = checker.check("the decision", make_job(checker))
        if objections := checker.with_checks(checks, ()):
            decision = replace(self._no_decision(objections[0].message), accepted=accepted)
        return replace(decision, crosschecks=checks)

    def _by_settings(self, options: Sequence[Judged], doubts: Mapping[Key, str], _: Cases) -> Decided:
        allowed, confidence = _allowing_for_losses(options, doubts), self.spec.header.confidence
        decision = decide(allowed, self._labelled_keys, confidence, self.naming, budgeted=options[0].risks.looks > 1)
        settings = [self._known(item.scenario) for item in options]
        return decision, partial(decision_job, decision, Grounds(self._keys, options, settings, doubts))

    def _by_result(self, options: Sequence[Judged], doubts: Mapping[Key, str], cases: Cases) -> Decided:
        keys, measured = self._labelled_keys, self.measured
        if len(options) < 2:
            raise AnalysisError("There is only one scenario, and so nothing to choose from.")
        names, losing = [item.name for item in measured], self._uneven_losses(cases, measured)[0]
        results = _results_of(options, names, cases)
        settings = [self._known(item.scenario) for item in results]
        scores = [scored(keys.objective, names, *own) for own in zip(results, settings, strict=True)]
        reasons = [
            losing.get(key_of(own.scenario)) or doubt_of(own, score, names, self.naming)
            for own, score in zip(results, scores, strict=True)
        ]
        contest = Contest(
            _allowing_for_losses(options, doubts),
            results,
            [item.score for item in scores],
            {place: reason for place, reason in enumerate(reasons) if reason},
            keys,
            self.spec.header.confidence,
            self.spec.sources[measured[0].keys.source].shares_seeds,
            options[0].risks.looks,
        )
        decision = decide_by_result(contest, names, self.naming)
        return decision, partial(contest_job, contest, decision, Grounds(keys, options, settings, doubts))

    def _no_decision(self, cause: str) -> Decision:
        keys, summary = self._keys, f"No decision can be made. {cause}"
        names = tuple(analysis.name for analysis in self.constraints)
        return Decision(
            None, False, summary, keys.sense, keys.objective, names, self.spec.header.confidence, error=cause
        )

    def _uneven_losses(
        self, cases: Cases, analyses: Sequence[PlannedAnalysis]
    ) -> tuple[dict[Key, str], dict[str, tuple[Finding, ...]]]:
        """Find the scenarios that are in doubt for losing more rows than others, and the losses that are accepted."""
        doubts: dict[Key, str] = {}
        accepted: dict[str, tuple[Finding, ...]] = {}
        for analysis in analyses:
            for own in by_group([case for other, case in cases if other.name == analysis.name]):
                usable = [case for case in own if not case.error]
                for place, found in losing_scenarios(usable, self.naming).items():
                    (finding,) = with_accepted([found], self.spec.accepted_by(analysis))
                    if finding.accepted:
                        accepted[analysis.name] = (*accepted.get(analysis.name, ()), finding)
                    else:
                        doubts[key_of(usable[place].scenario)] = finding.message
        return doubts, accepted


def _by_scenario(analyses: Sequence[PlannedAnalysis], cases: Cases) -> list[Cases]:
    """Gather each scenario's cases in these analyses, with a failed one for each group that it lacks."""
    gathered: dict[Key, list[tuple[PlannedAnalysis, Case]]] = {}
    for analysis in analyses:
        found = [case for other, case in cases if other.name == analysis.name]
        for case in (*found, *absent_cases(found, found)):
            gathered.setdefault(key_of(case.scenario), []).append((analysis, case))
    if failed := [case.error for _, case in gathered.get((), ()) if case.error]:
        raise AnalysisError(f"An analysis that it needs failed: {failed[0]}")
    if list(gathered) == [()]:
        raise AnalysisError(
            "There are no scenarios to choose from. Set `scenario` on a file, or lists of `parameters` on a model."
        )
    return list(gathered.values())


def _results_of(options: Sequence[Judged], names: Sequence[str], cases: Cases) -> list[Results]:
    """Find each scenario's results in the analyses of the objective."""
    found = {(analysis.name, key_of(case.scenario)): case for analysis, case in cases if analysis.name in names}

    def case_of(name: str, scenario: Scenario) -> Case:
        case = found.get((name, key_of(scenario))) or found.get((name, ()))
        if case and case.error:
            raise AnalysisError(f'"{name}" failed for {scenario_text(scenario)}: {case.error}')
        if case is None or not case.scenario:
            raise AnalysisError(f'"{name}" has no result for {scenario_text(scenario)}. Give each the same scenarios.')
        if math.isinf(case.outcomes[-1].estimate.std_error):
            raise AnalysisError(f'"{name}" has an unbounded interval for {scenario_text(scenario)}. Make more runs.')
        return case

    return [Results([case_of(name, item.scenario) for name in names]) for item in options]


def _is_met_in_doubt(item: Judged, doubts: Mapping[Key, str]) -> bool:
    return item.verdict == "met" and item.key in doubts


def _allowing_for_losses(options: Sequence[Judged], doubts: Mapping[Key, str]) -> list[Judged]:
    """Withdraw "met" from a scenario that may meet its targets only by losing more rows than the others."""
    return [
        replace(item, targets=[replace(own, verdict="undecided") for own in item.targets])
        if _is_met_in_doubt(item, doubts)
        else item
        for item in options
    ]
