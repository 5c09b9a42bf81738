"""Curves in a table: a row for each, with its highest and lowest point, its differences and its target."""

from collections.abc import Iterator, Sequence

from workbench.presentation.blocks import Block, Paragraph, Row, Status, Table
from workbench.presentation.page import Page
from workbench.presentation.wording import label_of, target_words, unit_of
from workbench.questions.table import FINDINGS
from workbench.report.overview import TARGET_MARKS, TARGET_WORDS, flat, roles_of
from workbench.results.curve_text import Account, footnote
from workbench.results.importance import shown_of
from workbench.results.listing import accounts_of
from workbench.results.study import AnalysisResult

Cell = tuple[str, Status]  # its text and its colour


def curve_tables(page: Page, most: int, analysis: str | None = None) -> Iterator[Block]:
    """Tabulate the curves of the study or of one analysis, and give each kind of note about a whole curve once."""
    shown = page.importance.curves(page.curves(analysis) if analysis else page.study.curves, most)
    notes: dict[str, Paragraph] = {}
    for first in (group[0] for group in page.groups):
        if not (accounts := accounts_of(page.study, [curve for curve in shown if curve.analysis == first.name])):
            continue
        omitted = shown_of(len(accounts), len(page.curves(first.name)), "curves")
        omitted += f" The others are {'in results.json' if analysis else 'under each measure'}." * bool(omitted)
        yield _table(accounts, first, page, footnote(accounts) + omitted)
        for item in accounts:
            title = ", ".join(filter(None, [label_of(first), item.name]))
            for own in item.curve.findings:
                if own.severity == "note" and FINDINGS[own.code].always_shown:
                    notes.setdefault(own.code, Paragraph(f"{title}: {own.text}", "Note", "note"))
    yield from notes.values()


def _table(accounts: Sequence[Account], first: AnalysisResult, page: Page, caption: str) -> Table:
    references = {page.naming.phrase(own.reference) for item in accounts for own in item.curve.differences}
    measure = flat(label_of(first) + unit_of(first))
    head = ["Curve", f"Highest\n{measure}", f"Lowest\n{measure}"]
    head += [f"Against {min(references) if len(references) == 1 else 'the others'}"] if references else []
    head += [f"Target: {target_words(first.target, first.unit)}"] if first.target else []

    def row(item: Account) -> Row:
        cells: list[Cell] = [_name(item, page), (_extreme(item, 0), ""), (_extreme(item, 1), "")]
        cells += [(_differences(item, named=len(references) > 1), "")] if references else []
        cells += [_verdict(item)] if first.target else []
        return Row([text for text, _ in cells], marks=[mark for _, mark in cells])

    choice = page.study.decision and page.study.decision.choice
    chosen = [place for place, item in enumerate(accounts) if item.curve.scenario == choice]
    align, rows = "prr".ljust(len(head), "p"), list(map(row, accounts))
    return Table(caption, head, align, rows, stacked=True, chosen_row=chosen[0] if len(chosen) == 1 else None)


def _name(item: Account, page: Page) -> Cell:
    verdict = item.curve.verdict
    baselines = [own.baseline for own in page.comparisons(item.curve.analysis) if own.baseline]
    roles = roles_of(item.curve.scenario, page.study.decision, baselines)
    remark = verdict.title.lower() * (not verdict.reliable or bool(verdict.limitations))
    lines = [flat(item.name or page.label(item.curve.analysis)), roles, remark]
    return "\n".join(filter(None, lines)), "" if verdict.reliable else verdict.status


def _extreme(item: Account, which: int) -> str:
    places = item.extremes[which : which + 1]
    return "\n".join(filter(None, (line for place in places for line in (*item.value(place), item.place(place)))))


def _differences(item: Account, *, named: bool) -> str:
    if named:
        return " ".join(item.differences())
    parts = [
        (", and ".join(item.changes(own)) or "no clear difference") + " (not reliable)" * (not own.reliable)
        for own in item.curve.differences
    ]
    return "; ".join(parts)


def _verdict(item: Account) -> Cell:
    """Give the gravest verdict on its target."""
    for verdict, where in item.verdicts.items():
        return f"{TARGET_WORDS[verdict]} {where}", TARGET_MARKS[verdict]
    return "", ""
