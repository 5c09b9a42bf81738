"""Why a target on the share of rows with an event stays undecided when no run has shown that event."""

from workbench.chain.runner import Case
from workbench.expressions.syntax import parse
from workbench.expressions.tree import Call, Constant, as_text, spans_rows
from workbench.questions.targets import Target
from workbench.questions.targets.forecast import outcomes_of
from workbench.results.digits import as_given
from workbench.spec.load import PlannedAnalysis

_ABOVE, _BELOW = (">", ">="), ("<", "<=")


def unseen_event(analysis: PlannedAnalysis, case: Case) -> str:
    """Say why such a result cannot meet its target yet, and what can be decided. It is empty for any other result."""
    if case.error or not analysis.target:
        return ""
    fit = case.outcomes[-1].fit
    if not outcomes_of(fit) or fit.sample.independent_rows:
        return ""
    why = (
        "Every row of every run gave the same answer, so nothing shows how bad a bad run would be, and the bound "
        "allows for one that is bad throughout."
    )
    instead = _as_quantile(analysis.value, analysis.target, fit.interval.estimate)
    return f"{why} {instead or 'A target on the quantity behind the test, such as its quantile, may need fewer runs.'}"


def _as_quantile(value: str, target: Target, share: float) -> str:
    """Word the same target for a quantile: at most 2% are over 60 just when the 0.98 quantile is at most 60."""
    match parse(value):
        case Call(test, (quantity, Constant(float(limit)))) if test in _ABOVE + _BELOW and not spans_rows(quantity):
            bound = target.at_least if share else target.at_most
        case _:
            return ""
    if bound is None or not 0 < bound < 1:
        return ""
    level = 1 - bound if test in _ABOVE else bound
    side = "at_most" if (test in _ABOVE) != bool(share) else "at_least"
    return (
        f"A quantile asks the same, and may need fewer runs: set `value` to {as_text(quantity)}, with "
        f"`chain: [quantile: {{p: {level:.10g}}}]` and `target: {{{side}: {as_given(limit).replace(',', '')}}}`."
    )
