"""The key `accept`: known limitations of the data, each a finding's code with a reason."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator

from workbench.errors import suggest
from workbench.questions.table import FINDINGS
from workbench.results.findings import Finding, note


def _rejoined(given: Mapping[str, Any]) -> dict[str, Any]:
    """Put together a reason that YAML has cut at its commas, as it does within braces. No code has a space in it."""
    whole: dict[str, Any] = {}
    for key, reason in given.items():
        last = next(reversed(whole), "")
        if reason is None and " " in key and isinstance(whole.get(last), str):
            whole[last] += f", {key}"
        else:
            whole[key] = reason
    return whole


def _checked_reasons(given: Any) -> dict[str, str]:
    if not isinstance(given, Mapping):
        raise ValueError("give each finding's code with a reason, as in {lost_rows: The audit leaves them out too.}")
    given = _rejoined(given)
    for code, reason in given.items():
        if code not in FINDINGS:
            acceptable = [kind.code for kind in FINDINGS.values() if kind.acceptable]
            quoting = "If it is part of a reason, put that in quotes. " if reason is None else ""
            raise ValueError(f'there is no finding "{code}". {quoting}{suggest(code, acceptable)}')
        if not FINDINGS[code].acceptable:
            refusal = f"`{code}` cannot be accepted: only a finding about what the data are can be. Remove it here."
            raise ValueError(f"{refusal} {FINDINGS[code].remedy}".strip())
        if not isinstance(reason, str) or not reason.strip():
            raise ValueError(f"`{code}` needs a reason, which the reports will show. Say in words why it does no harm")
    return {code: " ".join(reason.split()) for code, reason in given.items()}


Accept = Annotated[dict[str, str], BeforeValidator(_checked_reasons)]


def unused_acceptances(accept: Mapping[str, str], findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Give a note for each accepted code that is not among the findings."""
    found = {finding.code for finding in findings}
    message = "`accept` names `{}`, but there is no such finding here. Remove it, so that it cannot hide one later."
    return tuple(note("unused_acceptance", message.format(code)) for code in accept if code not in found)
