"""Telling values that a limit on a run's length cut short from those at a natural bound, such as a full ward."""

import math

import numpy as np

from workbench.expressions.syntax import TIMES_OF
from workbench.expressions.tree import (
    Aggregate,
    Constant,
    Name,
    Node,
    as_text,
    names_in,
    rewritten,
    spans_rows,
    terms_in,
    walk,
)
from workbench.expressions.writing import in_expression, literal
from workbench.numerics.arrays import Floats
from workbench.numerics.sample import Sample
from workbench.roles import vocabulary
from workbench.shaping.dataset import Dataset
from workbench.shaping.runs import Runs
from workbench.shaping.uses import PICKS_A_ROW

_OVERSHOOT = 0.01  # share of the range by which a run may pass its limit, when it stops at the next event
_ROUNDING = 1e-4  # share of the range within which values are the same
_BELOW = 0.3  # share of the range that shows how dense the values are under the pile
_FEWEST_PILED = 3
_SMALLEST_SHARE = 0.01
_DENSER = 2  # times the density below it, for a pile
_SURPRISE = math.log(1000)  # log likelihood ratio at which a pile is no chance


def cap_of(dataset: Dataset, runs: Runs, node: Node, sample: Sample) -> float | None:
    """Find where the values pile up at their top, if they measure how long something ran."""
    values = sample.values
    if sample.meaning.outcomes or sample.durations is not None or len(values) < _FEWEST_PILED:
        return None
    names = _measured(dataset, node)
    counts_steps = bool(vocabulary.named(names, vocabulary.STEPS_TAKEN))
    if not (counts_steps or sample.independent_rows):
        return None
    top = float(values.max())
    if top <= 1 or Constant(top) in walk(dataset.columns.written_out(node)):  # a share, or a bound that is asked for
        return None
    if isinstance(node, Aggregate) and node.function in TIMES_OF:
        return _peak_not_reached(dataset, runs, values)
    if top == values.min():
        return top if counts_steps and sample.independent_rows else None
    cap = _pile(values, _ROUNDING) or _pile(values, _OVERSHOOT)
    if cap is None or vocabulary.named(names, vocabulary.PART_OF_TIME):
        return None
    is_time = counts_steps or vocabulary.named(names, vocabulary.TIME_TAKEN)
    return cap if is_time or _follows_clock(dataset, runs, values) else None


def _measured(dataset: Dataset, node: Node) -> list[str]:
    """List the columns whose names say what a value measures. They say nothing of a count, or of a peak's time."""
    is_about_rows = any(own.function in ("count", *TIMES_OF) for own in terms_in(node, Aggregate))
    return [] if is_about_rows else dataset.columns.inputs(node)


def _peak_not_reached(dataset: Dataset, runs: Runs, peak_times: Floats) -> float | None:
    """Find whether the times of the runs' peaks pile up at the end, since the real peaks were still to come."""
    if dataset.times is None or not runs.bounds[-1]:
        return None
    latest = float(peak_times.max())
    if latest != np.nanmax(dataset.time_of_day.reading(dataset.times[runs.rows])):
        return None
    return latest if latest == peak_times.min() else _pile(peak_times, _ROUNDING)


def below_cap(dataset: Dataset, runs: Runs, text: str, cap: float) -> str:
    """Write the test that a value is below its cap: on the column that was limited, if the value rises with one."""
    columns = dataset.columns
    node = columns.node(text)
    terms = terms_in(node, Aggregate)
    in_rows = rewritten(node, lambda part: part.argument if isinstance(part, Aggregate) else None)
    names = names_in(in_rows)
    is_row_value = not terms or (len(terms) == 1 and terms[0].function in PICKS_A_ROW)
    if (
        is_row_value
        and len(names) == 1
        and not spans_rows(in_rows)
        and all(isinstance(own.argument, Name) for own in terms)
    ):
        values, column = (columns.numbers(own)[runs.rows] for own in (in_rows, Name(names[0])))
        limit = column[values >= cap].min(initial=math.inf)
        if math.isfinite(limit) and (column[values < cap] < limit).all():
            return f"{as_text(terms[0] if terms else Name(names[0]), inner=True)} < {literal(float(limit))}"
    return f"({in_expression(text) if isinstance(node, Name) else text}) < {literal(cap)}"


def _pile(values: Floats, tolerance: float) -> float | None:
    """Give the lowest value of a cluster at the top that is far denser than the values below it."""
    top, span = values.max(), np.ptp(values)
    piled = values[values >= top - tolerance * span]
    if len(piled) < max(_FEWEST_PILED, _SMALLEST_SHARE * len(values)):
        return None
    distinct = np.unique(values)
    if len(distinct) == 2 and 2 * len(piled) < len(values):
        return None
    are_whole = not (distinct % 1).any()
    spacing = np.diff(distinct).min() if len(distinct) > _FEWEST_PILED else float(are_whole)
    width = max(tolerance * span, spacing)
    steps_below = math.ceil(_BELOW * span / width)
    near = int(np.count_nonzero(values > top - (steps_below + 1) * width))
    expected, found = _DENSER / (_DENSER + steps_below), len(piled) / near
    if found <= expected:
        return None
    surprise = len(piled) * math.log(found / expected)
    surprise += (near - len(piled)) * math.log((1 - found) / (1 - expected)) if found < 1 else 0.0
    return float(piled.min()) if surprise > _SURPRISE else None


def _follows_clock(dataset: Dataset, runs: Runs, values: Floats) -> bool:
    """Whether each run's value is the time at which it ended, in some unit, whatever it is called."""
    view, last_rows = dataset.account.view, runs.bounds[1:][runs.lengths > 0] - 1
    clocks = [] if dataset.times is None else [dataset.times]
    if view.is_whole and not dataset.shaping.entities:
        clocks += [own.numbers for own in view.named(vocabulary.TIME, vocabulary.STEP) if own.is_numeric]
    if len(last_rows) != len(values):
        return False
    ends = (clock[runs.rows][last_rows] for clock in clocks)
    return any(np.ptp(own) > 0 and np.allclose(_from_0_to_1(own), _from_0_to_1(values)) for own in ends)


def _from_0_to_1(values: Floats) -> Floats:
    return (values - values.min()) / np.ptp(values)
