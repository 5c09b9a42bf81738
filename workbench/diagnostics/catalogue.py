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
        "Use more runs, longer batches, or `auto`.",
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
)
COMPARING = (
    Kind("paired", "Scenarios were paired by their common random numbers."),
    Kind("unpaired", "The results cannot be paired, and were compared as if independent."),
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
