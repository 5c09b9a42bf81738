"""Sizes past which input is refused. All are far above real use."""

SPEC_BYTES = 1_000_000
SPEC_NODES = 100_000  # after YAML aliases are expanded
SPEC_DEPTH = 30
EXPRESSION_CHARACTERS = 2_000
EXPRESSION_DEPTH = 100
MODEL_VALUES = 200_000_000  # replications times length, in one scenario of a built-in model
REPLICATIONS = 1_000_000
SCENARIOS = 10_000
GROUPS = 10_000  # subgroups times windows, in one analysis
WINDOW_PIECES = 100_000_000  # into which the windows cut a state
