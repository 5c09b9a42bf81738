"""`sweep`: the samples of an analysis at each level of its constants, all from the one table."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from workbench import limits
from workbench.errors import DataError
from workbench.shaping.dataset import Dataset
from workbench.shaping.request import Prepared, Request, Swept, Unusable
from workbench.shaping.samples import limit_results


def over_levels(
    dataset: Dataset, request: Request, samples_of: Callable[[Request], Sequence[Prepared | Unusable]]
) -> list[Prepared | Unusable]:
    """Gather the samples of every level, scenario by scenario. A level that fails does not stop the others."""
    assert request.sweep
    _check(dataset, request.sweep)
    found: list[Prepared | Unusable] = []
    errors = []
    for levels in request.sweep.levels:
        try:
            own = samples_of(replace(request.at(levels), sweep=None))
        except DataError as error:
            errors.append(error)
            own = [Unusable(scenario.levels, {}, error) for scenario in dataset.scenarios]
        found += [replace(item, group=levels | item.group) for item in own]
        if len(found) > limits.GROUPS * len(dataset.scenarios):
            raise DataError(
                f"`sweep`, `by` and `window` give more groups than the limit of {limits.GROUPS:,}. Use fewer."
            )
        limit_results(len(dataset.scenarios), len(own) // len(dataset.scenarios) * len(request.sweep.levels))
    if len(errors) == len(request.sweep.levels):
        raise errors[0]
    places = {tuple(scenario.levels.values()): place for place, scenario in enumerate(dataset.scenarios)}
    return sorted(found, key=lambda item: places[tuple(item.scenario.values())])


def _check(dataset: Dataset, sweep: Swept) -> None:
    """Refuse a constant that is named like a column, and a sweep that would take too long."""
    table = dataset.table
    for name in sweep.names:
        if column := table.find(name):
            raise DataError(
                f'{table.origin} has a column "{column}", so `sweep` cannot use the name "{name}". Give the constant '
                "another name. For the column's own levels, use `by` or `scenario`."
            )
    if len(sweep.levels) * table.frame.height > limits.WINDOW_PIECES:
        raise DataError(
            f"{table.origin}: {len(sweep.levels):,} levels of {table.frame.height:,} rows each are over the limit of "
            f"{limits.WINDOW_PIECES:,} values. Sweep fewer levels."
        )
