"""Whether a result can be relied on. Every display asks here, so that no two can disagree."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from workbench.results.crosschecks import Crosscheck
from workbench.results.findings import Finding


@dataclass(frozen=True)
class Verdict:
    """`reasons` are the sentences that say why a result is not reliable, the gravest first.

    `limitations` are the reasons given for the findings that were accepted.
    """

    label: Literal["Reliable", "Not reliable", "R disagrees", "Failed"]
    reasons: tuple[str, ...] = ()
    limitations: tuple[str, ...] = ()

    @classmethod
    def of(
        cls,
        findings: Sequence[Finding] = (),
        crosschecks: Iterable[Crosscheck] = (),
        numbers: Iterable[float] = (),
        error: str | None = None,
    ) -> "Verdict":
        if error:
            return cls("Failed", (error,))
        disputes = [check.message for check in crosschecks if check.status == "disagrees"]
        warnings = [finding.message for finding in findings if finding.severity == "warning"]
        limitations = tuple(dict.fromkeys(finding.limitation for finding in findings if finding.accepted))
        if disputes:
            return cls("R disagrees", tuple(dict.fromkeys([*disputes, *warnings])), limitations)
        if not warnings and any(map(math.isnan, numbers)):
            warnings = ["The result is not a number."]
        return cls("Not reliable" if warnings else "Reliable", tuple(warnings), limitations)

    @property
    def reliable(self) -> bool:
        return self.label == "Reliable"

    @property
    def status(self) -> Literal["ok", "warning", "error"]:
        return "ok" if self.reliable else "warning" if self.label == "Not reliable" else "error"

    @property
    def title(self) -> str:
        """The label for a report, which says so if it is reliable only as far as the spec accepts."""
        return f"{self.label}, with an accepted limitation" if self.reliable and self.limitations else self.label

    @property
    def word(self) -> str:
        """For plain text, where trouble must stand out without colour."""
        return self.title.lower() if self.reliable else "NOT RELIABLE"
