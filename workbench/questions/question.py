"""A question's row in the table."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from workbench.results.findings import Kind

if TYPE_CHECKING:
    from workbench.results.study import StudyResult
    from workbench.spec.load import PlannedAnalysis


@dataclass(frozen=True)
class Question:
    """What must be known of a question before any data are read. Its folder's `__init__.py` declares it."""

    title: str  # heads its findings in the manual
    order: int  # questions are answered and reported from the lowest up, so a later one can use an earlier answer
    answered: Callable[["StudyResult"], bool]  # if so, `SECTION` in its report.py is shown
    # If it is asked of any analysis, `answer` in its answer.py is called, and those analyses' cases are kept for it.
    asked_of: Callable[["PlannedAnalysis"], bool] = lambda _: False
    # If so, `answer_one` is called instead, on each case as soon as it is made, and no case is kept for it.
    at_once: bool = False
    findings: Sequence[Kind] = ()
