"""Runs that end before the others, or before their rows say."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from workbench.data_checks.subject import Subject, per_analysis
from workbench.expressions.aggregates import OF_NO_ROWS
from workbench.expressions.tree import ALWAYS, Aggregate, Name, Node
from workbench.expressions.writing import as_keys, literal
from workbench.numerics.arrays import Floats, Mask
from workbench.numerics.sample import Sample
from workbench.results.findings import Finding, if_meant, warning
from workbench.shaping.endings import Clock, value_at_rest
from workbench.shaping.missing import rough_error
from workbench.shaping.request import Prepared
from workbench.shaping.runs import Runs, positions
from workbench.shaping.states import MATERIAL_CHANGE, Spans
from workbench.shaping.tracks import AVERAGES

_MATERIAL_SHARE = 0.02  # of a time average
_MATERIAL_ERRORS = 0.5
_PLAUSIBLE_GAPS = 3  # between rows, for which a steady state may have held after its last
_LONG_SILENCE = 5  # times a run's longest gap between rows
_SILENT_SHARE = 0.1  # of all the time
_FEWEST_ROWS, _FEWEST_ONE_WAY = 20, 50  # to show a run's pace; more if it only rises or falls, as a tally does
_LAST_ROWS, _SLOWED = 5, 4  # the last gaps are this many times the usual in a run that comes to rest


def _is_steady(subject: Subject) -> bool:
    return subject.horizon == "steady_state" or subject.request.is_steady


@per_analysis
def _clock(subject: Subject) -> tuple[Clock, str] | None:
    """Find the runs' clock, which the spec may have left undeclared, and its name."""
    dataset, found = subject.dataset, subject.account.clock
    if dataset.time and dataset.times is not None:
        return Clock(dataset, subject.request, dataset.time, dataset.times), dataset.time
    if found and found.is_numeric and found.name in subject.chosen | subject.read and not subject.shaping.entities:
        times = dataset.columns.numbers(dataset.columns.node(found.name))
        return Clock(dataset, subject.request, found.name, times), found.name
    return None


@per_analysis
def _ends_by_scenario(_: Subject) -> dict[object, Floats]:
    return {}


def _ends(subject: Subject, prepared: Prepared, whole: Runs, clock: Clock) -> Floats:
    """Give the time at which each run of the scenario ends, which is the same for all its groups."""
    known, scenario = _ends_by_scenario(subject), tuple(prepared.scenario.items())
    if scenario not in known:
        known[scenario] = Spans.of(whole, [clock.times]).ends
    return known[scenario]


def runs_end_early(subject: Subject, prepared: Prepared) -> Iterator[Finding]:
    """Warn if a value at some time is only that of the runs which last so long."""
    measure, whole, at_risk = subject.measure, prepared.whole, _terms_at_risk(subject)
    if whole is None or len(whole) < 2 or not at_risk or not (found := _clock(subject)):
        return
    clock, name = found
    ends = _ends(subject, prepared, whole, clock)
    for term in at_risk if ends.min() < ends.max() else ():
        if (last := _last_time_missed(subject, prepared, clock, ends, term)) is None:
            continue
        at_rest = 0.0 if len(measure.aggregates) > 1 or measure.means else value_at_rest(subject.dataset, term.argument)
        declare = "" if subject.dataset.time else f" That needs {as_keys({'time': name})} on the source."
        message = (
            f"{np.count_nonzero(ends < last):,} of {len(ends):,} runs end before {last:g} on the clock, so this is the "
            f"value of those that last. If the columns are zero once a run is over, set "
            f"`after_end: {literal(at_rest)}` on the analysis. If they keep their final values, set `after_end: last`."
            f"{declare} {if_meant('runs_end_early')}"
        )
        yield warning("runs_end_early", message)
        return


