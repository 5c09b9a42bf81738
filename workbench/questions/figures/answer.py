"""Each entry of `figures` as a Plot, which the results keep."""

from dataclasses import replace
from importlib import import_module

from workbench.errors import AnalysisError, counted
from workbench.questions.asking import Asking
from workbench.questions.figures import KINDS, FigureKeys
from workbench.questions.figures.drawing import NOTHING_POSITIVE, Drawing
from workbench.questions.figures.times import with_times
from workbench.results.plots import AT_PLACES, Layer, Plot
from workbench.results.study import StudyResult, analysis_title


def answer(asking: Asking, study: StudyResult) -> StudyResult:
    """Add the figures, or for each one that cannot be made, the reason."""
    figures, errors = {}, {}
    for name, keys in asking.spec.header.figures.items():
        try:
            figures[name] = _figure(Drawing(keys, asking, study))
        except AnalysisError as error:
            errors[name] = str(error)
    return replace(study, figures=figures, figure_errors=errors)


def _figure(drawing: Drawing) -> Plot:
    keys, kind = drawing.keys, KINDS[drawing.keys.kind]
    module, function = kind.function.split(".")
    plot: Plot = getattr(import_module(f"{__package__}.{module}"), function)(drawing)
    selection = drawing.selection
    plot = _with_log_axes(_with_times(plot, drawing), keys)
    doubts = "" if kind.needs_curve else selection.doubts()  # a curve is judged as a whole
    remarks = [selection.common_levels(), doubts, _failures(drawing), selection.limitations()]
    return replace(
        plot,
        title=selection.title if keys.title is None else keys.title,
        caption=" ".join(filter(None, [_as_sentence(keys.caption or ""), plot.caption, *remarks])),
        x_label=plot.x_label if keys.x_label is None else keys.x_label,
        y_label=plot.y_label if keys.y_label is None else keys.y_label,
        size=(keys.size[0], keys.size[1]) if isinstance(keys.size, list) else keys.size or plot.size,
    )


def _with_times(plot: Plot, drawing: Drawing) -> Plot:
    """Show as times whichever axes have results that are times."""
    keys, selection, along = drawing.keys, drawing.selection, KINDS[drawing.keys.kind].values_along
    if along != "xy":
        return plot if keys.difference else with_times(plot, along, selection.results)
    axes = "xy" if keys.x is None else "y"  # an input lies along the other
    for axis, shown in zip(axes, selection.analyses, strict=False):
        plot = with_times(plot, axis, [item for item in selection.results if item.name == shown.name])
    return plot


def _as_sentence(text: str) -> str:
    text = text.strip()
    return text + "." if text[-1:].isalnum() else text


def _failures(drawing: Drawing) -> str:
    failed = [item for item in drawing.wanted if item.error]
    if not failed:
        return ""
    others = f" and {counted(len(failed) - 1, 'other result')}" if len(failed) > 1 else ""
    return f"Not shown, since the analysis failed: {analysis_title(failed[0])}{others}."


def _with_log_axes(plot: Plot, keys: FigureKeys) -> Plot:
    """Make the axes logarithmic that `log` names, and say so if they cannot show every number."""
    if not keys.log:
        return plot
    of_values = "x" if plot.rows else KINDS[keys.kind].values_along
    axes = {"both": "xy", True: of_values}.get(keys.log, str(keys.log))
    is_named = {"x": plot.columns or plot.x_format in ("clock", "date"), "y": plot.rows or plot.y_format == "clock"}
    if any(is_named[axis] for axis in axes):
        raise AnalysisError("An axis of names or dates cannot be logarithmic. Use `log: true`.")
    numbers = [number for axis in axes for layer in plot.layers for number in _along(axis, layer, plot)]
    if not any(number > 0 for number in numbers):
        raise AnalysisError(NOTHING_POSITIVE)
    lost = " The logarithmic axis cannot show values of zero or less, and there are some." * (min(numbers) <= 0)
    return replace(plot, log_x="x" in axes, log_y="y" in axes, caption=plot.caption + lost)


def _along(axis: str, layer: Layer, plot: Plot) -> list[float]:
    """List the numbers that a layer puts on this axis."""
    is_turned = bool(plot.rows) and layer.kind in AT_PLACES
    values = (*layer.y, *layer.low, *layer.high)
    numbers = () if layer.kind == "target" else layer.x if (axis == "x") != is_turned else values
    return [number for number in numbers if number is not None]
