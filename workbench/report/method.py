"""The method section. It is written from the fits, so it tells only of what was done."""

from collections import Counter
from collections.abc import Iterator, Sequence

from workbench.chain.presenting import data_sentences, listed_details, method_text, side_tables
from workbench.methods.citations import Citation
from workbench.presentation.blocks import Block, Fold, Paragraph, Row, Table
from workbench.presentation.page import Cited, Group, Page
from workbench.presentation.wording import label_of, named_estimates
from workbench.questions.table import report_sections
from workbench.report.design import experiment
from workbench.results.choices import Decision
from workbench.results.digits import percent, plain
from workbench.results.estimate import Estimate
from workbench.results.naming import joined_with_and

_LONGEST_DETAIL = 300  # characters


def methods(page: Page) -> Iterator[Block]:
    """Describe the experiment, then the estimates. Each step is told once, under the analyses that took it."""
    yield from experiment(page)
    groups, sections = [own for own in page.groups if any(item.estimates for item in own)], report_sections(page.study)
    cited: set[Citation] = set()
    users: dict[str, list[str]] = {}  # of each text, the analyses that it is true of
    for group in groups:
        texts = [*_preparation(group, page), *_estimators(group)]
        texts += (text for section in sections for text in section.method(group, page))
        for text, works in dict.fromkeys(texts):
            cited.update(works)
            users.setdefault(_citing(text, works), []).append(label_of(group[0]))
    paragraphs: dict[tuple[str, ...], list[str]] = {}
    for text, own in users.items():
        paragraphs.setdefault(tuple(own), []).append(text)
    for labels, sentences in paragraphs.items():
        lead = "Every measure" if len(labels) == len(groups) > 1 else joined_with_and(labels)
        yield Paragraph(" ".join(sentences), lead)
    if (decision := page.study.decision) and not decision.error:
        yield Paragraph(" ".join(_decision(decision, page)), "The decision")
    if tables := [table for group in groups for table in _tuning(group, page)]:
        yield Fold("Tuning and diagnostics", tables, not page.large)
    if cited:
        yield Fold("References", [Paragraph(work.reference) for work in sorted(cited)])


def _citing(text: str, works: Sequence[Citation]) -> str:
    return f"{text[:-1]} ({'; '.join(work.name for work in works)})." if works else text


def _preparation(group: Group, page: Page) -> Iterator[Cited]:
    """Tell what was done to the data. Where that differs between results, one of them is the example."""
    done = {" ".join(data_sentences(item.estimates[-1])): item for item in reversed(group) if item.estimates}
    text = max(done, key=len)
    if len(done) > 1:
        yield f"The data of each result were prepared on their own, as for {page.name(done[text])}: {text}", ()
    elif text:
        yield text, ()


def _estimators(group: Group) -> Iterator[Cited]:
    """Tell of each way in which an estimate was made, and of how many results if not of all."""
    made = [dict.fromkeys(map(method_text, item.estimates)) for item in group if item.estimates]
    for (text, works), count in Counter(way for ways in made for way in ways).most_common():
        yield f"For {count:,} of the {len(made):,} results: " * (count < len(made)) + text, works


def _decision(decision: Decision, page: Page) -> Iterator[str]:
    """Tell how the risk of a wrong decision was shared out."""
    yield f"The risk of a wrong choice was held to {percent(1 - decision.confidence)}."
    behind = "shared among the bounds on how far each scenario is behind"
    if not decision.subject_to:
        yield from [f"The objective is itself estimated, and the risk was {behind}."] if decision.measured else []
        return
    sources = page.study.provenance.get("design", {}).get("sources", {})
    source = next((item.source for item in page.study.analyses if item.name == decision.subject_to[0]), "")
    is_sequential = "budget" in sources.get(source, {})
    part = "A third" if decision.measured else "Half"
    yield f"{part} of it was shared among the targets, for saying that one is missed."
    if is_sequential or decision.measured:
        yield "As much was shared among all scenarios, for saying that their targets are met."
    elif sources:
        yield (
            "For saying that all are met, a third went to the best scenario not ruled out, and a sixth was shared "
            "among all scenarios."
        )
    if decision.measured:
        yield f"The objective is itself estimated, so the last third was {behind}."
    if is_sequential:
        yield "Since runs could be added until the choice settled, each part was also shared among the looks."


def _tuning(group: Group, page: Page) -> Iterator[Table]:
    """Tabulate the tuning of the first result that has an estimate."""
    shown = next(item for item in group if item.estimates)
    where = f" for {page.name(shown)}" if len(group) > 1 else ""
    for name, result in named_estimates(shown):
        yield from _detail_tables(result, f"{label_of(shown)}, by {name}{where}")


def _detail_tables(result: Estimate, name: str) -> Iterator[Table]:
    for table in side_tables(result):
        rows = [Row([plain(cell) for cell in row]) for row in table.rows]
        yield Table(table.caption, table.head, "r" * len(table.head), rows)
    rows = [Row([key, plain(value)[:_LONGEST_DETAIL]]) for key, value in listed_details(result).items()]
    yield Table(f"Tuning and diagnostics of {name}.", ["Name", "Value"], "lp", rows)
