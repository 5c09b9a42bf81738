"""The method section. It is written from the fits, so it tells only of what was done."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from workbench.chain.presenting import data_sentences, listed_details, method_text, presenter_of, side_tables
from workbench.methods.citations import Citation
from workbench.presentation.blocks import Block, Fold, Paragraph, Row, Table
from workbench.presentation.page import Cited, Group, Page
from workbench.presentation.wording import label_of, named_estimates, place_of
from workbench.questions.choosing.choice import FIRST_IN_LINE, FURTHER_BACK, HALF, THIRD
from workbench.questions.table import report_sections
from workbench.report.design import experiment, recorded, settings
from workbench.results.choices import Decision
from workbench.results.digits import percent, plain
from workbench.results.estimate import Estimate
from workbench.results.naming import joined_with_and
from workbench.results.study import AnalysisResult

_LONGEST_DETAIL = 300  # characters
_MOST_NAMED = 3  # results; more are counted
_MOST_PREPARATIONS = 6  # of one analysis
_OVER_DRAWS = (
    "The estimate is the mean over the draws of the uncertain inputs, and its interval lies between percentiles of the "
    "draws' means. Where a draw has several runs, those means were first shrunk toward their centre to take out the "
    "runs' noise. The formula is in the workbench's manual, in docs/referees/inputs.md."
)


@dataclass(frozen=True)
class Statement:
    """Something that was done to the results of an analysis. `scope` says to which, if not to all."""

    text: str
    works: tuple[Citation, ...] = ()
    scope: str = ""

    @property
    def citing(self) -> str:
        return f"{self.text[:-1]} ({'; '.join(work.name for work in self.works)})." if self.works else self.text


def methods(page: Page) -> Iterator[Block]:
    """Describe the experiment, then the estimates. Each step is told once, under the analyses that took it."""
    yield from experiment(page)
    groups = [own for own in page.groups if any(item.estimates for item in own)]
    users: dict[Statement, list[str]] = {}  # of each, the analyses that it is true of
    for stage, group in product((_preparation, _estimators, _questions), groups):
        for statement in dict.fromkeys(stage(group, page)):
            users.setdefault(statement, []).append(label_of(group[0]))
    yield from _paragraphs(users, len(groups))
    if (decision := page.study.decision) and not decision.error:
        yield Paragraph(" ".join(_decision(decision, page)), "The decision")
    if tables := [table for group in groups for table in _tuning(group, page)]:
        yield Fold("Tuning and diagnostics", tables, not page.large)
    if cited := {work for statement in users for work in statement.works}:
        yield Fold("References", [Paragraph(work.reference) for work in sorted(cited)])


def _paragraphs(users: Mapping[Statement, Sequence[str]], analyses: int) -> Iterator[Paragraph]:
    """Join the statements that are true of the same results."""
    paragraphs: dict[str, list[str]] = {}
    for statement, labels in users.items():
        whose = "Every measure" if len(labels) == analyses > 1 else joined_with_and(labels)
        paragraphs.setdefault(", ".join(filter(None, [whose, statement.scope])), []).append(statement.citing)
    return (Paragraph(" ".join(texts), lead) for lead, texts in paragraphs.items())


def _scoped(ways: Sequence[tuple[AnalysisResult, Iterable[Cited]]], page: Page) -> list[Statement]:
    """Take what was done to each result, and say each thing once, with the results that it was done to."""
    takers: dict[Cited, list[AnalysisResult]] = {}
    for item, own in ways:
        for way in dict.fromkeys(own):
            takers.setdefault(way, []).append(item)

    def scope(items: Sequence[AnalysisResult]) -> str:
        if len(items) == len(ways):
            return ""
        if len(items) <= _MOST_NAMED:
            return f"for {page.naming.several(list(map(place_of, items)))}"
        return f"for {len(items):,} of the {len(ways):,} results"

    commonest = sorted(takers.items(), key=lambda pair: -len(pair[1]))
    return [Statement(text, works, scope(items)) for (text, works), items in commonest if text]


def _given_warmup(name: str, page: Page) -> dict[str, Any]:
    """Find the warm-up that the spec sets at the head of a chain. One that a rule chooses is known only to the fit."""
    keys = recorded(page, "measures", name).get("warmup", {})
    return {} if "rule" in keys else dict(keys)


def _preparation(group: Group, page: Page) -> Iterator[Statement]:
    """Tell what was done to the data. A warm-up that is chosen from the data may differ for each result."""
    given = _given_warmup(group[0].name, page)
    first = presenter_of("warmup").sentences(given) if given else []
    texts = [(item, dict.fromkeys([*first, *data_sentences(item.estimates[-1])])) for item in group if item.estimates]
    statements = _scoped([(item, [(" ".join(own), ())]) for item, own in texts], page)
    yield from statements[:_MOST_PREPARATIONS]
    if statements[_MOST_PREPARATIONS:]:
        yield Statement("Each was prepared on its own, and results.json says how.", scope="for the other results")


def _is_over_draws(item: AnalysisResult) -> bool:
    """Tell whether its interval comes from the draws of the inputs, so that the estimator's own has no part in it."""
    return bool(item.uncertainty and item.uncertainty.monte_carlo_error)