@per_analysis
def _terms_at_risk(subject: Subject) -> list[Aggregate]:
    """List the aggregates that would pass over a run which has ended, unless the spec says what it then holds."""
    request, measure = subject.request, subject.measure
    is_held = request.after_end is not None or (subject.is_state and subject.dataset.until is not None)
    if is_held or _is_steady(subject) or measure.has_active:
        return []
    terms = measure.aggregates or [Aggregate("mean", measure.nodes[request.value], ALWAYS)]
    return [own for own in terms if own.function not in OF_NO_ROWS and (request.grouped or own.test != ALWAYS)]


def _last_time_missed(
    subject: Subject, prepared: Prepared, clock: Clock, ends: Floats, term: Aggregate
) -> float | None:
    """Find the last time that an aggregate reads, if enough runs end before it to matter."""
    request, sample = subject.request, prepared.sample
    if not len(times := _chosen_times(subject, prepared, clock, ends, clock.parted(term.test)[0])):
        return None
    is_bounded = request.window or request.by or times[-1] < clock.latest or times[0] == times[-1]
    times = times if term.function in AVERAGES and is_bounded else times[:1]
    absent = 1 - np.searchsorted(times, ends, side="right") / len(times)
    if not absent.any() or not (subject.is_state or clock.is_shared):
        return None
    at_rest = 0.0 if subject.measure.means else value_at_rest(subject.dataset, term.argument)
    mean = sample.pooled_mean()
    scale = max(abs(mean), abs(mean - at_rest), float(sample.values.std()))
    if sample.runs > 1 and absent.mean() * scale < MATERIAL_CHANGE * rough_error(sample):
        return None
    return float(times[-1])


def _chosen_times(subject: Subject, prepared: Prepared, clock: Clock, ends: Floats, by_time: Node) -> Floats:
    """List the times of a sample's rows, if they were chosen by the clock. `by_time` is an aggregate's own test."""
    window, sample = subject.request.window, prepared.sample
    assert prepared.runs is not None
    if not (window.period is None if window else any(map(clock.decides, (by_time, *clock.tests, *clock.labels)))):
        return np.zeros(0)
    if sample.times is not None and not subject.is_state:
        return np.unique(sample.times)
    times = clock.times[prepared.runs.rows]
    if by_time != ALWAYS:
        times = times[clock.columns.numbers(by_time, "truth")[prepared.runs.rows] == 1]
    if window and isinstance(label := prepared.group["window"], int | float):
        wall = subject.dataset.time_of_day
        start = label - wall.offset - float(wall.shifts.offset_at(label - wall.offset))
        if subject.is_state:
            return np.linspace(start, min(start + window.width, ends.max()), _FEWEST_ROWS)[1:]
        times = times[(times >= start) & (times < start + window.width)]
    return np.unique(times[np.isfinite(times)])


def ends_at_last_change(subject: Subject, prepared: Prepared) -> Iterator[Finding]:
    """Warn if, without `until`, leaving out the time after each run's last change moves a time average."""
    dataset, request = subject.dataset, subject.request
    if not subject.is_state or dataset.until is not None or request.after_end is not None or request.window:
        return
    for state in prepared.averaged:
        if state.times is None or state.durations is None or state.runs < 2:
            continue
        lasts, spans = state.bounds[1:] - 1, state.run_weights()
        ends, starts = state.times[lasts] + state.durations[lasts], state.times[state.bounds[:-1]]
        if not spans.all() or not _is_cut_by_change(state, ends < ends.max()):
            continue
        tails = spans.max() - spans if starts.max() > ends.min() else ends.max() - ends
        gaps = spans / np.maximum(state.lengths - 1, 1)
        if np.count_nonzero(tails == 0) == 1:  # even the longest run went on for a while
            tails = np.maximum(tails, gaps)
        if _is_steady(subject):
            tails = np.minimum(tails, _PLAUSIBLE_GAPS * gaps)
        durations = state.durations.copy()
        durations[lasts] += tails
        longer = replace(state, durations=durations)
        shown, whole = state.pooled_mean(), longer.pooled_mean()
        if abs(whole - shown) > max(_MATERIAL_ERRORS * rough_error(state), _MATERIAL_SHARE * abs(shown)):
            message = (
                f"Each run is taken to end at its last change, at times from {ends.min():.4g} to {ends.max():.4g}. "
                f"The time average is {shown:.3g} so, but {whole:.3g} if the last values held on a while. Set `until` "
                f"on the source to when the runs ended. {if_meant('ends_at_last_change')}"
            )
            yield warning("ends_at_last_change", message)
            return


