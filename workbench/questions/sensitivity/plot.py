"""The tornado."""

import math
from collections.abc import Sequence

from workbench.presentation.forest import MOST_FOREST_ROWS
from workbench.presentation.wording import label_of, unit_of
from workbench.results.digits import percent
from workbench.results.naming import Naming
from workbench.results.plots import Layer, Plot
from workbench.results.sensitivity import Bar, Sensitivity
from workbench.results.study import AnalysisResult

_SIDES = ("Input lowered", "Input raised")
_OR = "\N{NO-BREAK SPACE}or\N{NO-BREAK SPACE}"
_FARTHEST_TARGET = 3  # times the longest bar; a line further off would squeeze the bars


def tornado(found: Sensitivity, result: AnalysisResult, naming: Naming) -> Plot:
    """Draw a row for each input where it goes down and up, and otherwise a row for each level."""
    is_two_sided = _is_two_sided(found.bars)
    grouped: dict[object, list[Bar]] = {}
    for place, bar in enumerate(found.bars):
        grouped.setdefault(bar.input if is_two_sided else place, []).append(bar)
    rows = list(grouped.values())[:MOST_FOREST_ROWS]
    placed = [(row, bar) for row, own in enumerate(rows) for bar in own]
    if is_two_sided:
        sides = [[pair for pair in placed if _is_raised(pair[1]) == side] for side in (False, True)]
        layers = [_bars(found.base, own, _SIDES[side], side) for side, own in enumerate(sides) if own]
    else:
        layers = [_bars(found.base, placed, "", None)]
    caption = (
        "Each bar goes from the base result to the result with one input changed. Whiskers show how well the change "
        f"is known, and hold together at {percent(found.confidence)}: one that crosses the base line may be only noise."
    )
    caption += f" The {len(rows)} largest of {len(grouped)} are shown." * (len(rows) < len(grouped))
    return Plot(
        "Tornado",
        label_of(result) + unit_of(result),
        "",
        caption,
        (*layers, *_targets(found, result)),
        rows=tuple(_row_name(own, naming) for own in rows),
        base=found.base,
    )


def _is_two_sided(bars: Sequence[Bar]) -> bool:
    if any(type(level) not in (int, float) for bar in bars for level in (bar.level, bar.base_level)):
        return False
    return len({(bar.input, _is_raised(bar)) for bar in bars}) == len(bars)


def _is_raised(bar: Bar) -> bool:
    return bool(bar.level > bar.base_level)


def _row_name(bars: Sequence[Bar], naming: Naming) -> str:
    levels = _OR.join(str(level) for level in sorted(bar.level for bar in bars))
    doubt = "" if all(bar.reliable for bar in bars) else " (not reliable)"
    return f"{naming.factor(bars[0].input)}: {levels}{doubt}"


def _bars(base: float, placed: Sequence[tuple[int, Bar]], label: str, series: int | None) -> Layer:
    def from_base(key: str) -> tuple[float | None, ...]:
        changes = (getattr(bar, key) for _, bar in placed)
        return tuple(base + change if math.isfinite(change) else None for change in changes)

    rows = tuple(row for row, _ in placed)
    return Layer("bars", rows, from_base("estimate"), from_base("lower"), from_base("upper"), label, series)


def _targets(found: Sensitivity, result: AnalysisResult) -> list[Layer]:
    bounds = (result.target.at_least, result.target.at_most) if result.target else ()
    reach = _FARTHEST_TARGET * max(abs(bar.estimate) for bar in found.bars)
    near = [bound for bound in bounds if bound is not None and abs(bound - found.base) <= reach]
    return [Layer("target", (bound,), label="Target") for bound in near]
