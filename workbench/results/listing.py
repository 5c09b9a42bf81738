"""What a listing shows of long curves and grids, whose points are too many to print one by one."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from workbench.errors import listing
from workbench.results.curve_text import Account, is_long
from workbench.results.curves import Curve
from workbench.results.importance import Importance
from workbench.results.naming import Naming
from workbench.results.study import AnalysisResult, StudyResult, titled

MOST_LISTED_CELLS = 12  # of a grid of single runs
_MOST_NAMED = 3


def accounts_of(study: StudyResult, curves: Sequence[Curve]) -> list[Account]:
    importance, naming = Importance(study), Naming(study.labels)
    measures = study.provenance.get("design", {}).get("measures", {})

    def width(curve: Curve) -> float:
        return measures.get(curve.analysis, {}).get("window", {}).get("width", 0) if curve.axis == "window" else 0

    return [Account(curve, naming, importance.points_of(curve), width(curve)) for curve in curves]


def curve_rows(study: StudyResult) -> list[tuple[str, str, Curve]]:
    """Give the title and the one paragraph of each curve."""
    return [
        (titled(item.curve.analysis, item.curve.scenario | item.curve.group), item.text, item.curve)
        for item in accounts_of(study, study.curves)
    ]


def long_grids(study: StudyResult) -> set[str]:
    """Name the analyses whose effects stand for their results, which are many and have no intervals."""
    with_effects = {item.analysis for item in study.comparisons if item.effects}
    names = (item.name for item in study.analyses if _is_single_run(item))
    return {name for name, cells in Counter(names).items() if name in with_effects and cells > MOST_LISTED_CELLS}


def sound_grids(study: StudyResult) -> set[str]:
    """Name the analyses whose results are single runs, made for the sake of effects that are reliable."""
    names = {item.analysis for item in study.comparisons if item.effects}
    names -= {item.analysis for item in study.comparisons if not (item.effects and item.reliable)}
    return names - {item.name for item in study.analyses if item.name in names and not _is_mere_cell(item)}


def _is_mere_cell(item: AnalysisResult) -> bool:
    """Whether it is a single run of which nothing more is asked."""
    return _is_single_run(item) and item.status == "warning" and not (item.target or item.validation)


def _is_single_run(item: AnalysisResult) -> bool:
    return bool(item.headline and math.isinf(item.headline.std_error))


def single_runs_sentence(study: StudyResult) -> str:
    """Say what can be trusted in a grid of single runs, if there is a sound one."""
    grids = sound_grids(study)
    labels = dict.fromkeys(item.label or item.name for item in study.analyses if item.name in grids)
    return bool(grids) * (
        f"The effects on {listing(labels, most=_MOST_NAMED)} are reliable. Each scenario's own value is that of a "
        "single run, so it has no interval and is not reliable by itself."
    )


def without_long_curves(study: StudyResult) -> StudyResult:
    """Leave out the points of curves that are too long to list, and their comparisons but for one of each error.

    The cells of a long grid of single runs go too. The section on effects speaks for them.
    """
    if grids := long_grids(study):
        analyses = tuple(item for item in study.analyses if item.name not in grids)
        others = tuple(item for item in study.comparisons if item.analysis not in grids)
        study = replace(study, analyses=analyses, comparisons=others)
    axes = {curve.analysis: curve.axis for curve in study.curves if is_long(curve)}
    if not axes:
        return study
    drawn = {(curve.analysis, *curve.scenario.values(), *curve.group.values()) for curve in study.curves}

    def is_point(item: AnalysisResult) -> bool:
        others = (level for name, level in item.group.items() if name != axes.get(item.name))
        return axes.get(item.name) in item.group and (item.name, *item.scenario.values(), *others) in drawn

    failed = {(item.analysis, item.error): item for item in study.comparisons if item.analysis in axes and item.error}
    comparisons = (*(item for item in study.comparisons if item.analysis not in axes), *failed.values())
    return replace(
        study, analyses=tuple(item for item in study.analyses if not is_point(item)), comparisons=comparisons
    )
