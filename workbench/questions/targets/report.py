"""What would decide the targets that are undecided."""

from collections.abc import Iterator

from workbench.presentation.blocks import Paragraph
from workbench.presentation.page import Group, Page, Section
from workbench.presentation.wording import target_message

MOST_NOTES = 4


def target_notes(group: Group, page: Page) -> Iterator[Paragraph]:
    undecided = [item for item in group if item.target and item.target.verdict == "undecided"]
    for item in undecided[:MOST_NOTES] if len(group) > 1 else ():
        assert item.target
        stricter = " The decision, whose test is stricter, may need more." * bool(
            page.study.decision and item.target.runs_needed and item.verdict.reliable
        )
        yield Paragraph(target_message(item) + stricter, page.name(item), "note")


SECTION = Section(remarks=target_notes)
