"""What a reader should know about a result."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Literal


@dataclass(frozen=True)
class Finding:
    """Something a reader should know. A warning means that the interval should not be trusted.

    `code` is stable, and docs/findings.md lists them all. `message` gives the numbers and the remedy. `accepted` is
    the reason given, if the spec accepts this as a known limitation; the finding is then a note.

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
    accepted: str | None = None

    @property
    def limitation(self) -> str:
        """The reason for accepting it as a sentence, so that another can follow."""
        return self.accepted + "." * (self.accepted[-1] not in ".!?。") if self.accepted else ""

    @property
    def text(self) -> str:
        """The message, with the reason if it is accepted."""
        return f"{self.message} This is an accepted limitation: {self.limitation}" if self.accepted else self.message


def note(code: str, message: str) -> Finding:
    return Finding(code, "note", message)


def warning(code: str, message: str) -> Finding:
    return Finding(code, "warning", message)


def if_meant(code: str) -> str:
    """Say how a warning about the data can be accepted."""
    return f"If this is as you mean it, say why with `accept: {{{code}: your reason}}`."


def warnings_first(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Each once, and otherwise in the order given."""
    return tuple(sorted(dict.fromkeys(findings), key=lambda finding: finding.severity != "warning"))


def with_accepted(findings: Iterable[Finding], reasons: Mapping[str, str]) -> tuple[Finding, ...]:
    """Turn those whose code has a reason into notes that carry it. Warnings come first."""
    return warnings_first(
        replace(item, severity="note", accepted=reasons[item.code]) if item.code in reasons else item
        for item in findings
    )


@dataclass(frozen=True)
class Kind:
    """What a finding's code means. `cured_by` says which further simulation can clear it, if it is a warning."""

    code: str
    meaning: str
    remedy: str = ""
    cured_by: Literal["either", "length"] | None = None  # either: more runs or longer ones
    always_shown: bool = False  # in the terminal, even as a note
    acceptable: bool | None = None  # by `accept`; if None, the section of the catalogue settles it
