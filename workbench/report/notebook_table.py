"""A study as a small table, for a notebook."""

from html import escape

from workbench.results.digits import percent, plain, span, to_precision
from workbench.results.listing import curve_rows, long_grids, without_long_curves
from workbench.results.study import (
    AnalysisResult,
    Comparison,
    Performance,
    StudyResult,
    analysis_title,
    few_runs_caution,
    titled,
)
from workbench.results.verdict import Verdict


def study_html(study: StudyResult) -> str:
    """Give a row to each curve, result, comparison and experiment."""
    rest = without_long_curves(study)
    rows = [[title, text, "", _verdict_cell(curve.verdict)] for title, text, curve in curve_rows(study)]
    rows += [[analysis_title(analysis), *_cells(analysis)] for analysis in rest.analyses]
    rows += [
        [titled(item.analysis, item.group), "", "", item.conclusion]
        for item in (*rest.comparisons, *_of_long_grids(study))
    ]
    rows += [
        [f"{item.name}: {row.chain}", "", "", _performance_text(row)]
        for item in study.experiments
        for row in item.performances
    ]
    body = "".join("<tr>" + "".join(f"<td>{escape(cell)}</td>" for cell in row) + "</tr>" for row in rows)
    head = "<tr><th>Analysis</th><th>Estimate</th><th>Interval</th><th>Verdict</th></tr>"
    decision = f"<p><b>{escape(study.decision.summary)}</b></p>" if study.decision else ""
    caution = f"<p>{sentence}</p>" if (sentence := few_runs_caution(study)) else ""
    return f"{decision}<table><caption>{escape(study.title)}</caption>{head}{body}</table>{caution}"


def _of_long_grids(study: StudyResult) -> list[Comparison]:
    grids = long_grids(study)
    return [item for item in study.comparisons if item.analysis in grids]


def _cells(analysis: AnalysisResult) -> list[str]:
    result = analysis.headline
    if result is None:
        return ["", "", f"failed: {analysis.error}"]
    return [
        to_precision(result.estimate, result.std_error),
        f"{span(result.lower, result.upper, result.std_error)} ({percent(result.confidence)})",
        _verdict_cell(result.verdict),
    ]


def _verdict_cell(verdict: Verdict) -> str:
    why = " ".join(verdict.reasons or verdict.limitations)
    return f"{verdict.word}: {why}" if why else verdict.word


def _performance_text(row: Performance) -> str:
    shown = [name for name in ("coverage", "bias", "half_width") if name in row.measures]
    parts = [f"{name.replace('_', '-')} {plain(row.measures[name].value)}" for name in shown]
    return ", ".join(parts + ([f"{row.failures:,} failed: {row.first_failure}"] if row.failures else []))
