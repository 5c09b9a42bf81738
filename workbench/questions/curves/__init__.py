"""What is the whole curve, along windows, times or the levels of a sweep?"""

from workbench.questions.question import Question
from workbench.results.findings import Kind

_FINDINGS = (
    Kind(
        "peaks_differ",
        "Runs peak at different times, so the peak of the mean curve is lower than that of a typical run.",
        "For the size and time of a run's peak, analyse `max(x)` and `time_of_max(x)` without a window.",
        always_shown=True,
    ),
)
QUESTION = Question(
    "Curves",
    order=60,
    asked_of=lambda analysis: bool(analysis.keys.window or analysis.keys.by or analysis.keys.sweep),
    answered=lambda study: bool(study.curves),
    findings=_FINDINGS,
)
