"""Sensitivities in sentences, tornados and a table."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from workbench.errors import counted
from workbench.presentation.blocks import Block, Figure, Figures, Heading, Paragraph, Row, Table
from workbench.presentation.page import Cited, Group, Page, Section
from workbench.presentation.wording import label_of, unit_of
from workbench.questions.phrases import OTHERS_TOO
from workbench.questions.sensitivity.plot import tornado
from workbench.questions.sensitivity.wording import few
from workbench.results.digits import column_error, percent, span, to_precision
from workbench.results.sensitivity import Bar, Sensitivity, VariedDecision
from workbench.results.study import AnalysisResult

MOST_SHOWN = 4  # results of one analysis with sentences and a tornado; the table has all


def _by_analysis(page: Page) -> list[list[Sensitivity]]:
    groups: dict[str, list[Sensitivity]] = {}
    for item in page.study.sensitivities:
        groups.setdefault(item.analysis, []).append(item)
    return list(groups.values())


def _shown(items: Sequence[Sensitivity], page: Page) -> list[Sensitivity]:
    """Pick the results to tell of: the decision's choice first, and then those whose verdict can be altered."""
    choice = page.study.decision and page.study.decision.choice
    ranked = sorted(items, key=lambda item: (item.scenario != choice, not _is_altered(item)))
    return ranked[:MOST_SHOWN]


def _result(item: Sensitivity, page: Page) -> AnalysisResult:
    result = page.importance.result(item.analysis, item.scenario, item.group)
    assert result
    return result


def _is_altered(item: Sensitivity) -> bool:
    return any(bar.altered_verdict for bar in item.bars)


def _name(item: Sensitivity, page: Page) -> str:
    return page.naming.scenario(item.scenario | item.group)


def _title(item: Sensitivity, page: Page) -> str:
    return ", ".join(filter(None, [page.label(item.analysis), _name(item, page)]))


def _conclusion(item: Sensitivity, page: Page) -> Paragraph:
    return Paragraph(item.conclusion, _title(item, page), "" if item.reliable else "warning")


def _outcome(item: VariedDecision, page: Page) -> str:
    if item.choice is None:
        return "no scenario would surely meet the targets"
    choice = page.naming.phrase(item.choice)
    return f"the choice would be {choice}" if item.settled else f"the choice would be open, and {choice} for now"


def _of_decision(page: Page) -> Iterator[Paragraph]:
    tried = page.study.varied_decisions
    if not tried:
        return
    outcomes: dict[str, list[str]] = {}
    for item in (item for item in tried if item.altered):
        outcomes.setdefault(_outcome(item, page), []).append(item.change)
    sentences = [f"With {' or with '.join(changes)}, {outcome}." for outcome, changes in outcomes.items()]
    if rest := sum(not (item.altered or item.error) for item in tried):
        others = counted(rest, "other change" if rest < len(tried) else "change")
        sentences.append(f"It is not clearly altered by the {others} tried.")
    if unknown := [item.change for item in tried if item.error]:
        sentences.append(f"It could not be made again with {few(unknown)}, where a result is missing.")
    yield Paragraph(" ".join(sentences), "The decision with other inputs", "note" if outcomes or unknown else "ok")


def _headline(page: Page) -> Iterator[Block]:
    yield from list(_of_decision(page)) or [_conclusion(_shown(_by_analysis(page)[0], page)[0], page)]


def _findings(items: Sequence[Sensitivity], page: Page) -> Iterator[str]:
    """Give the first warning of each kind."""
    warnings = [(own, item) for item in items for own in item.findings if own.severity == "warning"]
    for code in dict.fromkeys(own.code for own, _ in warnings):
        (first, item), *others = (pair for pair in warnings if pair[0].code == code)
        yield _tag(item, items, page) + first.text + OTHERS_TOO * bool(others)


def _tag(item: Sensitivity, items: Sequence[Sensitivity], page: Page) -> str:
    return f"[{_name(item, page)}] " if len(items) > 1 else ""


def _terminal(page: Page) -> Iterator[tuple[str, str]]:
    for items in _by_analysis(page):
        lines = [_tag(item, items, page) + item.conclusion for item in _shown(items, page)]
        lines += [f"The report has {len(items) - MOST_SHOWN:,} more."] * (len(items) > MOST_SHOWN)
        lines += [f"warning: {text}" for text in _findings(items, page)]
        yield f"{page.label(items[0].analysis)}, with one input changed at a time", "\n  ".join(lines)
    yield from ((item.lead, item.text) for item in _of_decision(page))


def _chapter(page: Page) -> Iterator[Block]:
    yield Heading("What if an input were different?")
    yield from _of_decision(page)
    for items in _by_analysis(page):
        shown = _shown(items, page)
        yield from (_conclusion(item, page) for item in shown)
        yield from (Paragraph(text, "Warning", "warning") for text in _findings(items, page))
        if figures := [_figure(item, page) for item in shown if item.bars]:
            yield Figures(figures)
        if any(item.bars for item in items):
            yield _table(items, page)


def _figure(item: Sensitivity, page: Page) -> Figure:
    plot = tornado(item, _result(item, page), page.naming)
    key = page.files.new([item.analysis, *filter(None, [_name(item, page)]), plot.title])
    return Figure(key, replace(plot, title=_title(item, page)))


def _remark(bar: Bar) -> str:
    if not bar.reliable:
        return "not reliable"
    if bar.altered_verdict:
        return f"clear; the target would be {bar.altered_verdict}"
    return "clear" if bar.distinct else "not clear"


def _table(items: Sequence[Sensitivity], page: Page) -> Table:
    first, is_several = _result(items[0], page), len(items) > 1
    error, rows = column_error(bar.std_error for item in items for bar in item.bars), []
    for item in items:
        result = _result(item, page)
        for bar in item.bars:
            cells = [page.naming.factor(bar.input), str(bar.base_level), str(bar.level)]
            cells += [to_precision(bar.estimate, error), span(bar.lower, bar.upper, error), _remark(bar)]
            rows.append((result, Row([_name(item, page)] * is_several + cells, "" if bar.reliable else "warning")))
    caption = (
        f"{label_of(first)}{unit_of(first)}: the change when one input is changed. The intervals"
        f"{' of each result' * is_several} hold together at {percent(items[0].confidence)}."
    )
    head = ["Result"] * is_several + ["Input", "From", "To", "Change", "Interval", "Effect"]
    key = page.fragments.new([first.name, "sensitivity"])
    align = "p" * is_several + "prrrrp"
    return Table(caption, head, align, page.for_print(rows), key, folded=is_several)


def _method(group: Group, page: Page) -> Iterator[Cited]:
    if any(item.analysis == group[0].name for item in page.study.sensitivities):
        text = (
            "Inputs were changed one at a time, on the seeds of the base runs. Each change has a paired interval, with "
            "Bonferroni's correction over the changes to one result."
        )
        yield text, ()


SECTION = Section(headline=_headline, chapter=_chapter, method=_method, terminal=_terminal)
