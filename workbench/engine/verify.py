"""What moved between stored results and a fresh run."""

import hashlib
import logging
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from workbench.chain.presenting import precision_need
from workbench.readers.files import DataFile
from workbench.results.curves import Points
from workbench.results.digits import scenario_text
from workbench.results.estimate import Estimate
from workbench.results.study import StudyResult, analysis_title, titled

Facts = dict[str, tuple[Any, float]]  # by name: the value, and the size against which a change is judged
CAUSES = ("method:", "versions,")  # how the lines begin that explain the differences, and are none themselves
_BLOCK_BYTES = 1 << 20
_log = logging.getLogger(__name__)


def differences(stored: StudyResult, fresh: StudyResult, tolerance: float, files: Sequence[DataFile] = ()) -> list[str]:
    """List what moved, a line for each, and then any change of software that may explain it.

    A number may move by `tolerance` times its standard error.
    `files` are the spec and the data, which may differ from those of the stored results in their line ends.
    """
    inputs = list(_inputs(stored.provenance, fresh.provenance, files))
    numbers = list(_numbers(stored, fresh, tolerance))
    then, now = stored.provenance.get("versions", {}), fresh.provenance["versions"]
    if is_other_release := then.get("workbench") not in (None, now["workbench"]):
        _tell_of_release(then["workbench"], now["workbench"])
    if not numbers:
        return inputs
    method = [_method(then["workbench"], now["workbench"], inputs_changed=bool(inputs))] if is_other_release else []
    return [*inputs, *numbers, *method, *_libraries(then, now)]


def _tell_of_release(stored: str, running: str) -> None:
    def order(version: str) -> list[int]:
        return [int(number) for number in re.findall(r"\d+", version)]

    age = "an older" if order(stored) < order(running) else "a newer"
    _log.info("The results were stored by %s version of the workbench, %s. This is %s.", age, stored, running)


def _method(stored: str, running: str, *, inputs_changed: bool) -> str:
    """Say whether numbers that moved between two releases can be put down to the release."""
    if inputs_changed:
        return (
            f"method: it may have changed too, from workbench {stored} to {running}. "
            "To tell the causes apart, verify the earlier spec and data with this version."
        )
    return (
        f"method: the spec and the data are unchanged, so the likely cause is the change from workbench {stored} "
        f"to {running}. See docs/upgrading.md, and then store new results with `workbench run`."
    )


def _libraries(then: Mapping[str, str], now: Mapping[str, str]) -> list[str]:
    updated = [
        f"{name} {old} -> {now.get(name)}" for name, old in then.items() if name != "workbench" and now.get(name) != old
    ]
    return [f"versions, which may be the cause: {', '.join(updated)}"] if updated else []


def _numbers(stored: StudyResult, fresh: StudyResult, tolerance: float) -> Iterator[str]:
    before, after = dict(_facts(stored)), dict(_facts(fresh))
    if of_runs := dict(_facts_of_runs(stored)):  # older results have none
        before, after = before | of_runs, after | dict(_facts_of_runs(fresh))
    if of_inputs := dict(_facts_of_inputs(stored)):
        before, after = before | of_inputs, after | dict(_facts_of_inputs(fresh))
    for name in dict.fromkeys([*before, *after]):
        if name not in before or name not in after:
            yield f"numbers: {name} is {'new' if name in after else 'gone'}"
            continue
        changes = [
            f"{key} {_shown(old)} -> {_shown(new)}"
            for key, (old, size) in before[name].items()
            if not _close(old, new := after[name].get(key, (None,))[0], tolerance * size)
        ]
        if changes:
            yield f"numbers: {name}: {', '.join(changes)}"


def _with_either_line_end(file: DataFile) -> set[str]:
    """The SHA-256 that it has in a checkout for Unix, and in one for Windows."""
    unix, windows = hashlib.sha256(), hashlib.sha256()
    with file.path.open("rb") as stream:
        while block := stream.read(_BLOCK_BYTES) + stream.readline():
            plain = block.replace(b"\r\n", b"\n")
            unix.update(plain)
            windows.update(plain.replace(b"\n", b"\r\n"))
    return {unix.hexdigest(), windows.hexdigest()}


