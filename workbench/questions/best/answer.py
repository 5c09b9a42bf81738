"""Which scenarios could be the best, and selecting one that is good enough."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np

from workbench.chain.draws import draws_of
from workbench.chain.runner import Case, native
from workbench.crosscheck.job import Job
from workbench.numerics.arrays import Floats
from workbench.numerics.draws import shared_labels
from workbench.questions.asking import Asking, RChecker
from workbench.questions.best.chances import chances_of
from workbench.questions.best.report import RUN_MORE, chance_sentences
from workbench.questions.comparison import NO_FITS_IN_R, PAIRING, Compared, Field, Terms, numbered, pair_choices
from workbench.questions.repeated_testing import guarded
from workbench.questions.scores import Results, scores_job
from workbench.results.choices import Scenario
from workbench.results.study import Comparison, Standing, StudyResult, titled

ALL_PAIRS_UP_TO = 30  # scenarios; with more, each is set against the leaders alone, which only widens the bounds
LEADERS = 8


def answer(asking: Asking, study: StudyResult) -> StudyResult:
    """With uncertain inputs, add each standing's chance of being the best and its expected loss."""
    return replace(study, comparisons=tuple(_with_chances(asking, item) for item in study.comparisons))


def _with_chances(asking: Asking, comparison: Comparison) -> Comparison:
    cases = [case for case in asking.cases[comparison.analysis] if case.group == comparison.group and not case.error]
    sides = [own for own in map(draws_of, cases) if own is not None] if comparison.standings else []
    if not sides or len(sides) != len(comparison.standings) or len(shared_labels(sides)) < 2:
        return comparison
    found = chances_of(sides, comparison.best == "highest")
    standings = tuple(
        replace(item, chance_best=chance, expected_loss=loss)
        for item, chance, loss in zip(comparison.standings, found.best, found.losses, strict=True)
    )
    unit = next(item.unit for item in asking.spec.analyses if item.name == comparison.analysis)
    sentences = chance_sentences(found, [case.scenario for case in cases], asking.deciding.naming, unit)
    summary = comparison.summary.replace(f" {RUN_MORE}", "")  # it is the inputs that keep them close
    comparison = replace(comparison, standings=standings, summary=" ".join([summary, *sentences]))
    return _checked_chances(comparison, cases, asking.checker) if asking.checker else comparison


def _checked_chances(comparison: Comparison, cases: Sequence[Case], checker: RChecker) -> Comparison:
    reported = {}
    for number, item in enumerate(comparison.standings, 1):
        reported[f"chance_best.{number}"] = item.chance_best or 0.0
        reported[f"loss_estimate.{number}"] = item.expected_loss or 0.0
    tuning = {"declared": comparison.confidence, "highest": comparison.best == "highest"}
    job = scores_job("chances", [Results([case]) for case in cases], tuning, reported, checker)
    checks = checker.check(f"{titled(comparison.analysis, comparison.group)}: chances", job)
    findings = checker.with_checks(checks, comparison.findings)
    return replace(comparison, crosschecks=(*comparison.crosschecks, *checks), findings=findings)


def against_the_best(
    field: Field, highest: bool, confidence: float, looks: int = 1
) -> list[tuple[float, float, float, bool]]:
    """Give each scenario's mean less the best of the others, bounds on that, and whether it could be the best.

    Hsu's (1996) constrained intervals, from one-sided bounds on each difference at level α/(k - 1). They all hold if
    the k - 1 bounds that involve the true best do.
    """
    sign, count = 1 if highest else -1, len(field.sides)
    risk, scores = (1 - confidence) / (count - 1), sign * field.estimates
    ranked = np.argsort(-scores, kind="stable").tolist()
    rivals = ranked if count <= ALL_PAIRS_UP_TO else ranked[:LEADERS]

    def ahead_at_most(one: int) -> float:
        least = math.inf
        for other in rivals:
            if other != one and (least := min(least, field.lead(one, other, sign, risk, looks))) < 0:
                break
        return least

    ahead = [ahead_at_most(index) for index in range(count)]
    candidates = [index for index in ranked if ahead[index] >= 0]
    near, far = candidates[: len(rivals)], candidates[len(rivals) :]
    reaches = _longest_reaches(field, risk, looks) if far else np.zeros(count)
    farthest = max((scores[index] + reaches[index] for index in far), default=-math.inf)
    standings = []
    for index in range(count):
        leads = [field.lead(other, index, sign, risk, looks) for other in near if other != index]
        lead_of_far = float(farthest - scores[index] + reaches[index])
        above, below = max(0.0, ahead[index]), -max(0.0, *leads, lead_of_far)
        lower, upper = (below, above) if highest else (-above, -below)
        best_other = ranked[1] if index == ranked[0] else ranked[0]
        gap = field.estimates[index] - field.estimates[best_other]
        standings.append((float(gap), lower + 0.0, upper + 0.0, bool(ahead[index] >= 0)))
    return standings


