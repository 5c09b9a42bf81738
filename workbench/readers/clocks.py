"""Times of day and lengths of time written as text."""

import polars as pl

SECONDS_IN_A_DAY = 86_400
_TICKS_PER_SECOND = {"ms": 1e3, "us": 1e6, "ns": 1e9}
# As in "9:30", "01:15:00 PM", and the "2 days 05:27:20" or "-1 day, 23:00:00" of pandas and Python.
TIME = r"(?i)^(?:(-?\d+) days?,?\s?\+?)?(?:(\d+):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s?([AP]M)?)?$"


def in_seconds(text: pl.Series) -> pl.Series:
    """Turn times that match `TIME` into seconds. Any other cell becomes missing."""
    days, hours, minutes, seconds, half = text.str.extract_groups(TIME).struct.unnest()
    days, hours, minutes, seconds = (
        part.str.replace(",", ".").cast(pl.Float64) for part in (days, hours, minutes, seconds)
    )
    afternoon = (half.str.to_uppercase() == "PM").cast(pl.Float64)
    hours = (hours % 12 + 12 * afternoon).zip_with(half.is_not_null(), hours)
    within_day = 3600 * hours + 60 * minutes + seconds.fill_null(0)
    total = SECONDS_IN_A_DAY * days.fill_null(0) + within_day.fill_null(0)
    return total.set(days.is_null() & hours.is_null(), None)


def as_seconds(column: pl.Series) -> pl.Series:
    """Turn a column of dates, times of day or durations into seconds. Dates count from 1970."""
    if isinstance(column.dtype, pl.Duration):
        return column.to_physical() / _TICKS_PER_SECOND[column.dtype.time_unit]
    return column.cast(pl.Int64) / 1e9 if column.dtype == pl.Time else column.dt.epoch("us") / 1e6
