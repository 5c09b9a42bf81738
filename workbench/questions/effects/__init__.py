"""Which factors matter? It is asked within `compare`."""

from workbench.questions.question import Question
from workbench.results.findings import Kind

_FINDINGS = (
    Kind(
        "no_effects",
        "The scenarios are not a complete grid, so there are no effects.",
        "Run every combination of the levels.",
        always_shown=True,
    ),
)
QUESTION = Question(
    "Effects", order=30, answered=lambda study: any(item.effects for item in study.comparisons), findings=_FINDINGS
)
