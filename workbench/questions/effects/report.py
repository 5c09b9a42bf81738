"""Effects in sentences, a table and a figure."""

import math
from collections.abc import Iterator

from workbench.errors import counted
from workbench.presentation.blocks import Block, Figure, Figures, Heading, Paragraph, Row, Table
from workbench.presentation.forest import MOST_FOREST_ROWS, ranges
from workbench.presentation.page import Cited, Group, Page, Section
from workbench.presentation.wording import label_of, unit_of
from workbench.questions.comparison import Summary, number_cells
from workbench.questions.phrases import first_result
from workbench.results.choices import Effect
from workbench.results.digits import plain
from workbench.results.listing import long_grids
from workbench.results.naming import Naming, joined_with_and, with_unit, within_sentence
from workbench.results.plots import Layer, Plot
from workbench.results.study import Comparison, titled

MOST_NAMED = 3  # factors whose sizes a sentence gives, where there are no intervals
MOST_HEADLINES = 4


def effect_sentences(summary: Summary) -> Iterator[str]:
    if not summary.result.effects:
        return
    if _lacks_intervals(summary.result):
        yield _sizes(summary)
        return
    clear = [effect for effect in summary.result.effects if effect.distinct]
    mains = [effect for effect in clear if len(effect.levels) == 1]
    names = [[summary.naming.factor(name) for name in effect.levels] for effect in clear]
    pairs = [own for own in names if len(own) > 1]
    parts = []
    if mains:
        factor = summary.naming.factor(next(iter(mains[0].levels)))
        parts.append(f"The factor that matters most is {factor}: {_going(mains[0], summary)} {summary.moved(mains[0])}")
    else:
        parts.append(f"No factor alone has a clear effect on {summary.the_subject}")
    if others := [own[0] for own in names if len(own) == 1][1:]:
        parts.append(f"next, {joined_with_and(others)}")
    if pairs:
        parts.append(f"the effect of {pairs[0][0]} depends on {pairs[0][1]}")
        parts += [f"likewise for {counted(len(pairs) - 1, 'other pair')}"] if pairs[1:] else []
    yield "; ".join(parts) + "."


def _going(effect: Effect, summary: Summary) -> str:
    ((factor, (start, end)),) = effect.levels.items()
    return f"going from {summary.naming.setting(factor, start)} to {summary.naming.setting(factor, end)}"


def _lacks_intervals(comparison: Comparison) -> bool:
    return all(math.isinf(effect.std_error) for effect in comparison.effects)


def _sizes(summary: Summary) -> str:
    """Tell of the main effects as they were seen, without a claim that they are more than noise."""
    if not any(effect.estimate for effect in summary.result.effects):
        return f"No factor changed {summary.the_subject} on average."
    parts = []
    for effect in (item for item in summary.result.effects if len(item.levels) == 1 and item.estimate):
        size = with_unit(plain(abs(effect.estimate)), summary.analysis.unit)
        parts.append(f"{_going(effect, summary)} {'raised' if effect.estimate > 0 else 'cut'} it by {size}")
    seen = "; ".join(parts[:MOST_NAMED]) or "only pairs of factors changed it"
    return f"The effects on {summary.the_subject} cannot be judged against noise. In these runs, {seen}."


def effects_table(comparison: Comparison, naming: Naming, caption: str) -> Table:
    items, rows = comparison.effects, []
    for item, numbers in zip(items, number_cells(items, (item.std_error for item in items)), strict=True):
        steps = "; ".join(
            " to ".join(naming.level(factor, level) for level in own) for factor, own in item.levels.items()
        )
        clear = plain(item.distinct if math.isfinite(item.std_error) else None)
        rows.append(Row([effect_name(item, naming), steps, *numbers, clear]))
    return Table(caption, ["Factor", "Levels", "Effect", "Interval", "Clear?"], "pprrl", rows)


def effect_name(effect: Effect, naming: Naming) -> str:
    return " × ".join(map(naming.factor, effect.levels))


def effects_chart(comparison: Comparison, quantity: str, naming: Naming) -> Plot:
    shown = comparison.effects[:MOST_FOREST_ROWS]
    layers = (Layer("vline", (0.0,)), ranges(range(len(shown)), shown))
    caption = "The largest change that each factor makes, and that each makes to the effect of another (×)."
    return Plot(
        "Effects", f"Change in {quantity}", "", caption, layers, rows=tuple(effect_name(item, naming) for item in shown)
    )


def _chapter(page: Page) -> Iterator[Block]:
    figures = []
    for item in (item for item in page.study.comparisons if item.effects):
        first = first_result(page, item.analysis)
        plot = effects_chart(item, within_sentence(titled(label_of(first), item.group)) + unit_of(first), page.naming)
        figures.append(Figure(page.files.new([item.analysis, *item.group.values(), plot.title]), plot))
    if figures:
        yield Heading("Which factors matter")
        yield Figures(figures)


def _grid_conclusions(page: Page) -> Iterator[tuple[str, Comparison]]:
    """Give the comparisons that stand for the results of a long grid, each with the label of its analysis."""
    grids = long_grids(page.study)
    for first, *_ in (group for group in page.groups if group[0].name in grids):
        yield from ((label_of(first), item) for item in page.comparisons(first.name))


def _headline(page: Page) -> Iterator[Block]:
    found = list(_grid_conclusions(page))
    for _, item in found[:MOST_HEADLINES]:
        yield Paragraph(item.conclusion, page.naming.scenario(item.group), "" if item.reliable else item.verdict.status)
    if len(found) > MOST_HEADLINES:
        yield Paragraph('The effects on the other results are under "Which factors matter" and "Each measure".')


def _terminal(page: Page) -> Iterator[tuple[str, str]]:
    for label, item in _grid_conclusions(page):
        yield f"Effects on {titled(label, item.group)}", item.conclusion


def _method(group: Group, page: Page) -> Iterator[Cited]:
    if any(comparison.effects for comparison in page.comparisons(group[0].name)):
        yield (
            "Effects are the largest contrasts of the factors' levels, with Bonferroni's correction over all of them.",
            (),
        )


SECTION = Section(chapter=_chapter, method=_method, headline=_headline, terminal=_terminal)
