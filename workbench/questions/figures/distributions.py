"""Figures of how runs, or single rows, are distributed: boxes, histograms and cumulative shares."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from workbench.chain.question import is_function_of_means
from workbench.errors import AnalysisError, plural
from workbench.expressions.syntax import parsed_or_none
from workbench.expressions.tree import ALWAYS, Aggregate, terms_in
from workbench.numerics.arrays import Floats
from workbench.questions.figures.drawing import NOTHING_POSITIVE, Drawing
from workbench.questions.figures.estimates import fits_upright, placed
from workbench.questions.figures.times import ruler_of
from workbench.results.plots import Layer, Plot
from workbench.results.study import AnalysisResult

WHISKER_REACH = 1.5  # in lengths of the box, as Tukey has it
MOST_OUTLIERS = 100  # of one box
MOST_STEPS, TAIL_STEPS = 500, 100  # spread evenly over the shares, and over the values
FEWEST_BINS, MOST_BINS = 5, 40
MOST_WHOLE_BINS = 60  # whole numbers get a bin each, up to this many
ROUND_WIDTHS = (1, 2, 5, 10)


@dataclass(frozen=True, eq=False)
class Distribution:
    """Values in rising order. `durations` says how long each held, if they are time-weighted."""

    values: Floats
    what: str  # what they are, in the plural
    durations: Floats | None = None
    keeps_start: bool = False  # which the estimate leaves out

    @classmethod
    def of(
        cls, values: Floats, what: str, durations: Floats | None = None, keeps_start: bool = False
    ) -> "Distribution":
        order = np.argsort(values, kind="stable")
        if durations is None:
            return cls(values[order], what, None, keeps_start)
        order = order[durations[order] > 0]
        return cls(values[order], "time", durations[order], keeps_start)

    @property
    def weights(self) -> Floats:
        return np.ones(len(self.values)) if self.durations is None else self.durations

    def quartiles(self) -> Floats:
        shares = np.array([0.25, 0.5, 0.75])
        if self.durations is None:
            return np.quantile(self.values, shares)
        held = np.cumsum(self.durations)
        return self.values[np.searchsorted(held, shares * held[-1])]


def box(drawing: Drawing) -> Plot:
    selection = drawing.selection
    places = selection.places(drawing.x)
    found = _distributions(drawing)
    layers, is_thinned = [], False
    for series in places.series:
        positions = places.of(series.results)
        boxes = [_box_of(found[id(item)]) for item in series.results]
        low, box_low, median, box_high, high = zip(*(numbers for numbers, _ in boxes), strict=True)
        whiskers = Layer("boxes", positions, median, low, high, series.label, series.number)
        layers.append(replace(whiskers, box_low=box_low, box_high=box_high))
        is_thinned |= any(len(outliers) > MOST_OUTLIERS for _, outliers in boxes)
        beyond = [
            (position, value)
            for position, (_, outliers) in zip(positions, boxes, strict=True)
            for value in outliers[_evenly(len(outliers), MOST_OUTLIERS)].tolist()
        ]
        if beyond:
            x, y = zip(*beyond, strict=True)
            layers.append(Layer("runs", x, y, label=series.label, series=series.number))
    caption = (
        f"A box holds the middle half of the {_what(found)}, and its line is the median. Whiskers reach the furthest "
        f"value within {WHISKER_REACH} box lengths, and points lie beyond"
        + (f" (up to {MOST_OUTLIERS} are drawn, with the extremes)" if is_thinned else "")
        + f". They are not confidence intervals. {_basis(found)}"
    )
    return placed(selection, places, layers, caption, is_upright=drawing.x is not None or fits_upright(places))


def _box_of(own: Distribution) -> tuple[list[float], Floats]:
    """Give the five numbers of a box from the lowest up, and the distinct values beyond its whiskers."""
    first, median, third = own.quartiles().tolist()
    reach = WHISKER_REACH * (third - first)
    is_within = (own.values >= first - reach) & (own.values <= third + reach)
    within = own.values[is_within]
    low, high = min(float(within[0]), first), max(float(within[-1]), third)
    return [low, first, median, third, high], np.unique(own.values[~is_within])


def histogram(drawing: Drawing) -> Plot:
    all_series, found = drawing.selection.few_series(), _distributions(drawing)
    is_log = drawing.keys.log in (True, "x", "both")
    ruler = ruler_of(drawing.selection.results)
    unit = ruler.unit if ruler else 1  # so that bins of times are whole hours or days
    in_units = [replace(own, values=own.values / unit) for own in found.values()]
    edges = _log_edges(in_units) if is_log else _edges(in_units)
    layers = []
    for series in all_series:
        own = found[id(series.results[0])]
        shares = np.histogram(own.values / unit, edges, weights=own.weights)[0] / own.weights.sum()
        x, y = tuple((unit * edges).tolist()), tuple(shares.tolist())
        layers.append(Layer("histogram", x, y, label=series.label, series=series.number))
    caption = f"The share of the {_what(found)} in each bin. {_basis(found)}"
    if is_log and (lost := max(own.weights[own.values <= 0].sum() / own.weights.sum() for own in found.values())):
        caption += f" Values of zero or less, up to {100 * lost:.3g}% of all, have no place on a logarithmic axis."
    share = f"Share of {_what(found)}"
    return Plot("Histogram", drawing.selection.quantity, share, caption, tuple(layers), y_format="percent")


def _bin_count(found: Sequence[Distribution]) -> int:
    """Take Rice's rule, for the smallest sample."""
    return min(max(round(2 * min(len(own.values) for own in found) ** (1 / 3)), FEWEST_BINS), MOST_BINS)


