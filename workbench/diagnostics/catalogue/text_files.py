"""Findings from reading any table of text."""

from workbench.results.findings import Kind

TEXT_FILES = (
    Kind(
        "encoding",
        "The file is not UTF-8, and was read as Windows-1252.",
        "If names look wrong, set `encoding`.",
        always_shown=True,
    ),
    Kind("title_rows", "Lines above the table were passed over.", "If they hold data, set `skip` or `header`."),
    Kind(
        "labels_kept_apart",
        "Labels such as 1.1 and 1.10 are equal as numbers, and were taken as different.",
        "If they are one number, write them alike.",
        always_shown=True,
    ),
    Kind("list_columns", "Each item of a column of lists became a column."),
    Kind("units_row", "The row under the header was taken as units."),
    Kind("repeated_name", "Two columns have one name, so the later one was renamed."),
    Kind(
        "repeated_header",
        "The header comes again, and the column `section` numbers the parts.",
        "Use `section` as `replication` if the parts are runs.",
    ),
    Kind("skipped_lines", "Comments or summary rows were left out.", always_shown=True),
    Kind(
        "comment_or_label",
        "Rows whose label starts with # or % were kept as data.",
        "Delete any that are comments.",
        always_shown=True,
    ),
    Kind(
        "unlabelled_rows",
        "The last rows have no run number, unlike the others, and may be summaries.",
        "Delete them if they are summaries. Otherwise give them their run numbers.",
    ),
    Kind(
        "folder_differs",
        "A folder named key=value disagrees with the file's own column of that name.",
        "Rename the folder or the column.",
    ),
    Kind("short_rows", "Some rows lack their last fields, which count as missing."),
    Kind(
        "truncated_line",
        "The last line is cut short, or may be.",
        "Check that the simulation finished, or delete the line.",
        always_shown=True,
    ),
    Kind(
        "converted",
        "A column holds numbers with units, times of day or timestamps, and was converted to plain numbers.",
    ),
    Kind("timestamps", "Timestamps are counted in seconds. A clock counts from the earliest one."),
    Kind(
        "index_column",
        "With a run in each column, some columns were left out. They number the rows, or are not named like the "
        "others.",
    ),
)
