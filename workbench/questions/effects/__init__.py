"""Which factors matter? It is asked within `compare`."""

from workbench.questions.question import Question
from workbench.results.findings import Kind

_FINDINGS = (
    Kind(
        "no_effects",
        "The effects of the factors could not be worked out, usually because some combinations of their levels have "
        "no result.",
        "Run every combination of the levels.",
        always_shown=True,
    ),
    Kind(
        "effects_of_single_runs",
        "Each scenario has only one run, so the variation that the effects do not explain is taken to be noise.",
        always_shown=True,
    ),
    Kind(
        "effects_explain_little",
        "The effects explain little of how the scenarios differ. With one run of each, the rest could be noise, or "
        "factors that matter only in combination.",
        "Make at least two runs of each scenario, to tell which it is.",
        always_shown=True,
    ),
    Kind(
        "effects_unjudged",
        "Each scenario has only one run, and nothing shows how much of the result is luck. So the effects have sizes "
        "but no intervals.",
        "Make several runs of each scenario, each with its own seed.",
    ),
)
QUESTION = Question(
    "Effects", order=30, answered=lambda study: any(item.effects for item in study.comparisons), findings=_FINDINGS
)
