"""The evidence for each analysis: its estimates and diagnostic figures."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from workbench.chain.presenting import is_mean, side_estimates
from workbench.errors import counted
from workbench.methods.step import SideEstimate
from workbench.presentation.blocks import Block, Figure, Figures, Fold, Paragraph, Row, Table
from workbench.presentation.page import Group, Page
from workbench.presentation.wording import (
    NO_ADVICE,
    NO_PROBLEM,
    advice,
    factor_names,
    label_of,
    levels,
    named_estimates,
    neediest,
    place_of,
    r_summary,
    unit_of,
)
from workbench.questions.comparison import MOST_TABLE_ROWS
from workbench.report.front import MOST_ROWS
from workbench.report.overview import is_profile
from workbench.results.digits import column_error, percent, plain, span, to_precision
from workbench.results.naming import Rounding
from workbench.results.plots import Plot
from workbench.results.study import AnalysisResult

MOST_FIGURES, MOST_ROUTINE_FIGURES = 24, 10  # diagnostics in all, and those of results that have no warning
SCENARIOS_WITH_FIGURES = 2
MOST_UNFOLDED_ROWS = 8
SEE_WARNINGS = "The reasons for doubt are on the first page or under Findings."
PRINTED_OF_LARGE_STUDY = 1  # sets of diagnostic figures


def scenarios_table(group: Group, page: Page) -> Table:
    results = [analysis.headline for analysis in group if analysis.headline]
    error = column_error(result.std_error for result in results)
    factors = list(dict.fromkeys(factor for analysis in group for factor in place_of(analysis)))
    rows = [_scenario_row(item, factors, error, page) for item in group]
    level = percent(results[0].confidence) if results else ""
    verdicts = ["Target", "Verdict"] if group[0].target else ["Verdict"]
    head = [*map(page.naming.factor, factors), "Estimate", f"{level} interval".strip(), *verdicts]
    checked = r_summary([check for result in results for check in result.crosschecks])
    caption = f"Each interval holds on its own. {_advice_on(group, page)} {checked}."
    align = "l" * len(factors) + "rr" + "l" * len(verdicts)
    # The first page has these numbers, unless there are too many, and a figure has those of windows.
    printed = not is_profile(group[0]) and (not page.large or len(group) > MOST_ROWS)
    if printed:
        rows = page.for_print(list(zip(group, rows, strict=True)), MOST_TABLE_ROWS)
    return Table(caption, head, align, rows, page.fragments.new([group[0].name]), printed=printed)


def _scenario_row(item: AnalysisResult, factors: Sequence[str], error: float | None, page: Page) -> Row:
    result, place = item.headline, place_of(item)
    numbers = ["", ""]
    if result:
        rounding = Rounding.of(result.estimate, error, item.unit)
        numbers = [rounding.short(result.estimate), rounding.span(result.lower, result.upper)]
    names = [page.naming.level(factor, place.get(factor, "")) for factor in factors]
    target = [item.target.verdict] if item.target else []
    return Row([*names, *numbers, *target, item.verdict.title], item.verdict.status)


def _advice_on(group: Group, page: Page) -> str:
    if not all(item.verdict.reliable for item in group):
        return SEE_WARNINGS
    worst = neediest(group)
    quoted = advice(worst)
    return quoted if quoted in (NO_ADVICE, NO_PROBLEM) else f"{page.name(worst)}: {quoted}"


def estimates_table(group: Group, page: Page) -> Iterator[Table]:
    if not (rows := list(_estimate_rows(group, page))):
        return
    place = [factor_names(place_of(group[0]), page.naming)] if len(group) > 1 else []
    yield Table(
        f"Every estimate of {label_of(group[0])}{unit_of(group[0])}, with the observations used and deleted.",
        [*place, "Method", "Estimate", "Std. error", "Interval", "df", "Used", "Deleted"],
        "p" * len(place) + "prrrrrr",
        rows,
        page.fragments.new([group[0].name, "estimates"]),
        folded=len(rows) > MOST_UNFOLDED_ROWS,
        printed=not page.large and len(rows) <= 2 * MOST_ROWS,
    )


def _estimate_rows(group: Group, page: Page) -> Iterator[Row]:
    """Give a row for each estimate of each chain, and for any that a method makes on the side."""
    shared = column_error(result.std_error for analysis in group for result in analysis.estimates)
    comparable = all(is_mean(result) for analysis in group for result in analysis.estimates)
    for analysis in group:
        place = [levels(place_of(analysis), page.naming)] if len(group) > 1 else []
        for method, result in named_estimates(analysis):
            own = SideEstimate(method, result.estimate, result.std_error, result.lower, result.upper, result.df)
            for name, value, error, lower, upper, df in (own, *side_estimates(result)):
                digits = shared if comparable and name == method else error
                numbers = [to_precision(value, digits), to_precision(error, digits), span(lower, upper, digits)]
                cells = [*place, name, *numbers, plain(df, 3), plain(result.n_used), plain(result.n_deleted)]
                yield Row(cells, "" if result.reliable else "warning")


def labelled(plot: Plot, analysis: AnalysisResult) -> Plot:
    """Axes show the raw value, so they take the label only where that names the value's mean."""
    plain_mean = all(map(is_mean, analysis.estimates))
    named = analysis.label not in ("", analysis.name) and plain_mean and len(analysis.label) <= 28
    quantity = (analysis.label if named else analysis.value) + unit_of(analysis)
    return replace(
        plot, x_label=plot.x_label.replace("{value}", quantity), y_label=plot.y_label.replace("{value}", quantity)
    )


def diagnostic_figures(page: Page) -> Iterator[Block]:
    """Sets of diagnostics while there is room, first for the results that have a warning."""
    candidates = [analysis for group in page.groups for analysis in _worth_diagnosing(group, page)]
    drawn = 0
    for index, analysis in enumerate(sorted(candidates, key=lambda analysis: analysis.status == "ok")):
        plots = _diagnostics(analysis)
        drawn += len(plots)
        if index and drawn > (MOST_ROUTINE_FIGURES if analysis.status == "ok" else MOST_FIGURES):
            yield Paragraph(
                f"To keep the report short, diagnostic figures are drawn for only {index:,} of the study's "
                f"{counted(len(page.study.analyses), 'result')}. The others were checked in the same way. "
                "To see the figures of another analysis, run it alone."
            )
            return
        name = [analysis.name, *place_of(analysis).values()]
        figures = [Figure(page.files.new([*name, title]), labelled(plot, analysis)) for title, plot in plots.items()]
        title = label_of(analysis) + (f" ({page.name(analysis)})" if place_of(analysis) else "")
        yield Fold(title, [Figures(figures)], not page.large or index < PRINTED_OF_LARGE_STUDY)


def _diagnostics(analysis: AnalysisResult) -> dict[str, Plot]:
    return {plot.title: plot for result in analysis.estimates for plot in result.plots}


def _worth_diagnosing(group: Group, page: Page) -> list[AnalysisResult]:
    """The first few scenarios with a warning, or else the first of all. One sound point says little about a curve."""
    drawable = list(filter(_diagnostics, group))
    doubted = [analysis for analysis in drawable if analysis.status != "ok"]
    is_curve = is_profile(group[0]) or any(curve.analysis == group[0].name for curve in page.study.curves)
    return doubted[:SCENARIOS_WITH_FIGURES] or ([] if is_curve else drawable[:1])