def _edges(found: Sequence[Distribution]) -> Floats:
    """Choose bins of a round width for all the distributions. Whole numbers are shared out evenly among them."""
    low, high = min(own.values[0] for own in found), max(own.values[-1] for own in found)
    is_whole = all((own.values == np.round(own.values)).all() for own in found)
    # Distributions that lie apart each need their share of bins.
    widest = max(own.values[-1] - own.values[0] for own in found)
    rough = max(widest / _bin_count(found), (high - low) / MOST_BINS) or abs(low) / MOST_BINS or 1
    power = 10.0 ** math.floor(math.log10(rough))
    width = power * min(ROUND_WIDTHS, key=lambda own: abs(math.log(own * power / rough)))
    if is_whole and (width < 1 or high - low < min(MOST_WHOLE_BINS, 2 * _bin_count(found))):
        width = 1
    first, last = math.floor(low / width), math.floor(high / width) + 1
    edges = width * (first + np.arange(last - first + 1.0)) - 0.5 * (is_whole and width < MOST_WHOLE_BINS)
    edges[0], edges[-1] = min(edges[0], low), max(edges[-1], high)  # against rounding
    return edges


def _log_edges(found: Sequence[Distribution]) -> Floats:
    positive = np.concatenate([own.values[own.values > 0] for own in found])
    if not len(positive):
        raise AnalysisError(NOTHING_POSITIVE)
    low, high = positive.min(), positive.max()
    return np.geomspace(low, high if high > low else 2 * low, _bin_count(found) + 1)


def cdf(drawing: Drawing) -> Plot:
    all_series, found = drawing.selection.few_series(), _distributions(drawing)
    layers = []
    for series in all_series:
        x, y = _steps(found[id(series.results[0])])
        layers.append(Layer("steps", (x[0], *x), (0.0, *y), label=series.label, series=series.number))
    caption = f"The share of the {_what(found)} at or below each value. {_basis(found)}"
    share = f"Cumulative share of {_what(found)}"
    return Plot("Distribution", drawing.selection.quantity, share, caption, tuple(layers), y_format="percent")


def _steps(own: Distribution) -> tuple[list[float], list[float]]:
    """Give each distinct value and the share up to it. Of many, enough are kept that no eye sees the difference."""
    is_last = np.append(np.diff(own.values) > 0, True)
    held = np.cumsum(own.weights)
    values, shares = own.values[is_last], held[is_last] / held[-1]
    if len(values) > MOST_STEPS:
        by_share = np.searchsorted(shares, np.linspace(0, 1, MOST_STEPS))
        by_value = np.searchsorted(values, np.linspace(values[0], values[-1], TAIL_STEPS))
        kept = np.union1d(by_share, by_value)
        values, shares = values[kept], shares[kept]
    return values.tolist(), shares.tolist()


def _evenly(count: int, most: int) -> list[int]:
    return np.linspace(0, count - 1, min(count, most)).round().astype(int).tolist()


def _distributions(drawing: Drawing) -> dict[int, Distribution]:
    """Find the distribution behind each result, by the result's identity."""
    found = {
        id(item): _rows(drawing, item)
        if drawing.keys.of == "rows"
        else Distribution.of(drawing.runs(item).values, "runs")
        for item in drawing.selection.results
    }
    if not all(np.isfinite(own.values).all() for own in found.values()):
        raise AnalysisError("Some values are infinite. Leave them out with `where`.")
    return found


def _rows(drawing: Drawing, result: AnalysisResult) -> Distribution:
    analysis, case = drawing.origin(result)
    outcome, source = case.outcomes[-1], drawing.asking.spec.sources[analysis.keys.source]
    if analysis.keys.weight or is_function_of_means(outcome.original, source.per):
        raise AnalysisError(
            f'"{result.name}" is a weighted mean or a function of means, so a row has no value of its own. '
            "Show an analysis of the plain column."
        )
    if terms_in(parsed_or_none(outcome.original.meaning.name) or ALWAYS, Aggregate) and source.per != "row":
        raise AnalysisError(
            f'"{result.name}" is {outcome.original.meaning.name}, which has one value for each run and none for a row. '
            "Remove `of: rows`, or show an analysis of the plain column."
        )
    # The latest form of the data in which the rows are still rows, and not batches, slices of time or runs' means.
    stages = (outcome.fit.sample, *(done.sample for _, done in reversed(outcome.transforms)))
    sample = next((own for own in stages if own.row == "observation" and own.observations is None), outcome.original)
    what = "runs" if outcome.original.independent_rows else plural(source.observation or "row")
    return Distribution.of(sample.values, what, sample.durations, sample.n_deleted < outcome.fit.sample.n_deleted)


def _what(found: dict[int, Distribution]) -> str:
    return " or ".join(dict.fromkeys(own.what for own in found.values()))


def _basis(found: dict[int, Distribution]) -> str:
    """Say how much lies behind each distribution."""
    counts = sorted({len(own.values) for own in found.values()})
    count = f"{counts[0]:,}" + (f" to {counts[-1]:,}" if len(counts) > 1 else "")
    each = "Each distribution" if len(found) > 1 else "It"
    if any(own.durations is not None for own in found.values()):
        basis = "A value counts for as long as it held, over all runs."
    else:
        basis = f"{each} rests on {count} {_what(found)}."
    is_start_kept = any(own.keeps_start for own in found.values())
    return basis + " It includes the start of each run, which the estimate leaves out." * is_start_kept
