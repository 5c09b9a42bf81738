"""Clocks whose readings do not differ by the time that has passed between them."""

from collections.abc import Iterator

import numpy as np

from workbench.data_checks.subject import Subject
from workbench.expressions.syntax import as_name
from workbench.expressions.tree import Call, Name, walk
from workbench.numerics.arrays import Floats, Mask
from workbench.readers.clocks import SECONDS_IN_A_DAY
from workbench.readers.zones import Zone
from workbench.results.findings import Finding, if_meant, warning

_HOUR = 3600
_LAST_PACKED_TIME = 235959
_FEWEST_MINUTES = 20  # different ones. Other numbers have so many, all below 60, less than once in 10,000
_FEWEST_STEPS = 20  # that show the usual order and spacing of timestamps
_FIRST_SUNDAY, _DAYS_IN_A_WEEK = 3, 7  # days since 1970
# One place for each common rule about the night and the hour of the change.
_PLACES = ("Europe/London", "Europe/Berlin", "Europe/Athens", "America/New_York", "Australia/Sydney", "NZ")


def packed_times(subject: Subject) -> Iterator[Finding]:
    """Warn of a time of day that is written as one number, such as 235930, and is subtracted or used as the clock."""
    for name in _clocks(subject):
        values = _numbers(subject, name)
        if _are_packed_times(values):
            row, x = int(np.nanargmax(values)), as_name(name)
            message = (
                f'{subject.table.place(row)}, column "{name}": {values[row]:.0f} seems to be a time of day, written as '
                "HHMMSS. As a number, it counts 100 seconds to the minute and falls at midnight. Use `derive` to turn "
                f"each such column into seconds: {x} // 10000 * 3600 + {x} // 100 % 100 * 60 + {x} % 100. Then write a "
                f"duration as (end - start) % 86400. {if_meant('past_midnight')}"
            )
            yield warning("past_midnight", message)
            return


def clocks_changed(subject: Subject) -> Iterator[Finding]:
    """Warn of timestamps without a zone that show the start or the end of summer time."""
    columns = subject.dataset.columns
    numbers = {name: _numbers(subject, name) for name in _clocks(subject)}
    # Only reading the columns has shown which of them hold timestamps, and which have a zone.
    local = columns.zoneless if columns.utc_offsets else columns.timestamps
    stamps = {name: values for name, values in numbers.items() if name in local}
    for name, row, change in _changes(stamps, _differences(subject)):
        message = (
            f'{subject.table.place(row)}, column "{name}": the timestamps {change}, on a night when the clocks change. '
            "They name no time zone, so a length of time across the change is wrong by an hour. Write them in UTC, or "
            f"with their offsets, such as +01:00. {if_meant('time_zone')}"
        )
        yield warning("time_zone", message)
        return


def _differences(subject: Subject) -> list[tuple[str, str]]:
    """List the pairs of the table's own columns that the analysis subtracts: the earlier, and then the later."""
    pairs = []
    for node in subject.measure.nodes.values():
        for part in walk(subject.dataset.columns.written_out(node)):
            match part:
                case Call("-", (Name(later), Name(earlier))):
                    pairs.append((earlier, later))
    return pairs


def _clocks(subject: Subject) -> list[str]:
    """List the table's own columns that are subtracted, or whose steps weight a state or make windows."""
    dataset, request = subject.dataset, subject.request
    names = [name for pair in _differences(subject) for name in pair]
    if dataset.time and (request.time_weighted or request.window) and dataset.table.find(dataset.time):
        names.append(dataset.time)
    return [name for name in dict.fromkeys(names) if name not in dataset.shaping.derive]


def _numbers(subject: Subject, name: str) -> Floats:
    return subject.dataset.columns.numbers(Name(name))


def _are_packed_times(values: Floats) -> bool:
    if not 0 <= np.fmin.reduce(values) < np.fmax.reduce(values) <= _LAST_PACKED_TIME:
        return False
    present = values[~np.isnan(values)]
    if (present != np.floor(present)).any():
        return False
    hours, rest = np.divmod(present.astype(np.int64), 10_000)
    minutes, seconds = np.divmod(rest, 100)
    fit_a_clock = minutes.max() < 60 and seconds.max() < 60
    return bool(fit_a_clock and np.ptp(hours) and len(np.unique(minutes)) >= _FEWEST_MINUTES)


def _changes(stamps: dict[str, Floats], differences: list[tuple[str, str]]) -> Iterator[tuple[str, int, str]]:
    """Yield the column, the row and a description of each sign that the clocks changed."""
    for earlier, later in differences:
        if {earlier, later} <= stamps.keys() and (row := _step_back(stamps[earlier], stamps[later])) is not None:
            yield later, row, f'go back to before "{earlier}"'
    for name, values in stamps.items():
        if (row := _step_back(values[:-1], values[1:])) is not None:
            yield name, row + 1, "repeat an hour"
        if (row := _after_skipped_hour(values)) is not None:
            yield name, row, "skip an hour"


def _step_back(earlier: Floats, later: Floats) -> int | None:
    """Find the first step back of under an hour, if all such steps lie in an hour that some place has twice."""
    goes_back = (later < earlier) & (later > earlier - _HOUR)
    if not 0 < 2 * goes_back.sum() < len(earlier) or len(earlier) < _FEWEST_STEPS:
        return None
    high, low = earlier[goes_back], later[goes_back]
    if not _on_sunday(low).all():
        return None
    for starts in _odd_hours(low, shift=-_HOUR):
        own = starts[np.searchsorted(starts, low, side="right") - 1]
        if ((own <= low) & (high < own + _HOUR)).all():
            return int(goes_back.argmax())
    return None


def _after_skipped_hour(values: Floats) -> int | None:
    """Find the row after a gap that is by far the longest, if that holds an hour which some place leaves out."""
    present = values[np.isfinite(values)]
    if len(present) < _FEWEST_STEPS:
        return None
    ordered = np.sort(present)
    gaps = np.diff(ordered)
    longest = int(gaps.argmax())
    before, after = ordered[longest : longest + 2]
    if not _HOUR < after - before <= 2 * _HOUR or np.count_nonzero(2 * gaps > after - before) > 1:
        return None
    hours = _odd_hours(np.array([after]), shift=_HOUR)
    is_skipped = any(((before < starts) & (starts + _HOUR <= after)).any() for starts in hours)
    return int(np.argmax(values == after)) if is_skipped else None


def _on_sunday(stamps: Floats) -> Mask:
    return stamps // SECONDS_IN_A_DAY % _DAYS_IN_A_WEEK == _FIRST_SUNDAY


def _odd_hours(around: Floats, shift: int) -> Iterator[Floats]:
    """Yield, for each place, the readings at which those hours begin that a `shift` of its clock repeats or skips."""
    for place in _PLACES:
        zone = Zone.named(place, around.min(), around.max())
        readings = zone.starts[1:] + np.minimum(zone.offsets[:-1], zone.offsets[1:])
        if len(starts := readings[np.diff(zone.offsets) == shift]):
            yield starts
