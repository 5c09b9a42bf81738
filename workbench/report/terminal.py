"""A study as text for a terminal."""

import shutil
import sys
import textwrap
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from workbench.chain.presenting import statistic_of
from workbench.errors import counted
from workbench.presentation.blocks import Table
from workbench.presentation.page import Group, Page
from workbench.presentation.wording import (
    HELD_BACK,
    MEASURE_NAMES,
    estimands,
    grouped,
    held_back,
    label_of,
    named_estimates,
    place_of,
    r_summary,
    scenario_name,
    study_need,
    unit_of,
    with_error,
)
from workbench.questions.table import FINDINGS, report_sections
from workbench.report.overview import is_profile, overviews
from workbench.results.choices import Scenario
from workbench.results.curves import Curve
from workbench.results.digits import interval_text, percent, scenario_text, to_precision
from workbench.results.estimate import Estimate
from workbench.results.findings import Finding
from workbench.results.study import (
    AnalysisResult,
    StudyResult,
    all_crosschecks,
    curve_rows,
    few_runs_caution,
    without_long_curves,
)
from workbench.text import printable

_IN_OVERVIEW = ("stopped", "precision_not_met")
MOST_CURVES = 12  # of one analysis


def aligned(rows: Sequence[Sequence[str]], indent: str = "  ") -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [(indent + "  ".join(map(str.ljust, row, widths))).rstrip() for row in rows]


def _stacked(table: Table) -> list[str]:
    rows = [
        list(line)
        for cells in (table.head, *(row.cells for row in table.rows))
        for line in zip_longest(*(cell.split("\n") for cell in cells), fillvalue="")
    ]
    return [*aligned(rows, ""), *([_wrapped(table.caption)] if table.caption else [])]


def _wrapped(text: str) -> str:
    if not sys.stdout.isatty():
        return f"  {text}"
    return textwrap.fill(
        text, min(110, shutil.get_terminal_size().columns), initial_indent="  ", subsequent_indent="    "
    )


def study_text(study: StudyResult, *, notes: bool) -> str:
    """Warnings always, and notes if asked for or if they say that data were left out."""
    whole, study = study, without_long_curves(study)
    lines, page = [], Page.of(study)
    summarised = not notes and len(grouped(whole)) > 1 and any(item.scenario for item in study.analyses)
    listed, accounts = {group[0].name: group for group in page.groups}, curve_rows(whole)
    for everything in grouped(whole):
        lines.append(label_of(everything[0]) + unit_of(everything[0]))
        own = [(text, curve) for _, text, curve in accounts if curve.analysis == everything[0].name]
        lines += [_wrapped(text) for text in _curve_lines(own, page)]
        group = listed.get(everything[0].name, [])
        lines += [_wrapped(text) for text in _curve_messages(whole, everything, group, notes)]
        if not group:
            lines += [_wrapped(f"error: {item.error}") for item in page.comparisons(everything[0].name)] + [""]
            continue
        rows = [
            [
                *([scenario_name(item, page.naming)] if place_of(item) else []),
                *_cells(result, name),
                *([f"target {item.target.verdict}" if result is item.headline else ""] if item.target else []),
            ]
            for item in group
            for name, result in named_estimates(item)
        ]
        in_overview = summarised and len(rows) == len(group)
        lines += ["  The report has its profile."] if in_overview and is_profile(group[0]) else []
        lines += ([] if in_overview else aligned(rows)) + [
            _wrapped(f"This estimates {text}.") for text in estimands(group)
        ]
        lines += [
            _wrapped(text) for text in _messages(group, notes, stops=not summarised, targets=study.decision is None)
        ]
        lines += [_wrapped(HELD_BACK)] if not in_overview and any(map(held_back, group)) else []
        for comparison in (item for item in study.comparisons if item.analysis == group[0].name):
            lines += (
                []
                if comparison.error
                else [
                    _wrapped(f"[{scenario_text(comparison.group)}] " * bool(comparison.group) + comparison.conclusion)
                ]
            )
        found = (f for item in study.comparisons if item.analysis == group[0].name for f in item.findings)
        lines += [_wrapped(f"{f.severity}: {f.text}") for f in dict.fromkeys(found) if _shown(f, notes)]
        lines.append("")
    for experiment in study.experiments:
        lines.append(f"{experiment.label}: {experiment.macroreplications:,} trials at {percent(experiment.confidence)}")
        names = ("coverage", "half_width", "bias", "mse")
        rows = [[row.chain, *(with_error(row.measures.get(name)) for name in names)] for row in experiment.performances]
        lines += aligned([["", *(MEASURE_NAMES[name] for name in names)], *rows])
        lines += [
            _wrapped(f"warning: {row.chain} failed {row.failures:,} times: {row.first_failure}")
            for row in experiment.performances
            if row.failures
        ]
        verdicts = [
            m.consistent for row in experiment.performances for m in row.measures.values() if m.consistent is not None
        ]
        lines += (
            [f"  {sum(verdicts)} of {len(verdicts)} published figures are within Monte Carlo error.", ""]
            if verdicts
            else [""]
        )
    for overview in overviews(study) if summarised else ():
        lines += [line for table in overview.tables() for line in (*_stacked(table), "")]
    lines += [_wrapped(need), ""] if summarised and (need := study_need(whole)) else []
    for section in report_sections(whole):
        lines += [line for title, text in section.terminal(Page.of(whole)) for line in (title, _wrapped(text), "")]
    lines += [_wrapped(caution), ""] if (caution := few_runs_caution(whole)) else []
    if checks := all_crosschecks(whole):
        lines.append(f"{r_summary(checks)}.")
        lines += [_wrapped(message) for message in dict.fromkeys(c.message for c in checks if c.message)]
    return printable("\n".join(lines).rstrip())


