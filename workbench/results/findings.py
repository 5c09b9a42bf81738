"""What a reader should know about a result."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Finding:
    """Something a reader should know. A warning means that the interval should not be trusted.

    `code` is stable, and docs/findings.md lists them all. `message` gives the numbers and the remedy.

    Examples
    --------
    >>> import workbench
    >>> (finding,) = workbench.estimate([7.0] * 100).findings
    >>> finding.code, finding.severity
    ('constant', 'warning')
    """

    code: str
    severity: Literal["note", "warning"]
    message: str


def note(code: str, message: str) -> Finding:
    return Finding(code, "note", message)


def warning(code: str, message: str) -> Finding:
    return Finding(code, "warning", message)


def warnings_first(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Each once, and otherwise in the order given."""
    return tuple(sorted(dict.fromkeys(findings), key=lambda finding: finding.severity != "warning"))


@dataclass(frozen=True)
class Kind:
    """What a finding's code means. `cured_by` says which further simulation can clear it, if it is a warning."""

    code: str
    meaning: str
    remedy: str = ""
    cured_by: Literal["either", "length"] | None = None  # either: more runs or longer ones
    always_shown: bool = False  # in the terminal, even as a note
