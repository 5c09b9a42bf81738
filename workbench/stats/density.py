"""A kernel density estimate, with bands from batch means so that they respect the autocorrelation."""

import math
from dataclasses import replace

import numpy as np

from workbench.errors import AnalysisError
from workbench.results.estimate import Plot, note
from workbench.stats.distributions import t_critical
from workbench.stats.fit import Fit, t_interval
from workbench.stats.plots import layer
from workbench.stats.quantile import quantiles
from workbench.stats.sample import Floats, Sample, standardise
from workbench.stats.several_means import batch_findings, batching
from workbench.stats.transforms import DEFAULT_BATCHES, batching_details, means_of_batches

BINS_PER_BANDWIDTH = 20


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
    if (under := np.count_nonzero(values < floor)) or values.max() <= floor:
        raise AnalysisError(f"{under or len(values):,} values are not above `lower_bound: {floor:g}`. Lower it.")
    spread = values[values > floor]
    low, quarter, median, three_quarters, high = quantiles(Sample.of_runs([spread]), [0.001, 0.25, 0.5, 0.75, 0.995])
    standard, units = standardise(spread)
    scale = min(units.spread(standard.std()), (three_quarters - quarter) / 1.34 or math.inf)
    if not (width := bandwidth or 0.9 * scale * len(spread) ** -0.25):
        raise AnalysisError("The values do not vary, so they have no density.")
    at = median if at is None else at

    def kernel(sources: Floats, place: float | Floats) -> Floats:
        heights = np.exp(-0.5 * ((sources - place) / width) ** 2)
        if lower_bound is not None:
            heights += np.exp(-0.5 * ((sources + place - 2 * lower_bound) / width) ** 2)
        return heights * (sources > floor) * (place >= floor) / math.sqrt(2 * math.pi)

    batches = batches or DEFAULT_BATCHES
    series, size, counts = batching(replace(sample, columns={"kernel": kernel(values, at)}), batches)
    heights = means_of_batches(series, series.columns["kernel"], size, counts)
    count = len(heights)
    estimate, std_error = series.columns["kernel"].mean() / width, heights.std(ddof=1) / math.sqrt(count) / width
    interval = t_interval(float(estimate), float(std_error), count - 1, confidence)

    # The curve works on a fine histogram of each batch, so its cost does not grow with the points.
    grid = np.linspace(low if lower_bound is None else lower_bound, high, points)
    start, stop = max(floor, grid[0] - 5 * width), grid[-1] + 5 * width
    bins = int(min(20_000, BINS_PER_BANDWIDTH * (stop - start) / width))
    middles = start + (np.arange(bins) + 0.5) * (stop - start) / bins
    parts = [part for run, k in zip(series.split(), counts, strict=True) for part in np.split(run[-k * size :], k)]
    shares = np.array([np.histogram(part[part > floor] - start, bins, (0, stop - start))[0] for part in parts]) / size
    curves = shares @ kernel(middles[:, None], grid)
    curve = curves.mean(axis=0) / width
    arm = t_critical(confidence, count - 1) * curves.std(axis=0, ddof=1) / math.sqrt(count) / width
    band = {"x": grid, "density": curve, "lower": np.maximum(curve - arm, 0), "upper": curve + arm}

    details = {
        "at": at,
        "bandwidth": width,
        "lower_bound": lower_bound,
        **batching_details(sample, series, size, counts),
    }
    details["curve"] = {name: column.tolist() for name, column in band.items()}
    findings = batch_findings(sample, series, size, heights)
    if atom := 1 - len(spread) / len(values):
        findings.append(note("atom", f"{atom:.1%} of the values equal the lower bound. The curve describes the rest."))
    elif (tied := np.count_nonzero(values == values.min())) > max(1, 0.01 * len(values)):
        message = f"{tied:,} values equal the minimum, and show as a spike. Set `lower_bound: {values.min():g}`."
        findings.append(note("atom", message))

    def plots() -> list[Plot]:
        layers = (layer("band", x=grid, low=band["lower"], high=band["upper"]), layer("line", x=grid, y=curve))
        return [Plot("Density", "{value}", "Density", "The band holds at each point, not at all together.", layers)]

    return Fit(interval, sample, details, findings, plots)
