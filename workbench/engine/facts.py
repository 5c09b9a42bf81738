"""The numbers and verdicts of a study that `verify` compares, each under a name that a reader knows."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from workbench.chain.presenting import precision_need
from workbench.results.curves import Points
from workbench.results.digits import scenario_text
from workbench.results.estimate import Estimate
from workbench.results.study import StudyResult, analysis_title, titled

Facts = dict[str, tuple[Any, float]]  # by name: the value, and the size against which a change is judged
Named = tuple[str, Facts]


def facts_of(study: StudyResult) -> Iterator[Named]:
    """List what the results of every release hold."""
    for part in (_of_analyses, _of_comparisons, _of_decision, _of_changes, _of_experiments):
        yield from part(study)


def _of_analyses(study: StudyResult) -> Iterator[Named]:
    for analysis in study.analyses:
        yield analysis_title(analysis), {"status": (analysis.status, 0)}
        if target := analysis.target:
            yield (
                f"{analysis_title(analysis)}, target",
                _exactly(target, "at_most", "at_least", "verdict", "runs_needed"),
            )
        if validation := analysis.validation:
            numbers = {} if validation.estimate is None else _interval(validation)
            yield f"{analysis_title(analysis)}, validation", numbers | _exactly(validation, "verdict", "reliable")
        for position, estimate in enumerate(analysis.estimates, 1):
            exact: Facts = {
                key: (getattr(estimate, key), 0) for key in ("confidence", "n_used", "n_deleted", "reliable")
            }
            yield (
                f"{analysis_title(analysis)}, estimate {position} ({estimate.method})",
                _interval(estimate) | exact | _needs(estimate),
            )


def _of_comparisons(study: StudyResult) -> Iterator[Named]:
    for comparison in study.comparisons:
        for item in comparison.contrasts:
            yield (
                f"{titled(comparison.analysis, comparison.group)}, {scenario_text(item.scenario)} against "
                f"{scenario_text(item.reference)}",
                _interval(item) | _exactly(item, "distinct", "likeness", "paired"),
            )
        name = titled(comparison.analysis, comparison.group)
        # A standing has no standard error of its own.
        size = max((item.std_error for item in comparison.contrasts if math.isfinite(item.std_error)), default=0)
        for standing in comparison.standings:
            width = standing.upper - standing.lower
            scale = max(size, width) if math.isfinite(width) else size
            bounds: Facts = {key: (getattr(standing, key), scale) for key in ("estimate", "lower", "upper")}
            yield (
                f"{name}, standing of {scenario_text(standing.scenario)}",
                bounds | _exactly(standing, "could_be_best") | _chances(standing),
            )
        failed: Facts = {"failed": (bool(comparison.error), 0)}
        yield f"{name}, comparison", _exactly(comparison, "confidence", "best", "selected", "reliable") | failed
        for step in comparison.tradeoff.increments if comparison.tradeoff else ():
            yield (
                f"{name}, increment of {scenario_text(step.scenario)} over {scenario_text(step.reference)}",
                (_interval(step.ratio) if step.ratio else {}) | _exactly(step, "on_both", "outdone_by", "reliable"),
            )
        for effect in comparison.effects:
            yield (
                f"{name}, effect of {' with '.join(effect.levels)}",
                _interval(effect) | _exactly(effect, "distinct", "levels"),
            )


def _of_decision(study: StudyResult) -> Iterator[Named]:
    if study.decision:
        yield "the decision", _exactly(study.decision, "choice", "settled", "open", "error")
        for option in study.decision.candidates:
            objective: Facts = {"objective": (option.objective, abs(option.objective))}
            standing_of = _exactly(option, "verdict", "misses", "runs", "runs_needed")
            yield f"the decision, {scenario_text(option.scenario)}", objective | standing_of | _chances(option)


def _of_changes(study: StudyResult) -> Iterator[Named]:
    for varied in study.sensitivities:
        for bar in varied.bars:
            yield (
                f"{titled(varied.analysis, varied.scenario | varied.group)}, with {bar.input} = {bar.level}",
                _interval(bar) | _exactly(bar, "distinct", "reliable", "altered_verdict"),
            )
    for again in study.varied_decisions:
        yield f"the decision, with {again.change}", _exactly(again, "choice", "settled", "altered")


def _of_experiments(study: StudyResult) -> Iterator[Named]:
    for experiment in study.experiments:
        for row in experiment.performances:
            yield (
                f"{experiment.name}, {row.chain}",
                {key: (m.value, m.std_error or 0) for key, m in row.measures.items()}
                | {f"{key} consistent": (m.consistent, 0) for key, m in row.measures.items()}
                | _exactly(row, "failures"),
            )


def facts_of_runs(study: StudyResult) -> Iterator[Named]:
    """List each spread, and each curve by the totals of its columns, so that a change takes one line."""

    def totals(columns: Mapping[str, Points]) -> Facts:
        known = {name: [number for number in numbers if number is not None] for name, numbers in columns.items()}
        return {f"total of {name}": (math.fsum(own), math.fsum(map(abs, own))) for name, own in known.items()}

    for analysis in study.analyses:
        if spread := analysis.spread:
            numbers = {key: getattr(spread, key) for key in ("minimum", "maximum", "lower", "upper")}
            numbers |= {f"quartile {place}": number for place, number in enumerate(spread.quartiles, 1)}
            size = spread.maximum - spread.minimum
            yield f"{analysis_title(analysis)}, spread", {key: (number, size) for key, number in numbers.items()}
    for curve in study.curves:
        name, band = titled(curve.analysis, curve.scenario | curve.group), ("mean_lower", "mean_upper")
        columns = {key: getattr(curve, key) for key in (*band, "runs_lower", "runs_upper")}
        columns |= {f"percentile {level}": numbers for level, numbers in curve.percentiles.items()}
        yield f"{name}, curve", totals(columns) | _exactly(curve, "reliable")
        for item in curve.differences:
            facts = totals({key: getattr(item, key) for key in band}) | _exactly(item, "above", "below", "reliable")
            yield f"{name}, curve against {scenario_text(item.reference)}", facts


def facts_of_inputs(study: StudyResult) -> Iterator[Named]:
    """List how each width divides between uncertain inputs and runs, and each input's share."""
    for analysis in study.analyses:
        if own := analysis.uncertainty:
            split: Facts = {"monte_carlo_error": (own.monte_carlo_error,) * 2, "inputs_part": (own.inputs_part, 1.0)}
            yield f"{analysis_title(analysis)}, uncertainty", split | _exactly(own, "draws", "runs")
        for item in analysis.inputs:
            share: Facts = {key: (getattr(item, key), 1.0) for key in ("share", "lower", "upper")}
            yield f"{analysis_title(analysis)}, share of {item.name}", share | _exactly(item, "matters", "poor_fit")


def _needs(estimate: Estimate) -> Facts:
    met, needed = precision_need(estimate)
    return {"precision met": (met, 0), "needed for the precision": (needed, 0)}


def _interval(item: Any) -> Facts:
    size = item.std_error if math.isfinite(item.std_error) else abs(item.estimate)
    return {key: (getattr(item, key), size) for key in ("estimate", "std_error", "lower", "upper")}


def _chances(item: Any) -> Facts:
    if item.chance_best is None:
        return {}
    return {"chance_best": (item.chance_best, 1.0), "expected_loss": (item.expected_loss, item.expected_loss)}


def _exactly(item: Any, *keys: str) -> Facts:
    return {key: (getattr(item, key), 0) for key in keys}
