"""Least squares on a smooth curve for each of several inputs."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from workbench.numerics.arrays import Floats

DEGREE = 3
MOST_LEVELS = 8  # of an input that gets a mean for each of its values, and no curve
MOST_KNOTS = 12
_PER_KNOT = 3  # distinct values, and units of the square root of the number of draws
_ALIASED = 1e-7  # what is left of a term that earlier ones already span


def curve_terms(column: Floats) -> Floats:
    """Give the columns of a cubic spline with knots at quantiles, or a column for each of a few values."""
    from scipy.interpolate import BSpline

    levels, codes = np.unique(column, return_inverse=True)
    if len(levels) <= MOST_LEVELS:
        return np.eye(len(levels))[codes, 1:]
    count = min(int(min(math.sqrt(len(column)), len(levels)) / _PER_KNOT), MOST_KNOTS)
    knots = np.pad(np.quantile(levels, np.linspace(0, 1, count + 2)), DEGREE, mode="edge")
    return np.asarray(BSpline.design_matrix(column, knots, DEGREE).toarray()[:, 1:])


@dataclass(frozen=True)
class Curves:
    """A fit to which curves are added one at a time. `basis` is orthonormal, and spans those that it has."""

    basis: Floats
    residuals: Floats

    @classmethod
    def of(cls, results: Floats, curves: Iterable[Floats] = ()) -> "Curves":
        fit = cls(np.full((len(results), 1), 1 / math.sqrt(len(results))), results - results.mean())
        for terms in curves:
            fit = fit.extended(terms)
        return fit

    def extended(self, terms: Floats) -> "Curves":
        vectors, sizes, _ = np.linalg.svd(terms - self.basis @ (self.basis.T @ terms), full_matrices=False)
        added = vectors[:, sizes > _ALIASED]
        return Curves(np.hstack([self.basis, added]), self.residuals - added @ (added.T @ self.residuals))

    @property
    def df(self) -> int:
        return len(self.residuals) - self.basis.shape[1]

    @property
    def left(self) -> float:
        """The sum of the squared residuals."""
        return float(self.residuals @ self.residuals)

    @property
    def variance(self) -> float:
        """The variance about the curves."""
        return self.left / self.df
