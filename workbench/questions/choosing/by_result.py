"""The best scenario by an objective that is itself estimated.

A settled choice is wrong only if the truly best scenario is said to miss a target, or one that misses a target is said
to meet it, or the truly best is said to be behind the choice. Each has a third of the risk, and without targets the
last has it all. Any of the other k - 1 scenarios could be the lucky one, so they share that part.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from workbench.questions.best.chances import Chances, chances_of
from workbench.questions.best.report import chance_sentences
from workbench.questions.choosing import Choose
from workbench.questions.choosing.choice import (
    MOST_NAMED,
    NOT_SETTLED,
    THIRD,
    Judged,
    limitations,
    next_steps,
    none_will_do,
    targets_words,
)
from workbench.questions.repeated_testing import guarded
from workbench.questions.scores import Results, Score, bounds_of, gap, gap_doubts
from workbench.results.choices import Bounds, Candidate, Decision
from workbench.results.digits import percent
from workbench.results.naming import Naming, Rounding, given_amount, opening, within_sentence


@dataclass(frozen=True)
class Contest:
    """The scenarios, each with its verdict on the targets, its results and its score. `doubts` are by place."""

    options: Sequence[Judged]
    results: Sequence[Results]
    scores: Sequence[Score]
    doubts: Mapping[int, str]
    keys: Choose
    confidence: float
    shares_seeds: bool
    looks: int

    @cached_property
    def ranked(self) -> list[int]:
        sign = 1 if self.keys.minimise else -1
        return sorted(range(len(self.scores)), key=lambda place: sign * self.scores[place].estimate)

    @cached_property
    def running(self) -> list[int]:
        """The places of those that no target rules out, the best first."""
        return [place for place in self.ranked if self.options[place].verdict != "missed"]

    @cached_property
    def leader(self) -> int | None:
        return next((place for place in self.running if self.options[place].verdict == "met"), None)

    @property
    def risk(self) -> float:
        """The risk of each bound on how far a scenario is behind."""
        return (1 - self.confidence) / (THIRD if self.options[0].targets else 1) / (len(self.options) - 1)

    def runs_behind(self, place: int) -> int:
        return min(side.fit.replications or 0 for side in self.results[place].sides)

    @cached_property
    def behind(self) -> dict[int, Bounds]:
        """By how much each rival is worse than the leader."""
        if (leader := self.leader) is None:
            return {}
        found = {}
        for place in (place for place in self.running if place != leader):
            better, worse = (place, leader) if self.keys.minimise else (leader, place)
            lead = gap(self.scores[better], self.scores[worse], self.shares_seeds)
            runs = min(self.runs_behind(place), self.runs_behind(leader))
            found[place] = bounds_of(guarded(lead.interval_at, self.risk, self.looks, runs))
        return found

    @cached_property
    def doubted(self) -> dict[int, str]:
        """Why the gap between each rival and the leader cannot be trusted, where it cannot."""
        if (leader := self.leader) is None:
            return {}
        found = {}
        for place in self.behind:
            reasons = [self.doubts[own] for own in (leader, place) if own in self.doubts]
            if reasons := reasons or gap_doubts(self.scores[leader], self.scores[place], self.shares_seeds):
                found[place] = reasons[0]
        return found

    @cached_property
    def still_open(self) -> list[int]:
        if self.leader is None:
            return self.running
        margin = self.keys.indifference or 0.0
        return [place for place, own in self.behind.items() if own.lower < -margin or place in self.doubted]

    @cached_property
    def chances(self) -> Chances | None:
        """The chances of those in the running, in their order, if the inputs are uncertain."""
        draws = [own for place in self.running if (own := self.scores[place].draws) is not None]
        return chances_of(draws, not self.keys.minimise) if len(draws) == len(self.running) > 1 else None

    def candidate(self, place: int) -> Candidate:
        runs = max(side.outcome.estimate.runs or 0 for side in self.results[place].sides)
        found = replace(
            self.options[place].candidate(),
            objective=self.scores[place].estimate,
            runs=runs or None,
            interval=self.scores[place].bounds(self.confidence),
            behind=self.behind.get(place),
        )
        if self.chances is None or place not in self.running:
            return found
        rank = self.running.index(place)
        return replace(found, chance_best=self.chances.best[rank], expected_loss=self.chances.losses[rank])


def decide_by_result(contest: Contest, names: Sequence[str], naming: Naming) -> Decision:
    """Choose the best-looking scenario that surely meets the targets. It is settled if no other can be better."""
    scenarios, keys = [item.scenario for item in contest.options], contest.keys
    sentences = [*(_unsettled if contest.still_open else _settled)(contest, naming)]
    if contest.chances and not contest.doubted:
        running = [scenarios[place] for place in contest.running]
        sentences += chance_sentences(contest.chances, running, naming, keys.unit)
    cases = [case for item in contest.options for _, case in item.option.cases]
    sentences += limitations([*cases, *(case for results in contest.results for case in results.cases)])
    return Decision(
        None if contest.leader is None else scenarios[contest.leader],
        not contest.still_open,
        " ".join(sentences),
        keys.sense,
        keys.objective,
        tuple(dict.fromkeys(analysis.name for analysis, _ in contest.options[0].option.cases)),
        contest.confidence,
        tuple(map(contest.candidate, contest.ranked)),
        tuple(scenarios[place] for place in contest.still_open),
        measured=tuple(names),
        value_of_information=min(contest.chances.losses) if contest.chances else None,
    )


def _best_words(contest: Contest) -> str:
    subject = within_sentence(contest.keys.label or "value of the objective")
    return f"the {'lowest' if contest.keys.minimise else 'highest'} {subject}"


def _settled(contest: Contest, naming: Naming) -> Iterator[str]:
    if contest.leader is None:
        yield none_will_do(contest.options, contest.confidence)
        return
    chosen = contest.options[contest.leader]
    is_near = any(own.lower < 0 for own in contest.behind.values())
    has = f"is within {given_amount(contest.keys.indifference or 0, contest.keys.unit)} of" if is_near else "has"
    among = f"those that meet {targets_words(chosen)}" if chosen.targets else f"the {len(contest.options):,} scenarios"
    yield f"Choose {naming.phrase(chosen.scenario)}."
    yield f"With {percent(contest.confidence)} confidence, it {has} {_best_words(contest)} of {among}."
    if equals := [contest.options[place].scenario for place, own in contest.behind.items() if not own.upper]:
        yield f"{opening(naming.several(equals, MOST_NAMED))} gave the same objective in every run."


def _unsettled(contest: Contest, naming: Naming) -> Iterator[str]:
    scenarios = [item.scenario for item in contest.options]
    names = naming.several([scenarios[place] for place in contest.still_open], MOST_NAMED)
    yield NOT_SETTLED
    if contest.leader is None:
        yield f"No scenario surely meets {targets_words(contest.options[0])}. Still open: {names}."
        yield from _for_targets(contest, contest.still_open, naming)
        return
    chosen, rival = contest.options[contest.leader], contest.still_open[0]
    among = f" of those that surely meet {targets_words(chosen)}" if chosen.targets else ""
    yield f"On average, {naming.phrase(chosen.scenario)} has {_best_words(contest)}{among}. Still open: {names}."
    lead, phrase = contest.behind[rival], naming.phrase(scenarios[rival])
    if contest.doubted:
        yield next(iter(contest.doubted.values()))
    elif lead.estimate < 0:
        yield f"{opening(phrase)} looks better, but may miss a target."
        yield from _for_targets(contest, [rival], naming)
    else:
        rounding = Rounding.of(lead.estimate, lead.std_error, contest.keys.unit)
        yield f"The lead over {phrase} is {rounding.full(lead.estimate)} ({rounding.span(lead.lower, lead.upper)})."
        yield _next_step(contest)


def _for_targets(contest: Contest, places: Sequence[int], naming: Naming) -> Iterator[str]:
    """Say what would decide the targets of these scenarios."""
    undecided = [contest.options[place] for place in places if contest.options[place].verdict == "undecided"]
    if contest.results[0].is_uncertain:
        yield "The inputs are uncertain, so better data on them may do more to settle it than more runs."
    else:
        yield from next_steps(undecided, naming, budgeted=contest.looks > 1)


def _next_step(contest: Contest) -> str:
    margin = "" if contest.keys.indifference else ", or set `indifference` to a gap too small to matter"
    if not contest.results[0].is_uncertain:
        return f"Make more runs of these{margin}."
    if contest.chances and not contest.chances.has_repeats:
        return "More draws will not settle it, though better data on the inputs may."
    if contest.chances and max(contest.chances.best) < 1 - contest.risk:
        return "More runs will not settle it, though better data on the inputs may."
    return f"Make more runs, or get better data on the inputs{margin}."
