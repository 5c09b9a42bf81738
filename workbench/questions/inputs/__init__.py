"""How much of the uncertainty comes from the inputs, and from which?"""

from workbench.questions.question import Question
from workbench.results.findings import Kind

FINDINGS = (
    Kind(
        "undeclared_inputs",
        "Some columns look like inputs that were drawn at random. The interval is for the average over those draws, "
        "and does not show how far off the result may be if the inputs are not known.",
        "If their true values are not known, list them under `uncertain`. If they vary in reality too, set "
        "`uncertain: []`.",
        always_shown=True,
    ),
    Kind(
        "missing_input",
        "An uncertain input has no value in some draws, so the report cannot say how much of the variation is due to "
        "it.",
        "Fill it in, or leave those rows out with `where`.",
        always_shown=True,
    ),
    Kind(
        "inputs_left_out",
        "This estimate exists only for all runs together. It cannot show how the result changes from draw to draw, so "
        "its interval leaves out the uncertain inputs.",
        "Use `auto` and a `value` that is worked out run by run, such as `quantile(wait, 0.9)`.",
    ),
)
QUESTION = Question(
    "Uncertain inputs",
    order=80,
    asked_of=lambda analysis: analysis.is_uncertain,
    at_once=True,
    answered=lambda study: bool(study.analyses),  # without uncertain inputs, the report says that they are exact
    findings=FINDINGS,
)
