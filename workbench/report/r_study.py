"""A study for the R package. Everything is worded and rounded here, so that R only has to show it."""

from workbench.presentation.page import Page
from workbench.presentation.wording import label_of
from workbench.questions.table import report_sections
from workbench.report.terminal import study_text
from workbench.report.terminal_messages import error_messages, finding_messages
from workbench.report.tidy import tidy_frames
from workbench.results.digits import percent, span, to_precision
from workbench.results.listing import curve_rows, without_long_curves
from workbench.results.storage import to_json
from workbench.results.study import AnalysisResult, StudyResult, all_crosschecks, few_runs_caution, titled
from workbench.rlink import serial
from workbench.text import printable

_REST_IN_R = "This is a summary. summary() prints every result and message, and as.data.frame() has the numbers."
_COLUMNS = ("Result", "Estimate", "Interval", "Verdict", "Target")


def study_files(study: StudyResult) -> dict[str, bytes]:
    """Give the results, their data frames, and the words that R shows."""
    title = printable(study.title)
    shown = {
        "text": f"{title}\n\n{study_text(study, notes=False, errors=True, rest=_REST_IN_R)}",
        "full_text": f"{title}\n\n{study_text(study, notes=True, errors=True, verbose=True)}",
        "table": _table(study),
        "conclusions": _conclusions(study),
        "messages": _messages(study),
        "errors": _errors(study),
        "doubts": _doubts(study),
        "has_result": bool(study.experiments) or any(item.estimates for item in study.analyses),
    }
    return tidy_frames(study) | {"results.json": to_json(study).encode(), "shown.rds": serial.dumps(shown)}


def _table(study: StudyResult) -> serial.Frame:
    rows = [(title, text, "", curve.verdict.title, "") for title, text, curve in curve_rows(study)]
    rows += map(_row, without_long_curves(study).analyses)
    columns = {name: [row[place] for row in rows] for place, name in enumerate(_COLUMNS)}
    return serial.Frame({name: cells for name, cells in columns.items() if any(cells)})


def _row(item: AnalysisResult) -> tuple[str, str, str, str, str]:
    title = titled(label_of(item), item.scenario | item.group)
    if (result := item.headline) is None:
        return title, "", "", item.verdict.title, ""
    estimate = f"{to_precision(result.estimate, result.std_error)} {item.unit}".strip()
    interval = f"{span(result.lower, result.upper, result.std_error)} ({percent(result.confidence)})"
    return title, estimate, interval, item.verdict.title, item.target.verdict if item.target else ""


def _conclusions(study: StudyResult) -> list[str]:
    """Word the comparisons, and the answers to the study's other questions, such as its decision."""
    compared, page = without_long_curves(study).comparisons, Page.of(study)
    lines = [f"{titled(item.analysis, item.group)}: {item.conclusion}" for item in compared if item.summary]
    for title, text in (pair for section in report_sections(study) for pair in section.terminal(page)):
        first, *rest = text.split("\n  ")
        lines += [f"{title}: {first}", *(line for line in rest if not line.startswith("warning: "))]
    return list(filter(None, [*lines, few_runs_caution(study)]))


def _messages(study: StudyResult) -> list[str]:
    """List the doubts, and the notes that must always be seen, such as accepted limitations."""
    notes = [item.line(placed=True) for item in finding_messages(study, notes=False) if item.severity == "note"]
    return [*_doubts(study), *notes]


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
