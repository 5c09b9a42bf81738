"""A study for the R package. Everything is worded and rounded here, so that R only has to show it."""

from collections.abc import Callable, Sequence

from workbench.presentation.page import Page
from workbench.presentation.wording import label_of
from workbench.questions.table import report_sections
from workbench.report.terminal import study_text
from workbench.report.terminal_messages import error_messages, finding_messages
from workbench.report.tidy import tidy_frames
from workbench.results.digits import percent, scenario_text, signed, span, to_precision
from workbench.results.listing import curve_rows, without_long_curves
from workbench.results.storage import to_json
from workbench.results.study import AnalysisResult, StudyResult, all_crosschecks, few_runs_caution, titled
from workbench.rlink import serial
from workbench.text import printable

_REST_IN_R = "This is a summary. summary() prints every result and message, and as.data.frame() has the numbers."
_COLUMNS = ("Result", "Estimate", "Interval", "Verdict", "Target")
_CONTRAST_COLUMNS = ("Comparison", "Change", "Ratio", "Interval", "Verdict")
_MOST_CONTRASTS = 30  # in a document


def study_files(study: StudyResult, reword: Callable[[str], str] = str) -> dict[str, bytes]:
    """Give the results, their data frames, and the words that R shows. `reword` puts remedies in the caller's terms."""
    title = printable(study.title)
    contrasts, doubts = _contrast_rows(study), _doubts(study)
    shown = {
        "text": f"{title}\n\n{reword(study_text(study, notes=False, errors=True, rest=_REST_IN_R))}",
        "full_text": f"{title}\n\n{reword(study_text(study, notes=True, errors=True, verbose=True))}",
        "table": _table(study),
        "contrasts": _frame(_CONTRAST_COLUMNS, contrasts[:_MOST_CONTRASTS]),
        "conclusions": list(map(reword, _conclusions(study, len(contrasts)))),
        "messages": list(map(reword, [*doubts, *_notes(study)])),
        "errors": list(map(reword, _errors(study))),
        "doubts": list(map(reword, doubts)),
        "has_result": bool(study.experiments) or any(item.estimates for item in study.analyses),
    }
    return tidy_frames(study) | {"results.json": to_json(study).encode(), "shown.rds": serial.dumps(shown)}


def _frame(names: Sequence[str], rows: Sequence[Sequence[str]]) -> serial.Frame:
    columns = {name: [row[place] for row in rows] for place, name in enumerate(names)}
    return serial.Frame({name: cells for name, cells in columns.items() if any(cells)})


def _table(study: StudyResult) -> serial.Frame:
    rows = [(title, text, "", curve.verdict.title, "") for title, text, curve in curve_rows(study)]
    return _frame(_COLUMNS, [*rows, *map(_row, without_long_curves(study).analyses)])


def _contrast_rows(study: StudyResult) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = []
    analyses = {item.name: item for item in study.analyses}
    for comparison in without_long_curves(study).comparisons:
        analysis, is_ratio = analyses[comparison.analysis], comparison.measure == "ratio"
        for item in comparison.contrasts:
            pair = f"{scenario_text(item.scenario)} against {scenario_text(item.reference)}"
            clarity = "Clear" if item.distinct else "Not clear"
            rows.append(
                (
                    f"{titled(label_of(analysis), comparison.group)}: {pair}",
                    "" if is_ratio else f"{signed(item.estimate, item.std_error)} {analysis.unit}".strip(),
                    to_precision(item.estimate, item.std_error) if is_ratio else "",
                    f"{span(item.lower, item.upper, item.std_error)} ({percent(comparison.confidence)})",
                    clarity if item.reliable else "Not reliable",
                )
            )
    return rows


def _row(item: AnalysisResult) -> tuple[str, str, str, str, str]:
    title = titled(label_of(item), item.scenario | item.group)
    if (result := item.headline) is None:
        return title, "", "", item.verdict.title, ""
    estimate = f"{to_precision(result.estimate, result.std_error)} {item.unit}".strip()
    interval = f"{span(result.lower, result.upper, result.std_error)} ({percent(result.confidence)})"
    return title, estimate, interval, item.verdict.title, item.target.verdict if item.target else ""


def _conclusions(study: StudyResult, contrast_count: int) -> list[str]:
    """Word the comparisons, and the answers to the study's other questions, such as its decision."""
    compared, page = without_long_curves(study).comparisons, Page.of(study)
    labels = {item.name: label_of(item) for item in study.analyses}
    lines = [f"{titled(labels[item.analysis], item.group)}: {item.conclusion}" for item in compared if item.summary]
    if contrast_count > _MOST_CONTRASTS:
        lines.insert(0, f"The table shows the first {_MOST_CONTRASTS} of {contrast_count:,} comparisons.")
    for title, text in (pair for section in report_sections(study) for pair in section.terminal(page)):
        first, *rest = text.split("\n  ")
        lines += [f"{title}: {first}", *(line for line in rest if not line.startswith("warning: "))]
    return list(filter(None, [*lines, few_runs_caution(study)]))


def _notes(study: StudyResult) -> list[str]:
    """List the notes that must always be seen, such as accepted limitations."""
    return [item.line(placed=True) for item in finding_messages(study, notes=False) if item.severity == "note"]


def _errors(study: StudyResult) -> list[str]:
    return [f"{error.scope}: {error.text}" for error in error_messages(study)]


def _doubts(study: StudyResult) -> list[str]:
    """Say why any part of the study cannot be relied on."""
    lines = _errors(study)
    lines += [study.decision.error] if study.decision and study.decision.error else []
    lines += [f'The figure "{name}" could not be made. {why}' for name, why in study.figure_errors.items()]
    lines += [check.message for check in all_crosschecks(study) if check.status == "disagrees"]
    lines += [item.line(placed=True) for item in finding_messages(study, notes=False) if item.severity == "warning"]
    chains = (row for experiment in study.experiments for row in experiment.performances)
    lines += [f"The chain {row.chain} failed: {row.first_failure}" for row in chains if row.failures]
    other_reasons = [reason for item in study.analyses for reason in item.verdict.reasons]
    return list(dict.fromkeys(lines or other_reasons))
