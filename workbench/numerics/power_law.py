"""Telling long memory, whose spectrum keeps rising towards zero, from short memory, whose spectrum levels off."""

import numpy as np

from workbench.numerics.arrays import Floats
from workbench.numerics.series import periodogram

FEWEST_VALUES = 256
BANDS = 24  # of frequencies, equally wide on a logarithmic scale
EXPONENTS = np.linspace(0.3, 0.95, 14)  # 2H - 1; a weaker power law costs little coverage
SLOW_SHARES = 1 - np.geomspace(1, 0.001, 16)  # of the spectrum at zero; the rest is white noise
CORNERS = np.geomspace(2, 2000, 24)  # the frequencies at which short memory may level off
MARGIN = 1.0  # in log-likelihood; chosen by simulation, on the processes of benchmarks/processes.py


def power_law_exponent(values: Floats) -> float | None:
    """The a of a spectrum f^-a, if by Whittle's likelihood that fits better than any that levels off."""
    if len(values) < FEWEST_VALUES:
        return None
    ordinates = periodogram(values, len(values) // 4)
    starts = np.unique(np.geomspace(1, len(ordinates), BANDS, endpoint=False).astype(int)) - 1
    counts = np.diff(starts, append=len(ordinates))
    powers = np.add.reduceat(ordinates, starts) / counts
    if not powers.all():
        return None
    frequencies = starts + (counts + 1) / 2

    def likelihoods(shapes: Floats, shares: Floats) -> Floats:
        """For each shape, that of its best mixture with white noise, at the best scale."""
        spectra = shares[:, None, None] * shapes + (1 - shares[:, None, None])
        scales = (powers / spectra) @ counts / counts.sum()
        return (-counts.sum() * np.log(scales) - np.log(spectra) @ counts).max(axis=0)

    long = likelihoods(frequencies ** -EXPONENTS[:, None], np.array([1.0]))
    short = likelihoods(1 / (1 + (frequencies / CORNERS[:, None]) ** 2), SLOW_SHARES)
    return float(EXPONENTS[long.argmax()]) if long.max() > short.max() + MARGIN else None
