"""A proposed study, as plain values with a remark for each."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from workbench.roles.account import Reading


class Key(NamedTuple):
    """A key of the spec. One that is only `offered` is written as a comment."""

    name: str
    value: Any
    remark: str = ""
    offered: bool = False


@dataclass
class Proposal:
    """An analysis."""

    name: str
    value: str
    keys: list[Key] = field(default_factory=list)
    source: str = "data"
    reads: tuple[str, ...] = ()  # columns of the table


@dataclass
class Plan:
    """A proposed study. `left_out` has the columns that are not analysed, by the reason."""

    sources: dict[str, list[Key]]
    analyses: list[Proposal] = field(default_factory=list)
    sentence: str = ""  # what a row is
    readings: list[Reading] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    left_out: dict[str, list[str]] = field(default_factory=dict)
