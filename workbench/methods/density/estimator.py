"""A kernel density estimate, with bands from batch means so that they respect the autocorrelation."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from workbench.diagnostics.plots import layer
from workbench.errors import AnalysisError
from workbench.expressions.syntax import as_name
from workbench.methods.batched import batch_findings, batch_tuning, batch_units, batching_of
from workbench.methods.fit import Fit
from workbench.numerics.arrays import Floats
from workbench.numerics.batches import DEFAULT_BATCHES
from workbench.numerics.distributions import t_critical
from workbench.numerics.intervals import mean_interval, t_interval
from workbench.numerics.order import quantiles
from workbench.numerics.sample import Sample
from workbench.numerics.scaling import standardise
from workbench.results.findings import Finding, note, warning
from workbench.results.plots import Plot

# Silverman's (1986) rule of thumb.
SILVERMAN_FACTOR = 0.9
NORMAL_INTERQUARTILE_RANGE = 1.34
CURVE_FROM, CURVE_TO = 0.001, 0.995  # quantiles
KERNEL_REACH = 5  # bandwidths
BINS_PER_BANDWIDTH = 20
MOST_BINS = 20_000
SPIKE_SHARE = 0.01  # of the values, tied at their minimum
WIDEST_STEP = 2  # bandwidths between possible values, at which the curve ripples by over 1%
FEWEST_TIES = 3
MOST_DISTINCT_SHARE = 0.5


@dataclass(frozen=True)
class _Kernel:
    """Gaussian, reflected in `floor`. Values at the floor itself add nothing."""

    width: float
    floor: float

    def heights(self, sources: Floats, place: float | Floats) -> Floats:
        """Times the bandwidth, so that very small or large data do not overflow."""
        heights = np.exp(-0.5 * ((sources - place) / self.width) ** 2)
        if math.isfinite(self.floor):
            heights += np.exp(-0.5 * ((sources + place - 2 * self.floor) / self.width) ** 2)
        return heights * (sources > self.floor) * (place >= self.floor) / math.sqrt(2 * math.pi)


def density(
    sample: Sample,
    *,
    confidence: float,
    at: float | None,
    bandwidth: float | None,
    lower_bound: float | None,
    batches: int | None,
    points: int,
) -> Fit:
    """The steady-state density at `at` (the median unless given), and its curve with pointwise bands.

    At each x the Gaussian kernel K((X - x)/h)/h is a series whose mean is estimated by batch means. The default h is
    Silverman's with n^(-1/4) for n^(-1/5), which keeps the smoothing bias below the band's width. Values are reflected
    in `lower_bound`; those equal to it are an atom, which is reported and adds nothing to the density.
    """
    values = sample.values
    floor = -math.inf if lower_bound is None else lower_bound
    under = np.count_nonzero(values < floor)
    if under or values.max() <= floor:
        raise AnalysisError(f"{under or len(values):,} values are not above `lower_bound: {floor:g}`. Lower it.")
    above = values[values > floor]
    low, quarter, median, three_quarters, high = quantiles(
        Sample.of_runs([above]), [CURVE_FROM, 0.25, 0.5, 0.75, CURVE_TO]
    )
    kernel = _Kernel(bandwidth or _default_width(above, three_quarters - quarter), floor)
    at = median if at is None else at

    batching = batching_of(sample, batches or DEFAULT_BATCHES)
    heights = kernel.heights(values, at)
    batch_heights = (sample.linearised_runs(heights) if sample.whole_runs else batching.means(heights)) / kernel.width
    std_error = mean_interval(batch_heights, confidence).std_error
    interval = t_interval(float(heights.mean()) / kernel.width, std_error, batching.count - 1, confidence)
    parts = list(sample.split()) if sample.whole_runs else [row for rows in batching.batches() for row in rows]
    curve = _curve(parts, kernel, np.linspace(low if lower_bound is None else floor, high, points), confidence)
    return Fit(
        interval,
        sample,
        lambda: batch_units(sample, batching, interval.estimate, batch_heights),
        tuning={"at": at, "bandwidth": kernel.width, "lower_bound": lower_bound, **batch_tuning(sample, batching)},
        diagnostics={"curve": {name: column.tolist() for name, column in curve.items()}},
        findings=[
            *batch_findings(sample, batching, batch_heights),
            *(_discrete(sample, above, at, kernel) or _atom_notes(values, len(above))),
        ],
        plots=lambda: [_curve_plot(curve)],
        by_runs=sample.whole_runs,
    )


def _default_width(values: Floats, interquartile_range: float) -> float:
    standard, scaling = standardise(values)
    spread = min(scaling.spread(standard.std()), interquartile_range / NORMAL_INTERQUARTILE_RANGE or math.inf)
    if not spread:
        raise AnalysisError("The values do not vary, so they have no density.")
    return SILVERMAN_FACTOR * spread * len(values) ** -0.25


def _curve(parts: Sequence[Floats], kernel: _Kernel, grid: Floats, confidence: float) -> dict[str, Floats]:
    """From a fine histogram of each batch or run, so that the cost does not grow with the points."""
    start = max(kernel.floor, grid[0] - KERNEL_REACH * kernel.width)
    span = grid[-1] + KERNEL_REACH * kernel.width - start
    bins = int(min(MOST_BINS, BINS_PER_BANDWIDTH * span / kernel.width))
    middles = start + (np.arange(bins) + 0.5) * span / bins
    sizes = np.array([[len(part)] for part in parts])
    counts = np.array([np.histogram(row[row > kernel.floor] - start, bins, (0, span))[0] for row in parts])
    curves = counts / sizes.mean() @ kernel.heights(middles[:, None], grid)
    curves -= (sizes / sizes.mean() - 1) * curves.mean(axis=0)  # a ratio estimator, where runs differ in length
    middle = curves.mean(axis=0) / kernel.width
    std_errors = curves.std(axis=0, ddof=1) / math.sqrt(len(curves)) / kernel.width
    arm = t_critical(confidence, len(curves) - 1) * std_errors
    return {"x": grid, "density": middle, "lower": np.maximum(middle - arm, 0), "upper": middle + arm}


def _discrete(sample: Sample, above: Floats, at: float, kernel: _Kernel) -> list[Finding]:
    """Warn if the values come in steps too wide for the kernel, whose height then shows only its own width."""
    nearest = above[np.abs(above - at).argmin()]
    others = above[above != nearest]
    if len(others) and np.abs(others - nearest).min() <= WIDEST_STEP * kernel.width:
        return []
    is_tied = len(above) - len(others) >= FEWEST_TIES
    if not is_tied and len(np.unique(above)) > MOST_DISTINCT_SHARE * len(above):
        return []
    name = sample.meaning.name
    message = (
        f"`{name}` takes only separate values, as a count does, so it has no density and this number depends on the "
        f"bandwidth. {np.mean(sample.values == nearest):.1%} of the values are {nearest:g}. To estimate that share, "
        f"use `value: {as_name(name)} == {nearest:.15g}` without `density`."
    )
    return [warning("discrete_density", message)]


def _atom_notes(values: Floats, above_floor: int) -> Iterator[Finding]:
    tied = np.count_nonzero(values == values.min())
    if above_floor < len(values):
        share = 1 - above_floor / len(values)
        yield note("atom", f"{share:.1%} of the values equal the lower bound. The curve describes the rest.")
    elif tied > max(1, SPIKE_SHARE * len(values)):
        message = f"{tied:,} values equal the minimum, and show as a spike. Set `lower_bound: {values.min():g}`."
        yield note("atom", message)


def _curve_plot(curve: Mapping[str, Floats]) -> Plot:
    band = layer("band", x=curve["x"], low=curve["lower"], high=curve["upper"])
    layers = (band, layer("line", x=curve["x"], y=curve["density"]))
    return Plot("Density", "{value}", "Density", "The band holds at each point, not at all together.", layers)
