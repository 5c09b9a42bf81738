"""Findings about rows and runs that do not reach an estimate."""

from workbench.results.findings import Kind

LOSSES = (
    Kind("dropped_rows", "Rows without a usable value were left out, as `missing: drop` asks.", always_shown=True),
    Kind(
        "unfinished_arrivals",
        "Arrivals that reneged, balked or were rejected are mixed with those served.",
        "Leave them out with `where`, and estimate their share as well.",
    ),
    Kind(
        "lost_rows",
        "Rows without a value could move the answer, as patients still waiting at the end do.",
        "Run on until everyone is served, or keep only early arrivals with `where`.",
    ),
    Kind(
        "uneven_loss",
        "Scenarios lose different shares of their rows, to a filter on an outcome or because fewer finish.",
        "Compare the share or number that is kept, or run on until everyone has finished.",
    ),
    Kind(
        "capped_values",
        "Results pile up at a limit on steps or time, so their true values are larger.",
        "Raise the limit, or estimate the share that ends before it.",
    ),
    Kind(
        "emptied_runs",
        "The source's `where` leaves some runs without rows, so they vanish.",
        "Move `where` to the analysis.",
    ),
    Kind(
        "runs_without_value",
        "Some runs have no rows in this group, so a mean or a maximum is over the others.",
        always_shown=True,
    ),
    Kind(
        "still_active",
        "Rows of active() without an end count until the run is over. It is a warning if they outlast all others.",
        "If they gave up, give the time at which they left.",
        always_shown=True,
    ),
    Kind("lacking_event", "Some entities never have an event that the spec uses.", always_shown=True),
    Kind(
        "partial_entities",
        "An entity's aggregate passes over rows that lack the value.",
        "Confirm it with `where=`, or filter those entities out.",
    ),
    Kind(
        "absent_runs",
        "Some run numbers never occur, and the other runs have so few rows that those probably had none.",
        "Write a row with empty values for each such run.",
    ),
)
