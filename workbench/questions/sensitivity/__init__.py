"""How far does each input move the results, and would that alter a verdict or the decision?"""

from workbench.questions.question import Question
from workbench.results.findings import Kind

_FINDINGS = (
    Kind(
        "failed_variation",
        "There is no result at one of the levels under `vary`, so the tornado has no bar for that change.",
        "Mend the model, or try a level that it can run.",
    ),
)
QUESTION = Question(
    "Sensitivity",
    order=65,
    asked_of=lambda analysis: analysis.is_varied,
    answered=lambda study: bool(study.sensitivities),
    findings=_FINDINGS,
)
