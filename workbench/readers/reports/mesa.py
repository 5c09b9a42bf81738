"""Mesa's tables, as pandas saves them. They are read as any delimited text is; what is added is their structure.

`batch_run` writes RunId, iteration and Step, then the parameters, the model's reporters, and perhaps AgentID and the
agents' reporters. Nothing marks where the parameters end, so that is worked out from the design.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import takewhile

import polars as pl

from workbench.errors import DataError, listing
from workbench.readers import delimited
from workbench.readers.base import File
from workbench.readers.table import Table
from workbench.results.findings import Finding, note, warning

RUN, ITERATION, STEP, AGENT = "RunId", "iteration", "Step", "AgentID"
# Parameters that are varied to repeat a scenario, not to change it.
_REPEATS = re.compile(
    r"((random|rng|model)_?)?seed|rng|random_state|(run|rep|replicate|replication|trial)(_?id)?", re.I
)
_INDEX = re.compile(r"column_1|Unnamed: \d+")  # pandas' row numbers
_FEWEST_FOR_A_PATTERN = 8  # runs; a yes/no reporter cycles by chance once in 40 times at this, and less with more


def read(file: File) -> Table:
    # Every column, since any of them may be a parameter.
    plain = delimited.read(replace(file, wanted=list))
    table = replace(plain, format="mesa")
    if not {RUN, ITERATION, STEP} <= set(table.columns):
        # A DataCollector's agents are the steps of one run. Otherwise the names were only in a title or a comment.
        return replace(table, time=STEP) if {STEP, AGENT} <= set(table.columns) else plain
    if not table.frame.height:
        return table
    frame = table.frame
    names = [name for name in frame.columns if name not in (RUN, ITERATION, STEP) and not _INDEX.fullmatch(name)]
    runs = _run_numbers(frame)
    design = _design(frame, runs, [name for name in names if name != AGENT])
    factors = [name for name in design if not _REPEATS.fullmatch(name)]
    # A spec that names its own runs may also part the scenarios itself, with `by` or `where`. The parameters that it
    # uses are left to it, as signals, so that it is warned if it does mix them.
    used = set(file.wanted(frame.columns)) if getattr(file.options, "replication", None) else set()
    is_settled = getattr(file.options, "scenario", None) is not None
    left_to_spec = [name for name in factors if name in used and not is_settled]
    table = replace(
        table,
        replication=RUN,
        time=STEP if frame.select(runs, STEP).n_unique() > runs.n_unique() else None,
        scenario=[name for name in factors if name not in left_to_spec],
        signal=left_to_spec,
        findings=[*table.findings, *_doubts(file, frame, runs, design, factors), *_reused_seeds(file, frame, design)],
    )
    if AGENT not in names:
        return table
    reporters = [name for name in names[: names.index(AGENT)] if name not in design]
    return _model_or_agents(file, table, runs, reporters)


def _run_numbers(frame: pl.DataFrame) -> pl.Series:
    """RunId, unless several batches were put together: each of those counts from 0."""
    record = [name for name in (RUN, STEP, AGENT) if name in frame.columns]
    if frame.select(record).n_unique() == frame.height:
        return frame[RUN]
    step, before = frame[STEP], frame[STEP].shift()
    starts_again = step < before if AGENT in record else step <= before
    return (frame[RUN].ne_missing(frame[RUN].shift()) | starts_again.fill_null(False)).cum_sum().alias(RUN)


def _design(frame: pl.DataFrame, runs: pl.Series, names: Sequence[str]) -> list[str]:
    """The parameters: the first columns that together tell apart the runs of one iteration.

    Constant columns next to them count too, since they may differ in another file.
    """
    each_run = frame.filter(runs.is_first_distinct())
    cells = int(each_run[ITERATION].unique_counts().to_numpy().max())
    if cells == 1:
        return _patterned(frame, runs, names)
    is_repeated = each_run[ITERATION].n_unique() > 1
    design: list[str] = []
    combinations = 1
    for name in names:
        levels = frame[name].n_unique()
        if combinations == cells and levels > 1 and not _REPEATS.fullmatch(name):
            break
        finer = each_run.select(*design, name).n_unique()
        # A reporter differs between iterations. With only one iteration, it fails to fill the grid.
        fits = finer <= cells if is_repeated else finer == combinations * levels
        if fits and frame.select(runs, name).n_unique() == each_run.height:
            design.append(name)
            combinations = finer
    return design


def _patterned(frame: pl.DataFrame, runs: pl.Series, names: Sequence[str]) -> list[str]:
    """Each run has an iteration of its own: there is one scenario, or the iterations were counted through them all."""
    if _is_snapshot(frame):
        return []
    each_run = frame.filter(runs.is_first_distinct()).sort(RUN, maintain_order=True)

    def is_parameter(name: str) -> bool:
        is_fixed = frame.select(runs, name).n_unique() == each_run.height
        return is_fixed and (bool(_REPEATS.fullmatch(name)) or _cycles(each_run[name]))

    return list(takewhile(is_parameter, names))


def _is_snapshot(frame: pl.DataFrame) -> bool:
    """In one step of one run, reporters are as constant as parameters."""
    return frame.select(RUN, STEP).n_unique() == 1


def _cycles(column: pl.Series) -> bool:
    """Whether it is constant, or takes its values in turn and for equally long, as a factor of a grid does."""
    levels = column.n_unique()
    if levels == 1:
        return True
    if len(column) < _FEWEST_FOR_A_PATTERN or 2 * levels > len(column):
        return False
    lengths, values = column.rle().struct.unnest()
    return lengths.n_unique() == 1 and len(values) % levels == 0 and values[levels:].equals(values[:-levels])


def _doubts(
    file: File, frame: pl.DataFrame, runs: pl.Series, design: Sequence[str], factors: Sequence[str]
) -> Iterator[Finding]:
    count = runs.n_unique()
    is_unclear = frame.select(ITERATION, *design).n_unique() < count or _is_snapshot(frame)
    if is_unclear and getattr(file.options, "scenario", None) is None:
        message = (
            f"{file.name}: its runs do not show which columns are parameters and which are reporters, so "
            "scenarios may be mixed. Set `scenario` on the source to the parameters that were varied, or to []."
        )
        yield warning("unknown_scenarios", message)
    if frame.select(RUN, *factors).n_unique() < count and getattr(file.options, "replication", None) is None:
        message = (
            f"{file.name} holds several batches that use the same RunId, so their runs would be joined. Save each "
            "batch in a file of its own, or number the runs in a new column and name that as `replication`."
        )
        yield warning("undeclared_replication", message)


def _reused_seeds(file: File, frame: pl.DataFrame, design: Sequence[str]) -> Iterator[Finding]:
    """A list of seeds among the parameters is used again in every iteration."""
    seeds = [name for name in design if _REPEATS.fullmatch(name) and frame[name].n_unique() > 1]
    if not seeds or frame[ITERATION].n_unique() == 1:
        return
    # Agents may be numbered on from run to run.
    outputs = [name for name in frame.columns if name not in (RUN, ITERATION, AGENT) and not _INDEX.fullmatch(name)]
    first = frame.filter(frame[ITERATION] == frame[ITERATION][0])
    if first.select(outputs).n_unique() == frame.select(outputs).n_unique():
        message = (
            f"{file.name}: every iteration repeats the same runs, since each uses the same values of {seeds[0]}. "
            "Call batch_run with iterations=1 and more seeds, or save only the rows of the first iteration."
        )
        yield warning("identical_runs", message)


def _model_or_agents(file: File, table: Table, runs: pl.Series, reporters: Sequence[str]) -> Table:
    """The model's reporters are repeated on each agent's row, so a mean of them is weighted by the number of agents."""
    frame, chosen = table.frame, file.options.table
    steps = frame.select(pl.struct(runs, STEP)).to_series()
    if chosen == "model":
        rows = steps.is_first_distinct().arg_true()
        factors = {*table.scenario, *table.signal}
        of_agents = [name for name in frame.columns[frame.columns.index(AGENT) :] if name not in factors]
        return replace(table, frame=frame[rows].drop(of_agents), locate=lambda row: table.place(rows[row]))
    if chosen not in (None, "agents"):
        raise DataError(f'{file.name} has no table "{chosen}". Set `table` to `model` or `agents`.')
    wanted = set(file.wanted(frame.columns))
    used = [name for name in reporters if name in wanted]
    if chosen or not used or getattr(file.options, "entities", None):
        return table
    agents = pl.len().over(pl.lit(steps))
    sizes = frame.with_columns(agents.alias(AGENT)).select(*table.scenario, AGENT).unique()
    is_uneven = sizes.height > (sizes.select(table.scenario).n_unique() if table.scenario else 1)
    message = (
        f"{file.name} has a row for each agent, which repeats the model's {listing(used, most=5)}. That counts "
        "once for every agent. Set `table: model` on the source for one row in each step, or `table: agents` if the "
        "agents' rows are meant."
    )
    return replace(table, findings=[*table.findings, (warning if is_uneven else note)("repeated_for_agents", message)])
