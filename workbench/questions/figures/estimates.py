"""Figures of estimates and their intervals: along an axis, as bars, or as a heat map."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

from workbench.errors import AnalysisError, listing
from workbench.presentation.forest import MOST_FOREST_ROWS, ranges
from workbench.presentation.wording import place_of
from workbench.questions.curves.plot import BAND_OF_ESTIMATE, MIDDLES
from workbench.questions.figures.drawing import Drawing
from workbench.questions.figures.selection import DOUBTED, MOST_SERIES, Places, Selection
from workbench.results.curve_text import OWN_VERDICTS
from workbench.results.digits import percent, plain, to_precision
from workbench.results.estimate import Estimate
from workbench.results.naming import joined_with_and
from workbench.results.plots import DOUBT_MARK, Layer, Plot
from workbench.results.study import AnalysisResult

MOST_UPRIGHT_LETTERS = 36  # of all the names along a horizontal axis; with more, the plot lies on its side
NARROWEST_SEEN = 0.03  # of an axis; a shorter interval is hidden by its marker
CELL_ROUNDING = 0.2  # of the range of a heat map: a cell shows two digits of this


def interval(drawing: Drawing) -> Plot:
    selection = drawing.selection
    factor = drawing.x or numeric_factor(selection)
    if factor and selection.is_numeric(factor):
        plot = response(selection, factor, drawing.reaches if factor == "window" else None)
    else:
        plot = at_places(selection, "ranges", factor)
    return with_targets(plot, selection)


def bar(drawing: Drawing) -> Plot:
    return with_targets(at_places(drawing.selection, "bars", drawing.x), drawing.selection)


def heatmap(drawing: Drawing) -> Plot:
    selection = drawing.selection
    factors = selection.varying if len(selection.varying) >= 2 else list(selection.factors)
    if len(factors) != 2 or (drawing.x and drawing.x not in factors):
        raise AnalysisError(
            f"A heat map has two factors, and these results vary by {listing(selection.varying) or 'none'}. "
            "Fix the level of any other with `scenarios`, or use `kind: interval`."
        )
    return grid(selection, sorted(factors, key=lambda name: name != drawing.x))


def numeric_factor(selection: Selection) -> str | None:
    """Pick the numeric factor with the most levels, if the other factors then need few enough lines."""
    numeric = [name for name in selection.varying if selection.is_numeric(name)]
    factor = max(numeric, key=lambda name: len(selection.factors[name]), default=None)
    return factor if factor and len(selection.series([factor])) <= MOST_SERIES else None


def response(selection: Selection, factor: str, reaches: Mapping[str, float] | None = None) -> Plot:
    """Draw the estimates against a numeric factor, with a line for each setting of the others.

    `reaches` has the length of each analysis's windows, if they are the factor.
    """
    layers, reaches = [], reaches or {}
    for series in selection.few_series([factor]):
        ordered = sorted(series.results, key=lambda item: place_of(item)[factor])
        x = [place_of(item)[factor] + reaches.get(item.name, 0) / 2 for item in ordered]
        layer = ranges(x, [item.headline for item in ordered], series.label)
        layers.append(replace(layer, series=series.number))
    caption = f"Points are estimates. {_whiskers(selection.results)}" + MIDDLES * any(reaches.values())
    return Plot("Response", selection.naming.factor(factor), selection.quantity, caption, tuple(layers))


def at_places(selection: Selection, kind: Literal["ranges", "bars"], factor: str | None = None) -> Plot:
    """Draw the estimates along an axis of names."""
    places = selection.places(factor)
    layers = [
        replace(
            ranges(places.of(series.results), [item.headline for item in series.results], series.label),
            kind=kind,
            series=series.number,
        )
        for series in places.series
    ]
    caption = f"{'Bars' if kind == 'bars' else 'Points'} are estimates. {_whiskers(selection.results)}"
    is_upright = factor is not None or (kind == "bars" and fits_upright(places))
    return placed(selection, places, layers, caption, is_upright=is_upright)


def fits_upright(places: Places) -> bool:
    return len(places.names) * max(map(len, places.names)) <= MOST_UPRIGHT_LETTERS


def placed(selection: Selection, places: Places, layers: Sequence[Layer], caption: str, *, is_upright: bool) -> Plot:
    """Make a plot with the names along the horizontal axis, or else down the side."""
    if len(places.names) > MOST_FOREST_ROWS:
        raise AnalysisError(
            f"It would have {len(places.names):,} names on one axis, and {MOST_FOREST_ROWS} can be read. "
            "Choose fewer with `scenarios`, or use `kind: heatmap` or `kind: curve`."
        )
    if is_upright:
        return Plot("Scenarios", places.title, selection.quantity, caption, tuple(layers), columns=places.names)
    return Plot("Scenarios", selection.quantity, places.title, caption, tuple(layers), rows=places.names)


def grid(selection: Selection, factors: Sequence[str]) -> Plot:
    """Draw a heat map, with the first factor along the horizontal axis."""
    across, down = factors
    columns, rows = _ordered(selection, across), _ordered(selection, down)
    rows = rows[::-1] if selection.is_numeric(down) else rows  # numbers rise up an axis
    estimates = [item.headline for item in selection.results if item.headline]
    numbers = ranges([columns.index(place_of(item)[across]) for item in selection.results], estimates)
    cells = replace(
        numbers,
        kind="cells",
        y=tuple(rows.index(place_of(item)[down]) for item in selection.results),
        values=numbers.y,
        notes=_cell_texts(estimates),
    )
    caption = "Each cell is an estimate."
    if None not in (*cells.low, *cells.high):
        margin = max(max(item.upper - item.estimate, item.estimate - item.lower) for item in estimates)
        caption += f" The widest {_level(selection.results)} interval reaches {plain(margin, 2)} from its estimate."
    naming = selection.naming
    return Plot(
        "Grid",
        naming.factor(across),
        naming.factor(down),
        caption,
        (cells,),
        rows=tuple(naming.level(down, level) for level in rows),
        columns=tuple(naming.level(across, level) for level in columns),
        value_label=selection.quantity
        + ("" if all(item.reliable for item in estimates) else f"; {DOUBT_MARK} {DOUBTED}"),
    )


def _cell_texts(estimates: Sequence[Estimate]) -> tuple[str, ...]:
    """Round each estimate as far as still tells the cells apart, since a cell has little room."""
    values = [item.estimate for item in estimates]
    coarse = CELL_ROUNDING * (max(values) - min(values))
    texts = []
    for item in estimates:
        error = item.std_error if math.isfinite(item.std_error) else 0
        number = to_precision(item.estimate, max(error, min(coarse, abs(item.estimate))))
        texts.append(number if item.reliable else number + DOUBT_MARK)
    return tuple(texts)


def _ordered(selection: Selection, factor: str) -> list[Any]:
    return sorted(selection.factors[factor]) if selection.is_numeric(factor) else selection.factors[factor]


def with_targets(plot: Plot, selection: Selection) -> Plot:
    """Add a line for each bound of a target, if it is that of every analysis shown."""
    targets = {item.target and (item.target.at_least, item.target.at_most) for item in selection.analyses}
    bounds = [bound for bound in targets.pop() or () if bound is not None] if len(targets) == 1 else []
    return with_bounds(plot, bounds)


def with_bounds(plot: Plot, bounds: Sequence[float]) -> Plot:
    """Draw the bounds of a target. Beside a curve's band, say that this is not what the verdicts go by."""
    lines = [Layer("target", (bound,), label="" if index else "Target") for index, bound in enumerate(bounds)]
    has_band = any(layer.part.endswith(BAND_OF_ESTIMATE) for layer in plot.layers)
    caption = plot.caption + f" {OWN_VERDICTS}" * bool(lines and has_band)
    return replace(plot, layers=(*plot.layers, *lines), caption=caption)


def _level(results: Sequence[AnalysisResult]) -> str:
    return joined_with_and(list(dict.fromkeys(percent(item.headline.confidence) for item in results if item.headline)))


def _whiskers(results: Sequence[AnalysisResult]) -> str:
    estimates = [item.headline for item in results if item.headline and math.isfinite(item.headline.std_error)]
    if not estimates:
        return "They have no intervals."
    extent = max(item.upper for item in estimates) - min(item.lower for item in estimates)
    is_hidden = any(item.upper - item.lower < NARROWEST_SEEN * extent < math.inf for item in estimates)
    sentence = (
        f"Whiskers are their {_level(results)} confidence intervals, each on its own, and not the spread of runs."
    )
    return sentence + " Some are too short to be seen." * is_hidden
