"""The best scenario that meets every target.

A choice is wrong only if the truly best scenario is said to miss a target, or one that misses a target is said to meet
it. Half of the risk is shared among the targets, for "missed". The other half is for "met".

Only the first in line, the best scenario that is not ruled out, can become a settled choice. With one look, a scenario
that is likely to be wrongly met is unlikely to be ruled out, and so blocks those behind it: the risk a of "met" adds up
along a line of independent scenarios to at most a/(1 - m), with m that of "missed". So it is shared only among ties.
With repeated looks every scenario is ruled out in the end, none blocks the line, and all must share the risk.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from workbench.chain.runner import Case
from workbench.questions.choosing import Choose
from workbench.questions.choosing.objective import Key, key_of
from workbench.questions.groups import is_absent
from workbench.questions.targets.judging import Risks, effort_words, judged, range_words
from workbench.questions.targets.rare_events import unseen_event
from workbench.results.choices import Candidate, Decision, Met, Scenario, TargetResult
from workbench.results.digits import percent, scenario_text
from workbench.results.naming import Naming, is_money, opening, within_sentence
from workbench.spec.load import PlannedAnalysis

MOST_NAMED = 3
NOT_SETTLED = "The choice is not settled."
# One part in so many of the risk. With one look, "met" has a third for the first in line and a sixth for the others.
HALF, FIRST_IN_LINE, FURTHER_BACK = 2, 3, 6
THIRD = 3  # in place of the half, where the objective is estimated and needs a part of its own


@dataclass(frozen=True)
class Option:
    """A scenario with its objective, and its case for each target. An objective that names analyses is None here."""

    scenario: Scenario
    objective: float | None
    cases: Sequence[tuple[PlannedAnalysis, Case]]


def decision_risks(options: Sequence[Option], confidence: float, looks: int) -> Risks:
    """Give the risks if all scenarios share that of "met", as they must with repeated looks."""

    def bounds(option: Option) -> int:
        targets = [analysis.target for analysis, _ in option.cases if analysis.target]
        return sum((target.at_most is not None) + (target.at_least is not None) for target in targets)

    parts = THIRD if options[0].objective is None else HALF
    return Risks(confidence, parts * len(options), parts * max(1, *map(bounds, options)), looks)


@dataclass(frozen=True)
class Judged:
    """An option with a verdict on each of its targets, reached with these risks."""

    option: Option
    cost: float  # the objective, with the sign that makes less better
    targets: Sequence[TargetResult]
    risks: Risks

    @property
    def scenario(self) -> Scenario:
        return self.option.scenario

    @property
    def key(self) -> Key:
        return key_of(self.scenario)

    @property
    def outcomes(self) -> list[tuple[PlannedAnalysis, Case, TargetResult]]:
        return [(*own, target) for own, target in zip(self.option.cases, self.targets, strict=True)]

    @property
    def verdict(self) -> Met:
        verdicts = {target.verdict for target in self.targets}
        return "missed" if "missed" in verdicts else "met" if verdicts <= {"met"} else "undecided"

    @property
    def promising(self) -> bool:
        """Whether its estimates, at least, meet every target."""
        return all(_on_the_right_side(case, target) for _, case, target in self.outcomes)

    @property
    def deciding(self) -> TargetResult | None:
        """The target whose effort would settle it: the hardest to show met, or else the easiest to show missed."""
        pending = [
            target
            for _, case, target in self.outcomes
            if target.verdict == "undecided" and (self.promising or not _on_the_right_side(case, target))
        ]
        if self.verdict != "undecided" or not pending:
            return None
        return (max if self.promising else min)(pending, key=lambda target: target.effort_factor or math.inf)

    @property
    def doubt_of_forecast(self) -> str:
        """How far the effort that it is said to need may be out."""
        for _, case, target in self.outcomes:
            if target is self.deciding:
                is_step = target.most_factor is None
                return " (as a first step)" if is_step else range_words(target, case.outcomes[-1].fit.replications)
        return ""

    def candidate(self) -> Candidate:
        misses = dict.fromkeys(analysis.name for analysis, _, target in self.outcomes if target.verdict == "missed")
        runs = max((case.outcomes[-1].estimate.runs or 0 for _, case in self.option.cases if case.outcomes), default=0)
        needed = self.deciding.runs_needed if self.deciding else None
        objective = self.option.objective or 0.0
        return Candidate(self.scenario, objective, self.verdict, tuple(misses), runs or None, needed)


def _on_the_right_side(case: Case, target: TargetResult) -> bool:
    if case.error:
        return False
    estimate = case.outcomes[-1].estimate.estimate
    return (target.at_most is None or estimate <= target.at_most) and (
        target.at_least is None or estimate >= target.at_least
    )


def judge_options(options: Sequence[Option], keys: Choose, risks: Risks) -> list[Judged]:
    """Judge each scenario with its share of the risk. `risks` are those of `decision_risks`."""
    if risks.looks > 1 or options[0].objective is None:
        return [_judge(option, keys, risks) for option in options]
    ties = Counter(option.objective for option in options)
    as_first = [_judge(own, keys, replace(risks, met_shares=FIRST_IN_LINE * ties[own.objective])) for own in options]
    first = min((item.cost for item in as_first if item.verdict != "missed"), default=math.inf)
    further_back = replace(risks, met_shares=FURTHER_BACK * len(options))
    return [
        _judge(item.option, keys, further_back) if item.verdict == "met" and item.cost > first else item
        for item in as_first
    ]


def _judge(option: Option, keys: Choose, risks: Risks) -> Judged:
    targets = [judged(case, item.target, risks) for item, case in option.cases if item.target]
    return Judged(option, (option.objective or 0.0) * (1 if keys.minimise else -1), targets, risks)


def still_contested(options: Sequence[Judged], can_grow: Sequence[bool]) -> set[int]:
    """Find the best scenario that looks as if it would do, and every undecided one that is better still."""
    hopeful = [
        index
        for index, item in enumerate(options)
        if item.verdict == "met" or (item.verdict == "undecided" and item.promising and can_grow[index])
    ]
    leader = min(hopeful, key=lambda index: (options[index].cost, options[index].verdict != "met"), default=None)
    limit = math.inf if leader is None else options[leader].cost
    undecided = [index for index, item in enumerate(options) if item.verdict == "undecided" and can_grow[index]]
    if options[0].option.objective is None:  # any of them may prove the best
        return set(undecided)
    return {index for index in undecided if options[index].cost < limit or index == leader}


def decide(options: Sequence[Judged], keys: Choose, confidence: float, naming: Naming, *, budgeted: bool) -> Decision:
    """Choose the best scenario that surely meets the targets. It is settled if every better one misses them."""
    ranked = sorted(options, key=lambda item: item.cost)
    chosen = next((item for item in ranked if item.verdict == "met"), None)
    still_open = [item for item in ranked if item.verdict == "undecided" and (not chosen or item.cost < chosen.cost)]
    sentences = (
        _unsettled(chosen, still_open, keys, naming, budgeted)
        if still_open
        else _settled(chosen, ranked, keys, confidence, naming)
    )
    return Decision(
        chosen.scenario if chosen else None,
        not still_open,
        " ".join([*sentences, *limitations(case for item in options for _, case in item.option.cases)]),
        keys.sense,
        keys.objective,
        tuple(dict.fromkeys(analysis.name for option in options for analysis, _ in option.option.cases)),
        confidence,
        tuple(item.candidate() for item in ranked),
        tuple(item.scenario for item in still_open),
    )


def limitations(cases: Iterable[Case]) -> list[str]:
    """Tell of what was accepted of these cases."""
    estimates = (case.outcomes[-1].estimate for case in cases if not case.error)
    return limitation_sentences(reason for estimate in estimates for reason in estimate.verdict.limitations)


def limitation_sentences(reasons: Iterable[str]) -> list[str]:
    return [f"This rests on an accepted limitation: {reason}" for reason in dict.fromkeys(reasons)]


def targets_words(option: Judged) -> str:
    count = len({analysis.name for analysis, _ in option.option.cases})
    words = {1: "the target", 2: "both targets"}.get(count, f"all {count:,} targets")
    return words + " in every group" * (len(option.targets) > count)


def none_will_do(options: Sequence[Judged], confidence: float) -> str:
    return (
        f"With {percent(confidence)} confidence, none of the {len(options):,} scenarios meets "
        f"{targets_words(options[0])}. Try others, or ease a target."
    )


def _better_and_best(keys: Choose) -> tuple[str, str]:
    """Give the words for a better objective and the best. One with a name is money only if its unit says so."""
    if is_money(keys.unit) or not (keys.label or keys.unit):
        return ("cheaper", "cheapest") if keys.minimise else ("more valuable", "most valuable")
    return f"{'lower' if keys.minimise else 'higher'} in {within_sentence(keys.label or 'the objective')}", "best"


def _settled(
    chosen: Judged | None, ranked: Sequence[Judged], keys: Choose, confidence: float, naming: Naming
) -> Iterator[str]:
    if chosen is None:
        yield none_will_do(ranked, confidence)
        return
    sure, (_, best) = f"With {percent(confidence)} confidence,", _better_and_best(keys)
    yield f"Choose {naming.phrase(chosen.scenario)}."
    yield f"{sure} it is the {best} of the {len(ranked):,} scenarios that meets {targets_words(chosen)}."
    equals = [item for item in ranked if item.cost == chosen.cost and item is not chosen]
    for verdict, words in (("met", "will do as well"), ("undecided", "may do too")):
        if scenarios := [item.scenario for item in equals if item.verdict == verdict]:
            yield f"{opening(naming.several(scenarios, MOST_NAMED))}, with the same objective, {words}."


def _unsettled(
    chosen: Judged | None, still_open: Sequence[Judged], keys: Choose, naming: Naming, budgeted: bool
) -> Iterator[str]:
    better, _ = _better_and_best(keys)
    names = naming.several([item.scenario for item in still_open], MOST_NAMED)
    yield NOT_SETTLED
    if chosen:
        yield (
            f"The best that surely meets {targets_words(chosen)} is {naming.phrase(chosen.scenario)}. Still "
            f"open, and {better}: {names}."
        )
    else:
        yield f"No scenario surely meets {targets_words(still_open[0])}. Still open: {names}."
    yield from next_steps(still_open, naming, budgeted)


def next_steps(still_open: Sequence[Judged], naming: Naming, budgeted: bool) -> Iterator[str]:
    """Say what would decide each open scenario, or why more runs may not."""
    plans, lacking = [], []
    stuck: dict[str, list[Scenario]] = {}  # by the reason
    for item in still_open:
        if absent := [case.group for _, case in item.option.cases if is_absent(case)]:
            lacking.append(f"{naming.phrase(item.scenario)} has no result for {scenario_text(absent[0])}")
        elif item.deciding and item.deciding.effort_factor:
            plans.append(f"{effort_words(item.deciding)} for {naming.phrase(item.scenario)}{item.doubt_of_forecast}")
        elif all(not case.error and case.outcomes[-1].estimate.reliable for _, case in item.option.cases):
            stuck.setdefault("a result lies too near its target", []).append(item.scenario)
        else:
            stuck.setdefault("a result failed or is not reliable", []).append(item.scenario)
    if plans:
        yield f"{'It needs' if budgeted else 'Next, make'} {'; '.join(plans[:MOST_NAMED])}."
        yield from ["Raise `budget` to allow that."] * budgeted
    yield from _unseen_events(still_open, naming)
    if lacking:
        yield f"{opening('; '.join(lacking[:MOST_NAMED]))}."
        yield "Set `since` and `until` so that empty windows count, or keep to shared groups with `where`."
    for reason, scenarios in stuck.items():
        yield f"More runs may not decide {naming.several(scenarios, MOST_NAMED)}: {reason}."


def _unseen_events(still_open: Sequence[Judged], naming: Naming) -> Iterator[str]:
    """Explain the first result that is undecided only because no run has shown its event."""
    for item in still_open:
        for analysis, case, target in item.outcomes:
            if target.verdict == "undecided" and (why := unseen_event(analysis, case)):
                yield f'For "{analysis.name}" with {naming.phrase(item.scenario)}, {why[0].lower()}{why[1:]}'
                return
