"""The interval of one bar of a tornado."""

import math
from dataclasses import replace

import numpy as np

from workbench.numerics.intervals import Interval
from workbench.questions.pairs import MatchedUnits, Pair

_ROUNDING = 1e-12  # of the largest result


def change_interval(pair: Pair, confidence: float) -> Interval:
    """Give the interval for the difference, with room on each side for one run that was not seen."""
    found, reach = pair.difference(confidence), _unseen_reach(pair)
    return replace(found, lower=found.lower - reach, upper=found.upper + reach)


def _unseen_reach(pair: Pair) -> float:
    """Give how far one more run would move the mean, if its difference were a standard deviation of the output.

    A change that only shifts the random numbers makes many small differences one way, and a few large ones the other
    way. A sample without those few looks calm and clear. A change that moves every run the same way is steady, and
    needs no such room. Textbook intervals are left as they are.
    """
    if not (isinstance(pair, MatchedUnits) and pair.leans):
        return 0.0
    gaps, rounding = pair.first - pair.second, _ROUNDING * np.abs([pair.first, pair.second]).max()
    if gaps.min() >= -rounding or gaps.max() <= rounding:
        return 0.0
    return math.sqrt((pair.first.var(ddof=1) + pair.second.var(ddof=1)) / 2) / len(gaps)
