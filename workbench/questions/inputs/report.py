"""What the intervals allow for, in sentences, two tables and a figure."""

from collections.abc import Iterator

from workbench.presentation.blocks import Block, Figure, Figures, Paragraph, Row, Table
from workbench.presentation.forest import MOST_FOREST_ROWS
from workbench.presentation.page import Cited, Group, Page, Section
from workbench.presentation.wording import label_of
from workbench.questions.inputs.answer import held_share
from workbench.questions.phrases import unit_of_change, whole_percent
from workbench.results.digits import percent, plain
from workbench.results.importance import shown_of
from workbench.results.naming import joined_with_and, with_unit
from workbench.results.plots import Layer, Plot
from workbench.results.study import AnalysisResult

EXACT = "The intervals allow for chance in the runs, and take the model's inputs as exact."
MOST_IN_TERMINAL = 6


def _scope(page: Page) -> Iterator[Block]:
    """Say once what the intervals allow for."""
    done = [group for group in page.groups if any(item.headline for item in group)]
    exact = [label_of(group[0]) for group in done if not any(item.uncertainty for item in group)]
    if len(exact) == len(done):
        yield from [Paragraph(EXACT, "Inputs")] if done else []
        return
    text = "The intervals allow for the uncertain inputs, so they are about the real system, if the model is right."
    yield Paragraph(text + f" Those of {joined_with_and(exact)} do not." if exact else text, "Inputs")


def _example(group: Group, page: Page) -> AnalysisResult | None:
    """Pick the result that stands for an analysis: that of the chosen scenario, or the first. A curve has none."""
    uncertain = [item for item in group if item.uncertainty and item.uncertainty.summary]
    if not uncertain or page.curves(group[0].name):
        return None
    choice = page.study.decision.choice if page.study.decision else None
    return next((item for item in uncertain if item.scenario == choice), uncertain[0])


def _rounded(share: float | None) -> str:
    return "not known" if share is None else whole_percent(share)


def _remarks(group: Group, page: Page) -> Iterator[Block]:
    yield from _runs_of_curves(group, page)
    if (example := _example(group, page)) is None:
        return
    assert example.uncertainty
    yield Paragraph(example.uncertainty.summary, page.name(example))
    yield _width_table(group, page)
    if example.inputs:
        plot = share_chart(example, page.name(example))
        yield Figures([Figure(page.files.new([example.name, plot.title]), plot)])
        yield _share_table(group, page)


def _runs_of_curves(group: Group, page: Page) -> Iterator[Block]:
    shares = [curve.runs_share for curve in page.curves(group[0].name) if curve.runs_share]
    repeated = [own.draws for item in group if (own := item.uncertainty) and own.runs > own.draws]
    if shares and repeated:
        yield Paragraph(
            "The band of whole runs holds the uncertainty of the inputs too. The runs of one draw are alike, so count "
            f"on it for only {percent(held_share(min(shares), min(repeated)))} of further runs."
        )


def _width_table(group: Group, page: Page) -> Table:
    has_target = any(item.target for item in group)
    rows = []
    for item in group:
        if own := item.uncertainty:
            cells = [page.name(item) or "All", f"{own.draws:,}", f"{own.runs:,}", plain(own.monte_carlo_error, 2)]
            chance = [_rounded(item.target.chance)] if item.target else []
            rows.append((item, Row([*cells, _rounded(own.inputs_part), *chance])))
    return Table(
        "Where the width comes from. The Monte Carlo error is the standard error of the mean over the draws.",
        ["Scenario", "Draws", "Runs", "Monte Carlo error", "Width from inputs", *["Chance of target"] * has_target],
        "p" + "r" * (4 + has_target),
        page.for_print(rows),
        page.fragments.new([group[0].name, "uncertainty"]),
        printed=not page.large,
    )


def _share_table(group: Group, page: Page) -> Table:
    rows = []
    for item in group:
        for own in item.inputs:
            ends = f"{_rounded(own.lower)} to {_rounded(own.upper)}"
            cells = [page.name(item) or "All", own.name, _rounded(own.share), ends, plain(own.matters)]
            rows.append((item, Row(cells)))
    return Table(
        "The share of the variance over the draws that each input explains beyond the others.",
        ["Scenario", "Input", "Share", "Interval", "Clear?"],
        "pprrl",
        page.for_print(rows),
        page.fragments.new([group[0].name, "inputs"]),
        folded=len(group) > 1,
        printed=not page.large,
    )


def share_chart(result: AnalysisResult, scenario: str) -> Plot:
    shown = result.inputs[:MOST_FOREST_ROWS]
    shares, lower, upper = (tuple(getattr(item, key) for item in shown) for key in ("share", "lower", "upper"))
    where = f", for {scenario}" if scenario else ""
    cut = shown_of(len(shown), len(result.inputs), "inputs")  # they are in the order of their shares
    return Plot(
        "Shares of the inputs",
        "Share of the variance",
        "Input",
        f"What each input explains beyond the others, with its interval{where}.{cut}",
        (Layer("bars", tuple(range(len(shown))), shares, lower, upper),),
        rows=tuple(item.name for item in shown),
        x_format="percent",
    )


def _method(group: Group, page: Page) -> Iterator[Cited]:
    if any(item.inputs for item in group):
        yield "Each input's share is what a spline in it adds to a regression of the draws' means on the others.", ()


def _terminal(page: Page) -> Iterator[tuple[str, str]]:
    examples = [item for group in page.groups if (item := _example(group, page))]
    for item in examples[:MOST_IN_TERMINAL]:
        assert item.uncertainty
        size = with_unit(plain(item.uncertainty.monte_carlo_error, 2), unit_of_change(item.unit))
        error = f"The Monte Carlo error is {size}."
        title = ", ".join(filter(None, [f"Inputs of {item.name}", page.name(item)]))
        yield title, f"{item.uncertainty.summary} {error}"


SECTION = Section(footing=_scope, remarks=_remarks, method=_method, terminal=_terminal)
