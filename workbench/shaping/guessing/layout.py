"""Which columns of a table are its runs, its clock and its scenarios."""

import re
from dataclasses import dataclass, field
from pathlib import PurePath

import numpy as np
import polars as pl

from workbench.errors import DataError, listing
from workbench.numerics.arrays import Ints, run_of_row
from workbench.readers.table import Table
from workbench.shaping import names, settings, signs
from workbench.shaping.columns import Columns
from workbench.shaping.wide import is_axis
from workbench.spec.keys import Shaping

FEW_ROWS = 200  # so few rows without a clock are as likely to be results as the steps of a run
_MOSTLY_RISES = 0.35  # a clock falls in fewer of its steps than this; values in no order fall in half
_WRITTEN_DATE = r"\d{4}-\d\d-\d\d|\d+[/.]\d+[/.]\d{4}"
# Dates, times, and amounts with a sign for their unit.
_WRITTEN_NUMBER = rf"^\s*({_WRITTEN_DATE}|\d+:\d\d|-?[\d.,]+\s?[%€]\s*$|-?[$€£]\s?\d)"
_RUN_COLUMN = re.compile(r"(run|rep|replication|replicate|trial|seed|chain|walker|sim)_?\d+")
_SUMMARY = re.compile(r"(.*_)?(half_?width|std_?err(or)?|ci_(low|lower|high|upper))|(n_|num_)?(replications|reps)")


@dataclass
class Layout:
    """`frame` has timestamps as seconds. `runs` has a code for each row's run, which no two scenarios share.

    `doubt` is set if the file does not show what a run is. The spec must then give no interval until that is settled.
    """

    table: Table
    frame: pl.DataFrame
    runs: Ints
    replication: str | None = None
    per_column: bool = False
    time: str | None = None
    scenario: list[str] = field(default_factory=list)
    doubt: str | None = None

    @property
    def run_count(self) -> int:
        return signs.distinct(self.runs)

    @property
    def one_row_each(self) -> bool:
        return self.run_count == self.frame.height

    @property
    def has_several_runs(self) -> bool:
        """In a scenario."""
        return self.run_count > (self.frame.select(self.scenario).n_unique() if self.scenario else 1)

    def codes(self, *columns: str) -> Ints:
        """For each run and combination of these columns."""
        return signs.combined(self.runs, *(signs.codes_of(self.frame[name]) for name in columns))

    def steps(self, name: str) -> pl.Series:
        """From each row to the next of its run, in the file's order."""
        values, runs = signs.floats(self.frame[name]), self.runs
        if (runs[1:] < runs[:-1]).any():
            order = np.argsort(runs, kind="stable")
            values, runs = values[order], runs[order]
        known = np.isfinite(values)
        return pl.Series(np.diff(values[known])[np.diff(runs[known]) == 0])


def layout_of(table: Table) -> Layout:
    if not table.frame.height:
        raise DataError(f"{table.origin} has no rows of data. Check that the simulation wrote its output.")
    frame = pl.DataFrame(
        [own for own in (_comparable(table, column) for column in table.frame) if signs.is_simple(own)]
    )
    if not frame.width:
        raise DataError(f"{table.origin} has no column of numbers or labels. Write one value to a cell.")
    files = run_of_row(np.append(table.parts, frame.height))
    layout = Layout(table, frame, files)
    if table.replication is None and len(table.parts) == 1 and _takes_columns_as_runs(layout):
        return layout
    layout.replication = table.replication or _run_column(frame, files)
    if layout.replication:
        layout.runs = layout.codes(layout.replication)
    layout.time = table.time or _clock(layout)
    layout.scenario = _factors(layout)
    if not layout.replication and not table.horizon:
        _judge_without_run_numbers(layout)
    layout.runs = layout.codes(*layout.scenario)
    if layout.one_row_each and not table.time:
        layout.time = None
    return layout


def _comparable(table: Table, column: pl.Series) -> pl.Series:
    is_written = (
        column.dtype == pl.String and column.count() and column.drop_nulls().str.contains(_WRITTEN_NUMBER).all()
    )
    if not (is_written or column.dtype.is_temporal()):
        return column
    try:
        seconds = Columns(table, Shaping()).lookup(column.name, "number").alias(column.name)
    except DataError:
        return column
    return seconds if seconds.count() == column.count() else column


def _takes_columns_as_runs(layout: Layout) -> bool:
    """Columns such as "Rep 1" and "Rep 2". Text beside them says what each row is of."""
    frame = layout.frame
    runs = set(names.named(frame.columns, _RUN_COLUMN))
    if len(runs) < 2:
        return False
    others = [column for column in frame if column.name not in runs and not is_axis(column)]
    if all(signs.is_text(column) and not column.null_count() for column in others):
        layout.per_column, layout.scenario = True, [column.name for column in others]
        layout.runs = layout.codes(*layout.scenario)
    else:
        layout.doubt = (
            f"The runs seem to be columns, but {listing(column.name for column in others)} are not runs. Delete "
            "those from the file, and set `replication: {per: column}`."
        )
    return True


