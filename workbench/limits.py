"""Sizes past which input is refused. scripts/reference.py lists each of them."""

SPEC_BYTES = 1_000_000
SPEC_NODES = 100_000  # after YAML aliases are expanded
SPEC_DEPTH = 30
EXPRESSION_CHARACTERS = 2_000
EXPRESSION_DEPTH = 100
MODEL_VALUES = 100_000_000  # replications times length, in one scenario of a built-in model; about 8 GB
REPLICATIONS = 1_000_000
SCENARIOS = 10_000
GROUPS = 10_000  # subgroups times windows, in one analysis
RESULTS = 100_000  # scenarios times groups, in one analysis
WINDOW_PIECES = 100_000_000  # into which the windows cut a state
PRINTED_BYTES = 300  # the end of what a model prints, which explains a crash
ERROR_CHARACTERS = 2_000  # of the message of a worker's error
SECONDS_WITHOUT_WORKERS = 120  # on a Dask cluster; a batch queue may take this long to replace one
