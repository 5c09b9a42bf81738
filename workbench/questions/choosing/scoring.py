"""An objective that names analyses, as a score with an interval in each scenario."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from workbench.errors import AnalysisError
from workbench.expressions.evaluate import evaluate
from workbench.expressions.syntax import parse
from workbench.expressions.tree import Call, Node, names_in
from workbench.numerics.arrays import Floats
from workbench.numerics.draws import Draws
from workbench.questions.choosing.objective import objective_of, setting_of
from workbench.questions.scores import Results, Score
from workbench.results.digits import scenario_text
from workbench.results.naming import Naming

REACH = 3  # standard errors, over which a curved objective must be nearly straight
MOST_BEND = 0.25  # of its change over that reach
Formula = Callable[[Floats], Floats]  # from a row for each analysis to a value for each column


@dataclass(frozen=True)
class Scored:
    score: Score
    is_bent: bool = False  # too curved near the estimates for its interval to hold


def is_linear(node: Node, names: Collection[str]) -> bool:
    """Whether an expression is a weighted sum of these names, plus a constant."""
    if not isinstance(node, Call):
        return True
    varying = [place for place, part in enumerate(node.arguments) if set(names_in(part)) & set(names)]
    allowed = {"*": len(varying) == 1, "/": varying == [0], "where": 0 not in varying}
    is_sum = not varying or node.function in ("+", "-", "negative", "positive") or allowed.get(node.function, False)
    return is_sum and all(is_linear(part, names) for part in node.arguments)


def scored(objective: str, names: Sequence[str], results: Results, known: Mapping[str, Any]) -> Scored:
    """Score a scenario, whose `results` are those of the analyses `names`, and whose settings are `known`.

    A curved objective is replaced by its slopes near the estimates (the delta method). With uncertain inputs it is
    instead worked out in each draw.
    """
    objective_of(objective, results.scenario, {**known, **dict(zip(names, results.estimates.tolist(), strict=True))})
    formula, centre = _formula(objective, names, results, known), results.estimates[:, None]
    linear = is_linear(parse(objective), names)
    if not linear and results.draws is not None:
        return Scored(Score.of_draws(_in_each_draw(formula, results.draws)))
    errors = np.array([side.fit.interval.std_error for side in results.sides])
    steps = np.maximum(np.abs(results.estimates), 1.0) if linear else errors
    rises = formula(centre + np.diag(steps)) - formula(centre - np.diag(steps))
    weights = np.divide(rises, 2 * steps, out=np.zeros(len(steps)), where=steps > 0)
    value = float(formula(centre)[0])
    score = results.score(weights.tolist(), value - float(weights @ results.estimates))
    if linear:
        return Scored(score)
    above, below = (formula(centre + side * REACH * np.diag(errors)) - value for side in (1, -1))
    return Scored(score, bool(np.abs(above + below).sum() > MOST_BEND * np.abs(above - below).sum()))


def doubt_of(results: Results, found: Scored, names: Sequence[str], naming: Naming) -> str:
    """Say why a scenario's score cannot be relied on, if it cannot."""
    phrase = naming.phrase(results.scenario)
    if results.doubted:
        return f'"{names[results.doubted[0]]}" is not reliable for {phrase}. Its warning says what to do.'
    if found.is_bent:
        return f"For {phrase}, the objective bends too sharply within the error of its results. Make more runs."
    return ""


def _formula(objective: str, names: Sequence[str], results: Results, known: Mapping[str, Any]) -> Formula:
    node = parse(objective)

    def formula(rows: Floats) -> Floats:
        def lookup(name: str, _: object) -> pl.Series:
            return pl.Series(rows[names.index(name)] if name in names else [setting_of(name, known)] * rows.shape[1])

        values = evaluate(node, lookup, rows.shape[1], "number").cast(pl.Float64).to_numpy()
        if not np.isfinite(values).all():
            raise AnalysisError(
                f"The objective is not a finite number for some results that {scenario_text(results.scenario)} may "
                "well have. Check what it divides by, or make more runs."
            )
        return values

    return formula


def _in_each_draw(formula: Formula, sides: Sequence[Draws]) -> Draws:
    """Give each run its jackknife pseudo-value within its draw, so that noise does not bias a curved objective."""
    first = sides[0]
    if any(list(side.runs) != list(first.runs) for side in sides):
        raise AnalysisError(
            "With uncertain inputs, an objective that is no weighted sum needs every run to have a result in each of "
            "its analyses. Write it as the `value` of one analysis, and name that."
        )
    counts = first.counts[first.places]
    means = np.array([side.means[side.places] for side in sides])
    without = means + (means - np.array([side.values for side in sides])) / np.maximum(counts - 1, 1)
    return replace(first, values=counts * formula(means) - (counts - 1) * formula(without))
