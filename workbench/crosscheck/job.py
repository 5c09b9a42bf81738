"""One request to R. It holds data and discrete choices, but never our results, nor any text of the user's."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from workbench.numerics.arrays import Floats


@dataclass(frozen=True)
class SharedTable:
    """The columns of a source as they were read, which R is sent once. Text is numbered."""

    number: int
    columns: Mapping[str, Floats]


@dataclass(frozen=True)
class Job:
    """`method` names the R function. `reported` holds our numbers, under the names by which R will give its own.

    `given` says in words what R does not derive. R keeps its own fit as `tuning["keep"]`, for comparisons to use.
    """

    method: str
    data: Mapping[str, Floats]
    tuning: Mapping[str, Any]
    reported: Mapping[str, float]
    n_checked: int | None = None
    remark: str = ""
    skipped: str = ""
    given: str = ""
    from_source: bool = True  # false if R starts from rows or results of ours
    table: SharedTable | None = None
