"""Contrasts in sentences, a table and a figure."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from workbench.methods.citations import Citation
from workbench.presentation.blocks import Block, Figure, Figures, Fold, Paragraph, Row, Table
from workbench.presentation.forest import ranges
from workbench.presentation.page import Cited, Group, Page, Section
from workbench.presentation.wording import factor_names, is_unchanged, levels, unit_of
from workbench.questions.best.report import standings_table
from workbench.questions.comparison import MOST_TABLE_ROWS, ROUGHER, Summary, number_cells
from workbench.questions.effects.report import effects_table
from workbench.results.digits import percent, plain, span, to_precision
from workbench.results.importance import MOST_CHART_ROWS, Importance, shown_of, split
from workbench.results.naming import Naming, opening
from workbench.results.plots import Layer, Plot
from workbench.results.study import AnalysisResult, Comparison, Contrast

MOST_SENTENCES = 3  # one for each contrast, up to this many
SHORT_TABLE = 15  # rows; a longer one is folded
SHORT_TABLE_OF_LARGE_STUDY = 6
FIELLER_1954 = Citation(
    "Fieller 1954",
    "Fieller, E. C. (1954). Some problems in interval estimation. Journal of the Royal Statistical Society B "
    "16(2), 175–185.",
)


def contrast_sentences(summary: Summary) -> Iterator[str]:
    """Where only some contrasts are reliable, tell of those and name the others."""
    contrasts = summary.result.contrasts
    if not _verdicts_differ(contrasts):
        yield from _sentences(summary, contrasts)
        return
    doubted = [item for item in contrasts if not item.reliable]
    one, other = (summary.naming.phrase(side) for side in (doubted[0].scenario, doubted[0].reference))
    more = f", nor on {len(doubted) - 1:,} more of the contrasts" * (len(doubted) > 1)
    yield f"Do not rely on the contrast of {one} with {other}{more}. The rest stand."
    yield from _sentences(summary, [item for item in contrasts if item.reliable])


def _verdicts_differ(contrasts: Sequence[Contrast]) -> bool:
    return len({item.reliable for item in contrasts}) > 1


def _sentences(summary: Summary, contrasts: Sequence[Contrast]) -> Iterator[str]:
    clear = [item for item in contrasts if item.distinct]
    if not contrasts:
        return
    if not clear and any(not standing.could_be_best for standing in summary.result.standings):
        # Naming the best takes fewer and one-sided bounds, so it can be settled before any size of difference is.
        yield "How large the differences are is still uncertain."
    elif all(is_unchanged(item, summary.result.measure) for item in contrasts):
        yield f"In these runs, the scenarios gave exactly the same {summary.subject}."
    elif not clear:
        yield f"The data show no clear difference in {summary.subject}; that does not prove there is none."
    elif len(contrasts) <= MOST_SENTENCES:
        yield from (_change(summary, item) for item in clear)
        unclear = [item for item in contrasts if not item.distinct and not _separated(summary, item)]
        names = [summary.naming.several([item.scenario, item.reference]) for item in unclear]
        yield from [f"There is no clear difference between {', or between '.join(names)}."] if names else []
    else:
        what = (
            "pairs differ clearly" if summary.result.baseline is None else "scenarios differ clearly from the baseline"
        )
        largest = max(clear, key=lambda item: abs(item.estimate - (summary.result.measure == "ratio")))
        yield _change(summary, largest)
        yield f"That is the largest change; {len(clear):,} of {len(contrasts):,} {what}."


def _separated(summary: Summary, item: Contrast) -> bool:
    """Whether the standings keep one of the two as a candidate for the best, and rule the other out."""
    pair = (item.scenario, item.reference)
    return len({standing.could_be_best for standing in summary.result.standings if standing.scenario in pair}) > 1


def _change(summary: Summary, item: Contrast) -> str:
    one, other = summary.naming.phrase(item.scenario), summary.naming.phrase(item.reference)
    if summary.result.measure == "ratio":
        rough = ROUGHER * item.std_error
        times = f"{to_precision(item.estimate, rough)} times the result of {other}"
        return f"For {summary.subject}, {one} gave {times} ({span(item.lower, item.upper, rough)})."
    return f"{opening(one)} {summary.moved(item)}, compared with {other}."


def _evidence(group: Group, page: Page) -> Iterator[Block]:
    for comparison in page.comparisons(group[0].name):
        yield from _comparison_blocks(comparison, group[0], page)


def _comparison_blocks(comparison: Comparison, first: AnalysisResult, page: Page) -> Iterator[Block]:
    name = [comparison.analysis, *comparison.group.values()]
    if comparison.error:
        return
    if not page.large:
        yield from (Paragraph(item.text, item.severity.capitalize(), item.severity) for item in comparison.findings)
    if comparison.contrasts and not comparison.group:
        plot = _contrast_chart(comparison, unit_of(first), page)
        yield Fold("", [Figures([Figure(page.files.new([*name, plot.title]), plot)])], not page.large)
    for kind, table in _tables(comparison, first, page).items():
        if count := len(table.rows):
            is_main = not comparison.group and (kind != "best" or not comparison.contrasts)
            is_printed = not page.large or (is_main and count <= SHORT_TABLE_OF_LARGE_STUDY)
            yield replace(table, key=page.fragments.new([*name, kind]), folded=count > SHORT_TABLE, printed=is_printed)


def _tables(whole: Comparison, first: AnalysisResult, page: Page) -> dict[str, Table]:
    """Tabulate the contrasts, the standings and the effects, or those that matter most if there are too many."""
    naming, shown = page.naming, _shortened(whole, page.importance)
    factors, place = factor_names(first.scenario, naming), f"{naming.scenario(whole.group)}. " * bool(whole.group)
    together = f"together at {percent(whole.confidence)}"
    contrasts = f"The intervals hold {together}.{shown_of(len(shown.contrasts), len(whole.contrasts))}"
    standings = (
        f"Each scenario against the best of the others, {together}. An interval that ends at zero shows that the "
        f"scenario is surely the best, or surely not.{shown_of(len(shown.standings), len(whole.standings))}"
    )
    effects = f"Effects, averaged over the other factors, {together}.{shown_of(len(shown.effects), len(whole.effects))}"
    return {
        "contrasts": _contrasts_table(shown, factors, naming, place + contrasts),
        "best": standings_table(shown, factors, naming, place + standings),
        "effects": effects_table(shown, naming, place + effects),
    }


def _shortened(comparison: Comparison, importance: Importance) -> Comparison:
    scenarios = importance.scenarios([item.scenario for item in comparison.standings], MOST_TABLE_ROWS)
    effects = comparison.effects
    by_size = sorted(range(len(effects)), key=lambda at: (not effects[at].distinct, -abs(effects[at].estimate)))
    return replace(
        comparison,
        contrasts=tuple(importance.contrasts(comparison, MOST_TABLE_ROWS)),
        standings=tuple(item for item in comparison.standings if item.scenario in scenarios),
        effects=tuple(split(effects, by_size, MOST_TABLE_ROWS)[0]),
    )


def _contrasts_table(comparison: Comparison, factors: str, naming: Naming, caption: str) -> Table:
    items = comparison.contrasts
    headings = [factors, "Against", comparison.measure.capitalize(), "Interval", "Clear?"]
    rows = [
        Row([levels(item.scenario, naming), levels(item.reference, naming), *numbers, _clear_cell(item)])
        for item, numbers in zip(items, number_cells(items, (item.std_error for item in items)), strict=True)
    ]
    return Table(caption, headings, "pprrl", rows)


def _clear_cell(item: Contrast) -> str:
    return plain(item.distinct) if item.reliable else "not reliable"


def _contrast_chart(comparison: Comparison, unit: str, page: Page) -> Plot:
    shown = page.importance.contrasts(comparison, MOST_CHART_ROWS)
    naming, ratio = page.naming, comparison.measure == "ratio"
    one_reference = all(item.reference == shown[0].reference for item in comparison.contrasts)
    rows = [
        levels(item.scenario, naming) + ("" if one_reference else f" vs {levels(item.reference, naming)}")
        for item in shown
    ]
    axis = (
        "Ratio" if ratio else f"Difference{unit}"
    ) + f" against {naming.scenario(shown[0].reference)}" * one_reference
    layers = (Layer("vline", (float(ratio),)), ranges(range(len(shown)), shown))
    caption = "An interval that does not cross the dashed line shows a clear difference."
    caption += shown_of(len(shown), len(comparison.contrasts))
    return Plot("Contrasts", axis, factor_names(shown[0].scenario, naming), caption, layers, rows=tuple(rows))


def _method(group: Group, page: Page) -> Iterator[Cited]:
    for item in (item for item in page.comparisons(group[0].name) if item.contrasts):
        pairing = "paired by common random numbers" if item.contrasts[0].paired else "as independent"
        pairing = "paired by the draw of the inputs" if any(own.uncertainty for own in group) else pairing
        text = (
            f"Scenarios were compared by intervals for their {item.measure}s, {pairing}, with Bonferroni's correction."
        )
        yield text, (FIELLER_1954,) if item.measure == "ratio" and not group[0].uncertainty else ()
        yield "Where the estimates' own intervals allow for skew or discreteness, so do these.", ()


SECTION = Section(evidence=_evidence, method=_method)
