"""Rules that find where the initial transient ends."""

import math
from collections.abc import Callable

import numpy as np

from workbench.errors import require
from workbench.numerics.arrays import Floats
from workbench.numerics.memory import block_size_for
from workbench.numerics.sample import Sample
from workbench.numerics.scaling import standardise
from workbench.numerics.series import window_means

MANY_RUNS = 20  # from here on the scatter between runs is a steady enough variance, and their average a clear curve
MSER_BATCH = 5  # the 5 of MSER-5
FEWEST_FOR_A_RULE = 20
WELCH_WINDOWS = 40  # half-widths in a run; Welch leaves the choice to the eye
# The cautious rule's constants were chosen by simulation, so that it seldom cuts a start that is ordinary.
SMOOTHING_WIDTHS = (1, 4, 16, 64)  # in blocks
FEWEST_WINDOWS = 16  # that a curve must hold for a width to be tried
FEWEST_BLOCKS = 8
MARGIN_PER_BLOCK = 0.003
CUT_FACTOR, CUT_FACTOR_PER_LOG_RUN = 2, 0.33  # for many runs; chosen by simulation on queues
LONGEST_CUT = 0.75  # of a run
_AT_THE_MEAN = 1e-9  # of standardised values


def shared_length(series: Sample) -> int:
    """That of the shortest run, apart from those under half the median, so that one aborted run does not limit it."""
    lengths = series.lengths
    return int(lengths[2 * lengths >= np.median(lengths)].min())


def choose_cut(series: Sample, rule: str) -> tuple[int, int]:
    """The observations to delete, and the run length on which that was judged."""
    length = shared_length(series)
    size = MSER_BATCH if rule == "mser" else block_size_for(length)
    if rule != "auto":
        remedy = "Give `observations`, or run longer."
        require(length, FEWEST_FOR_A_RULE, "observations in a run to choose a warm-up", remedy)
    count = length // size
    curves = [run[: count * size].reshape(count, size).mean(axis=1) for run in series.split() if len(run) >= length]
    cut = _RULES[rule](np.mean(curves, axis=0))
    if rule == "auto" and 1 < len(curves) < MANY_RUNS:
        # Runs that start on opposite sides cancel in the average.
        own_cuts = sorted(map(_cautious_cut, curves))
        cut = max(cut, own_cuts[(len(curves) - 1) // 2])
    return cut * size, length


def lengthened_cut(cut: int, length: int, runs: int) -> int:
    """More runs narrow the interval but not the bias, so with many the cut goes beyond what the eye can see."""
    if runs < MANY_RUNS:
        return cut
    factor = CUT_FACTOR + CUT_FACTOR_PER_LOG_RUN * math.log(runs / MANY_RUNS)
    return max(cut, int(min(factor * cut, LONGEST_CUT * length)))


def average_curve(series: Sample, length: int) -> tuple[Floats, int]:
    """Block means of the first `length` values, averaged over runs, and the size of a block."""
    size = block_size_for(length)
    count = length // size
    runs = (run[: count * size] for run in series.split() if len(run) >= length)
    return np.mean([run.reshape(count, size).mean(axis=1) for run in runs], axis=0), size


def _cautious_cut(curve: Floats) -> int:
    """Cut while the start lies beyond all that follows, until the curve first crosses the mean of its second half.

    Looking again after each cut finds a transient that a wild first value hides.
    """
    half, cut = len(curve) // 2, 0
    while len(curve) >= FEWEST_BLOCKS and cut < half:
        deviations = standardise(curve[cut:])[0]
        deviations -= deviations[half - cut :].mean()
        widths = [width for width in SMOOTHING_WIDTHS if width == 1 or FEWEST_WINDOWS * width <= len(curve)]
        step = max(_excursion_end(deviations, width, half - cut) for width in widths)
        if not step:
            break
        cut += step
    return min(cut, half)


def _excursion_end(deviations: Floats, width: int, latest: int) -> int:
    smooth = window_means(deviations, width)
    smooth *= np.sign(smooth[0])
    crossed = smooth[:latest] <= _AT_THE_MEAN
    end = int(crossed.argmax()) if crossed.any() else latest
    # A wide window or a short curve leaves few later values to compare with, so the start must clear them by more.
    margin = 1 + MARGIN_PER_BLOCK * width + FEWEST_WINDOWS * width / len(deviations)
    return end + min(end, width // 2) if end and smooth[0] > margin * smooth[end:].max() else 0


def _mser_cut(curve: Floats) -> int:
    """MSER-5 (White, Cobb and Spratt 2000): the cut, within the first half, with the least variance/(k - d)."""
    backwards = (curve[::-1] - curve[-1]) / (np.ptp(curve) or 1)
    kept = np.arange(1.0, len(curve) + 1)
    statistic = ((np.cumsum(backwards**2) - np.cumsum(backwards) ** 2 / kept) / kept**2)[::-1]
    return int(statistic[: len(curve) // 2 + 1].argmin())


def _welch_cut(curve: Floats) -> int:
    """Where Welch's moving average, of half-width 1/40 of the run, first comes within its own later scatter."""
    smooth = welch_average(standardise(curve)[0], max(1, len(curve) // WELCH_WINDOWS))
    later = smooth[len(curve) // 2 :]
    settled = (smooth - later.mean()) * np.sign(smooth[0] - later.mean()) <= later.std() + _AT_THE_MEAN
    return min(int(settled.argmax()), len(curve) // 2)


_RULES: dict[str, Callable[[Floats], int]] = {"auto": _cautious_cut, "mser": _mser_cut, "welch": _welch_cut}


def welch_average(values: Floats, window: int) -> Floats:
    """Welch's (1983) centred moving average of half-width `window`, which narrows towards the start."""
    sums = np.cumsum(values[: 2 * window] - values[0])[::2]
    start = values[0] + sums / np.arange(1, 2 * window, 2)
    return np.concatenate((start, values[0] + window_means(values - values[0], 2 * window + 1)))
