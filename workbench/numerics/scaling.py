"""Data brought near zero and to a size near one, and the way back."""

from dataclasses import dataclass

import numpy as np

from workbench.numerics.arrays import Floats

# Of standardised values: the square of a few dozen rounding errors.
NEGLIGIBLE_VARIANCE = 1e-28


@dataclass(frozen=True)
class Scaling:
    """The shift and scale taken out of data, so that no sum of squares cancels, overflows or underflows."""

    centre: float
    scale: float

    def level(self, standard: float | np.floating) -> float:
        return self.centre + self.scale * float(standard)

    def levels(self, standard: Floats) -> Floats:
        return self.centre + self.scale * standard

    def spread(self, standard: float | np.floating) -> float:
        return self.scale * float(standard)

    def variance(self, standard: float | np.floating) -> float:
        return self.scale * (self.scale * float(standard))


def standardise(values: Floats) -> tuple[Floats, Scaling]:
    """Values with mean 0 and magnitude at most 1, and the way back. Equal values give exact zeros."""
    low, high = float(values.min()), float(values.max())
    centre = low if low == high else float(values.mean())
    scale = max(high - centre, centre - low) or 1.0
    standard = values - centre
    standard /= scale
    return standard, Scaling(centre, scale)
