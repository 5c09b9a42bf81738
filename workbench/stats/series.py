"""Sums over a series that many estimators need."""

import numpy as np

from workbench.stats.sample import Floats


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
    if lags < 64:
        return np.array([centred[: count - lag] @ centred[lag:] for lag in range(min(lags + 1, count))]) / count
    if count > 8 * max(lags, 4096):
        return _autocovariances_in_pieces(centred, lags)
    size = fast_length(count + lags)
    transform = np.fft.rfft(centred, size)
    return np.fft.irfft(transform.real**2 + transform.imag**2, size)[: min(lags + 1, count)] / count


def _autocovariances_in_pieces(centred: Floats, lags: int) -> Floats:
    """Correlate each piece with itself and the next. Short transforms stay in the processor's cache."""
    piece = fast_length(max(lags, 4096))
    half_turn = (-1.0) ** np.arange(piece + 1)
    spectrum = np.zeros(piece + 1, dtype=complex)
    later = np.zeros_like(spectrum)
    for start in reversed(range(0, len(centred), piece)):
        transform = np.fft.rfft(centred[start : start + piece], 2 * piece)
        spectrum += transform.conj() * (transform + half_turn * later)
        later = transform
    return np.fft.irfft(spectrum)[: lags + 1] / len(centred)


def fast_length(count: int) -> int:
    """The smallest of a few lengths with small factors that is at least `count`."""
    return min(odd << max(0, (-(-count // odd) - 1).bit_length()) for odd in (1, 3, 5, 9, 15))


def initial_pairs(covariances: Floats) -> tuple[Floats, bool]:
    """Geyer's (1992) sums R_2k + R_2k+1 up to the first that is not positive, and whether that one was reached."""
    pairs = covariances[: len(covariances) // 2 * 2].reshape(-1, 2).sum(axis=1)
    stops = np.flatnonzero(pairs <= 0)
    return (pairs[: stops[0]], True) if len(stops) else (pairs, False)


def skewness(values: Floats) -> float:
    """The third moment about zero over the second to the power 3/2."""
    squares = values * values
    second = float(squares.mean())
    return float(squares @ values) / len(values) / second**1.5 if second > 1e-200 else 0.0
