"""The spread of runs in a sentence and a table."""

from collections.abc import Iterator

from workbench.presentation.blocks import Block, Paragraph, Row, Table
from workbench.presentation.page import MOST_PRINTED_ROWS, Cited, Group, Page, Section
from workbench.presentation.wording import spread_error, spread_sentence
from workbench.questions.phrases import whole_percent
from workbench.results.curves import Spread
from workbench.results.digits import column_errors, span, to_precision


def _row(name: str, spread: Spread, error: float | None) -> Row:
    numbers = (to_precision(number, error) for number in (spread.minimum, *spread.quartiles, spread.maximum))
    return Row([name, *numbers, span(spread.lower, spread.upper, error), whole_percent(spread.share)])


def _remarks(group: Group, page: Page) -> Iterator[Block]:
    """A curve has its own account of the runs."""
    spreads = [(item, item.spread) for item in group if item.spread]
    if not spreads or page.curves(group[0].name):
        return
    (example,) = page.importance.results([item for item, _ in spreads], 1)
    yield Paragraph(spread_sentence(example, with_mean=True), page.name(example))
    errors = column_errors([spread_error(spread) for _, spread in spreads])
    rows = [_row(page.name(item), spread, error) for (item, spread), error in zip(spreads, errors, strict=True)]
    head = ["Scenario", "Lowest", "25%", "Median", "75%", "Highest"]
    yield Table(
        "The results of single runs, and the range that holds a further run with at least the chance shown.",
        [*head, "A further run", "Chance"],
        "p" + "r" * 7,
        rows,
        page.fragments.new([group[0].name, "spread"]),
        printed=not page.large and len(rows) <= MOST_PRINTED_ROWS,
    )


def _method(group: Group, page: Page) -> Iterator[Cited]:
    if any(item.spread for item in group):
        yield "The range for a further run lies between order statistics of the runs' results.", ()


SECTION = Section(remarks=_remarks, method=_method)