def _inputs(stored: dict[str, Any], fresh: dict[str, Any], files: Sequence[DataFile]) -> Iterator[str]:
    def same(name: str, old: str | None, new: str | None) -> bool:
        return old == new or any(old in _with_either_line_end(file) for file in files if file.name == name)

    if not same(fresh["spec"]["file"], stored.get("spec", {}).get("sha256"), fresh["spec"]["sha256"]):
        yield f"spec: {fresh['spec']['file']} has changed"
    if (earlier := stored.get("spec", {}).get("overrides", [])) != fresh["spec"]["overrides"]:
        flags = " ".join(f"--set {item}" for item in earlier)
        yield f"spec: the stored results were made with {flags or 'no --set'}"
    before, after = ({item["file"]: item["sha256"] for item in side.get("data", [])} for side in (stored, fresh))
    for file in dict.fromkeys([*before, *after]):
        if not same(file, before.get(file), after.get(file)):
            change = "is new" if file not in before else "is gone" if file not in after else "has changed"
            yield f"data: {file} {change}"


def _facts(study: StudyResult) -> Iterator[tuple[str, Facts]]:
    def interval(item: Any) -> Facts:
        size = item.std_error if math.isfinite(item.std_error) else abs(item.estimate)
        return {key: (getattr(item, key), size) for key in ("estimate", "std_error", "lower", "upper")}

    for analysis in study.analyses:
        yield analysis_title(analysis), {"status": (analysis.status, 0)}
        if target := analysis.target:
            yield (
                f"{analysis_title(analysis)}, target",
                _exactly(target, "at_most", "at_least", "verdict", "runs_needed"),
            )
        if validation := analysis.validation:
            numbers = {} if validation.estimate is None else interval(validation)
            yield f"{analysis_title(analysis)}, validation", numbers | _exactly(validation, "verdict", "reliable")
        for position, estimate in enumerate(analysis.estimates, 1):
            exact: Facts = {
                key: (getattr(estimate, key), 0) for key in ("confidence", "n_used", "n_deleted", "reliable")
            }
            yield (
                f"{analysis_title(analysis)}, estimate {position} ({estimate.method})",
                interval(estimate) | exact | _needs(estimate),
            )
    for comparison in study.comparisons:
        for item in comparison.contrasts:
            yield (
                f"{titled(comparison.analysis, comparison.group)}, {scenario_text(item.scenario)} against "
                f"{scenario_text(item.reference)}",
                interval(item) | _exactly(item, "distinct", "likeness", "paired"),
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
                (interval(step.ratio) if step.ratio else {}) | _exactly(step, "on_both", "outdone_by", "reliable"),
            )
        for effect in comparison.effects:
            yield (
                f"{name}, effect of {' with '.join(effect.levels)}",
                interval(effect) | _exactly(effect, "distinct", "levels"),
            )
    if study.decision:
        yield "the decision", _exactly(study.decision, "choice", "settled", "open", "error")
        for option in study.decision.candidates:
            objective: Facts = {"objective": (option.objective, abs(option.objective))}
            standing_of = _exactly(option, "verdict", "misses", "runs", "runs_needed")
            yield f"the decision, {scenario_text(option.scenario)}", objective | standing_of | _chances(option)
    for varied in study.sensitivities:
        for bar in varied.bars:
            yield (
                f"{titled(varied.analysis, varied.scenario | varied.group)}, with {bar.input} = {bar.level}",
                interval(bar) | _exactly(bar, "distinct", "reliable", "altered_verdict"),
            )
    for again in study.varied_decisions:
        yield f"the decision, with {again.change}", _exactly(again, "choice", "settled", "altered")
    for experiment in study.experiments:
        for row in experiment.performances:
            yield (
                f"{experiment.name}, {row.chain}",
                {key: (m.value, m.std_error or 0) for key, m in row.measures.items()}
                | {f"{key} consistent": (m.consistent, 0) for key, m in row.measures.items()}
                | _exactly(row, "failures"),
            )


def _facts_of_runs(study: StudyResult) -> Iterator[tuple[str, Facts]]:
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


def _facts_of_inputs(study: StudyResult) -> Iterator[tuple[str, Facts]]:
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


def _close(old: Any, new: Any, allowed: float) -> bool:
    if isinstance(old, float) and isinstance(new, float):
        return math.isclose(old, new, rel_tol=1e-13, abs_tol=allowed)
    return bool(old == new)


def _shown(value: Any) -> str:
    return f"{value:.9g}" if isinstance(value, float) else str(value)


def _chances(item: Any) -> Facts:
    if item.chance_best is None:
        return {}
    return {"chance_best": (item.chance_best, 1.0), "expected_loss": (item.expected_loss, item.expected_loss)}


def _exactly(item: Any, *keys: str) -> Facts:
    return {key: (getattr(item, key), 0) for key in keys}
