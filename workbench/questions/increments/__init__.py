"""How much does one measure change for each unit of change in another? It is asked by `per` within `compare`."""

from workbench.questions.question import Question
from workbench.results.findings import Kind

QUESTION = Question(
    "One measure for each unit of another",
    order=25,
    asked_of=lambda analysis: analysis.is_divisor,
    answered=lambda study: any(item.tradeoff for item in study.comparisons),
    findings=(
        Kind(
            "unreliable_divisor",
            "The measure under `per` failed or is not reliable in some scenario, so a ratio that divides by it cannot "
            "be trusted.",
            "See the findings of that measure.",
        ),
    ),
)
