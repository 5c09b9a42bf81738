"""Sums over a series that many estimators need."""

import math

import numpy as np

from workbench.numerics.arrays import Floats
from workbench.numerics.scaling import NEGLIGIBLE_VARIANCE, standardise

_DIRECT_LAGS = 64  # below this, plain dot products beat an FFT
_PIECE = 4096  # values in a transform that stays in the processor's cache
_PIECES_THAT_PAY = 8  # with fewer, one long transform is as quick
_SMALLEST_MOMENT = 1e-200  # its power 3/2 does not yet underflow


def running_sums(values: Floats) -> Floats:
    """0, x1, x1 + x2, ..."""
    sums = np.empty(len(values) + 1)
    sums[0] = 0
    np.cumsum(values, out=sums[1:])
    return sums


def window_means(values: Floats, width: int) -> Floats:
    """The mean of every `width` consecutive values."""
    sums = running_sums(values)
    return (sums[width:] - sums[:-width]) / width


def autocovariances(values: Floats, lags: int) -> Floats:
    """R_0 to R_lags about the sample mean, each with divisor n."""
    centred = values - values.mean()
    count = len(centred)
    if lags < _DIRECT_LAGS:
        return np.array([centred[: count - lag] @ centred[lag:] for lag in range(min(lags + 1, count))]) / count
    if count > _PIECES_THAT_PAY * max(lags, _PIECE):
        return _autocovariances_in_pieces(centred, lags)
    size = fast_length(count + lags)
    transform = np.fft.rfft(centred, size)
    return np.fft.irfft(transform.real**2 + transform.imag**2, size)[: min(lags + 1, count)] / count


def _autocovariances_in_pieces(centred: Floats, lags: int) -> Floats:
    """Correlate each piece with itself and the next. Short transforms stay in the processor's cache."""
    piece = fast_length(max(lags, _PIECE))
    half_turn = (-1.0) ** np.arange(piece + 1)
    spectrum = np.zeros(piece + 1, dtype=complex)
    later = np.zeros_like(spectrum)
    for start in reversed(range(0, len(centred), piece)):
        transform = np.fft.rfft(centred[start : start + piece], 2 * piece)
        spectrum += transform.conj() * (transform + half_turn * later)
        later = transform
    return np.fft.irfft(spectrum)[: lags + 1] / len(centred)


def fast_length(count: int) -> int:
    """A length of at least `count` at which an FFT is quick."""
    if count <= _PIECE:
        # A power of two wastes little here, and `auto` then never waits for scipy to load.
        return 1 << (count - 1).bit_length()
    from scipy.fft import next_fast_len

    return int(next_fast_len(count, real=True))


def initial_pairs(covariances: Floats) -> tuple[Floats, bool]:
    """Geyer's (1992) sums R_2k + R_2k+1 up to the first that is not positive, and whether that one was reached."""
    pairs = covariances[: len(covariances) // 2 * 2].reshape(-1, 2).sum(axis=1)
    stops = np.flatnonzero(pairs <= 0)
    return (pairs[: stops[0]], True) if len(stops) else (pairs, False)


def skewness(values: Floats) -> float:
    """The third moment about zero over the second to the power 3/2."""
    squares = values * values
    second = float(squares.mean())
    return float(squares @ values) / len(values) / second**1.5 if second > _SMALLEST_MOMENT else 0.0


def skew_of_mean(values: Floats) -> float:
    """The skewness of the mean of independent values, which is theirs over the root of their number."""
    return skewness(standardise(values)[0]) / math.sqrt(len(values))


def lag_one_correlation(values: Floats) -> float:
    """Of values that are standardised, so that a variance below rounding means none."""
    variance, lagged = autocovariances(values, 1)
    return float(lagged / variance) if variance > NEGLIGIBLE_VARIANCE else 0.0


def periodogram(values: Floats, count: int) -> Floats:
    """At frequencies 1/n to count/n, scaled so that white noise has its variance as the mean."""
    transform = np.fft.rfft(values)[1 : count + 1]
    return (transform.real**2 + transform.imag**2) / len(values)
