"""The table of formats."""

from workbench.readers import containers, simulators
from workbench.readers.recognising import Format

# The first that recognises a file reads it.
FORMATS = (
    *containers.FORMATS,
    *simulators.FORMATS,
    Format("delimited", "delimited:read", lambda file: True),
)
