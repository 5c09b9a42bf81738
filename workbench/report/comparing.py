"""The part of a report that sets the scenarios of one analysis side by side."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from workbench.report.blocks import Block, Figure, Figures, Fold, Paragraph, Row, Table
from workbench.report.charts import contrast_chart, effect_name
from workbench.report.page import Page
from workbench.report.wording import factor_names, levels, unit_of
from workbench.results.digits import column_error, percent, plain, scenario_text, span, to_precision
from workbench.results.naming import Naming
from workbench.results.study import AnalysisResult, Comparison

MOST_TABLE_ROWS = 200
SHORT_TABLE = 15  # rows; a longer one is folded
SHORT_TABLE_OF_LARGE_STUDY = 6


def comparison_blocks(comparison: Comparison, first: AnalysisResult, page: Page) -> Iterator[Block]:
    naming, name = page.naming, [comparison.analysis, *comparison.group.values()]
    if comparison.error:
        return
    if not page.large:
        yield from (Paragraph(item.message, item.severity.capitalize(), item.severity) for item in comparison.findings)
    plots = (
        [contrast_chart(comparison, unit_of(first), naming)] if comparison.contrasts and not comparison.group else []
    )
    if plots:
        yield Fold("", [Figures([Figure(page.files.new([*name, plot.title]), plot) for plot in plots])], not page.large)
    factors, place = (
        factor_names(first.scenario, naming),
        f"{scenario_text(comparison.group)}. " * bool(comparison.group),
    )
    together = f"together at {percent(comparison.confidence)}"
    tables = {
        "contrasts": _contrasts(comparison, factors, naming, f"{place}The intervals hold {together}."),
        "best": _standings(
            comparison,
            factors,
            naming,
            f"{place}Each scenario against the best of the others, {together}. An end at zero settles the side.",
        ),
        "effects": _effects(comparison, naming, f"{place}Effects, averaged over the other factors, {together}."),
    }
    for kind, table in tables.items():
        if count := len(table.rows):
            more = f" The first {MOST_TABLE_ROWS} of {count:,} are shown." * (count > MOST_TABLE_ROWS)
            short = (
                count <= SHORT_TABLE_OF_LARGE_STUDY
                and not comparison.group
                and (kind != "best" or not comparison.contrasts)
            )
            yield replace(
                table,
                caption=table.caption + more,
                rows=table.rows[:MOST_TABLE_ROWS],
                key=page.fragments.new([*name, kind]),
                folded=count > SHORT_TABLE,
                printed=short or not page.large,
            )


def _numbers(items: Sequence[Any], errors: Iterable[float]) -> list[list[str]]:
    error = column_error(errors)
    return [[to_precision(item.estimate, error), span(item.lower, item.upper, error)] for item in items]


def _contrasts(comparison: Comparison, factors: str, naming: Naming, caption: str) -> Table:
    items = comparison.contrasts
    rows = [
        Row([levels(item.scenario, naming), levels(item.reference, naming), *numbers, plain(item.distinct)])
        for item, numbers in zip(items, _numbers(items, (item.std_error for item in items)), strict=True)
    ]
    return Table(caption, [factors, "Against", comparison.measure.capitalize(), "Interval", "Clear?"], "pprrl", rows)


def _standings(comparison: Comparison, factors: str, naming: Naming, caption: str) -> Table:
    items = comparison.standings
    if len(items) > MOST_TABLE_ROWS:  # the candidates must be among those shown
        items = tuple(sorted(items, key=lambda item: (not item.could_be_best, abs(item.estimate))))
    rows = [
        Row([levels(item.scenario, naming), *numbers, plain(item.could_be_best)], "ok" if item.could_be_best else "")
        for item, numbers in zip(items, _numbers(items, ((item.upper - item.lower) / 4 for item in items)), strict=True)
    ]
    return Table(caption, [factors, "Minus best other", "Interval", f"Could be {comparison.best}?"], "prrl", rows)


def _effects(comparison: Comparison, naming: Naming, caption: str) -> Table:
    items, rows = comparison.effects, []
    for item, numbers in zip(items, _numbers(items, (item.std_error for item in items)), strict=True):
        steps = "; ".join(
            " to ".join(naming.level(factor, level) for level in own) for factor, own in item.levels.items()
        )
        rows.append(Row([effect_name(item, naming), steps, *numbers, plain(item.distinct)]))
    return Table(caption, ["Factor", "Levels", "Effect", "Interval", "Clear?"], "pprrl", rows)
