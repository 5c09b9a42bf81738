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
    Kind(
        "effects_of_single_runs",
        "Each scenario has one run, so the higher interactions stand in for the noise.",
        always_shown=True,
    ),
    Kind(
        "effects_explain_little",
        "The effects leave nearly all the variation of a grid of single runs unexplained.",
        "Make at least two runs of each scenario, to tell interactions from noise.",
        always_shown=True,
    ),
    Kind(
        "effects_unjudged",
        "The single runs of a grid cannot show their noise, so the effects have sizes but no intervals.",
        "Make several runs of each scenario, each with its own seed.",
    ),
)
QUESTION = Question(
    "Effects", order=30, answered=lambda study: any(item.effects for item in study.comparisons), findings=_FINDINGS
)
