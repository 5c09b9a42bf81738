"""Increments in sentences, a table, and the cost-effectiveness plane."""

import math
from collections.abc import Iterator
from dataclasses import replace

from workbench.presentation.blocks import Block, Figure, Figures, Heading, Row, Table
from workbench.presentation.page import Cited, Group, Page, Section
from workbench.presentation.wording import factor_names, label_of, levels, unit_of
from workbench.questions.comparison import MOST_TABLE_ROWS, ROUGHER, Summary
from workbench.questions.contrasts.report import FIELLER_1954, MOST_SENTENCES
from workbench.questions.phrases import first_result
from workbench.results.choices import Bounds, Increment, Tradeoff
from workbench.results.digits import percent, span, to_precision
from workbench.results.listing import without_long_curves
from workbench.results.naming import Naming, opening, with_unit, within_sentence
from workbench.results.plots import Layer, Plot
from workbench.results.study import AnalysisResult, Comparison

MOST_DRAWN = 8  # increments in one plane
_MORE = {"lowest": "less", "highest": "more"}


def increment_sentences(own: Summary, per: Summary) -> Iterator[str]:
    """Tell of each reliable increment, or of many only how many are worse on both measures than some other."""
    assert own.result.tradeoff
    increments = [item for item in own.result.tradeoff.increments if item.reliable]
    if len(increments) <= MOST_SENTENCES:
        yield from (_sentence(item, own, per) for item in increments)
    elif outdone := list({str(item.scenario): item.scenario for item in increments if item.outdone_by}.values()):
        yield f"Worse than some other scenario in both {own.subject} and {per.subject}: {own.naming.several(outdone)}."


def _sentence(item: Increment, own: Summary, per: Summary) -> str:
    one, other = opening(own.naming.phrase(item.scenario)), own.naming.phrase(item.reference)
    both = f"in both {own.subject} and {per.subject}"
    if item.on_both:
        return f"{one} is {item.on_both} than {other} {both}."
    if item.outdone_by:
        return f"{one} is worse than {own.naming.phrase(item.outdone_by)} {both}."
    if item.ratio is None or math.isinf(item.ratio.upper - item.ratio.lower):
        return f"{one} may not differ from {other} in {per.subject}, so the ratio has no bounds."
    gains, ratio = item.per_change.estimate > 0, item.ratio
    is_turned = ratio.estimate < 0  # one does not add a negative amount
    if is_turned:
        ratio = replace(ratio, estimate=-ratio.estimate, lower=-ratio.upper, upper=-ratio.lower)
    estimate, ends = ratio_texts(ratio)
    size = with_unit(estimate, own.analysis.unit)
    verb, way = "adds" if gains != is_turned else "saves", "gained" if gains else "less"
    return f"{one} {verb} {size} ({ends}) in {own.subject} for each unit of {per.subject} {way}, compared with {other}."


def _cell(found: Bounds | None) -> str:
    if found is None:
        return "n/a"
    estimate, ends = ratio_texts(found)
    return f"{estimate} ({ends})"


def ratio_texts(found: Bounds) -> tuple[str, str]:
    """Write an estimate and its ends. A lopsided interval is rounded by its shorter arm, so that the near end shows."""
    shorter = min(found.estimate - found.lower, found.upper - found.estimate)
    rough = min(ROUGHER * found.std_error, shorter or math.inf)
    ends = "no bounds" if math.isinf(found.upper - found.lower) else span(found.lower, found.upper, rough)
    return to_precision(found.estimate, rough), ends


def _row(item: Increment, naming: Naming) -> Row:
    ratio = f"{item.on_both} on both" if item.on_both else _cell(item.ratio)
    if item.outdone_by and item.on_both != "worse":
        ratio += f"; worse on both than {naming.phrase(item.outdone_by)}"
    cells = [levels(item.scenario, naming), levels(item.reference, naming), _cell(item.change), _cell(item.per_change)]
    return Row([*cells, ratio if item.reliable else "not reliable"], "" if item.reliable else "warning")


