"""The table of formats."""

from workbench.readers import containers, reports, simulators
from workbench.readers.recognising import Format

# The first that recognises a file reads it.
FORMATS = (
    reports.OTHER_ARCHIVES,  # before workbooks, which are zip files too
    *containers.FORMATS,
    *reports.FORMATS,
    *simulators.FORMATS,
    Format("delimited", "delimited:read", lambda file: True),
)