def _run_column(frame: pl.DataFrame, files: Ints) -> str | None:
    """The finest of the columns named like run numbers."""
    found = names.named(frame.columns, names.RUN, names.SEED)
    if not found and names.named(frame.columns, names.TIME, re.compile("step|tick")):
        # Beside a finer clock, an "iteration" that lasts for many rows is a run.
        found = [
            name for name in names.named(frame.columns, re.compile("iteration")) if signs.holds_labels(frame[name])
        ]
    clocks = [frame[name] for name in names.named(frame.columns, names.TIME, names.STEP)]
    if any(own.dtype.is_numeric() and settings.is_resumed(signs.floats(own), np.arange(len(own))) for own in clocks):
        found = [name for name in found if name != names.SECTION]
    found = [name for name in found if frame[name].count() > signs.NEARLY_ALL * frame.height]
    found = [name for name in found if signs.is_text(frame[name]) or signs.is_whole(frame[name])]
    counts = {name: signs.distinct(files, signs.codes_of(frame[name])) for name in found}
    numbers = [name for name in counts if counts[name] > signs.distinct(files)]
    # Seeds that differ between scenarios would hide that the run numbers are used anew in each.
    unseeded = [name for name in numbers if not names.is_named(name, names.SEED)]
    return max(unseeded or numbers, key=counts.__getitem__, default=None)


def _clock(layout: Layout) -> str | None:
    frame = layout.frame
    for name in names.named(frame.columns, names.CHAIN_STATE):
        if frame[name].dtype.is_integer() and (steps := layout.steps(name)).n_unique() == 1 and steps[0] > 0:
            return name
    stamps = [name for name in frame.columns if frame[name].dtype.is_numeric() and _holds_times(name, layout)]
    named = names.named(frame.columns, names.TIME, names.STEP, names.ARRIVAL, names.CALENDAR)
    for name in [*named, *sorted(stamps, key=lambda name: np.nanmean(signs.floats(frame[name])))[:1]]:
        column = frame[name]
        if name == layout.replication or not column.dtype.is_numeric() or column.null_count():
            continue
        steps = layout.steps(name)
        if not (moves := int((steps != 0).sum())):
            continue
        if names.is_named(name, names.CALENDAR):  # the hour of a day comes round again, and orders nothing
            if not (steps < 0).any() or (layout.replication and (steps != 0).all()):
                return name
        elif (steps < 0).sum() < _MOSTLY_RISES * moves or _is_shuffled(layout, column):
            return name
    return None


def _holds_times(name: str, layout: Layout) -> bool:
    written = layout.table.frame[name]
    is_time = written.dtype == pl.Time or (written.dtype == pl.String and written.str.contains(":").any())
    return is_time or holds_timestamps(name, layout)


def holds_timestamps(name: str, layout: Layout) -> bool:
    written = layout.table.frame[name]
    is_date = written.dtype == pl.String and written.str.contains(_WRITTEN_DATE).any()
    return is_date or written.dtype in (pl.Date, pl.Datetime) or name in layout.table.timestamps


def _is_shuffled(layout: Layout, column: pl.Series) -> bool:
    if names.is_named(column.name, names.STEP):
        return signs.is_whole(column) and signs.distinct(layout.codes(column.name)) > signs.NEARLY_ALL * len(column)
    return signs.is_shuffled_clock(signs.floats(column)[layout.runs == layout.runs[0]])


def _factors(layout: Layout) -> list[str]:
    table, frame = layout.table, layout.frame
    if table.scenario:
        return [name for name in table.scenario if table.frame[name].n_unique() > 1]
    others = frame.drop(*filter(None, [layout.replication, layout.time]), *table.signal, strict=False)
    clock = signs.floats(frame[layout.time]) if layout.time and frame[layout.time].dtype.is_numeric() else None
    found = settings.settings_in(others, layout.runs, clock) if others.width else []
    for column in settings.candidates(others):
        of_runs = signs.distinct(layout.codes(*found, column.name)) == signs.distinct(layout.codes(*found))
        if column.name not in found and of_runs and _names_a_setting(column, layout):
            found.append(column.name)
    if len(table.parts) > 1 and "file" in frame.columns and not found and _files_differ_in_kind(layout):
        return ["file"]
    return found


