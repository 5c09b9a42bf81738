"""How much of the uncertainty comes from the inputs, and from which?"""

from workbench.questions.question import Question
from workbench.results.findings import Kind

FINDINGS = (
    Kind(
        "undeclared_inputs",
        "Some columns look like sampled inputs, and the interval is for the average over their draws.",
        "List them under `uncertain`, or set `uncertain: []`.",
        always_shown=True,
    ),
    Kind(
        "missing_input",
        "An uncertain input has no value in some draws, so it gets no share.",
        "Fill it in, or leave those rows out with `where`.",
        always_shown=True,
    ),
    Kind(
        "inputs_left_out",
        "The source has uncertain inputs, but this estimate pools all draws, so its interval cannot allow for them.",
        "Use `auto` and a `value` that each run has for itself.",
    ),
)
QUESTION = Question(
    "Uncertain inputs",
    order=80,
    asked_of=lambda _: True,
    at_once=True,
    answered=lambda study: bool(study.analyses),  # without uncertain inputs, the report says that they are exact
    findings=FINDINGS,
)
