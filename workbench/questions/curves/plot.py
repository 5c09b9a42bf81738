"""Curves as plots, along an axis that a reader knows."""

from collections.abc import Mapping, Sequence
from typing import Literal

from workbench.questions.figures.selection import DOUBTED
from workbench.questions.phrases import whole_percent
from workbench.results.curve_text import Ruler, share_words
from workbench.results.curves import Curve
from workbench.results.digits import percent
from workbench.results.importance import Importance, shown_of
from workbench.results.naming import Naming
from workbench.results.plots import Layer, Plot

Band = Literal["mean", "runs", "percentiles", "both"]
MOST_LINES = 7
MOST_WITH_BOTH_BANDS = 3
BAND_OF_ESTIMATE = "band of the estimate"
MIDDLES = " Each window is drawn at its middle."


def curve_plot(
    curves: Sequence[Curve],
    quantity: str,
    naming: Naming,
    band: Band | None = None,
    *,
    series: Sequence[int] = (),
    labels: Sequence[str] = (),
    reaches: Mapping[str, float],
) -> Plot:
    """Draw each curve with the band that is asked for, and say in the caption what that band is.

    Without `band`, a few curves get both. `series` and `labels` give each curve its colour and its name in the legend.
    Curves with two bands each would hide one another, so each then has a panel. `reaches` says for each analysis how
    far beyond its `x` a window ends, and it is drawn at its middle. Of too many curves, the first are drawn.
    """
    shown, ruler = curves[:MOST_LINES], Ruler.of(curves, naming)
    band = band or ("both" if len(shown) <= MOST_WITH_BOTH_BANDS else "mean")
    has_panels = len(shown) > 1 and any(len(_bands(curve, band)) > 1 for curve in shown)
    layers: list[Layer] = []
    sentences: dict[str, None] = {}
    for place, curve in enumerate(shown):
        x, colour = _middles(curve.x, reaches.get(curve.analysis, 0), ruler), series[place] if series else place
        label = labels[place] if labels else naming.scenario(curve.scenario | curve.group)
        panel = label * has_panels
        is_median = band == "percentiles" and bool(curve.percentiles)
        centre = "Lines show the estimate at each point." if curve.mean_lower else "One run gives no band."
        sentences["Lines show the median of the runs." if is_median else centre] = None
        for part, low, high, sentence in _bands(curve, band):
            layers.append(Layer("band", x, low=low, high=high, series=colour, part=part, panel=panel))
            sentences[sentence] = None
        y = curve.percentiles["50"] if is_median else curve.mean
        layers.append(Layer("line", x, y, label=label, series=colour, panel=panel))
    caption = " ".join(sentences) + _remarks(len(curves), reaches)
    return Plot("Curve", ruler.label, quantity, caption, tuple(layers), x_format=ruler.format)


def foremost_first(curves: Sequence[Curve], importance: Importance) -> list[Curve]:
    """Move the curves that matter most to the places that are drawn."""
    shown = importance.curves(curves, MOST_LINES)
    return [*shown, *(curve for curve in curves if not any(curve is own for own in shown))]


def _bands(curve: Curve, band: Band) -> list[tuple[str, tuple[float | None, ...], tuple[float | None, ...], str]]:
    """List the name, edges and meaning of each band. A curve without the one asked for shows that of its mean."""
    found = []
    if band == "percentiles" and curve.percentiles:
        meaning = (
            "Bands hold the middle 50% and 90% of the runs at each point on its own. "
            "Far fewer runs stay inside from end to end."
        )
        for low, high in (("5", "95"), ("25", "75")):
            found.append((f"{low} to {high}% at each point", curve.percentiles[low], curve.percentiles[high], meaning))
    if band in ("runs", "both") and curve.runs_share:
        words = share_words(curve.runs_share)
        meaning = f"The {'pale ' * (band == 'both')}band holds {words} from end to end."
        found.append((f"{whole_percent(curve.runs_share)} of whole runs", curve.runs_lower, curve.runs_upper, meaning))
    if curve.mean_lower and (band == "both" or not found):
        level = percent(curve.confidence)
        meaning = f"The {'darker ' * bool(found)}band holds the whole of the true curve, with {level} confidence."
        found.append((f"{level} {BAND_OF_ESTIMATE}", curve.mean_lower, curve.mean_upper, meaning))
    return found


def difference_plot(
    curves: Sequence[Curve],
    quantity: str,
    naming: Naming,
    *,
    series: Sequence[int] = (),
    labels: Sequence[str] = (),
    reaches: Mapping[str, float],
) -> Plot:
    """Draw each curve against those that it was compared with. At least one must have been."""
    pairs = [(place, curve, item) for place, curve in enumerate(curves) for item in curve.differences]
    ruler, is_ratio = Ruler.of(curves, naming), pairs[0][2].measure == "ratio"
    has_baseline = all(item.reference == pairs[0][2].reference for _, _, item in pairs)
    layers = [Layer("hline", y=(float(is_ratio),))]
    for count, (place, curve, item) in enumerate(pairs[:MOST_LINES]):
        label = (labels[place] if labels else "") or naming.scenario(curve.scenario | curve.group)
        label += f" vs {naming.scenario(item.reference)}" * (not has_baseline) + f" ({DOUBTED})" * (not item.reliable)
        colour = (series[place] if series else place) if has_baseline else count
        x = _middles(item.x, reaches.get(curve.analysis, 0), ruler)
        layers.append(Layer("line", x, item.mean, item.mean_lower, item.mean_upper, label, colour))
    reference = naming.phrase(pairs[0][2].reference) if has_baseline else "another"
    caption = (
        f"Each line is {'the ratio of a scenario to' if is_ratio else 'a scenario minus'} {reference}. "
        "The bands hold the whole of the true curves together. A change is clear where its band does not reach the "
        f"line at {int(is_ratio)}, and is not ruled out elsewhere.{_remarks(len(pairs), reaches)}"
    )
    y_label = "Ratio" if is_ratio else f"Change in {quantity}"
    return Plot("Differences", ruler.label, y_label, caption, tuple(layers), x_format=ruler.format)


def _middles(starts: Sequence[float], reach: float, ruler: Ruler) -> tuple[float, ...]:
    return tuple(ruler.place(start + reach / 2) for start in starts)


def _remarks(count: int, reaches: Mapping[str, float]) -> str:
    return MIDDLES * any(reaches.values()) + shown_of(min(count, MOST_LINES), count, "curves")