def _curve_lines(accounts: Sequence[tuple[str, Curve]], page: Page) -> Iterator[str]:
    """One line for each curve. Of very many, those that are not reliable come first."""
    shown = accounts if len(accounts) <= MOST_CURVES else sorted(accounts, key=lambda item: item[1].reliable)
    for text, curve in shown[:MOST_CURVES]:
        name = page.naming.scenario(curve.scenario | curve.group)
        yield f"[{name}] " * bool(name) + f"{text} ({curve.verdict.word})"
    if len(accounts) > MOST_CURVES:
        yield f"results.json has {counted(len(accounts) - MOST_CURVES, 'more curve')}."


def _curve_messages(study: StudyResult, everything: Group, listed: Group, notes: bool) -> Iterator[str]:
    """One example of each kind of finding, among the curves of an analysis and the points that are not listed."""
    name, elsewhere = everything[0].name, set(map(id, listed))
    points = [item for item in everything if id(item) not in elsewhere]
    yield from (f"This estimates {text}, at each point." for text in estimands(points)[:1] if not listed)
    found = [(item.scenario | item.group, own) for item in points for e in item.estimates for own in e.findings]
    found += [
        (item.group, own) for item in study.comparisons if points and item.analysis == name for own in item.findings
    ]
    of_points = {own for item in everything for result in item.estimates for own in result.findings}
    curves = [curve for curve in study.curves if curve.analysis == name]
    found += [(curve.scenario | curve.group, own) for curve in curves for own in curve.findings if own not in of_points]
    kinds: dict[tuple[str, str], list[tuple[Scenario, Finding]]] = {}
    for place, finding in (pair for pair in found if _shown(pair[1], notes)):
        kinds.setdefault((finding.severity, finding.code), []).append((place, finding))
    for (place, finding), *others in kinds.values():
        is_general = len(others) + 1 >= len(points) > 0 and all(finding == other for _, other in others)
        where = f"[{scenario_text(place)}] " * (bool(place) and not is_general)
        likewise = f" Likewise for {len(others):,} more." * (bool(others) and not is_general)
        yield f"{where}{finding.severity}: {finding.text}{likewise}"


def _cells(result: Estimate, name: str) -> list[str]:
    return [
        to_precision(result.estimate, result.std_error),
        interval_text(result.confidence, result.lower, result.upper, result.std_error),
        result.verdict.word,
        f"{statistic_of(result) or name}, n = {result.n_used:,}",
    ]


def _messages(group: Sequence[AnalysisResult], notes: bool, *, stops: bool, targets: bool) -> Iterator[str]:
    """Without `stops` and `targets` where the overview and the decision say as much."""
    places: dict[str, list[str]] = {}
    for analysis in group:
        for finding in dict.fromkeys(finding for result in analysis.estimates for finding in result.findings):
            if _shown(finding, notes) and (stops or finding.code not in _IN_OVERVIEW):
                places.setdefault(f"{finding.severity}: {finding.text}", []).append(scenario_name(analysis))
        if targets and analysis.target and analysis.target.verdict == "undecided":
            places.setdefault(analysis.target.message, []).append(scenario_name(analysis))
    for message, names in places.items():
        yield (
            message
            if len(names) == len(group)
            else f"[{'; '.join(names[:3])}{'; ...' if len(names) > 3 else ''}] {message}"
        )


def _shown(finding: Finding, notes: bool) -> bool:
    return notes or finding.severity == "warning" or bool(finding.accepted) or FINDINGS[finding.code].always_shown
