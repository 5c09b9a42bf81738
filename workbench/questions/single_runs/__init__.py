"""What did each run give? The results keep this for the chart of a few scenarios, and it has no section of its own."""

from workbench.questions.question import Question

QUESTION = Question(
    "Single runs",
    order=6,
    asked_of=lambda analysis: not (analysis.keys.window or analysis.keys.by or analysis.keys.sweep),
    at_once=True,
    answered=lambda _: False,
)
