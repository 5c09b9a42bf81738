"""The best scenario in sentences and a table."""

from collections.abc import Iterator, Sequence

from workbench.methods.citations import Citation
from workbench.presentation.blocks import Block, Figure, Figures, Heading, Row, Table
from workbench.presentation.page import Cited, Group, Page, Section
from workbench.presentation.wording import label_of, levels, unit_of
from workbench.questions.best.chances import Chances
from workbench.questions.comparison import Summary, number_cells
from workbench.results.choices import Scenario
from workbench.results.curves import Curve
from workbench.results.digits import percent, plain
from workbench.results.naming import Naming, opening, with_unit, within_sentence
from workbench.results.plots import Layer, Plot
from workbench.results.study import AnalysisResult, Comparison

RUN_MORE = "More simulation may separate them."
ALMOST_NONE, ALMOST_ALL = 0.01, 0.99
LOSS_DIGITS = 3
MOST_CURVES = 8
_ERRORS_IN_WIDTH = 4  # standard errors that an interval spans, roughly
CHANCE_HEADINGS = ("Chance of being best", "Expected loss")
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
        yield f"None is yet sure to be within {margin} of it; simulate those more." if result.indifference else RUN_MORE


def chance_words(chance: float) -> str:
    """Round a share of draws, but never to all or none unless it is."""
    if 0 < chance < ALMOST_NONE:
        return f"under {ALMOST_NONE:.0%}"
    return f"over {ALMOST_ALL:.0%}" if ALMOST_ALL < chance < 1 else f"{chance:.0%}"


def _loss_words(loss: float) -> str:
    return plain(float(f"{loss:.{LOSS_DIGITS}g}"), LOSS_DIGITS)


def chance_cells(chance: float | None, loss: float | None) -> list[str]:
    return ["", ""] if chance is None or loss is None else [chance_words(chance), _loss_words(loss)]


def chance_sentences(found: Chances, scenarios: Sequence[Scenario], naming: Naming, unit: str = "") -> Iterator[str]:
    """Tell of the scenario that is best on average, and of what it would be worth to know the inputs."""
    leader, likeliest = found.losses.index(min(found.losses)), found.best.index(max(found.best))
    rival = f", and {naming.phrase(scenarios[likeliest])} in {chance_words(found.best[likeliest])}"
    yield (
        f"{opening(naming.phrase(scenarios[leader]))} is the best in {chance_words(found.best[leader])} of "
        f"{found.draws:,} draws of the inputs{rival * (found.best[likeliest] > found.best[leader])}."
    )
    if loss := found.losses[leader]:
        yield (
            f"Its expected loss is {with_unit(_loss_words(loss), unit)}, which is the most that knowing the "
            "inputs exactly could be worth."
        )
    if loss and not found.has_repeats:
        yield "With one run in each draw, any noise of the runs is counted as doubt about the inputs."


def acceptability(comparisons: Sequence[Comparison], curve: Curve, first: AnalysisResult, page: Page) -> list[Plot]:
    """Draw each scenario's chance of being the best along a curve's axis, and the value of perfect information."""
    x = tuple(float(item.group[curve.axis]) for item in comparisons)
    scenarios = page.scenarios
    chances = [{scenarios.index(own.scenario): own.chance_best for own in item.standings} for item in comparisons]
    peaks = {place: max(row.get(place) or 0.0 for row in chances) for place in range(len(scenarios))}
    shown = sorted(sorted(set().union(*chances), key=lambda place: -peaks[place])[:MOST_CURVES])
    lines = tuple(
        Layer("line", x, tuple(row.get(own) for row in chances), label=levels(scenarios[own], page.naming), series=own)
        for own in shown
    )
    worth = tuple(min(own.expected_loss or 0.0 for own in item.standings) for item in comparisons)
    axis, quantity = page.naming.factor(curve.along or curve.axis), within_sentence(label_of(first))
    remark = f" For {page.naming.scenario(curve.group)}." * bool(curve.group)
    remark += " Some points are not reliable." * (not all(item.reliable for item in comparisons))
    caption = f"The share of the inputs' draws in which each scenario has the {comparisons[0].best} {quantity}.{remark}"
    caption += f" Only the {MOST_CURVES} likeliest are drawn." * (len(comparisons[0].standings) > MOST_CURVES)
    about_worth = f"The least expected loss: the most that knowing the inputs exactly could be worth.{remark}"
    worth_line = (Layer("line", x, worth),)
    return [
        Plot("Acceptability curves", axis, "Chance of being best", caption, lines, y_format="percent"),
        Plot("Value of perfect information", axis, f"Expected loss{unit_of(first)}", about_worth, worth_line),
    ]


def _chapter(page: Page) -> Iterator[Block]:
    for group in page.groups:
        name = group[0].name
        with_chances = [item for item in page.comparisons(name) if _has_chances(item)]
        for curve in {str(curve.group): curve for curve in page.curves(name)}.values():
            along = [item for item in with_chances if curve.group.items() <= item.group.items()]
            if len(along) > 1 and all(isinstance(item.group[curve.axis], int | float) for item in along):
                plots = acceptability(sorted(along, key=lambda item: item.group[curve.axis]), curve, group[0], page)
                yield Heading(f"{label_of(group[0])}: the chance of being best")
                yield Figures([Figure(page.files.new([name, *curve.group.values(), it.title]), it) for it in plots])


def _has_chances(comparison: Comparison) -> bool:
    return any(item.chance_best is not None for item in comparison.standings)


def standings_table(comparison: Comparison, factors: str, naming: Naming, caption: str) -> Table:
    items = comparison.standings
    has_chances, rows = _has_chances(comparison), []
    errors = ((item.upper - item.lower) / _ERRORS_IN_WIDTH for item in items)
    for item, numbers in zip(items, number_cells(items, errors), strict=True):
        cells = [levels(item.scenario, naming), *numbers, plain(item.could_be_best)]
        cells += chance_cells(item.chance_best, item.expected_loss) if has_chances else []
        rows.append(Row(cells, "ok" if item.could_be_best else ""))
    head = [factors, "Minus best other", "Interval", f"Could be {comparison.best}?", *CHANCE_HEADINGS * has_chances]
    return Table(caption, head, "prrl" + "rr" * has_chances, rows)


def _method(group: Group, page: Page) -> Iterator[Cited]:
    for comparison in page.comparisons(group[0].name):
        if comparison.standings:
            yield "Candidates for the best were found by multiple comparisons with the best.", (HSU_1996,)
        if _has_chances(comparison):
            yield "Chances and losses are over the draws, shrunk until the noise of repeated runs is out of them.", ()
        if comparison.indifference:
            yield "A scenario is selected once no other can beat it by more than the indifference.", (KIM_2001,)


SECTION = Section(chapter=_chapter, method=_method)