def _estimators(group: Group, page: Page) -> list[Statement]:
    def ways(item: AnalysisResult) -> Iterable[Cited]:
        return [(_OVER_DRAWS, ())] if _is_over_draws(item) else map(method_text, item.estimates)

    return _scoped([(item, ways(item)) for item in group if item.estimates], page)


def _questions(group: Group, page: Page) -> Iterator[Statement]:
    return (Statement(*cited) for section in report_sections(page.study) for cited in section.method(group, page))


def _decision(decision: Decision, page: Page) -> Iterator[str]:
    """Tell how the risk of a wrong decision was shared out."""
    risk = 1 - decision.confidence
    yield f"The risk of a wrong choice was held to {percent(risk)}."
    behind = "shared among the bounds on how far each scenario is behind"
    if not decision.subject_to:
        yield from [f"The objective is itself estimated, and the risk was {behind}."] if decision.measured else []
        return
    source = next((item.source for item in page.study.analyses if item.name == decision.subject_to[0]), "")
    facts = recorded(page, "sources", source)
    is_sequential = "budget" in facts
    part = _share_words(risk / (THIRD if decision.measured else HALF))
    yield f"Of that, {part} is for ruling out the best scenario by mistake, and was shared among the targets."
    yield f"Another {part} is for accepting a scenario that really misses a target."
    if is_sequential or decision.measured:
        yield "It was shared equally among the scenarios."
    elif facts:
        yield (
            f"The best scenario that was not ruled out was tested at a risk of {_share_words(risk / FIRST_IN_LINE)}, "
            f"which any that tie with it share. The remaining {_share_words(risk / FURTHER_BACK)} was divided by the "
            "number of scenarios, for testing those that can be chosen only if that one stays undecided."
        )
    if decision.measured:
        yield f"The objective is itself estimated, so the last {part} was {behind}."
    if is_sequential:
        yield "Since runs could be added until the choice settled, each part was also shared among the looks."


def _share_words(risk: float) -> str:
    return f"{plain(100 * risk, 2)}%"


def _tuning(group: Group, page: Page) -> Iterator[Table]:
    """Tabulate the tuning of one result, which is the first that varies if any does."""
    tuned = [item for item in group if item.estimates and not _is_over_draws(item)]
    if not tuned:
        return
    shown = min(tuned, key=lambda item: not item.estimates[-1].std_error)
    where = f" for {page.name(shown)}" if len(group) > 1 else ""
    given = _given_warmup(shown.name, page)
    before = {"warm-up before this step": settings(given)} if given else {}
    for name, result in named_estimates(shown):
        yield from _detail_tables(result, f"{label_of(shown)}, by {name}{where}", before)


def _detail_tables(result: Estimate, name: str, before: Mapping[str, str]) -> Iterator[Table]:
    for table in side_tables(result):
        rows = [Row([plain(cell) for cell in row]) for row in table.rows]
        yield Table(table.caption, table.head, "r" * len(table.head), rows)
    rows = [Row([key, plain(value)[:_LONGEST_DETAIL]]) for key, value in {**before, **listed_details(result)}.items()]
    yield Table(f"Tuning and diagnostics of {name}.", ["Name", "Value"], "lp", rows)
