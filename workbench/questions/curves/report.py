"""What the report adds about curves: their differences, and how the bands were made."""

from collections.abc import Iterator

from workbench.presentation.blocks import Block, Figure, Figures
from workbench.presentation.page import Cited, Group, Page, Section
from workbench.presentation.wording import label_of, unit_of
from workbench.questions.curves.plot import difference_plot, foremost_first
from workbench.results.listing import accounts_of
from workbench.results.naming import within_sentence


def _evidence(group: Group, page: Page) -> Iterator[Block]:
    curves = page.curves(group[0].name)
    if any(curve.differences for curve in curves):
        quantity = within_sentence(label_of(group[0])) + unit_of(group[0])
        curves, (first,) = foremost_first(curves, page.importance), accounts_of(page.study, curves[:1])
        plot = difference_plot(
            curves, quantity, page.naming, series=page.series(curves), reaches={group[0].name: first.reach}
        )
        yield Figures([Figure(page.files.new([group[0].name, plot.title]), plot)])


def _method(group: Group, page: Page) -> Iterator[Cited]:
    curves = page.curves(group[0].name)
    if any(curve.mean_lower for curve in curves):
        yield "The band of a curve joins the intervals of its points, with Bonferroni's correction.", ()
    if any(curve.runs_lower for curve in curves):
        yield "The band of whole runs is widened until nine runs in ten fit the band made from the other runs.", ()
    if any(curve.differences for curve in curves):
        yield "Curves were compared point by point, with Bonferroni's correction over points and pairs.", ()


SECTION = Section(evidence=_evidence, method=_method)
