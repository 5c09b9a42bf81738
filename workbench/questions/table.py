"""Every question, in one table. The engine, the reports and the docs all read it."""

import pkgutil
from importlib import import_module
from typing import TYPE_CHECKING

from workbench import questions
from workbench.chain.table import FINDING_SECTIONS as _OF_ESTIMATES
from workbench.questions.question import Question

if TYPE_CHECKING:
    from workbench.chain.runner import Case
    from workbench.presentation.page import Section
    from workbench.questions.asking import Asking
    from workbench.results.study import AnalysisResult, StudyResult
    from workbench.spec.load import PlannedAnalysis

_FOLDERS = [f"{questions.__name__}.{item.name}" for item in pkgutil.iter_modules(questions.__path__) if item.ispkg]
QUESTIONS: dict[str, Question] = dict(
    sorted(((folder, import_module(folder).QUESTION) for folder in _FOLDERS), key=lambda row: row[1].order)
)
FINDING_SECTIONS = _OF_ESTIMATES | {item.title: item.findings for item in QUESTIONS.values() if item.findings}
FINDINGS = {kind.code: kind for kinds in FINDING_SECTIONS.values() for kind in kinds}


def is_questioned(analysis: "PlannedAnalysis") -> bool:
    """Whether any question needs the fits of this analysis."""
    return any(question.asked_of(analysis) and not question.at_once for question in QUESTIONS.values())


def with_own_answers(
    asking: "Asking", analysis: "PlannedAnalysis", case: "Case", result: "AnalysisResult"
) -> "AnalysisResult":
    """Let each question that needs only one case add its answer."""
    for folder, question in QUESTIONS.items():
        if question.at_once and question.asked_of(analysis):
            result = import_module(f"{folder}.answer").answer_one(asking, analysis, case, result)
    return result


def with_answers(asking: "Asking", study: "StudyResult") -> "StudyResult":
    """Let each question that the spec asks add its answer. The others are never imported."""
    for folder, question in QUESTIONS.items():
        if not question.at_once and any(map(question.asked_of, asking.spec.analyses)):
            study = import_module(f"{folder}.answer").answer(asking, study)
    return study


def report_sections(study: "StudyResult") -> list["Section"]:
    """The sections of the questions that this study has answers to."""
    return [import_module(f"{folder}.report").SECTION for folder, item in QUESTIONS.items() if item.answered(study)]