def _is_cut_by_change(state: Sample, shorter: Mask) -> bool:
    """Whether the shorter runs end with a change at an irregular time, and not with a row that marks their end."""
    assert state.times is not None and state.durations is not None
    lasts = (state.bounds[1:] - 1)[shorter & (state.lengths > 1)]
    repeats = (state.values[lasts] == state.values[lasts - 1]) & (state.durations[lasts] == 0)
    gaps = state.durations[state.durations > 0]
    return bool(len(lasts)) and not repeats.all() and not np.allclose(gaps, gaps[:1])


def held_to_the_end(subject: Subject, prepared: Prepared) -> Iterator[Finding]:
    """Warn if rows stop in full flow long before `until`. A state that is slow, or has come to rest, is plausible."""
    dataset, runs, until = subject.dataset, prepared.runs, subject.dataset.until
    if not subject.is_state or until is None or subject.request.after_end is not None:
        return
    if runs is None or prepared.whole is None or dataset.times is None:
        return
    if subject.measure.aggregates and all(own.function == "count" for own in subject.measure.aggregates):
        return
    spans = Spans.of(prepared.whole, [dataset.times])
    silences, least = np.maximum(until - spans.ends, 0), _SILENT_SHARE * (until - spans.starts).sum()
    if not silences.sum() > least:
        return
    stopped = _stop_in_full_flow(subject, runs, silences)
    if silences[stopped].sum() > least:
        message = (
            f"In {np.count_nonzero(stopped):,} of {len(runs):,} runs the rows stop abruptly, typically at "
            f"{np.median(spans.ends[stopped]):.4g}, and the last value is held from there to `until`, {until:g}. If "
            "the runs were cut short, run them to the end, or lower `until`. If the state really stayed so, set "
            "`after_end: last` on the analysis."
        )
        yield warning("held_to_the_end", message)


def _stop_in_full_flow(subject: Subject, runs: Runs, silences: Floats) -> Mask:
    assert subject.dataset.times is not None
    rows, stopped = positions(runs.rows), runs.lengths >= _FEWEST_ROWS
    times = subject.dataset.times[rows]
    columns = [subject.dataset.columns.values(Name(name), "any") for name in sorted(subject.read)]
    states = [column.gather(rows).to_numpy() for column in columns if column.dtype.is_numeric()]
    for state in states if stopped.any() else ():
        stopped &= ~_ends_at_wall(state, runs)
    for run in np.flatnonzero(stopped):
        own = slice(runs.bounds[run], runs.bounds[run + 1])
        gaps = np.diff(np.unique(times[own]))
        changes = (np.diff(state[own]) for state in states)
        is_one_way = any((steps >= 0).all() or (steps <= 0).all() for steps in changes)
        stopped[run] = (
            len(gaps) >= (_FEWEST_ONE_WAY if is_one_way else _LAST_ROWS)
            and silences[run] > _LONG_SILENCE * gaps.max()
            and gaps[-_LAST_ROWS:].mean() < _SLOWED * gaps.mean()
        )
    return stopped


def _ends_at_wall(state: Floats, runs: Runs) -> Mask:
    """Mark the runs that end on a lowest value of zero, or on a lowest or highest value at which others end too."""
    finals = state[np.maximum(runs.bounds[1:] - 1, 0)]
    found = np.zeros(len(runs), dtype=bool)
    if not np.nanmin(state) < np.nanmax(state):
        return found
    for wall in (np.nanmin(state), np.nanmax(state)):
        if wall == 0 or np.count_nonzero(finals == wall) > 1:
            found |= finals == wall
    return found
