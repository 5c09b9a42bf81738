"""Which scenario is the best? It is asked within `compare`."""

from workbench.questions.question import Question

QUESTION = Question(
    "The best",
    order=20,
    asked_of=lambda analysis: bool(analysis.keys.compare and analysis.keys.compare.best),
    answered=lambda study: any(item.best for item in study.comparisons),
)
