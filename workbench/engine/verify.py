"""What moved between stored results and a fresh run."""

import math
from collections.abc import Iterator
from typing import Any

from workbench.results.digits import scenario_text
from workbench.results.study import StudyResult, analysis_title, titled

Facts = dict[str, tuple[Any, float]]  # by name: the value, and the size against which a change is judged


def differences(stored: StudyResult, fresh: StudyResult, tolerance: float) -> list[str]:
    """One line for each thing that moved. A number may move by `tolerance` times its standard error."""
    moved = list(_inputs(stored.provenance, fresh.provenance))
    before, after = dict(_facts(stored)), dict(_facts(fresh))
    for name in dict.fromkeys([*before, *after]):
        if name not in before or name not in after:
            moved.append(f"numbers: {name} is {'new' if name in after else 'gone'}")
            continue
        changes = [
            f"{key} {_shown(old)} -> {_shown(new)}"
            for key, (old, size) in before[name].items()
            if not _close(old, new := after[name].get(key, (None,))[0], tolerance * size)
        ]
        moved += [f"numbers: {name}: {', '.join(changes)}"] if changes else []
    old_versions, new_versions = stored.provenance.get("versions", {}), fresh.provenance["versions"]
    updated = [
        f"{name} {old} -> {new_versions.get(name)}"
        for name, old in old_versions.items()
        if new_versions.get(name) != old
    ]
    return moved + ([f"versions, which may be the cause: {', '.join(updated)}"] if moved and updated else [])


def _inputs(stored: dict[str, Any], fresh: dict[str, Any]) -> Iterator[str]:
    if stored.get("spec", {}).get("sha256") != fresh["spec"]["sha256"]:
        yield f"spec: {fresh['spec']['file']} has changed"
    if (earlier := stored.get("spec", {}).get("overrides", [])) != fresh["spec"]["overrides"]:
        flags = " ".join(f"--set {item}" for item in earlier)
        yield f"spec: the stored results were made with {flags or 'no --set'}"
    before, after = ({item["file"]: item["sha256"] for item in side.get("data", [])} for side in (stored, fresh))
    for file in dict.fromkeys([*before, *after]):
        if before.get(file) != after.get(file):
            change = "is new" if file not in before else "is gone" if file not in after else "has changed"
            yield f"data: {file} {change}"


def _facts(study: StudyResult) -> Iterator[tuple[str, Facts]]:
    def interval(item: Any) -> Facts:
        size = item.std_error if math.isfinite(item.std_error) else abs(item.estimate)
        return {key: (getattr(item, key), size) for key in ("estimate", "std_error", "lower", "upper")}

    for analysis in study.analyses:
        yield analysis_title(analysis), {"status": (analysis.status, 0)}
        if target := analysis.target:
            yield f"{analysis_title(analysis)}, target", _exactly(target, "verdict", "runs_needed")
        for position, estimate in enumerate(analysis.estimates, 1):
            exact: Facts = {
                key: (getattr(estimate, key), 0) for key in ("confidence", "n_used", "n_deleted", "reliable")
            }
            yield f"{analysis_title(analysis)}, estimate {position} ({estimate.method})", interval(estimate) | exact
    for comparison in study.comparisons:
        for item in comparison.contrasts:
            yield (
                f"{titled(comparison.analysis, comparison.group)}, {scenario_text(item.scenario)} against "
                f"{scenario_text(item.reference)}",
                interval(item) | _exactly(item, "distinct", "paired"),
            )
        for standing in comparison.standings:
            yield (
                f"{titled(comparison.analysis, comparison.group)}, standing of {scenario_text(standing.scenario)}",
                {"could_be_best": (standing.could_be_best, 0)},
            )
        name = titled(comparison.analysis, comparison.group)
        if comparison.indifference:
            yield f"{name}, selection", _exactly(comparison, "selected")
        for effect in comparison.effects:
            yield f"{name}, effect of {' with '.join(effect.levels)}", interval(effect) | _exactly(effect, "distinct")
    if study.decision:
        yield "the decision", _exactly(study.decision, "choice", "settled", "open", "error")
    for experiment in study.experiments:
        for row in experiment.performances:
            yield (
                f"{experiment.name}, {row.chain}",
                {key: (m.value, m.std_error or 0) for key, m in row.measures.items()},
            )


def _close(old: Any, new: Any, allowed: float) -> bool:
    if isinstance(old, float) and isinstance(new, float):
        return math.isclose(old, new, rel_tol=1e-13, abs_tol=allowed)
    return bool(old == new)


def _shown(value: Any) -> str:
    return f"{value:.9g}" if isinstance(value, float) else str(value)


def _exactly(item: Any, *keys: str) -> Facts:
    return {key: (getattr(item, key), 0) for key in keys}
