"""The report of a study: answers first, then findings, figures, cross-checks, method and provenance."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from workbench.chain.presenting import is_mean, side_estimates, statistic_of
from workbench.errors import counted, listing
from workbench.methods.step import SideEstimate
from workbench.report import comparing, evidence
from workbench.report.blocks import Answer, Block, Figure, Figures, Heading, Paragraph, Report, Row, Status, Table
from workbench.report.experiments import experiment_blocks
from workbench.report.wording import (
    Keys,
    advice,
    estimands,
    factor_names,
    grouped,
    label_of,
    levels,
    named_estimates,
    place_of,
    r_summary,
    scenario_name,
    unit_of,
)
from workbench.results.digits import percent, plain, scenario_text, span, to_precision
from workbench.results.plots import Plot
from workbench.results.study import AnalysisResult, Comparison, StudyResult

Group = Sequence[AnalysisResult]
MOST_FIGURES = 48
SCENARIOS_WITH_FIGURES = 2
NOTES_PER_KIND = 4


def build_report(study: StudyResult) -> Report:
    groups, files, fragments = grouped(study), Keys(), Keys()
    comparisons = {
        group[0].name: [item for item in study.comparisons if item.analysis == group[0].name] for group in groups
    }
    blocks: list[Block] = []
    for group in groups:
        blocks += _answers(group, comparisons[group[0].name], fragments)
    for group in groups:
        blocks += comparing.blocks(group, comparisons[group[0].name], files, fragments)
    for experiment in study.experiments:
        blocks += experiment_blocks(experiment, files, fragments)
    for title, section in (
        ("Findings", [block for group in groups for block in _findings(group, fragments)]),
        ("Figures", list(_figures(groups, files))),
        ("Cross-checks in R", list(evidence.crosschecks(study, groups))),
        ("Method", list(evidence.methods(study, groups))),
        ("Provenance", list(evidence.provenance(study))),
    ):
        blocks += [Heading(title), *section] if section else []
    return Report(study.title, blocks)


def _numbers(analysis: AnalysisResult) -> tuple[str, str]:
    if (result := analysis.headline) is None:
        return "", ""
    return to_precision(result.estimate, result.std_error), span(result.lower, result.upper, result.std_error)


def _answers(group: Group, comparisons: Sequence[Comparison], fragments: Keys) -> Iterator[Block]:
    first = group[0]
    results = [analysis.headline for analysis in group if analysis.headline]
    level = percent(results[0].confidence) if results else ""
    title = label_of(first) + (f", {statistic}" if results and (statistic := statistic_of(results[0])) else "")
    checked = r_summary([check for result in results for check in result.crosschecks])
    what = " ".join(f"This estimates {text}." for text in estimands(group))
    if len(group) == 1:
        value, bounds = _numbers(first)
        title += f" ({scenario_name(first)})" if place_of(first) else ""
        shown, interval = (f"{value} {first.unit}".strip(), f"{level} interval: {bounds}") if results else ("", "")
        yield Answer(
            title,
            shown,
            interval,
            first.verdict.label,
            first.verdict.status,
            advice(first),
            checked if results else "",
            what,
        )
        return
    yield Heading(title + unit_of(first), 2)
    for comparison in comparisons:
        verdict = comparison.verdict
        mark = "" if verdict.reliable or comparison.error else verdict.label
        lead = ". ".join(filter(None, [scenario_text(comparison.group), mark]))
        yield Paragraph(comparison.error or comparison.summary, lead, verdict.status)
    if doubtful := [analysis for analysis in group if not analysis.verdict.reliable]:
        lead = f"{len(doubtful)} of {len(group)} scenarios need attention"
        yield Paragraph(f"{scenario_name(doubtful[0])}: {advice(doubtful[0])}", lead, doubtful[0].verdict.status)
    factors = list(dict.fromkeys(factor for analysis in group for factor in place_of(analysis)))
    rows = [
        Row(
            [*(str(place_of(item).get(factor, "")) for factor in factors), *_numbers(item), item.verdict.label],
            item.verdict.status,
        )
        for item in group
    ]
    head = [*factors, "Estimate", f"{level} interval".strip(), "Verdict"]
    widest = max(group, key=lambda item: item.headline.std_error if item.headline else 0)
    next_step = "" if doubtful else f" {advice(widest)}"
    caption = f"{what} Each interval holds on its own.{next_step} {checked}.".strip()
    yield Table(caption, head, "l" * len(factors) + "rrl", rows, fragments.new([first.name]))


def _findings(group: Group, fragments: Keys) -> Iterator[Block]:
    # The scenarios in which each message occurs, by severity and kind.
    kinds: dict[tuple[Status, str], dict[str, list[str]]] = {}
    for analysis in group:
        found: list[tuple[Status, str, str]] = [("error", "", analysis.error)] if analysis.error else []
        for method, result in named_estimates(analysis):
            prefix = f"{method}: " if len(analysis.estimates) > 1 else ""
            common = set.intersection(*(set(other.findings) for other in analysis.estimates))
            found += [(f.severity, f.code, ("" if f in common else prefix) + f.message) for f in result.findings]
        for severity, code, message in dict.fromkeys(found):
            kinds.setdefault((severity, code), {}).setdefault(message, []).append(scenario_name(analysis))
    yield Heading(label_of(group[0]), 2)
    for (severity, _), messages in sorted(
        kinds.items(), key=lambda kind: ["error", "warning", "note"].index(kind[0][0])
    ):
        shown = list(messages.items())[: NOTES_PER_KIND if severity == "note" else 3 * NOTES_PER_KIND]
        for message, names in shown:
            where = "" if len(names) == len(group) else listing((f"({name})" for name in names), most=4)
            yield Paragraph(message, f"{severity.capitalize()} {where}".strip(), severity)
        if rest := sum(map(len, messages.values())) - sum(len(names) for _, names in shown):
            yield Paragraph(f"Likewise for {counted(rest, 'more scenario')}; see results.json.", status=severity)
    if not kinds:
        yield Paragraph("Nothing to report.")
    yield from _estimates_table(group, fragments)


def _estimates_table(group: Group, fragments: Keys) -> Iterator[Table]:
    rows = []
    for analysis in group:
        for method, result in named_estimates(analysis):
            place = [levels(place_of(analysis))] if len(group) > 1 else []
            own = SideEstimate(method, result.estimate, result.std_error, result.lower, result.upper, result.df)
            for name, value, error, lower, upper, df in (own, *side_estimates(result)):
                numbers = [
                    to_precision(value, error),
                    to_precision(error, error),
                    span(lower, upper, error),
                    plain(df, 3),
                ]
                cells = [*place, name, *numbers, plain(result.n_used), plain(result.n_deleted)]
                rows.append(Row(cells, "" if result.reliable else "warning"))
    head = [
        *([factor_names(place_of(group[0]))] if len(group) > 1 else []),
        "Method",
        "Estimate",
        "Std. error",
        "Interval",
        "df",
        "Used",
        "Deleted",
    ]
    if rows:
        caption = f"Every estimate of {label_of(group[0])}{unit_of(group[0])}, with the observations used and deleted."
        yield Table(
            caption,
            head,
            "p" * (len(head) - 6) + "rrrrrr",
            rows,
            fragments.new([group[0].name, "estimates"]),
            len(rows) > 8,
        )


def _figures(groups: Sequence[Group], files: Keys) -> Iterator[Block]:
    left = MOST_FIGURES
    for group in groups:
        drawable = [analysis for analysis in group if any(result.plots for result in analysis.estimates)]
        chosen = sorted(drawable, key=lambda analysis: analysis.status == "ok")[:SCENARIOS_WITH_FIGURES]
        for analysis in chosen:
            plots = {plot.title: plot for result in analysis.estimates for plot in result.plots}
            if (left := left - len(plots)) < 0:
                yield Paragraph(
                    "To keep this report small, the remaining figures are left out. Split the spec to see them."
                )
                return
            yield Heading(label_of(analysis) + (f" ({scenario_name(analysis)})" if place_of(analysis) else ""), 2)
            name = [analysis.name, *place_of(analysis).values()]
            yield Figures(
                [Figure(files.new([*name, title]), _labelled(plot, analysis)) for title, plot in plots.items()]
            )
        if len(drawable) > len(chosen):
            yield Paragraph(f"Shown for {len(chosen)} of {len(drawable)} scenarios, those with warnings first.")


def _labelled(plot: Plot, analysis: AnalysisResult) -> Plot:
    """Axes show the raw value, so they take the label only where that names the value's mean."""
    plain_mean = all(map(is_mean, analysis.estimates))
    named = analysis.label not in ("", analysis.name) and plain_mean and len(analysis.label) <= 28
    quantity = (analysis.label if named else analysis.value) + unit_of(analysis)
    return replace(
        plot, x_label=plot.x_label.replace("{value}", quantity), y_label=plot.y_label.replace("{value}", quantity)
    )
