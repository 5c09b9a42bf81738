"""Whether a result can be relied on. Every display asks here, so that no two can disagree."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from workbench.results.crosschecks import Crosscheck
from workbench.results.findings import Finding


@dataclass(frozen=True)
class Verdict:
    """`reasons` are the sentences that say why a result is not reliable, the gravest first."""

    label: Literal["Reliable", "Not reliable", "R disagrees", "Failed"]
    reasons: tuple[str, ...] = ()

    @classmethod
    def of(
        cls,
        findings: Iterable[Finding] = (),
        crosschecks: Iterable[Crosscheck] = (),
        numbers: Iterable[float] = (),
        error: str | None = None,
    ) -> "Verdict":
        if error:
            return cls("Failed", (error,))
        disputes = [check.message for check in crosschecks if check.status == "disagrees"]
        warnings = [finding.message for finding in findings if finding.severity == "warning"]
        if disputes:
            return cls("R disagrees", tuple(dict.fromkeys([*disputes, *warnings])))
        if not warnings and any(map(math.isnan, numbers)):
            warnings = ["The result is not a number."]
        return cls("Not reliable" if warnings else "Reliable", tuple(warnings))

    @property
    def reliable(self) -> bool:
        return self.label == "Reliable"

    @property
    def status(self) -> Literal["ok", "warning", "error"]:
        return "ok" if self.reliable else "warning" if self.label == "Not reliable" else "error"

    @property
    def word(self) -> str:
        """For plain text, where trouble must stand out without colour."""
        return "reliable" if self.reliable else "NOT RELIABLE"
