"""R's check of a decision: it works out the objective, the shares of the risk, the verdicts and the choice."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from workbench.crosscheck.job import Job
from workbench.expressions.syntax import parse
from workbench.expressions.tree import TESTS, Call, Constant, Name, Node, as_tree, rewritten, walk
from workbench.questions.asking import RChecker
from workbench.questions.choosing import Choose
from workbench.questions.choosing.by_result import Contest
from workbench.questions.choosing.choice import Judged
from workbench.questions.choosing.objective import Key, key_of, setting_of, value_of
from workbench.questions.choosing.scoring import is_linear
from workbench.questions.scores import scores_job
from workbench.questions.targets.answer import VERDICTS, target_tuning
from workbench.results.choices import Decision

_LOGIC = ("and", "or", "not")


@dataclass(frozen=True)
class Grounds:
    """What a decision rests on. `settings` has what is known of each scenario, and those `doubted` lose more rows."""

    keys: Choose
    options: Sequence[Judged]
    settings: Sequence[Mapping[str, Any]]
    doubted: Collection[Key]


def decision_job(decision: Decision, grounds: Grounds, checker: RChecker) -> Job:
    """Have R repeat a decision whose objective is of settings alone."""
    options = grounds.options
    tuning = _tuning(decision, grounds, checker)[0] | {"family": 1}
    from_source = all(case.error or checker.fit_of(case) for item in options for _, case in item.option.cases)
    given = "the settings of each scenario, the number of looks, and whether an estimate has warnings"
    given += "" if from_source else "; our verdict on each result that R did not work out in full"
    return Job("decision", {}, tuning, _reported(decision, options), given=given, from_source=from_source)


def contest_job(contest: Contest, decision: Decision, grounds: Grounds, checker: RChecker) -> Job:
    """Have R repeat a decision whose objective names analyses, from each run's results."""
    names, keys, options = list(decision.measured), grounds.keys, grounds.options
    settings = [{**known, **dict.fromkeys(names, 0.0)} for known in grounds.settings]
    tuning, terms = _tuning(decision, replace(grounds, settings=settings), checker)
    for place, scenario in enumerate(tuning["scenarios"]):
        scenario["gap_doubted"] = place in contest.doubted
        scenario["guard"] = contest.runs_behind(place)
        scenario["errors"] = [float(side.fit.interval.std_error) for side in contest.results[place].sides]
    tuning |= {
        "analyses": [names.index(own.name) + 1 if isinstance(own, Name) and own.name in names else 0 for own in terms],
        "linear": is_linear(parse(keys.objective), names),
        "indifference": keys.indifference or 0.0,
        "paired": contest.shares_seeds,
        "tie_to": (contest.leader or 0) + 1,  # among equals, rounding decides
    }
    return scores_job("decision_by_result", contest.results, tuning, _reported_by_result(decision, options), checker)


def _tuning(decision: Decision, grounds: Grounds, checker: RChecker) -> tuple[dict[str, Any], list[Node]]:
    """Give what R needs for either kind of decision, and the terms of the objective."""
    keys, options, settings = grounds.keys, grounds.options, grounds.settings
    tree, terms = _objective_for_r(keys.objective, settings)
    scenarios = [
        {
            "terms": [_number(value_of(term, known)) for term in terms],
            "targets": _targets_for_r(item, checker),
            "doubted": item.key in grounds.doubted,
        }
        for item, known in zip(options, settings, strict=True)
    ]
    tuning = {"declared": decision.confidence, "looks": options[0].risks.looks, "scenarios": scenarios}
    return tuning | {"objective": tree, "maximise": keys.maximise is not None}, terms


def _reported_by_result(decision: Decision, options: Sequence[Judged]) -> dict[str, float]:
    numbers = {item.key: number for number, item in enumerate(options, 1)}
    choice = 0 if decision.choice is None else numbers[key_of(decision.choice)]
    reported = {"choice": float(choice), "settled": float(decision.settled), "still_open": float(len(decision.open))}
    for item in decision.candidates:
        number = numbers[key_of(item.scenario)]
        reported[f"verdict.{number}"] = VERDICTS[item.verdict]
        for suffix, found in ((f"{number}", item.interval), (f"behind{number}", item.behind)):
            reported |= {f"{key}.{suffix}": value for key, value in vars(found).items()} if found else {}
        if item.chance_best is not None and item.expected_loss is not None:
            reported |= {f"chance_best.{number}": item.chance_best, f"loss_estimate.{number}": item.expected_loss}
    return reported


def _reported(decision: Decision, options: Sequence[Judged]) -> dict[str, float]:
    """Give what the decision shows, with its scenarios numbered in the order of the data."""
    candidates = {key_of(item.scenario): item for item in decision.candidates}
    reported = {"choice": 0.0, "settled": float(decision.settled), "risk_of_missed": options[0].risks.missed}
    for number, item in enumerate(options, 1):
        candidate = candidates[item.key]
        reported[f"objective.{number}"] = candidate.objective
        reported[f"verdict.{number}"] = VERDICTS[candidate.verdict]
        reported[f"risk_of_met.{number}"] = item.risks.met
        if candidate.scenario == decision.choice:
            reported["choice"] = float(number)
    return reported


def _targets_for_r(item: Judged, checker: RChecker) -> list[dict[str, Any]]:
    """Give each target with R's own fit, or with our verdict where R has none."""
    return [
        target_tuning(case, fit, target)
        if not case.error and (fit := checker.fit_of(case))
        else {"at_most": target.at_most, "at_least": target.at_least, "verdict": VERDICTS[target.verdict]}
        for (_, case), target in zip(item.option.cases, item.targets, strict=True)
    ]


def _objective_for_r(objective: str, settings: Sequence[Mapping[str, Any]]) -> tuple[dict[str, Any], list[Node]]:
    """Give the objective as a tree, and its terms: the settings, and the tests on text, since R is sent no text."""
    terms: list[Node] = []

    def is_text(node: Node) -> bool:
        if isinstance(node, Name):
            return not all(isinstance(setting_of(node.name, known), int | float) for known in settings)
        return isinstance(node, Constant) and isinstance(node.value, str)

    def as_term(node: Node) -> Node | None:
        is_test = isinstance(node, Call) and node.function in TESTS and node.function not in _LOGIC
        if not isinstance(node, Name) and not (is_test and any(map(is_text, walk(node)))):
            return None
        terms.append(node)
        return Name(str(len(terms) - 1))

    shape = rewritten(parse(objective), as_term)
    return as_tree(shape, [str(place) for place in range(len(terms))]), terms


def _number(value: float | None) -> float:
    return math.nan if value is None else float(value)
