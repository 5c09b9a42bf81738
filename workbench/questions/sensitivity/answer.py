"""Each result's change for each level under `vary`, and what the changes do to verdicts and the decision."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from workbench.chain.runner import Case, native
from workbench.crosscheck.job import Job
from workbench.expressions.syntax import parse
from workbench.expressions.tree import names_in
from workbench.questions.asking import Asking
from workbench.questions.choosing.answer import answer as with_decision
from workbench.questions.comparison import Field, magnitude, numbered, our_vectors
from workbench.questions.contrasts.findings import Doubts, inherited_limitations, unreliable_scenarios
from workbench.questions.sensitivity.change import change_interval
from workbench.questions.sensitivity.variation import Variation
from workbench.questions.sensitivity.wording import summary
from workbench.questions.targets.judging import Risks, judged
from workbench.results.choices import Met
from workbench.results.findings import Finding, warning, with_accepted
from workbench.results.sensitivity import Bar, Sensitivity, VariedDecision
from workbench.results.study import AnalysisResult, Contrast, StudyResult, titled
from workbench.results.verdict import Verdict
from workbench.spec.load import PlannedAnalysis

_CHECKED = ("estimate", "lower", "upper", "distinct")


@dataclass(frozen=True)
class Tried:
    """A variation, with the risks by which it judges the target of one analysis."""

    variation: Variation
    risks: Risks | None

    @classmethod
    def of(cls, variation: Variation, analysis: PlannedAnalysis) -> "Tried":
        own = variation.asking
        return cls(variation, own.deciding.risks(analysis, own.targeted) if analysis.target else None)


def answer(asking: Asking, study: StudyResult) -> StudyResult:
    """Add a sensitivity for each result of a model with `vary`, and the decision under each change."""
    for variation in asking.variations:
        others = (item.name for item in asking.spec.analyses if item.keys.source != variation.source)
        variation.asking.cases |= {name: asking.cases[name] for name in others}
    found: list[Sensitivity] = []
    moving: set[int] = set()  # the variations that clearly move some result
    for analysis in (item for item in asking.spec.analyses if item.is_varied):
        tried = [Tried.of(item, analysis) for item in asking.variations if item.source == analysis.keys.source]
        results = (item for item in study.analyses if item.name == analysis.name)
        for result, case in zip(results, asking.cases[analysis.name], strict=True):
            if not case.error:
                tornado = Tornado(asking, analysis, result, case, tried)
                found.append(tornado.sensitivity())
                moving |= {id(item.variation) for item, bar in tornado.bars if bar.distinct}
    decisions = _decisions(asking, study, moving)
    return replace(study, sensitivities=tuple(found), varied_decisions=tuple(decisions))


class Tornado:
    """The bars of one result. Each is a contrast of the changed model with the base, paired by seed."""

    def __init__(
        self, asking: Asking, analysis: PlannedAnalysis, result: AnalysisResult, base: Case, tried: Sequence[Tried]
    ) -> None:
        self._asking, self._analysis, self._result, self._base = asking, analysis, result, base
        self._naming, self._accepted = asking.deciding.naming, asking.spec.accepted_by(analysis)
        self._findings: list[Finding] = []
        usable = list(self._usable(tried))
        self._cases = [base, *(case for _, case in usable)]
        self._field = Field(self._cases, shares_seeds=True)
        self._doubts = Doubts(self._cases, self._field, self._naming)
        self._confidence = asking.deciding.confidence(analysis)
        self._level = 1 - (1 - self._confidence) / max(len(usable), 1)  # Bonferroni
        self._paired: list[int] = []  # the places of the cases whose bars have an interval
        self.bars = [(item, self._bar(place, item)) for place, (item, _) in enumerate(usable, 1)]

    def _usable(self, tried: Sequence[Tried]) -> Iterator[tuple[Tried, Case]]:
        """Yield the changed cases that have a result, each named with its change."""
        for item in tried:
            base_level, level = item.variation.levels_in(self._base)
            if level == base_level:
                continue
            change = {item.variation.change.input: level}
            case = item.variation.counterpart(self._analysis.name, self._base)
            if case and not case.error:
                yield item, replace(case, scenario=case.scenario | change)
                continue
            cause = case.error if case else "No run has this group."
            message = f"There is no result with {self._naming.phrase(change)}, so its bar is missing. {cause}"
            self._findings.append(warning("failed_variation", message))

    def _bar(self, place: int, tried: Tried) -> Bar:
        """Set the case at this place against the base. If either has no interval, neither has the bar."""
        case, field = self._cases[place], self._field
        base_level, level = tried.variation.levels_in(self._base)
        gap = float(field.estimates[place] - field.estimates[0])
        bar = Bar(tried.variation.change.input, level, base_level, gap, math.inf, -math.inf, math.inf, False, False)
        if unbounded := [own for own in (self._base, case) if math.isinf(own.outcomes[-1].estimate.std_error)]:
            self._findings += unreliable_scenarios(unbounded[:1], self._naming)
            return bar
        self._paired.append(place)
        pair = field.match(place, 0).pair
        numbers: dict[str, Any] = {key: float(value) for key, value in vars(change_interval(pair, self._level)).items()}
        distinct = not numbers["lower"] <= 0 <= numbers["upper"]
        found = Contrast(
            case.scenario, self._base.scenario, **numbers, paired=pair.paired, distinct=distinct, reliable=None
        )
        doubts = with_accepted(self._doubts.about((place, 0), found, "difference"), self._accepted)
        return replace(
            bar,
            estimate=found.estimate,
            std_error=found.std_error,
            lower=found.lower,
            upper=found.upper,
            distinct=distinct,
            reliable=Verdict.of(doubts, numbers=(found.estimate, found.lower, found.upper)).reliable,
            altered_verdict=self._altered_verdict(case, tried.risks) if distinct else None,
        )

    def _altered_verdict(self, case: Case, risks: Risks | None) -> Met | None:
        if not (self._analysis.target and self._result.target):
            return None
        verdict = judged(case, self._analysis.target, risks).verdict
        return None if verdict == self._result.target.verdict else verdict

    def sensitivity(self) -> Sensitivity:
        """Gather the bars and their findings, have R check them, and put them in words."""
        findings = [*self._findings, *self._doubts.findings(failed=())]
        findings += inherited_limitations(self._cases, findings)
        found = Sensitivity(
            self._analysis.name,
            self._base.scenario,
            self._confidence,
            float(self._field.estimates[0]),
            _widest_first([bar for _, bar in self.bars]),
            group=self._base.group,
            findings=with_accepted(findings, self._accepted),
        )
        if (checker := self._asking.checker) and self._paired:
            title = f"{titled(found.analysis, found.scenario | found.group)}: sensitivity"
            checks = checker.check(title, self._job())
            if checker.with_checks(checks, ()):  # what R disputes, or had to check and did not, spoils every bar
                found = replace(found, bars=tuple(replace(bar, reliable=False) for bar in found.bars))
            found = replace(found, crosschecks=checks, findings=checker.with_checks(checks, found.findings))
        return replace(found, summary=summary(found, self._analysis, self._result.target, self._naming))

    def _job(self) -> Job:
        evidence = [self._field.match(place, 0).pair.evidence(None, self._level) for place in self._paired]
        data, choices = our_vectors(evidence)
        tuning = {"declared": self._confidence, "family": 1, "bars": len(self.bars), "measure": "difference"}
        return Job(
            "sensitivity",
            data,
            native(tuning | {"contrasts": choices}),
            numbered([self.bars[place - 1][1] for place in self._paired], _CHECKED) | magnitude(self._field),
            given="the runs at each level, as we computed and paired them",
            from_source=False,
        )


def _widest_first(bars: Sequence[Bar]) -> tuple[Bar, ...]:
    """Order the inputs by how far they move the result. Those that clearly do come before any that may be noise."""

    def rank(name: str) -> tuple[bool, float]:
        own = [bar for bar in bars if bar.input == name]
        return not any(bar.distinct for bar in own), -float(np.ptp([0, *(bar.estimate for bar in own)]))

    names = sorted(dict.fromkeys(bar.input for bar in bars), key=rank)
    return tuple(bar for name in names for bar in bars if bar.input == name)


def _decisions(asking: Asking, study: StudyResult, moving: set[int]) -> Iterator[VariedDecision]:
    """Make the decision again under each change. Other random numbers alone can tip a close one, which is no effect."""
    if study.decision is None or study.decision.error:
        return
    in_objective = names_in(parse(study.decision.objective))
    for variation in asking.variations:
        change, again = variation.change, with_decision(variation.asking, study).decision
        assert again
        failures = (case.error for case in variation.cases.values() if case.error)
        differs = (again.choice, again.settled) != (study.decision.choice, study.decision.settled)
        error = again.error or (next(map(str, failures), None) if differs else None)
        is_real = id(variation) in moving or change.input in in_objective
        altered = differs and is_real and not error
        words = change.wording(asking.deciding.naming, [base for _, base, _ in variation.settings])
        yield VariedDecision(change.input, words, again.choice, again.settled, altered, error)
