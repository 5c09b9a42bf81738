"""What each finding means, for those that belong to no one family of methods. The manual lists them from here."""

from workbench.results.findings import Kind

READING = (
    Kind("encoding", "The file is not UTF-8, and was read as Windows-1252.", "If names look wrong, set `encoding`."),
    Kind("title_rows", "Lines above the table were passed over.", "If they hold data, set `skip` or `header`."),
    Kind("units_row", "The row under the header was taken as units."),
    Kind("repeated_name", "Two columns have one name, so the later one was renamed."),
    Kind(
        "repeated_header",
        "The header comes again, and the column `section` numbers the parts.",
        "Use `section` as `replication` if the parts are runs.",
    ),
    Kind("skipped_lines", "Comments or summary rows were left out."),
    Kind("short_rows", "Some rows lack their last fields, which count as missing."),
    Kind(
        "truncated_line",
        "The last line is cut short, or may be.",
        "Check that the simulation finished, or delete the line.",
    ),
    Kind("stan_warmup", "Saved warm-up draws were left out."),
    Kind("lammps_block", "The log has several thermo blocks, and the last was read.", "Set `block` for another."),
    Kind("converted", "A column was read from units, clock times or timestamps."),
    Kind("timestamps", "Times count seconds from the earliest timestamp."),
    Kind("index_column", "A column that numbers the rows was not taken as a run."),
)
SHAPING = (
    Kind("dropped_rows", "Rows without a usable value were left out, as `missing: drop` asks.", always_shown=True),
    Kind("similar_labels", "Two labels differ only as typing slips do, and count as different.", "Spell them alike."),
    Kind(
        "unfinished_arrivals",
        "Arrivals that reneged or were rejected are mixed with finished ones.",
        "Set `where: finished`.",
    ),
    Kind("mixed_signals", "The rows are about several different quantities.", "Choose one with `where`."),
    Kind(
        "undeclared_replication",
        "A column looks like a run number, but all rows are taken as one run.",
        "Set `replication`.",
    ),
    Kind(
        "undeclared_scenario", "A column looks like a scenario, but its values are analysed as one.", "Set `scenario`."
    ),
    Kind(
        "cumulative_or_sorted",
        "The value is cumulative, a running average, or sorted.",
        "Use the raw values, in order of `time`.",
    ),
    Kind(
        "needs_time_weights", "The value looks like a state recorded at irregular times.", "Set `time_weighted: true`."
    ),
    Kind("identical_runs", "Some runs repeat each other value for value.", "Give every run its own seed."),
    Kind(
        "lost_rows",
        "Rows without a value could move the answer, as patients still waiting at the end do.",
        "Run on until everyone is served, or keep only early arrivals with `where`.",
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
        "group_of_runs",
        "A group of `by` or `where` holds whole runs, and the others count as zero.",
        "Use `scenario` or `where` on the source.",
    ),
    Kind(
        "late_start", "Runs' first rows come at different times, and the time before them is left out.", "Set `since`."
    ),
    Kind(
        "initial_value",
        "Before its first row a value is taken as 0, although it would not be 0 at rest.",
        "Set `initial`.",
    ),
    Kind(
        "held_through_gap",
        "A state is held on through rows that were filtered out or missing.",
        "Use `window`, or mean(x, where=test).",
    ),
    Kind(
        "still_active",
        "Rows of active() without an end count until the run is over. It is a warning if they outlast all others.",
        "If they gave up, give the time at which they left.",
        always_shown=True,
    ),
    Kind("lacking_event", "Some entities never have an event that the spec uses.", always_shown=True),
    Kind(
        "repeated_event",
        "Some entities have an event twice, and the first counts. It is a warning if over a tenth do.",
        "Check `id` and `replication`, or choose the time under `columns`.",
        always_shown=True,
    ),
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
    Kind("misplaced_since", "`since` does not fit the times of the rows.", "Check the clock that it is on."),
    Kind(
        "beyond_until",
        "Rows after `until` count in a value that is not a state.",
        "Leave them out with `where`, if that is meant.",
        always_shown=True,
    ),
)
ESTIMATING = (
    Kind(
        "constant",
        "Nothing varies, so the interval has no width.",
        "Simulate more, or check the seed and the column.",
        cured_by="either",
    ),
    Kind(
        "few_events",
        "The output leaves its usual value too seldom.",
        "Simulate as much more as the message says.",
        cured_by="either",
    ),
    Kind(
        "few_replications",
        "There are too few runs for this method, or to see skew.",
        "Make more runs.",
        cured_by="either",
    ),
    Kind(
        "not_normal",
        "Run or batch means are not normal. It is a warning if their skew misleads a symmetric interval.",
        "Set `interval: adjusted`, or use more runs or longer batches.",
        cured_by="either",
    ),
    Kind(
        "too_short",
        "The output spans too few of its own memory lengths.",
        "Run as much longer as the message says.",
        cured_by="either",
    ),
    Kind(
        "no_steady_state",
        "The output keeps rising, falling or settling.",
        "Check that the model is stable, and run much longer.",
        cured_by="length",
    ),
    Kind(
        "warmup_too_short",
        "What is kept still starts at another level, by enough to move the estimate.",
        "Delete a longer warm-up, or run longer.",
        cured_by="length",
    ),
    Kind(
        "runs_disagree",
        "Run means differ by more than their own variation explains.",
        "Check that the runs have the same settings, and run longer.",
        cured_by="length",
    ),
    Kind(
        "short_batches",
        "Batches or lags are short against the memory of the output.",
        "Use the size that the message gives, or `auto`.",
        cured_by="length",
    ),
    Kind(
        "correlated_batches",
        "Neighbouring batches are correlated.",
        "Use fewer, longer batches, or run longer.",
        cured_by="length",
    ),
    Kind(
        "negative_variance",
        "The variance estimate is not positive, so its uncorrected form was used.",
        "Use more batches, or `auto`.",
        cured_by="length",
    ),
    Kind(
        "unequal_variances",
        "The scatter is not what the regression assumes, so the standard error is approximate.",
        "Use longer runs or batches.",
    ),
    Kind("atom", "Many values are exactly equal.", "For `density`, set `lower_bound`."),
    Kind("not_a_number", "The method gave no number.", "Check the size and scale of the data, or use another method."),
    Kind("simultaneous", "The interval was widened so that it holds together with others."),
    Kind("precision_met", "The interval is as narrow as `precision` asks."),
    Kind(
        "precision_not_met",
        "The interval is wider than `precision` asks.",
        "Simulate as much as the message says.",
        always_shown=True,
    ),
    Kind(
        "precision_near_zero",
        "The interval includes zero, so no relative precision is sure.",
        "Ask for an absolute precision.",
        always_shown=True,
    ),
    Kind("precision_unknown", "The interval is unbounded, so what the precision needs is unknown.", "Make more runs."),
    Kind(
        "undeclared_horizon",
        "Deleting a warm-up changed the answer. It is a warning, unless the cut is a small part of long runs.",
        "Set `horizon`.",
        always_shown=True,
    ),
    Kind(
        "runs_too_short",
        "Each run ends before it settles, so their mean is biased however many there are.",
        "Make each run longer, or set `horizon: terminating`.",
        cured_by="length",
    ),
    Kind("long_memory", "The variance keeps growing with the batch size.", "Make 20 or more independent runs."),
    Kind(
        "dominant_event", "One rare peak makes up most of the variance.", "Simulate 4 times as much.", cured_by="either"
    ),
    Kind("binomial", "Each run gave a yes or a no, so the interval is binomial."),
    Kind(
        "repeated_value",
        "The value is the same on every row of a run, and runs differ in their number of rows.",
        "Use `first(...)`, which counts each run once.",
    ),
    Kind(
        "separate_estimates",
        "A quantile and then a mean in one chain are two estimates from the same rows.",
        "For the mean of each run's quantile, use `value: quantile(x, p)`.",
        always_shown=True,
    ),
)
COMPARING = (
    Kind("paired", "Scenarios were paired by their common random numbers."),
    Kind(
        "unpaired",
        "Pairing was asked for, but the results were compared as if independent.",
        "Give the runs the same labels or seeds in every scenario.",
        always_shown=True,
    ),
    Kind(
        "partly_paired",
        "Some runs have no partner, so a contrast is over fewer runs than the estimates are.",
        always_shown=True,
    ),
    Kind(
        "looks_paired",
        "The runs of different scenarios move together.",
        "If they share seeds, set `common_random_numbers: true`.",
    ),
    Kind(
        "unreliable_scenarios",
        "A scenario's own result failed or is not reliable.",
        "See the findings of that scenario.",
    ),
    Kind(
        "no_effects",
        "The scenarios are not a complete grid, so there are no effects.",
        "Run every combination of the levels.",
        always_shown=True,
    ),
    Kind(
        "unbounded_ratio",
        "The estimate below a ratio may be zero, so the ratio has no bounds.",
        "Use `measure: difference`.",
    ),
    Kind(
        "identical",
        "Two scenarios gave the same result in every run, which cannot show a rarer difference.",
        always_shown=True,
    ),
)
RUNNING = (
    Kind(
        "failed_replications",
        "Some replications failed and are left out, which can bias the estimate.",
        "Mend the model and run again.",
    ),
    Kind("stopped", "Simulation stopped because every precision was reached.", always_shown=True),
    Kind("budget_exhausted", "The budget ran out before every precision was reached.", "Raise `budget`."),
    Kind("r_disagrees", "R computes another value from the same data.", "Do not use the result, and please report it."),
    Kind("r_required", "`crosscheck: require` is set, but R did not check this result.", "Run `workbench doctor`."),
)
SECTIONS = {
    "Reading files": READING,
    "From rows to runs": SHAPING,
    "Any estimator": ESTIMATING,
    "Comparing scenarios": COMPARING,
    "Running models and R": RUNNING,
}
