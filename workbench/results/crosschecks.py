"""What R made of a result."""

from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class ComparedValue:
    quantity: str
    ours: float | None
    r: float | None
    difference: float | None


@dataclass(frozen=True)
class Crosscheck:
    """R's independent value for part of a result. `own_code` marks R code that ships with the workbench."""

    reference: str
    status: Literal["agrees", "disagrees", "failed", "not_run"]
    call: str = ""
    own_code: bool = False
    values: tuple[ComparedValue, ...] = ()
    versions: dict[str, str] = field(default_factory=dict)
    n_checked: int | None = None
    message: str = ""
    covers: str = ""  # in words, what R worked out
    given: str = ""  # and what it took from us
    from_source: bool = False  # it began from the columns as read, and not from rows or results of ours


@dataclass(frozen=True)
class SecondOpinion:
    """What a different method in R gives. It need not match, so it is never counted as agreement."""

    reference: str
    call: str
    values: tuple[ComparedValue, ...]
