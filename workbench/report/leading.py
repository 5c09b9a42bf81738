"""Which charts a report shows unasked, and which of them lead it."""

from collections.abc import Mapping
from dataclasses import replace

from workbench.presentation.blocks import Figure
from workbench.presentation.page import Group, Page
from workbench.presentation.wording import are_alike, label_of, unit_of
from workbench.questions.curves.plot import curve_plot, foremost_first
from workbench.questions.figures.estimates import with_bounds
from workbench.report.charts import chart
from workbench.results.importance import estimate_of, relative_gap
from workbench.results.listing import accounts_of, long_grids
from workbench.results.plots import Plot

MOST_LEADING = 2
_ESTIMATE_MARKS = ("ranges", "bars", "profile", "line", "cells")


def charts_of(page: Page) -> dict[str, Figure]:
    """Give the chart of each analysis that has something to show. A figure of the spec's may be that chart."""
    charts, grids = {}, long_grids(page.study)
    asked = [(Figure(name, plot), _estimates_in(plot)) for name, plot in page.study.figures.items()]
    for group in (group for group in page.groups if group[0].name not in grids):
        done = [analysis for analysis in group if analysis.headline]
        if not done or (are_alike(done) and not done[0].target and not page.curves(done[0].name)):
            continue
        plot = _chart(done, page)
        shown = _estimates_in(plot)
        repeats = [figure for figure, own in asked if shown and shown <= own]
        if repeats:
            charts[group[0].name] = repeats[0]
        else:
            key = page.files.new([group[0].name, plot.title])
            charts[group[0].name] = Figure(key, replace(plot, title=label_of(group[0])))
    return charts


def leading_charts(page: Page, charts: Mapping[str, Figure]) -> list[Figure]:
    ranked = [charts[group[0].name] for group in by_interest(page) if group[0].name in charts]
    return list(dict.fromkeys(ranked))[:MOST_LEADING]


def by_interest(page: Page) -> list[Group]:
    """Order the analyses: those with targets or in the objective first, and then by how much their results differ."""
    decided_by = page.study.decision.measured if page.study.decision else ()

    def rank(group: Group) -> tuple[bool, float]:
        is_central = group[0].target or group[0].name in decided_by
        return (False, 0) if is_central else (True, -_contrast_within(group))

    return sorted(page.groups, key=rank)


def _contrast_within(group: Group) -> float:
    """Measure the room between the lowest and the highest reliable result, beyond their intervals."""
    sound = sorted((item for item in group if item.verdict.reliable), key=estimate_of)
    if not sound:
        return 0
    ceiling, floor = sound[0].estimates[-1].upper, sound[-1].estimates[-1].lower
    return relative_gap(ceiling, floor) if ceiling < floor else 0


def _estimates_in(plot: Plot) -> set[float]:
    layers = (layer for layer in plot.layers if layer.kind in _ESTIMATE_MARKS)
    return {number for layer in layers for number in layer.values or layer.y if number is not None}


def _chart(done: Group, page: Page) -> Plot:
    """Draw an analysis's curves if it has any, and otherwise its estimates."""
    curves = foremost_first(page.curves(done[0].name), page.importance)
    if not any(len(curve.x) > 1 for curve in curves):
        return chart(done, page.naming, page.study)
    quantity, (first,) = label_of(done[0]) + unit_of(done[0]), accounts_of(page.study, curves[:1])
    plot = curve_plot(curves, quantity, page.naming, series=page.series(curves), reaches={done[0].name: first.reach})
    bounds = (done[0].target.at_least, done[0].target.at_most) if done[0].target else ()
    return with_bounds(plot, [bound for bound in bounds if bound is not None])
