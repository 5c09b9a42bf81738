"""How much do single runs differ?"""

from workbench.questions.question import Question

QUESTION = Question(
    "The spread of runs",
    order=5,
    asked_of=lambda _: True,
    at_once=True,
    answered=lambda study: any(item.spread for item in study.analyses),
)
