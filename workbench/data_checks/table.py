"""The checks on data in their order, and running them."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain

from workbench.data_checks import (
    clocks,
    endings,
    expressions,
    ratios,
    rows,
    run_order,
    states,
    undeclared,
    values,
    weights,
)
from workbench.data_checks.subject import Subject
from workbench.numerics.sample import Sample
from workbench.readers.table import Table
from workbench.results.findings import Finding
from workbench.shaping.dataset import Dataset
from workbench.shaping.groups import Groups
from workbench.shaping.measures import Measure
from workbench.shaping.request import Prepared, Request, Unusable
from workbench.shaping.samples import all_usable, samples_of
from workbench.shaping.sweeping import over_levels
from workbench.spec.keys import Shaping


@dataclass(frozen=True)
class Test:
    """How to run a check. Samples that have the same `scope` share one answer."""

    run: Callable[[Subject, Prepared], Iterable[Finding]]
    scope: Callable[[Prepared], Hashable]


def once(test: Callable[[Subject], Iterable[Finding]]) -> Test:
    return Test(lambda subject, _: test(subject), lambda _: None)


def each_group(test: Callable[[Subject, Prepared], Iterable[Finding]]) -> Test:
    return Test(test, lambda prepared: id(prepared.runs))


def each_sample(test: Callable[[Sample], Iterable[Finding]]) -> Test:
    return each_group(lambda _, prepared: chain.from_iterable(map(test, prepared.averaged)))


def each_window(test: Callable[[Subject, Prepared], Iterable[Finding]]) -> Test:
    return Test(test, id)


@dataclass(frozen=True)
class Check:
    """A row of the table. If it warns, the later checks that it `supersedes` would only see the same fault."""

    code: str
    test: Test
    supersedes: Sequence[str] = ()


_SIGNS_OF_POOLING = ("out_of_order", "correlated_runs")
CHECKS = (
    Check("similar_labels", once(rows.similar_labels)),
    Check("summary_rows", once(rows.summary_rows)),
    Check("past_midnight", once(clocks.packed_times), ("undeclared_replication", "coded_values")),
    Check("time_zone", once(clocks.clocks_changed), ("coded_values", "out_of_order")),
    Check(
        "unknown_rows",
        once(undeclared.unknown_rows),
        ("undeclared_replication", "undeclared_scenario", *_SIGNS_OF_POOLING),
    ),
    Check("undeclared_replication", once(undeclared.undeclared_run), _SIGNS_OF_POOLING),
    Check("undeclared_scenario", once(undeclared.undeclared_scenario), _SIGNS_OF_POOLING),
    Check("undeclared_inputs", once(undeclared.undeclared_inputs)),
    Check("mixed_signals", each_group(undeclared.mixed_kinds), ("out_of_order",)),
    Check("not_a_series", each_group(undeclared.not_a_series)),
    Check("cumulative_or_sorted", each_group(values.cumulative_or_sorted), ("out_of_order",)),
    Check("out_of_order", once(undeclared.out_of_order)),
    Check("unfinished_arrivals", each_group(rows.unserved_arrivals)),
    Check("unfinished_arrivals", once(rows.balkers)),
    Check("warmup_rows", once(rows.warm_up_rows)),
    Check("absent_runs", once(rows.absent_runs)),
    Check("group_of_runs", each_group(rows.group_of_runs)),
    Check("ignored_weights", once(weights.ignored_weights)),
    Check("biased_run", once(weights.biased_run)),
    Check("ratio_without_mean", each_group(ratios.ratio_without_mean)),
    Check("runs_end_early", each_window(endings.runs_end_early)),
    Check("ends_at_last_change", each_group(endings.ends_at_last_change)),
    Check("held_to_the_end", each_group(endings.held_to_the_end)),
    Check("held_through_gap", once(states.held_through_gaps)),
    Check("needs_time_weights", each_group(states.unweighted_state)),
    Check("past_midnight", once(expressions.past_midnight)),
    Check("repeated_event", once(expressions.lost_repeats)),
    Check("window_of_other_time", once(expressions.window_of_other_time)),
    Check("identical_runs", each_group(values.twin_runs)),
    Check("wrapped_angle", each_sample(values.wrapped_angle)),
    Check("coded_values", each_sample(values.coded_values)),
    Check("correlated_runs", each_window(run_order.runs_follow_on)),
)


def checked_samples(dataset: Dataset, request: Request, analyses: int = 1) -> list[Prepared | Unusable]:
    """Make the samples of an analysis, each with what the checks find in it. The table has so many `analyses`."""
    if (sweep := request.sweep) is None:
        return _checked(dataset, request, analyses)
    return over_levels(dataset, request, lambda own: _checked(dataset, own, analyses * len(sweep.levels)))


def _checked(dataset: Dataset, request: Request, analyses: int) -> list[Prepared | Unusable]:
    measure, groups = Measure(dataset, request), Groups(dataset, request)
    found = samples_of(measure, groups)
    subject = Subject(measure, groups, [item for item in found if isinstance(item, Prepared)], analyses)
    answers: dict[tuple[int, Hashable], list[Finding]] = {}

    def checked(prepared: Prepared) -> Prepared:
        findings, superseded = list(prepared.findings), set[str]()
        for place, check in enumerate(CHECKS):
            if check.code in superseded:
                continue
            if (key := (place, check.test.scope(prepared))) not in answers:
                answers[key] = list(check.test.run(subject, prepared))
            findings += answers[key]
            if any(finding.severity == "warning" for finding in answers[key]):
                superseded.update(check.supersedes)
        return replace(prepared, findings=findings, averaged=())

    return [item if isinstance(item, Unusable) else checked(item) for item in found]


def prepare(table: Table, shaping: Shaping, request: Request) -> list[Prepared]:
    """Make the checked samples of a table. Raises the error of the first scenario or group that gives none."""
    return all_usable(checked_samples(Dataset(table, shaping, [request]), request))
