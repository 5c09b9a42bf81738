"""The curves of one or more analyses, in one figure."""

from dataclasses import replace

from workbench.errors import AnalysisError, listing
from workbench.questions.curves.plot import MOST_LINES, curve_plot, difference_plot
from workbench.questions.figures.drawing import Drawing
from workbench.questions.figures.estimates import with_targets
from workbench.questions.figures.selection import DOUBTED, MOST_NAMED, measure_of
from workbench.results.curves import Curve
from workbench.results.naming import within_sentence
from workbench.results.plots import Plot
from workbench.results.study import AnalysisResult


def curve(drawing: Drawing) -> Plot:
    selection = drawing.selection
    known = [own for own in drawing.study.curves if any(own.analysis == item.name for item in selection.analyses)]
    if len({(own.axis, own.in_seconds, own.period) for own in known}) != 1:
        raise AnalysisError("Its analyses do not form curves along one axis. Give each a figure of its own.")
    axis = [known[0].axis]
    all_series = selection.series(axis)
    if len(all_series) > MOST_LINES:
        raise AnalysisError(
            f"It would have {len(all_series):,} curves, and only {MOST_LINES} can be told apart. "
            "Choose fewer with `scenarios` or `analyses`."
        )
    curves = [_curve_through(series.results[0], known) for series in all_series]
    names = [selection.name(series.results[0], axis) for series in all_series]
    colours = [series.number or 0 for series in all_series]
    if drawing.keys.difference:
        return _differences(drawing, curves, colours, names)
    labels = [name if own.reliable else f"{name} ({DOUBTED})".strip() for name, own in zip(names, curves, strict=True)]
    plot = curve_plot(
        curves,
        selection.quantity,
        selection.naming,
        drawing.keys.band,
        series=colours,
        labels=labels,
        reaches=drawing.reaches,
    )
    names = [name or measure_of(selection.results[0]) for name in names]
    remarks = [_missing_band(drawing, curves), _doubts(curves, names)]
    return with_targets(replace(plot, caption=" ".join(filter(None, [plot.caption, *remarks]))), selection)


def _differences(drawing: Drawing, curves: list[Curve], colours: list[int], names: list[str]) -> Plot:
    selection = drawing.selection
    if not (measures := {item.measure for own in curves for item in own.differences}):
        raise AnalysisError("None of its scenarios was compared with another. Show one that is not the baseline.")
    if len(measures) > 1:
        raise AnalysisError("Some of its analyses give differences, and others ratios. Give each a figure of its own.")
    return difference_plot(
        curves,
        within_sentence(selection.quantity),
        selection.naming,
        series=colours,
        labels=names,
        reaches=drawing.reaches,
    )


def _curve_through(point: AnalysisResult, curves: list[Curve]) -> Curve:
    for own in curves:
        if (own.analysis, own.scenario) == (point.name, point.scenario) and own.group.items() <= point.group.items():
            return own
    raise AnalysisError(f'"{point.name}" forms no curve in some scenario. Use `kind: interval`.')


def _missing_band(drawing: Drawing, curves: list[Curve]) -> str:
    if drawing.keys.band == "mean" or all(own.percentiles and own.runs_lower for own in curves):
        return ""
    return "There is no band of runs where runs are too few, or have no curve of their own."


def _doubts(curves: list[Curve], names: list[str]) -> str:
    doubted = [(name, own) for name, own in zip(names, curves, strict=True) if not own.reliable]
    if not doubted:
        return ""
    which = listing((f"({name})" for name, _ in doubted), most=MOST_NAMED)
    return f"Not reliable: {which}."
