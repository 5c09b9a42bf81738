"""Each entry of `figures` as a Plot, which the results keep."""

from workbench.questions.asking import Asking
from workbench.results.study import StudyResult


def answer(asking: Asking, study: StudyResult) -> StudyResult:
    """Add the figures, or for each one that cannot be made, the reason."""
    from dataclasses import replace

    return replace(study, figure_errors=dict.fromkeys(asking.spec.header.figures, "This kind cannot be drawn yet."))
