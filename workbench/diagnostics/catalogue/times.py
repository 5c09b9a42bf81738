"""Findings about clocks and windows."""

from workbench.results.findings import Kind

TIMES = (
    Kind(
        "window_of_other_time",
        "Each row is counted in the window of the source's `time`, such as its arrival. But this count is about a "
        "later time, such as its departure.",
        "Add a source whose `time` is that later time, and count there.",
    ),
    Kind(
        "uneven_repeats",
        "The runs do not last a whole number of periods, such as days, so some windows are counted more often than "
        "others.",
        "Use `where` and `until` to keep only whole periods.",
    ),
    Kind(
        "rough_points",
        "In a small part of a curve the runs are all alike, or only a few stand out, so the intervals there are rough.",
        "To rely on one such point, analyse it alone with `where`.",
        always_shown=True,
        acceptable=False,
    ),
    Kind(
        "past_midnight",
        "A time of day is many hours before the one that it should follow, probably because midnight lies between "
        "them. Or a time of day is written as one number, such as 235930.",
        "Write `(end - start) % 86400`, since a day has 86,400 seconds, or write the times with their dates.",
    ),
    Kind(
        "time_zone",
        "The timestamps have a time zone. Arithmetic on them is done in UTC, so durations are right when the clocks "
        "change. It is a warning if they have none, and repeat or skip an hour when the clocks change.",
        "For the warning, write local times with their offsets, or in UTC.",
        always_shown=True,
    ),
)
