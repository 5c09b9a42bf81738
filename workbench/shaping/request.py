"""What an analysis asks of a table, and what it gets."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from workbench.chain.links import Chain, expressions_of
from workbench.errors import DataError
from workbench.expressions.syntax import parsed_or_none, with_constants
from workbench.expressions.tree import ALWAYS, names_in
from workbench.methods.warmup.steps import Warmup
from workbench.numerics.sample import Sample
from workbench.readers.table import Wanted, find_column
from workbench.results.estimate import Horizon
from workbench.results.findings import Finding
from workbench.roles.outcomes import outcome_columns
from workbench.roles.vocabulary import KIND_OF_ROW, named
from workbench.shaping.labels import labelling_columns
from workbench.shaping.runs import Runs
from workbench.spec.keys import Analysis, Call, Quantity, Shaping, Window
from workbench.spec.measures import unweighable_step
from workbench.spec.sweeps import Levels, levels_of


@dataclass(frozen=True)
class Swept:
    """An analysis's `value` and `where` as they were written, and the levels of the constants in them."""

    value: str
    where: str | None
    levels: Sequence[Levels] = field(hash=False)

    @property
    def names(self) -> list[str]:
        return list(self.levels[0])


@dataclass(frozen=True)
class Request:
    """`others` are the quantities that steps read besides the value, and any `weight`.

    `warmup` is the chain's first step. With a `sweep`, `value` and `where` are those of one level: at first, the first.
    """

    value: str
    others: Sequence[str] = ()
    time_weighted: bool = False
    initial: float | None = None
    where: str | None = None
    by: Sequence[str] = ()
    window: Window | None = None
    warmup: Warmup | None = None
    horizon: Horizon | None = None
    has_steady_step: bool = False  # which is only for a steady state
    after_end: float | Literal["last"] | None = None
    weight: str | None = None
    takes_mean: bool = True  # some step estimates the value's mean
    runs_count_equally: bool = False
    unweighable: str | None = None  # why the chain cannot take a weighted mean, or a function of means
    sweep: Swept | None = None

    @classmethod
    def of(cls, value: str, chain: Chain, keys: Quantity | Call) -> "Request":
        head = chain[0].options
        others = dict.fromkeys([*expressions_of(chain), *filter(None, [keys.weight])])
        request = cls(
            value,
            tuple(others),
            keys.time_weighted,
            keys.initial,
            after_end=keys.after_end,
            weight=keys.weight,
            takes_mean=any(link.step.estimates == "mean" for link in chain),
            runs_count_equally=any(link.step.needs_runs for link in chain),
            unweighable=unweighable_step(chain),
        )
        is_steady = any(link.step.horizon == "steady_state" for link in chain)
        request = replace(request, warmup=head if isinstance(head, Warmup) else None, has_steady_step=is_steady)
        if isinstance(keys, Quantity):
            request = replace(request, where=keys.where, horizon=keys.horizon)
        if not isinstance(keys, Analysis):
            return request
        levels = levels_of(keys.sweep)
        sweep = Swept(value, keys.where, levels) if keys.sweep else None
        return replace(request, by=tuple(keys.by), window=keys.window, sweep=sweep).at(levels[0])

    def at(self, group: Mapping[str, Any]) -> "Request":
        """Write a group's levels of the swept constants into `value` and `where`."""
        if (sweep := self.sweep) is None:
            return self
        constants = {name: group[name] for name in sweep.names}
        where = sweep.where and with_constants(sweep.where, constants)
        return replace(self, value=with_constants(sweep.value, constants), where=where)

    @property
    def is_steady(self) -> bool:
        """Whether the analysis itself says that its runs stand for the long run."""
        return self.horizon == "steady_state" or (self.horizon is None and self.has_steady_step)

    @property
    def grouped(self) -> bool:
        return bool(self.where or self.by or self.window)


@dataclass(frozen=True)
class Prepared:
    """The sample of one scenario and group."""

    scenario: dict[str, Any]
    group: dict[str, Any]
    sample: Sample
    findings: Sequence[Finding]
    runs: Runs | None = None  # the rows of its group
    whole: Runs | None = None  # those of its scenario
    averaged: Sequence[Sample] = ()  # the rows that its value averages, before any warm-up or window

    def steps_left(self, chain: Chain) -> Chain:
        return chain[1:] if self.sample.meaning.warmup else chain


@dataclass(frozen=True)
class Unusable:
    """A scenario or group that gives no sample."""

    scenario: dict[str, Any]
    group: dict[str, Any]
    error: DataError


def mentioned(texts: Iterable[str]) -> set[str]:
    """Each text, which may be a column's name, and the names in it as an expression."""
    return {name for text in texts for name in (text, *names_in(parsed_or_none(text) or ALWAYS))}


def wanted_names(shaping: Shaping, requests: Sequence[Request]) -> set[str]:
    """The names read after any `entities`."""
    texts = [text for request in requests for text in (request.value, request.where, *request.others, *request.by)]
    texts += [shaping.where, shaping.time, *(shaping.scenario or ()), *shaping.derive.values()]
    texts += [shaping.draw, *(shaping.uncertain or ())]
    texts += [shaping.replication] if isinstance(shaping.replication, str) else []
    return mentioned(filter(None, texts))


def wanted_columns(shaping: Shaping, requests: Sequence[Request]) -> Wanted:
    names = wanted_names(shaping, requests)
    if entities := shaping.entities:
        names |= mentioned(filter(None, [*entities.id, entities.event, *entities.columns.values()]))

    def wanted(columns: Sequence[str]) -> list[str]:
        if shaping.per == "column":
            return list(columns)
        chosen = {find_column(name, columns) for name in names}
        # A kind of row can be too rare to show in the first and last rows, so these are read in full.
        chosen |= {*named(columns, KIND_OF_ROW), *outcome_columns(columns), *labelling_columns(columns, shaping)}
        return [column for column in columns if column in chosen] or list(columns[:1])

    return wanted
