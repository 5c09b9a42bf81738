"""The chart of an analysis that the report shows unasked."""

from collections.abc import Sequence
from dataclasses import replace

from workbench.presentation.forest import MOST_FOREST_ROWS, ranges
from workbench.presentation.wording import place_of
from workbench.questions.curves.plot import MOST_LINES
from workbench.questions.figures.estimates import at_places, grid, numeric_factor, response, with_targets
from workbench.questions.figures.selection import Selection
from workbench.questions.figures.times import with_times
from workbench.report.overview import is_profile
from workbench.results.estimate import Estimate
from workbench.results.importance import MOST_CHART_ROWS, Importance, by_group, shown_of
from workbench.results.naming import Naming
from workbench.results.plots import DOUBT_MARK, Layer, Plot
from workbench.results.study import AnalysisResult, StudyResult

MOST_WITH_RUNS = 6  # scenarios
FEWEST_GRID_LEVELS = 5  # of each factor; with fewer of either, lines are clearer and show the intervals
FEWEST_NAMED_CELLS = 20  # of a grid that cannot be drawn as lines


def chart(done: Sequence[AnalysisResult], naming: Naming, study: StudyResult | None = None) -> Plot:
    """Draw the estimates of one analysis with its target, in the form that suits its scenarios and groups.

    If there is no room for all of them, the `study` tells which matter most.
    """
    importance = Importance(study or StudyResult("", {}, tuple(done)))
    return with_times(_chart(Selection(done, naming, done), importance), "y", done)


def _chart(selection: Selection, importance: Importance) -> Plot:
    if all(map(is_profile, selection.results)):
        return with_targets(_profile(selection, importance), selection)
    factor = numeric_factor(selection)
    if _is_large_grid(selection, factor):
        return grid(selection, sorted(selection.varying, key=lambda name: -len(selection.factors[name])))
    plot = _response(selection, factor) if factor else _forest(selection, importance)
    return with_targets(_with_runs(plot, selection, factor), selection)


def _response(selection: Selection, factor: str) -> Plot:
    """Draw the estimates against a factor. One that is not reliable is marked itself, in place of its whole line."""
    plot, layers = response(selection, factor), []
    if all(item.verdict.reliable for item in selection.results):
        return plot
    for layer, series in zip(plot.layers, selection.series([factor]), strict=True):
        doubted = {place_of(item)[factor] for item in series.results if not item.verdict.reliable}
        notes = tuple(DOUBT_MARK * (x in doubted) for x in layer.x)
        layers.append(replace(layer, label=selection.name(series.results[0], [factor]), notes=notes))
    return replace(plot, layers=tuple(layers), caption=f"{plot.caption} A ring marks an estimate that is not reliable.")


def _is_large_grid(selection: Selection, factor: str | None) -> bool:
    """Tell whether a heat map is clearer. It cannot show a target, so lines or rows are kept for one if they can be."""
    counts = [len(selection.factors[name]) for name in selection.varying]
    if len(counts) != 2 or max(counts) > MOST_FOREST_ROWS or 2 * len(selection.results) <= counts[0] * counts[1]:
        return False
    has_target = any(item.target for item in selection.results)
    if factor is None:
        is_surface = all(map(selection.is_numeric, selection.varying))
        return len(selection.results) >= FEWEST_NAMED_CELLS and (is_surface or not has_target)
    return min(counts) >= FEWEST_GRID_LEVELS and not has_target


def _profile(selection: Selection, importance: Importance) -> Plot:
    """Draw a line and a band through the windows, for results that were stored without their curves."""
    lines, layers = selection.series(["window"]), []
    for series in importance.rows(lines, MOST_LINES, lambda line: line.results):
        items = sorted(series.results, key=lambda item: item.group["window"])
        layer = ranges([item.group["window"] for item in items], [item.headline for item in items], series.label)
        layers.append(replace(layer, kind="profile"))
    caption = "Each window's estimate, with a band that holds for each window on its own."
    caption += shown_of(len(layers), len(lines), "lines")
    return Plot("Profile", "Start of the window", selection.quantity, caption, tuple(layers))


def _forest(selection: Selection, importance: Importance) -> Plot:
    """Draw a row for each result, or for those that matter most."""
    shown = replace(selection, results=by_group(importance.results(selection.results, MOST_CHART_ROWS)))
    plot, omitted = at_places(shown, "ranges"), shown_of(len(shown.results), len(selection.results), "results")
    return replace(plot, caption=f"{plot.caption}{omitted} {shown.common_levels()}".strip())


def _with_runs(plot: Plot, selection: Selection, factor: str | None) -> Plot:
    """Put each run behind its scenario's estimate, if the scenarios are few."""
    if len(selection.results) > MOST_WITH_RUNS or not all(item.run_values for item in selection.results):
        return plot
    places = selection.places()
    layers = []
    for series in selection.series([factor]) if factor else places.series:
        positions = [item.scenario[factor] for item in series.results] if factor else places.of(series.results)
        points = [(x, y) for x, item in zip(positions, series.results, strict=True) for y in item.run_values]
        x, y = zip(*points, strict=True)
        layers.append(Layer("runs", x, y, series=series.number))
    return replace(plot, layers=(*layers, *plot.layers), caption=f"{plot.caption} Small points are single runs.")


def estimate_chart(result: Estimate) -> Plot:
    return Plot("Estimate", result.estimand, "", "", (ranges([0], [result]),), rows=(result.method,))
