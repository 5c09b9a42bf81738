"""Estimators of σ² from standardized time series: area, folded area and Cramér-von Mises.

Within a batch of m values with running sums S, the bridge is T_k = (k S_m/m - S_k)/√m. Every area is linear in the
values, so a variant is a set of filters, and the summation and the degrees of freedom are written once.
"""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from workbench.methods.fit import Fit
from workbench.methods.variance import Variance, each_run, fit_mean
from workbench.numerics.arrays import Floats, last_batches
from workbench.numerics.batches import shorter_size, whole_batch_size
from workbench.numerics.sample import Sample
from workbench.numerics.scaling import Scaling
from workbench.numerics.series import fast_length

# A term is (share, filter): the estimate from one batch is the sum of share × (filter · values)².
Terms = list[tuple[float, Floats]]
LIMIT_SIZE = 1024  # batch size that stands in for m → ∞ in the degrees of freedom
_SHORTEST_PIECE = 1 << 15  # values in one FFT; shorter ones spend their time in Python
_WORTH_THREADS = 1_000_000  # values

# Each is scaled so that the squared area has mean σ² (Alexopoulos 2007, section 3.5).
AREA_WEIGHTS: dict[str, Callable[[Floats, int], Floats]] = {
    "constant": lambda t, order: np.full_like(t, math.sqrt(12)),
    "quadratic": lambda t, order: math.sqrt(840) * (3 * t**2 - 3 * t + 0.5),
    "cosine": lambda t, order: math.sqrt(8) * math.pi * order * np.cos(2 * math.pi * order * t),
}
# The weight g(t), and the limit of b Var/σ⁴ (Goldsman, Kang and Seila 1999).
CRAMER_VON_MISES_WEIGHTS: dict[str, tuple[Callable[[Floats], Floats], float]] = {
    "constant": (lambda t: np.full_like(t, 6.0), 4 / 5),
    "quadratic": (lambda t: -24 + 150 * t - 150 * t**2, 121 / 70),
}


def area(
    sample: Sample,
    *,
    confidence: float,
    batch_size: int | None,
    weight: str,
    overlapping: bool,
    jackknife: float | None,
    orders: Sequence[int],
) -> Fit:
    """The steady-state mean, with σ² the mean over batches of (Σ f(k/m) T_k / m)². Alexopoulos (2007), eq. 16 and 21.

    `orders` are the cosine weights to average or, with `jackknife`, the powers of 1/m to remove from the bias
    (Dingeç et al. 2015, section 3.4).
    """

    def plain(size: int) -> Terms:
        cosines = orders if jackknife is None else [1]
        return [(1 / len(cosines), _filter(_weights(weight, size, order))) for order in cosines]

    def jackknifed(size: int) -> Terms:
        return _jackknife_terms(weight, size, jackknife or 0, orders)

    tuning = {"weight": weight, "orders": list(orders), "jackknife": jackknife}
    smallest = 4 * max(orders) if weight == "cosine" and jackknife is None else 2
    return _fit(sample, confidence, batch_size, smallest, overlapping, tuning, plain, jackknifed if jackknife else None)


def folded_area(
    sample: Sample, *, confidence: float, batch_size: int | None, weight: str, overlapping: bool, levels: Sequence[int]
) -> Fit:
    """`area` on folded bridges, T'(t) = T(t/2) - T(1 - t/2), averaged over `levels` of folding (0 is no folding)."""

    def terms(size: int) -> Terms:
        return [(1 / len(levels), _filter(_unfolded(_weights(weight, size, 1), level))) for level in levels]

    tuning = {"weight": weight, "levels": list(levels)}
    return _fit(sample, confidence, batch_size, 4 << max(levels), overlapping, tuning, terms, None)


