"""Values that cannot be averaged as they stand: running totals, angles, codes, and runs that repeat each other."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from workbench.data_checks.subject import Subject
from workbench.diagnostics.checks import identical_runs
from workbench.errors import counted
from workbench.expressions.syntax import as_name
from workbench.numerics.arrays import Floats
from workbench.numerics.sample import Sample
from workbench.results.findings import Finding, if_meant, note, warning
from workbench.roles import vocabulary
from workbench.shaping.request import Prepared

_GLANCE = 20_000
# The lowest value and the period of an angle, in degrees and in radians.
_CIRCLES = ((-180.0, 360.0), (0.0, 360.0), (-math.pi, math.tau), (0.0, math.tau))
_NEAR_THE_CUT = 0.03  # share of the period
_ACROSS, _NEAR_HALF = 0.8, 0.1  # shares of the period: a jump over the cut, and the slack of one half way round
_FEWEST_ANGLES = 20
_FEWEST_STEPS, _FEWEST_CHANGES = 15, 8  # for a run that goes one way to be more than chance
_FEWEST_TO_SETTLE = 100  # steps, to know a running average by its shape
_RUNS_LOOKED_AT = 9  # of which most must have that shape, since a fading outbreak can have it by chance
_FASTEST_SETTLING = 20  # its steps shrink about 3 times from the middle to the end, and a decay's far more
_SETTLED = 0.02  # its late steps, as a share of its range
_CODES = (-1, -9, -99, -999, -9999)  # that stand for no value
_ROUNDING = 1e-3  # of the longest duration
_MOST_CODED = 0.5  # share of the rows


def twin_runs(_: Subject, prepared: Prepared) -> list[Finding]:
    """Warn of runs that repeat each other."""
    if prepared.sample.meaning.sampling:  # a model without noise gives a draw the same runs, and that is allowed for
        return []
    return [finding for sample in prepared.averaged for finding in identical_runs(sample)]


def cumulative_or_sorted(subject: Subject, prepared: Prepared) -> Iterator[Finding]:
    """Warn of a running total or average that is averaged along the run. At one time, across runs, it is sound."""
    window = subject.request.window
    if window and window.period is None:
        return
    for sample in prepared.averaged:
        if sample.independent_rows:
            continue
        name, direction = sample.meaning.name, _direction(next(sample.split()))
        is_called_average = _is_called_running_average(subject, sample)
        if not (direction or is_called_average or _most_runs_settle(sample)):
            continue
        # A stock that falls, or a wave that fades, is a state with an honest average over whole runs.
        is_state = direction < 0 or (not direction and not vocabulary.is_named(name, vocabulary.MEAN_OF_SEVERAL))
        if is_state and not is_called_average and _takes_whole_runs(subject, prepared):
            message = (
                f"`{name}` {'only ever falls' if direction else 'settles as a running average would'}, and this is its "
                f"average along the run. For where it ends, use `value: {_last_of(subject, name)}`. To draw it, set "
                "`window`."
            )
            yield note("cumulative_or_sorted", message)
        else:
            yield _averaged_along_the_run(subject, sample, 0 if is_called_average else direction)


def coded_values(sample: Sample) -> Iterator[Finding]:
    """Warn of a code for "never" among values that cannot be negative, or of a duration worked out from one."""
    values, name = sample.values, sample.meaning.name
    if (low := values.min()) >= 0 or name.startswith("0 + "):  # the older way to say that they are meant
        return
    negative, rest = values[values < 0], values[values >= 0]
    if len(negative) > _MOST_CODED * len(values):
        return
    is_code = low in _CODES and len(negative) > 1 and negative.max() == low and (low < -9 or (rest % 1).any())
    if is_code or (vocabulary.ELAPSED.fullmatch(name) and -low > _ROUNDING * rest.max()):
        message = (
            f"`{name}` is negative in {counted(len(negative), 'row')}, down to {low:.6g}, as if a code such as -1 or 0 "
            f"stood for something that never happened. Leave such cells empty, or set `where: {as_name(name)} >= 0`."
        )
        yield warning("coded_values", f"{message} {if_meant('coded_values')}")


def wrapped_angle(sample: Sample) -> Iterator[Finding]:
    """Warn of values that fill a circle's range, and jump from one end to the other more often than half way."""
    values, name = sample.values, sample.meaning.name
    if len(values) < _FEWEST_ANGLES:
        return
    low, high = values.min(), values.max()
    by_name = vocabulary.is_named(name, vocabulary.ANGLE) and "(" not in name
    for start, period in _CIRCLES:
        slack, near = period * 1e-4, period * _NEAR_THE_CUT * (3 if by_name else 1)
        if not (-slack <= low - start < near and -slack <= start + period - high < near):
            continue
        inside = values[(values > low) & (values < high)]  # a floor or a cap is no angle
        jumps = np.diff(inside) / period
        up, down = np.count_nonzero(jumps > _ACROSS), np.count_nonzero(jumps < -_ACROSS)
        half_way = np.count_nonzero(np.abs(np.abs(jumps) - 0.5) < _NEAR_HALF)
        if by_name or (up and down and up + down > 2 * half_way):
            turns = values[:: len(values) // _GLANCE + 1] * (math.tau / period)
            centre = math.atan2(np.sin(turns).mean(), np.cos(turns).mean()) * period / math.tau
            cut = centre % period - period / 2
            radians = as_name(name) + (" * 0.01745329" if period > math.tau else "")
            message = (
                f"`{name}` looks like an angle that wraps from {start + period:.4g} to {start:.4g}, so its plain mean "
                f"may point the wrong way. Move the cut away from the values with `({as_name(name)} {-cut:+.4g}) % "
                f"{period:.9g} {cut:+.4g}`, or analyse `cos({radians})` if it goes all the way round."
            )
            yield warning("wrapped_angle", message)
            return


def _direction(run: Floats) -> int:
    """Return 1 if the run only rises, -1 if it only falls, and otherwise 0."""
    steps = np.diff(run[:: len(run) // _GLANCE + 1])
    if len(steps) < _FEWEST_STEPS or np.count_nonzero(steps) < _FEWEST_CHANGES:
        return 0
    return int((steps >= 0).all()) - int((steps <= 0).all())


def _is_called_running_average(subject: Subject, sample: Sample) -> bool:
    name = sample.meaning.name
    if sample.lengths[0] <= _FEWEST_STEPS:
        return False
    return subject.table.find(name) in subject.table.running_means or vocabulary.is_named(name, vocabulary.RUNNING_MEAN)


def _most_runs_settle(sample: Sample) -> bool:
    runs = islice((run for run in sample.split() if len(run) > _FEWEST_TO_SETTLE), _RUNS_LOOKED_AT)
    votes = [not _direction(run) and _settles_like_an_average(run[:_GLANCE]) for run in runs]
    return 2 * sum(votes) > len(votes)


def _takes_whole_runs(subject: Subject, prepared: Prepared) -> bool:
    """Whether each run counts whole, as one observation, so that the order of its rows does not matter."""
    if subject.request.window or subject.request.is_steady:
        return False
    horizon = subject.horizon or prepared.sample.horizon
    return horizon == "terminating" or (horizon is None and bool(subject.measure.aggregates))


def _last_of(subject: Subject, name: str) -> str:
    return f"last({as_name(name) if subject.table.find(name) else name})"


def _averaged_along_the_run(subject: Subject, sample: Sample, direction: int) -> Finding:
    """Word the warning, with only the remedies that are not yet taken. `direction` is 0 for a running average."""
    name, has_time = sample.meaning.name, subject.dataset.time is not None
    what = "looks like a running average"
    if direction:
        what = f"only ever {'rises' if direction > 0 else 'falls'}, like a running total"
    more_runs = "make several runs and " * (sample.runs == 1)
    sentences = [
        f"`{name}` {what}, so its average along the run is seldom what is wanted.",
        f"For where it ends, {more_runs}use `value: {_last_of(subject, name)}`.",
        "For a typical step, use the raw values that it was made from.",
    ]
    if direction and not has_time:
        sentences.append("If the rows are only sorted by it, set `time` to put them back in order.")
    if has_time and sample.runs > 1 and not subject.request.window:
        sentences.append("To draw it, set `window`.")
    return warning("cumulative_or_sorted", " ".join([*sentences, if_meant("cumulative_or_sorted")]))


def _settles_like_an_average(run: Floats) -> bool:
    """Whether the steps shrink like 1/n, as a running mean's do: far from the start they are tiny, but not zero."""
    steps = np.abs(np.diff(run))
    tenth = len(steps) // 10
    early, middle, late = map(np.median, (steps[:tenth], steps[2 * tenth : 4 * tenth], steps[-3 * tenth :]))
    return bool(0 < 2 * late < middle < min(early / 3, _FASTEST_SETTLING * late) and late < _SETTLED * np.ptp(run))
