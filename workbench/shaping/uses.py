"""The aggregates, sorted by the use that they make of their rows."""

from workbench.expressions.evaluate import Need

AVERAGES = ("mean", "median", "quantile", "sd")  # which go wrong on a state or a running total
OF_TESTS = ("count", "any", "all")
PICKS_A_ROW = ("first", "last", "min", "max")


def need_of(use: str) -> Need:
    """Say what an aggregate needs its argument to be."""
    return "truth" if use in OF_TESTS else "number"
