"""Findings about clocks and windows."""

from workbench.results.findings import Kind

TIMES = (
    Kind(
        "window_of_other_time",
        "A count of later times, such as departures, is grouped by the windows of the source's `time`.",
        "Use a source whose `time` is that one.",
    ),
    Kind(
        "uneven_repeats",
        "Runs do not last a whole number of periods, so some windows add up more repeats than others.",
        "Keep whole periods, with `where` and `until`.",
    ),
    Kind(
        "rough_points",
        "In a small part of a curve the runs are all alike, or only a few stand out, so the intervals there are rough.",
        "To rely on one such point, analyse it alone with `where`.",
        always_shown=True,
        acceptable=False,
    ),
    Kind("past_midnight", "A difference of two times of day is hours below zero.", "Take it % 86400."),
    Kind("time_zone", "The timestamps have a time zone, and are UTC in arithmetic.", always_shown=True),
)