def _longest_reaches(field: Field, risk: float, looks: int) -> Floats:
    """Give each scenario's longer arm. Whatever the correlation, a difference errs by at most the sum of two."""
    return np.array(
        [max(guarded(side.interval_at, risk / 2, looks, side.fit.replications).arms) for side in field.sides]
    )


@dataclass(frozen=True)
class Selection:
    """`rivals` are the scenarios that may still beat the leader by more than the indifference."""

    leader: int
    rivals: Sequence[int]


def select(field: Field, highest: bool, indifference: float, confidence: float, looks: int) -> Selection:
    """Select a scenario within `indifference` of the best, in the sense of Kim and Nelson (2001).

    It is wrong only if the bound between it and the true best fails, so k - 1 bounds share the risk. No scenario is
    eliminated for good: one that the leader has cleared merely rests, and is back if the leader changes.
    """
    sign, count = 1 if highest else -1, len(field.sides)
    risk, scores = (1 - confidence) / (count - 1), sign * field.estimates
    efforts = [side.outcome.original.runs if side.fit.by_runs else side.outcome.original.n_used for side in field.sides]
    # A resting scenario's estimate is from its first runs alone, and may lead by their luck.
    most_run = max(range(count), key=lambda index: (efforts[index], scores[index]))

    def led_by(leader: int) -> Selection:
        others = (other for other in range(count) if other != leader)
        return Selection(leader, [own for own in others if field.lead(own, leader, sign, risk, looks) > indifference])

    selections = map(led_by, dict.fromkeys([int(scores.argmax()), most_run]))
    return min(selections, key=lambda selection: len(selection.rivals))


def with_standings(
    result: Comparison, scenarios: Sequence[Scenario], field: Field, looks: int, *, none_failed: bool
) -> Comparison:
    """Add each scenario's standing, and with an indifference the selection, if there is one yet."""
    highest = result.best == "highest"
    ranked = against_the_best(field, highest, result.confidence, looks)
    result = replace(result, standings=tuple(Standing(own, *row) for own, row in zip(scenarios, ranked, strict=True)))
    if not (result.indifference and none_failed):
        return result
    found = select(field, highest, result.indifference, result.confidence, looks)
    return replace(result, selected=None if found.rivals else scenarios[found.leader])


def standings_job(done: Compared, terms: Terms, fits: Sequence[int] | None) -> Job:
    """Have R repeat the standings. `fits` are the numbers of its own fits, if it has them all."""
    if len(done.cases) > ALL_PAIRS_UP_TO:
        why = f"R did not check which scenario is best. It does that for up to {ALL_PAIRS_UP_TO} scenarios."
        return Job("standings", {}, {}, {}, skipped=why)
    if fits is None:
        return Job("standings", {}, {}, {}, skipped=NO_FITS_IN_R.format("standings"))
    comparison, field = done.comparison, done.field
    pairs = [
        pair_choices(field, (later, earlier), field.match(later, earlier).pair.evidence(None, terms.confidence), fits)
        | {"guard": field.runs_behind(later, earlier)}
        for earlier, later in combinations(range(len(fits)), 2)
    ]
    tuning: dict[str, Any] = {
        "fits": fits,
        "pairs": pairs,
        "highest": comparison.best == "highest",
        "looks": terms.looks,
        "declared": terms.confidence,
        "family": 1,
    }
    reported = numbered(comparison.standings, ("estimate", "lower", "upper", "could_be_best"), "s")
    reported |= {
        "std_error": max(side.fit.interval.std_error for side in field.sides),
        "estimate": float(np.abs(field.estimates).max()),
    }
    if comparison.selected is not None:
        place = [case.scenario for case in done.cases].index(comparison.selected)
        tuning |= {"selected": place + 1, "indifference": comparison.indifference}
        reported["selection_holds"] = 1.0
    return Job("standings", {}, native(tuning), reported, given=PAIRING)