def cramer_von_mises(sample: Sample, *, confidence: float, batch_size: int | None, weight: str) -> Fit:
    """The steady-state mean, with σ² the mean over batches of Σ g(k/m) T_k² / m."""

    def estimator(series: Sample, _: Scaling) -> Variance:
        size = whole_batch_size(series, batch_size, 4, fewest_batches=1)

        def of_run(run: Floats) -> Variance:
            batches = last_batches(run, len(run) // size, size)
            bridges = batches - batches.mean(axis=1, keepdims=True)
            np.cumsum(bridges, axis=1, out=bridges)
            squares = np.einsum("ij,ij->j", bridges, bridges) / (len(batches) * size**2)
            tuning = {"weight": weight, "batch_size": size, "batches": len(batches), "remainder": len(run) % size}

            def weighted(name: str, fallback: Variance | None) -> Variance:
                function, spread = CRAMER_VON_MISES_WEIGHTS[name]
                value = float(function(np.arange(1, size + 1) / size) @ squares)
                return Variance(value, round(2 * len(batches) / spread), tuning, fallback=fallback, batch_size=size)

            return weighted(weight, weighted("constant", None))

        return each_run(series, of_run)

    return fit_mean(sample, confidence, estimator)


def _fit(
    sample: Sample,
    confidence: float,
    batch_size: int | None,
    smallest: int,
    overlapping: bool,
    tuning: dict[str, Any],
    plain: Callable[[int], Terms],
    corrected: Callable[[int], Terms] | None,
) -> Fit:
    def estimator(series: Sample, _: Scaling) -> Variance:
        size = whole_batch_size(series, batch_size, smallest, fewest_batches=2 if overlapping else 1)

        def with_terms(run: Floats, terms: Callable[[int], Terms], fallback: Variance | None) -> Variance:
            shape = {"batch_size": size, "overlapping": overlapping}
            if overlapping:
                value = sum(share * _overlapping_mean_square(run, taps, size) for share, taps in terms(size))
            else:
                batches = last_batches(run, len(run) // size, size)
                value = sum(
                    share * float(np.mean((batches[:, : len(taps)] @ taps) ** 2)) for share, taps in terms(size)
                )
                shape |= {"batches": len(batches), "remainder": len(run) % size}
            df = _degrees_of_freedom(terms(LIMIT_SIZE), len(run) / size, overlapping)
            return Variance(float(value), max(1, round(df)), tuning | shape, fallback=fallback, batch_size=size)

        def of_run(run: Floats) -> Variance:
            first = with_terms(run, plain, None)
            return with_terms(run, corrected, first) if corrected else first

        return each_run(series, of_run)

    return fit_mean(sample, confidence, estimator)


def _weights(weight: str, size: int, order: int) -> Floats:
    return AREA_WEIGHTS[weight](np.arange(1, size + 1) / size, order)


def _filter(weights: Floats) -> Floats:
    """The coefficients c for which c · values = Σ weights_k T_k / m."""
    size = len(weights)
    later = np.cumsum(weights[::-1])[::-1]
    return (later.mean() - later) / size**1.5


def _unfolded(weights: Floats, level: int) -> Floats:
    """Weights on a bridge that give the same area as `weights` on that bridge folded `level` times."""
    size = len(weights)
    k = np.arange(1, size + 1)
    for _ in range(level):
        added, taken = (np.bincount(places // 2, weights, size + 1) for places in (k, 2 * size - k))
        weights = (added - taken)[1:].astype(float)
    return weights


def _jackknife_terms(weight: str, size: int, ratio: float, orders: Sequence[int]) -> Terms:
    """Areas of the first m, rm, r²m values of a batch, in shares that cancel the bias terms 1/m^order.

    The shares are solved for the rounded sizes; where rm is whole they are those of Dingeç et al., eq. 11 and 12.
    """
    sizes = [size]
    for _ in orders:
        sizes.append(shorter_size(sizes[-1], ratio, fewest=2))
    inverse = size / np.array(sizes)
    shares = np.linalg.solve([inverse**order for order in (0, *orders)], np.eye(len(sizes))[0])
    if weight == "constant" and set(orders) == {1, 3}:
        shares /= 1 - shares @ inverse**2 / size**2  # ζ
    return [(float(share), _filter(_weights(weight, part, 1))) for share, part in zip(shares, sizes, strict=True)]


def _overlapping_mean_square(run: Floats, taps: Floats, size: int) -> float:
    """The mean of (taps · batch)² over all n - m + 1 batches, by FFT on pieces a few batches long."""
    from scipy import fft

    batches = len(run) - size + 1
    length = fast_length(min(len(run), max(4 * size, _SHORTEST_PIECE)))
    response, step = fft.rfft(taps, length).conj(), length - size + 1

    def sum_of_squares(start: int) -> float:
        spectrum = fft.rfft(run[start : start + length], length)
        spectrum *= response
        areas = fft.irfft(spectrum, length, overwrite_x=True)[: min(step, batches - start)]
        return float(np.einsum("i,i", areas, areas))

    starts = range(0, batches, step)
    if len(run) < _WORTH_THREADS:
        return sum(map(sum_of_squares, starts)) / batches
    with ThreadPoolExecutor(2) as threads:
        return sum(threads.map(sum_of_squares, starts)) / batches


def _degrees_of_freedom(terms: Terms, ratio: float, overlapping: bool) -> float:
    """Satterthwaite's 2E²/Var (Alexopoulos 2007, eq. 22) on white noise, from the correlations of the filters."""
    spectra = [(share, np.fft.rfft(taps, 2 * LIMIT_SIZE)) for share, taps in terms]
    # Half the covariance of the estimates from two batches, at each lag between them.
    shared = np.sum(
        [a * b * np.fft.irfft(one.conj() * other) ** 2 for a, one in spectra for b, other in spectra], axis=0
    )
    expected = sum(share * taps @ taps for share, taps in terms)
    if not overlapping:
        return float(int(ratio) * expected**2 / shared[0])
    batches = (ratio - 1) * LIMIT_SIZE + 1
    lags = np.abs(np.fft.fftfreq(2 * LIMIT_SIZE, 1 / (2 * LIMIT_SIZE)))
    return float(expected**2 * batches**2 / (np.maximum(batches - lags, 0) @ shared))
