"""Findings about rows and runs that do not reach an estimate."""

from workbench.results.findings import Kind

LOSSES = (
    Kind("dropped_rows", "Rows without a usable value were left out, as `missing: drop` asks.", always_shown=True),
    Kind(
        "unfinished_arrivals",
        "Customers who gave up or were turned away are averaged together with those who were served.",
        "Leave them out with `where`, and estimate what share they are as well. If you mean to include them, say so "
        "under `accept`.",
    ),
    Kind(
        "lost_rows",
        "Some rows have no value, and leaving them out could move the answer. Patients who are still waiting when a "
        "run ends are the usual case.",
        "Run the model until everyone is served, or use `where` to keep only those who arrive early. If you mean to "
        "leave them out, say so under `accept`.",
    ),
    Kind(
        "uneven_loss",
        "One scenario loses more of its rows than another, because `where` tests an outcome or because fewer finish. "
        "It can then look better just by losing its worst cases.",
        "Compare the share or the number of rows that are kept, or run the model until everyone has finished. If the "
        "loss is meant, say so under `accept`.",
    ),
    Kind(
        "capped_values",
        "Many results equal a limit on steps or time. They were cut off there, so their true values are larger.",
        "Raise the limit, or estimate the share of runs that end before it. If the limit is part of your question, "
        "say so under `accept`.",
    ),
    Kind(
        "emptied_runs",
        "The source's `where` removes every row of some runs. Those runs then vanish, instead of counting as zero.",
        "Move `where` from the source to the analysis.",
    ),
    Kind(
        "runs_without_value",
        "Some runs have no rows in this group, and so have no mean or maximum. The estimate comes from the other runs.",
        always_shown=True,
    ),
    Kind(
        "still_active",
        "Some rows have no end time, so `active()` counts them until the run is over. It is a warning if they stay "
        "longer than all the others.",
        "If those customers gave up, use the time at which they left as their end.",
        always_shown=True,
    ),
    Kind("lacking_event", "Some entities never have an event that the spec uses.", always_shown=True),
    Kind(
        "partial_entities",
        "Some rows of an entity lack a value, and its aggregate skips them. An unfinished entity can then look "
        "shorter than it is.",
        "If that is meant, add `where=not is_missing(x)` to the aggregate. Otherwise leave those entities out with "
        "`where`.",
    ),
    Kind(
        "absent_runs",
        "Some run numbers never occur. The other runs have few rows, so these probably had none, and should count as "
        "zero.",
        "Have the model write a row with empty values for each such run, and count with `count(x)`.",
    ),
)
