"""Each result of a model set against what was observed, and R's check of it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from workbench.chain.runner import Case, native
from workbench.crosscheck.job import Job
from workbench.errors import listing
from workbench.questions.asking import Asking, RChecker
from workbench.questions.validation import Observed
from workbench.questions.validation.sides import Side, counterpart, difference, is_at
from workbench.questions.validation.wording import sentences
from workbench.results.digits import scenario_text
from workbench.results.findings import Finding, note, warning, warnings_first
from workbench.results.study import StudyResult, titled
from workbench.results.validation import Validation, agreement
from workbench.spec.load import PlannedAnalysis

VERDICTS = {"agrees": 1.0, "differs": -1.0, "undecided": 0.0}
_MODEL, _REAL = "The model's result", "The observed result"


def answer(asking: Asking, study: StudyResult) -> StudyResult:
    """Add its validation to each result that has an observed one."""
    found = {item.name: _Validating(asking, item).results() for item in asking.spec.analyses if item.keys.observed}
    results = (
        replace(item, validation=next(found[item.name], None)) if item.name in found else item
        for item in study.analyses
    )
    return replace(study, analyses=tuple(results))


class _Validating:
    """The validations of one analysis. Their intervals hold together (Bonferroni)."""

    def __init__(self, asking: Asking, analysis: PlannedAnalysis) -> None:
        assert analysis.keys.observed
        self.asking, self.analysis, self.keys = asking, analysis, analysis.keys.observed
        self.cases, self.observed = asking.cases[analysis.name], asking.observed.get(analysis.name, [])
        self.empty = Validation(analysis.keys.confidence or asking.spec.header.confidence, self.keys.margin)
        self.pairs: dict[int, Case | None] = {}  # by the place of the model's case
        for place, case in enumerate(self.cases):
            real = counterpart(case, self.observed)
            if is_at(case.scenario, self.keys.scenario) and (real or self.keys.source is None):
                self.pairs[place] = real
        self.notes = self._unmatched_groups()

    def results(self) -> Iterator[Validation | None]:
        """Give one for each of the model's cases, or None where nothing was observed."""
        if not self.pairs:
            yield self._worded(replace(self.empty, findings=(self._nothing_observed(),)), None)
            return
        for place, case in enumerate(self.cases):
            yield self._validation(case, self.pairs[place]) if place in self.pairs else None

    def _validation(self, case: Case, observed: Case | None) -> Validation:
        doubts = [*_doubts(_MODEL, case), *(_doubts(_REAL, observed) if observed else ())]
        if case.error or (observed and observed.error):
            return self._worded(replace(self.empty, findings=warnings_first(doubts)), None)
        model, real = Side.of(case), Side.of(observed) if observed else Side.given(self.keys, self.empty.confidence)
        found = difference(model, real, 1 - (1 - self.empty.confidence) / len(self.pairs))
        result = replace(
            self.empty,
            verdict=agreement(found.lower, found.upper, self.keys.margin),
            estimate=float(found.estimate),
            std_error=float(found.std_error),
            lower=float(found.lower),
            upper=float(found.upper),
            observed=real.estimate,
            findings=warnings_first([*doubts, *self.notes, *_notes(self.keys, case, real)]),
        )
        if checker := self.asking.checker:
            title = f"{titled(self.analysis.name, case.scenario | case.group)}: validation"
            checks = checker.check(title, _job(checker, result, model, real, len(self.pairs)))
            result = replace(result, crosschecks=checks, findings=checker.with_checks(checks, result.findings))
        return self._worded(result, model)

    def _worded(self, result: Validation, model: Side | None) -> Validation:
        result = result if result.reliable else replace(result, verdict="undecided")
        return replace(result, message=sentences(result, model.estimate if model else None, self.analysis))

    def _nothing_observed(self) -> Finding:
        wanted = [self.keys.scenario | real.scenario | real.group for real in self.observed] or [self.keys.scenario]
        modelled = _places([case.scenario | case.group for case in self.cases]) or "no scenarios"
        message = (
            f"What was observed ({_places(wanted)}) matches no result of the model, which has {modelled}. Give "
            "the factors and groups the same names and levels on both sides."
        )
        return warning("nothing_observed", message)

    def _unmatched_groups(self) -> list[Finding]:
        """Name what is left out. Scenarios that never happened are the point of a model, and are not named."""
        used = {id(real) for real in self.pairs.values()}
        unused = [real.scenario | real.group for real in self.observed if id(real) not in used]
        scenarios = [self.cases[place].scenario for place in self.pairs]
        unseen = [
            case.group
            for place, case in enumerate(self.cases)
            if place not in self.pairs and case.scenario in scenarios
        ]
        return [
            note("partly_observed", f"Only {side} {_places(places)}, so that is not validated.")
            for side, places in (("the model has", unseen), ("the observed data have", unused))
            if places
        ]


def _places(places: Sequence[dict[str, Any]]) -> str:
    return listing(dict.fromkeys(scenario_text(place).replace(", ", " and ") for place in places))


def _doubts(side: str, case: Case) -> list[Finding]:
    """Carry over why a side cannot be relied on, and the limitations that are accepted of it."""
    if case.error:
        return [warning("unreliable_side", f"{side} failed. {case.error}")]
    estimate = case.outcomes[-1].estimate
    limitations = [finding for finding in estimate.findings if finding.accepted]
    if estimate.reliable:
        return limitations
    meaning = " For observed data, runs are days or other periods, and simulating more is observing more."
    message = f"{side} is not reliable. {estimate.verdict.reasons[0]}" + meaning * (side == _REAL)
    return [warning("unreliable_side", message), *limitations]


def _notes(keys: Observed, case: Case, real: Side) -> Iterator[Finding]:
    if keys.source is None and not keys.std_error:
        message = (
            "The observed figure is taken as exact. If it is an average of measurements, a sound model may seem to "
            "differ from it: give its `std_error`, or the data as a `source`."
        )
        yield note("observed_as_exact", message)
    outcome = case.outcomes[-1]
    is_cut = outcome.estimate.horizon == "terminating" and outcome.estimate.n_deleted > outcome.original.n_deleted
    if keys.source and keys.chain is None and is_cut and not real.estimate.n_deleted:
        message = (
            "The start of each of the model's runs is deleted, but the observed data are used whole. If both should "
            "lose it, give `observed` the same `chain`."
        )
        yield note("observed_from_start", message)


def _job(checker: RChecker, result: Validation, model: Side, real: Side, family: int) -> Job:
    """Have R repeat the difference from its own fits, and by `t.test` where both sides are plain means of runs."""
    cases = [side.case for side in (model, real) if side.case]
    numbers, fits = [checker.fit_of(case) for case in cases], [case.outcomes[-1].fit for case in cases]
    if None in numbers:
        return Job("validation", {}, {}, {}, skipped="R did not check the validation: it lacks a result of its own.")
    given = real.estimate
    are_means = all(fit.by_runs and fit.averages_rows and not fit.exact_interval for fit in fits)
    tuning = {
        "declared": result.confidence,
        "family": family,
        "fits": numbers,
        "given": None if real.case else [given.estimate, given.std_error, given.df or 0],
        "margin": result.margin or 0,
        "textbook": model.textbook and real.textbook,
        "t_test": are_means and model.estimate.std_error > 0 and bool(real.case or not given.std_error),
    }
    reported = {key: getattr(result, key) for key in ("estimate", "std_error", "lower", "upper")}
    reported |= {"verdict": VERDICTS[result.verdict], "magnitude": abs(model.estimate.estimate)}
    return Job("validation", {}, native(tuning), reported, given="which results belong together; the kind of interval")