def _names_a_setting(column: pl.Series, layout: Layout) -> bool:
    """For a column with one value in each run, and no pattern that gives it away. To pool wrongly is the worse slip."""
    if names.is_named(column.name, names.SCENARIO):
        return signs.is_text(column) or signs.is_whole(column)
    if signs.is_text(column):
        is_result = names.is_named(column.name, names.OUTCOME) or signs.as_flag(column) is not None
        return not is_result and column.n_unique() <= layout.run_count / 2
    levels = column.cast(pl.Float64).unique(maintain_order=True)
    is_sweep = len(levels) == layout.run_count > 3 and levels.diff().drop_nulls().round(9).n_unique() == 1
    return is_sweep and (names.is_named(column.name, names.SETTING) or not is_axis(levels.alias("level")))


def _files_differ_in_kind(layout: Layout) -> bool:
    """Names such as run1, run2 differ in one number. Anything more may be a setting, as may a file of many runs."""
    files = [str(PurePath(name).with_suffix("")) for name in layout.frame["file"].unique().cast(pl.String)]
    if len({re.sub(r"\d+", "0", name) for name in files}) > 1:
        return True
    numbers = zip(*(re.findall(r"\d+", name) for name in files), strict=True)
    return sum(1 < len(set(own)) < len(files) for own in numbers) > 1 or layout.run_count > len(files)


def _judge_without_run_numbers(layout: Layout) -> None:
    frame = layout.frame
    if len(layout.table.parts) > 1:
        if layout.scenario == ["file"]:
            layout.doubt = (
                "The files' names differ in more than a number, so they may be of different scenarios. If they are "
                "all runs of one, delete `scenario`. Otherwise give each scenario a source, or a column in its files."
            )
    elif layout.time:
        _judge_clock(layout, layout.time)
    elif cells := _design_cells(frame):
        layout.scenario = cells
        layout.doubt = (
            f"There is one row for each {listing(cells)}, so the rows are not runs of one system, and give no "
            "interval. Write a row for each run, with its number."
        )
    elif agents := names.named(frame.columns, names.AGENT):
        layout.doubt = (
            f'The rows are agents ("{agents[0]}"), and those of one run are not independent. Simulate more runs, and '
            "name the column that numbers them with `replication`."
        )
    elif summary := names.named(frame.columns, _SUMMARY):
        layout.doubt = f'With "{summary[0]}", the rows look like summaries of runs. Write a row for each run instead.'
    elif frame.height <= FEW_ROWS * (frame.select(layout.scenario).n_unique() if layout.scenario else 1):
        layout.scenario += [name for name in _blocks(frame) if name not in layout.scenario]
        layout.doubt = (
            "No column numbers the runs or keeps time. If each row is the result of an independent run, set "
            "`replication: {per: row}`; if each column is a run, `{per: column}`. If the rows are the steps of one "
            "long run, set `horizon: steady_state`."
        )


def _judge_clock(layout: Layout, time: str) -> None:
    """One run passes through its times once, with one row for each unless they are events."""
    if not layout.frame[time].dtype.is_numeric():
        return
    kinds = [column.name for column in layout.frame if signs.tells_kinds(column) or column.name in layout.table.signal]
    groups, times = layout.codes(*layout.scenario, *kinds), signs.floats(layout.frame[time])
    order = np.argsort(groups, kind="stable")
    within = np.diff(groups[order]) == 0
    again, falls = settings.restarts(times[order]) & within, (np.diff(times[order]) < 0) & within
    ids = names.named(layout.frame.columns, names.ENTITY)
    is_log = bool(ids and names.named(layout.frame.columns, names.EVENT))
    if again.any() and again.sum() == falls.sum() and not is_log:
        layout.doubt = (
            f'"{time}" starts again {again.sum():,} times, so there may be several runs, but no column is named like '
            "a run number. Set `replication` to the column that tells them apart."
        )
    elif ids and not is_log and signs.distinct(groups, signs.codes_of(layout.frame[time])) < len(times) / 2:
        layout.doubt = (
            f'Each "{time}" has a row for several values of "{ids[0]}". Agents of one run are not independent runs: '
            f"simulate more runs, and number them. If each is a run of its own, set `replication: {ids[0]}`."
        )


def _blocks(frame: pl.DataFrame) -> list[str]:
    """What would be settings if each row were a run."""
    return settings.settings_in(frame, np.arange(frame.height), None)


def _design_cells(frame: pl.DataFrame) -> list[str]:
    """Labels and settings of which each row has a combination of its own."""
    if frame.height > settings.MOST_LEVELS * 5:
        return []
    labels = [column.name for column in frame if signs.is_text(column) and not column.null_count()]
    labels = [name for name in labels if frame[name].n_unique() > 1 and not names.is_named(name, names.IDENTIFIER)]
    factors = {*labels, *_blocks(frame)}
    cells = [name for name in frame.columns if name in factors]
    return cells if cells and frame.select(cells).n_unique() == frame.height else []
