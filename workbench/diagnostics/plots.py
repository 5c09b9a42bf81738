"""The numbers behind the figures that several methods share. Each holds a few hundred points at most."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from workbench.numerics.arrays import Floats
from workbench.numerics.intervals import Interval
from workbench.numerics.memory import Blocks
from workbench.numerics.overlapping import overlapping_variance
from workbench.numerics.sample import Sample
from workbench.numerics.scaling import standardise
from workbench.numerics.series import autocovariances
from workbench.numerics.transient import welch_average
from workbench.results.digits import plain
from workbench.results.plots import Layer, Plot

POINTS = 300
FEWER_POINTS = 150
_MOST_TRACED_RUNS = 1000
_SMOOTHING_WINDOWS = 30
_FEWEST_LAGS = 30
_FEWEST_BLOCKS = 12
_SIZES_TRIED = 30


def layer(kind: Any, label: str = "", **coordinates: ArrayLike) -> Layer:
    rounded: dict[str, Any] = {axis: _rounded(values) for axis, values in coordinates.items()}
    return Layer(kind, label=label, **rounded)


def evenly(count: int, most: int = POINTS) -> np.ndarray:
    """At most `most` positions out of `count`, with both ends."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


def trace_plot(sample: Sample, *, cut: float | None = None, mean: float | None = None, on_clock: bool = False) -> Plot:
    """The output against position or time, averaged over runs. `cut` is in the unit of the horizontal axis."""
    if sample.times is not None and (on_clock or sample.durations is not None):
        axis, x_label = sample.times, "Time"
    else:
        axis, x_label = np.arange(1.0, sample.lengths.max() + 1), "Observation"
    edges = np.linspace(axis.min(), axis.max(), min(POINTS, int(sample.lengths.max())) + 1)
    totals, weights = np.zeros(len(edges)), np.zeros(len(edges))
    centre = sample.values[0]
    for start, stop in zip(sample.bounds[:-1][:_MOST_TRACED_RUNS], sample.bounds[1:], strict=False):
        place = axis[start:stop] if x_label == "Time" else axis[: stop - start]
        centred = sample.values[start:stop] - centre
        if sample.durations is None:
            counts = np.searchsorted(place, edges[1:], side="right")
            totals[1:] += _sums_of_first(centred, counts)
            weights[1:] += counts
            continue
        held = sample.durations[start:stop]
        for sums, amounts in ((totals, held * centred), (weights, held)):
            sums += np.interp(edges, np.append(place, place[-1] + held[-1]), np.append(0, np.cumsum(amounts)))
    filled = np.diff(weights) > 0
    x = ((edges[1:] + edges[:-1]) / 2)[filled]
    y = centre + np.diff(totals)[filled] / np.diff(weights)[filled]
    layers = [layer("line", "Local average", x=x, y=y)]
    if sample.runs > 1:
        layers = [layer("points", "Average over runs", x=x, y=y)]
        smooth = welch_average(y, len(y) // _SMOOTHING_WINDOWS)
        layers.append(layer("line", "Moving average", x=x[: len(smooth)], y=smooth))
    layers += [] if mean is None else [layer("hline", "Estimate", y=[mean])]
    layers += [layer("vline", "End of warm-up", x=[cut])] if cut else []
    title = "Welch's plot" if sample.runs > 1 else "Output over the run"
    caption = "In a steady state the curve is level" + (" to the right of the cut." if cut else " from the start.")
    return Plot(title, x_label, "{value}", caption, tuple(layers))


def _sums_of_first(values: Floats, counts: np.ndarray) -> Floats:
    """For a few counts, this is several times as fast as a cumulative sum of every value."""
    starts = np.unique(np.append(0, counts))
    starts = starts[starts < len(values)]
    return np.append(0, np.cumsum(np.add.reduceat(values, starts)))[np.searchsorted(starts, counts)]


def units_plot(values: Floats, interval: Interval, unit: str) -> Plot:
    shown = evenly(len(values))
    layers = (
        layer("band", "Interval", x=[1, len(values)], low=[interval.lower] * 2, high=[interval.upper] * 2),
        layer("points", x=shown + 1, y=values[shown]),
        layer("hline", "Estimate", y=[interval.estimate]),
    )
    caption = "The points should scatter without a pattern. The band is the interval for their mean."
    return Plot(f"Means of the {unit}", "Number", "{value}", caption, layers)


def qq_plot(values: Floats, what: str, y_label: str = "{value}") -> Plot:
    from scipy.special import ndtri

    shown = evenly(len(values), FEWER_POINTS)
    normal = ndtri((shown + 0.625) / (len(values) + 0.25))  # Blom's plotting positions
    standard, scaling = standardise(values)
    ends = normal[[0, -1]]
    layers = (
        layer("guide", x=ends, y=scaling.levels(ends * standard.std())),
        layer("points", x=normal, y=np.sort(values)[shown]),
    )
    caption = "Points near the line are close to normal. A bend shows skew."
    return Plot(f"Normal Q-Q plot of the {what}", "Normal quantile", y_label, caption, layers)


def autocorrelation_plot(blocks: Floats, block_size: float, memory: float, lag_unit: str) -> Plot:
    lags = int(min(len(blocks) // 2, max(_FEWEST_LAGS, 4 * memory / block_size)))
    covariances = autocovariances(blocks, lags)
    shown = evenly(len(covariances), FEWER_POINTS)
    layers = (
        layer("hline", y=[0]),
        layer("line", x=shown * block_size, y=covariances[shown] / (covariances[0] or 1)),
    )
    averaged = "" if block_size == 1 else f" It is computed on averages over {plain(block_size)} {lag_unit}."
    caption = "Batches should be several times as long as the curve takes to fall to zero." + averaged
    return Plot("Autocorrelation", f"Lag ({lag_unit})", "Correlation", caption, layers)


def _rounded(values: ArrayLike) -> tuple[float | None, ...]:
    """Four digits of the range: more than a figure shows, and few enough to keep results.json small."""
    array = np.asarray(values, dtype=float)
    finite = array[np.isfinite(array)]
    size, width = (np.abs(finite).max(), np.ptp(finite)) if len(finite) else (0, 0)
    digits = min(17, 4 + int(np.log10(size / width) + 1)) if width else 12
    return tuple(float(f"{value:.{digits}g}") if math.isfinite(value) else None for value in array.tolist())


def series_plots(blocks: Blocks, slice_time: float | None, batch_size: int | None) -> list[Plot]:
    """How long the output remembers, and how the standard error grows with the batch size."""
    count = len(blocks.means)
    if count < _FEWEST_BLOCKS:
        return []
    step, unit = (1, "observations") if slice_time is None else (slice_time, "time units")
    sizes = np.unique(np.geomspace(1, count // 4, _SIZES_TRIED).round().astype(int))
    errors = [blocks.scaling.spread(math.sqrt(overlapping_variance(blocks.means, size) / count)) for size in sizes]
    layers = [layer("line", x=sizes * blocks.size * step, y=errors)]
    if batch_size is not None:
        layers.append(layer("vline", "Batch size used", x=[batch_size * step]))
    caption = "The variance of the mean, as a standard error. It should level off before the batch size used."
    return [
        autocorrelation_plot(blocks.means, blocks.size * step, blocks.memory * blocks.size * step, unit),
        Plot("Variance against batch size", f"Batch size ({unit})", "Standard error", caption, tuple(layers), True),
    ]


def cut_plot(sample: Sample, kept: Sample, observations: int, mean: float | None = None) -> Plot:
    """The trace of `sample`, with the start of `kept` marked."""
    if kept.durations is not None and kept.times is not None and observations:
        return trace_plot(sample, cut=float(kept.times[kept.bounds[:-1]].mean()), mean=mean)
    return trace_plot(sample, cut=observations, mean=mean)


def profile_plot(sample: Sample, mean: float) -> Plot:
    """The trace of runs that end naturally, which need not be level."""
    caption = "How the output moves through a run, averaged over runs. All of it counts."
    return replace(trace_plot(sample, mean=mean, on_clock=True), title="Course of a run", caption=caption)
