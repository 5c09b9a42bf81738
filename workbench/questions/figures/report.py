"""The figures that the spec asks for, in the reports and the terminal."""

from collections.abc import Iterator

from workbench.presentation.blocks import Block, Figure, Figures, Heading, Paragraph
from workbench.presentation.page import Page, Section


def chapter(page: Page) -> Iterator[Block]:
    yield Heading("The study in figures")
    for name, error in page.study.figure_errors.items():
        yield Paragraph(error, f'The figure "{name}" could not be made', "error")
    if page.study.figures:
        yield Figures([Figure(name, plot) for name, plot in page.study.figures.items()])


def terminal(page: Page) -> Iterator[tuple[str, str]]:
    for name, error in page.study.figure_errors.items():
        yield f'The figure "{name}" could not be made', error


SECTION = Section(chapter=chapter, terminal=terminal)
