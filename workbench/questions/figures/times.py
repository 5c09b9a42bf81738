"""Results that are times, such as that of a peak, shown as times of day or as days."""

from collections.abc import Sequence
from dataclasses import replace

from workbench.results.curve_text import DAY, HOUR, MINUTE, Ruler
from workbench.results.plots import AT_PLACES, DOUBT_MARK, Layer, Numbers, Plot
from workbench.results.study import AnalysisResult

_TIME_OF_DAY = Ruler("time of day", "", HOUR, "clock")
_DAYS = Ruler("days from the start", "day", DAY)


def ruler_of(results: Sequence[AnalysisResult]) -> Ruler | None:
    """Choose how to show the values, if they are all times in seconds from a midnight."""
    estimates = [item.headline for item in results if item.headline]
    if not estimates or not all(item.on_clock for item in estimates):
        return None
    latest = [item.estimate for item in estimates] + [item.spread.maximum for item in results if item.spread]
    return _DAYS if max(latest) > DAY else _TIME_OF_DAY


def with_times(plot: Plot, axis: str, results: Sequence[AnalysisResult]) -> Plot:
    """Rescale the axis ("x" or "y") on which these results lie, if they are times."""
    if (ruler := ruler_of(results)) is None:
        return plot
    layers = tuple(_rescaled(layer, axis, ruler) for layer in plot.layers)
    plot = replace(plot, layers=layers, base=plot.base and ruler.place(plot.base))

    def named(label: str) -> str:
        quantity, semicolon, remark = label.partition(";")
        return f"{quantity.removesuffix(f' ({results[0].unit})')} ({ruler.label}){semicolon}{remark}"

    if plot.value_label:
        return replace(plot, value_label=named(plot.value_label), y_format=ruler.format)
    if axis == "x" or plot.rows:
        return replace(plot, x_label=named(plot.x_label), x_format=ruler.format)
    return replace(plot, y_label=named(plot.y_label), y_format=ruler.format)


def _rescaled(layer: Layer, axis: str, ruler: Ruler) -> Layer:
    def scaled(numbers: Numbers) -> Numbers:
        return tuple(None if number is None else ruler.place(number) for number in numbers)

    if layer.kind == "target" or (axis == "x" and layer.kind not in AT_PLACES):
        return replace(layer, x=scaled(layer.x))
    layer = replace(layer, low=scaled(layer.low), high=scaled(layer.high))
    if layer.kind == "cells":
        notes = (
            ruler.number(MINUTE * round((value or 0) / MINUTE)) + DOUBT_MARK * (DOUBT_MARK in note)
            for value, note in zip(layer.values, layer.notes, strict=True)
        )
        return replace(layer, values=scaled(layer.values), notes=tuple(notes))
    return replace(layer, y=scaled(layer.y), box_low=scaled(layer.box_low), box_high=scaled(layer.box_high))
