"""The best scenario in sentences and a table."""

from collections.abc import Iterator

from workbench.methods.citations import Citation
from workbench.presentation.blocks import Row, Table
from workbench.presentation.page import Cited, Group, Page, Section
from workbench.presentation.wording import levels
from workbench.questions.comparison import MOST_TABLE_ROWS, Summary, number_cells
from workbench.results.digits import percent, plain
from workbench.results.naming import Naming, with_unit
from workbench.results.study import Comparison

HSU_1996 = Citation(
    "Hsu 1996",
    "Hsu, J. C. (1996). Multiple Comparisons: Theory and Methods. Chapman & Hall.",
)
KIM_2001 = Citation(
    "Kim and Nelson 2001",
    "Kim, S.-H. and Nelson, B. L. (2001). A fully sequential procedure for indifference-zone selection in simulation. "
    "ACM Transactions on Modeling and Computer Simulation 11(3), 251–273.",
)


def best_sentences(summary: Summary) -> Iterator[str]:
    result, naming = summary.result, summary.naming
    sure, best = f"With {percent(result.confidence)} confidence", f"the {result.best} {summary.subject}"
    ranked = sorted(result.standings, key=lambda standing: standing.estimate, reverse=result.best == "highest")
    leaders = [standing.scenario for standing in ranked if standing.could_be_best]
    margin = with_unit(plain(result.indifference, 6), summary.analysis.unit)
    if len(leaders) == 1 and result.selected in (None, leaders[0]):
        verb = "gives" if len(leaders[0]) == 1 and not naming.phrase(leaders[0])[0].isdigit() else "give"
        yield f"{sure}, {naming.phrase(leaders[0])} {verb} {best}."
    elif result.selected is not None:
        yield f"Choose {naming.phrase(result.selected)}. {sure}, that is within {margin} of {best}."
    elif leaders:
        some = "Any" if len(leaders) == len(ranked) else f"{len(leaders):,}"
        yield f"{some} of the {len(ranked):,} scenarios could still give {best}: {naming.several(leaders)}."
        yield (
            f"None is yet sure to be within {margin} of it; simulate those more."
            if result.indifference
            else "More simulation may separate them."
        )


def standings_table(comparison: Comparison, factors: str, naming: Naming, caption: str) -> Table:
    items = comparison.standings
    if len(items) > MOST_TABLE_ROWS:  # the candidates must be among those shown
        items = tuple(sorted(items, key=lambda item: (not item.could_be_best, abs(item.estimate))))
    rows = [
        Row([levels(item.scenario, naming), *numbers, plain(item.could_be_best)], "ok" if item.could_be_best else "")
        for item, numbers in zip(
            items, number_cells(items, ((item.upper - item.lower) / 4 for item in items)), strict=True
        )
    ]
    return Table(caption, [factors, "Minus best other", "Interval", f"Could be {comparison.best}?"], "prrl", rows)


def _method(group: Group, page: Page) -> Iterator[Cited]:
    for comparison in page.comparisons(group[0].name):
        if comparison.standings:
            yield "Candidates for the best were found by multiple comparisons with the best.", (HSU_1996,)
        if comparison.indifference:
            yield "A scenario is selected once no other can beat it by more than the indifference.", (KIM_2001,)


SECTION = Section(method=_method)
