"""Effects in sentences, a table and a figure."""

from collections.abc import Iterator

from workbench.errors import counted
from workbench.presentation.blocks import Block, Figure, Figures, Heading, Row, Table
from workbench.presentation.forest import MOST_FOREST_ROWS, ranges
from workbench.presentation.page import Cited, Group, Page, Section
from workbench.presentation.wording import label_of, unit_of
from workbench.questions.comparison import Summary, number_cells
from workbench.results.choices import Effect
from workbench.results.digits import plain
from workbench.results.naming import Naming, joined_with_and, within_sentence
from workbench.results.plots import Layer, Plot
from workbench.results.study import Comparison, titled


def effect_sentences(summary: Summary) -> Iterator[str]:
    if not summary.result.effects:
        return
    clear = [effect for effect in summary.result.effects if effect.distinct]
    mains = [effect for effect in clear if len(effect.levels) == 1]
    names = [[summary.naming.factor(name) for name in effect.levels] for effect in clear]
    pairs = [own for own in names if len(own) > 1]
    parts = []
    if mains:
        ((factor, levels),) = mains[0].levels.items()
        start, end = (summary.naming.setting(factor, level) for level in levels)
        parts.append(
            f"The factor that matters most is {summary.naming.factor(factor)}: going from {start} to {end} "
            f"{summary.moved(mains[0])}"
        )
    else:
        parts.append(f"No factor alone has a clear effect on {summary.the_subject}")
    if others := [own[0] for own in names if len(own) == 1][1:]:
        parts.append(f"next, {joined_with_and(others)}")
    if pairs:
        parts.append(f"the effect of {pairs[0][0]} depends on {pairs[0][1]}")
        parts += [f"likewise for {counted(len(pairs) - 1, 'other pair')}"] if pairs[1:] else []
    yield "; ".join(parts) + "."


def effects_table(comparison: Comparison, naming: Naming, caption: str) -> Table:
    items, rows = comparison.effects, []
    for item, numbers in zip(items, number_cells(items, (item.std_error for item in items)), strict=True):
        steps = "; ".join(
            " to ".join(naming.level(factor, level) for level in own) for factor, own in item.levels.items()
        )
        rows.append(Row([effect_name(item, naming), steps, *numbers, plain(item.distinct)]))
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
    firsts = {group[0].name: group[0] for group in page.groups}
    figures = []
    for item in (item for item in page.study.comparisons if item.effects):
        first = firsts[item.analysis]
        plot = effects_chart(item, within_sentence(titled(label_of(first), item.group)) + unit_of(first), page.naming)
        figures.append(Figure(page.files.new([item.analysis, *item.group.values(), plot.title]), plot))
    if figures:
        yield Heading("Which factors matter")
        yield Figures(figures, 3 if page.large else 2)


def _method(group: Group, page: Page) -> Iterator[Cited]:
    if any(comparison.effects for comparison in page.comparisons(group[0].name)):
        yield (
            "Effects are the largest contrasts of the factors' levels, with Bonferroni's correction over all of them.",
            (),
        )


SECTION = Section(chapter=_chapter, method=_method)