def plane(tradeoff: Tradeoff, own: AnalysisResult, per: AnalysisResult, page: Page) -> Plot:
    """Draw each increment as its draws, or without those as a cross of its two intervals."""
    scenarios, shown = page.scenarios, tradeoff.increments[:MOST_DRAWN]
    one_reference = all(item.reference == shown[0].reference for item in shown)
    layers = [Layer("hline", y=(0.0,)), Layer("vline", (0.0,))]
    for place, item in enumerate(shown):
        label = levels(item.scenario, page.naming) + f" vs {levels(item.reference, page.naming)}" * (not one_reference)
        label += " (not reliable)" * (not item.reliable)
        series, x, y = scenarios.index(item.scenario) if one_reference else place, item.per_change, item.change
        if item.cloud:
            layers.append(Layer("points", item.cloud[0], item.cloud[1], label=label, series=series))
        else:
            across = (x.lower, x.upper, None, x.estimate, x.estimate)
            layers.append(Layer("line", across, (y.estimate, y.estimate, None, y.lower, y.upper), series=series))
            layers.append(Layer("points", (x.estimate,), (y.estimate,), label=label, series=series))
    height = "lower" if tradeoff.better[0] == "lowest" else "upper"
    side = "left" if tradeoff.better[1] == "lowest" else "right"
    caption = "Each point is one draw of the inputs." if shown[0].cloud else "Each cross shows the two intervals."
    caption += f" The origin is {page.naming.phrase(shown[0].reference)}." * one_reference
    caption += f" The {height} {side} is better on both."
    caption += f" Only the first {MOST_DRAWN} are drawn." * (len(tradeoff.increments) > MOST_DRAWN)
    across_label, up_label = (f"Change in {within_sentence(label_of(item))}{unit_of(item)}" for item in (per, own))
    return Plot("Cost-effectiveness plane", across_label, up_label, caption, tuple(layers), size=(5.5, 3.4))


def _blocks(comparison: Comparison, tradeoff: Tradeoff, page: Page) -> Iterator[Block]:
    own, per = first_result(page, comparison.analysis), first_result(page, tradeoff.per)
    name = [comparison.analysis, *comparison.group.values()]
    above, below = (within_sentence(label_of(item)) for item in (own, per))
    place = f" ({page.naming.scenario(comparison.group)})" * bool(comparison.group)
    yield Heading(f"{opening(above)} for each unit of {below}{place}")
    caption = (
        f"Changes, and the first divided by the second. The intervals of a column hold together at "
        f"{percent(comparison.confidence)}. Better means {_MORE[tradeoff.better[0]]} {above} and "
        f"{_MORE[tradeoff.better[1]]} {below}."
    )
    caption += f" The first {MOST_TABLE_ROWS} are shown." * (len(tradeoff.increments) > MOST_TABLE_ROWS)
    measures = [label_of(item) + unit_of(item) for item in (own, per)]
    head = [factor_names(own.scenario, page.naming), "Against", *measures, "Ratio"]
    rows = [_row(item, page.naming) for item in tradeoff.increments[:MOST_TABLE_ROWS]]
    yield Table(caption, head, "pprrp", rows, page.fragments.new([*name, "increments"]))
    yield Figures([Figure(page.files.new([*name, "plane"]), plane(tradeoff, own, per, page))])


def _chapter(page: Page) -> Iterator[Block]:
    for comparison in without_long_curves(page.study).comparisons:
        if comparison.tradeoff:
            yield from _blocks(comparison, comparison.tradeoff, page)


def _method(group: Group, page: Page) -> Iterator[Cited]:
    if any(item.tradeoff for item in page.comparisons(group[0].name)):
        yield "The ratio of two changes has Fieller's interval.", (FIELLER_1954,)


SECTION = Section(chapter=_chapter, method=_method)
