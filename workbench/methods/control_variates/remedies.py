"""The regression on controls, and each of Nelson's (1990) estimators from it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from workbench.errors import AnalysisError, require
from workbench.numerics.arrays import Floats

_NO_ROOM = 1e-10  # 1 - leverage, for a row that the fit passes through whatever its value
_SINGULAR = 1e12  # condition number
_DRAWS_AT_ONCE = 1_000_000


class Answer(NamedTuple):
    estimate: float
    variance: float
    df: int


@dataclass(frozen=True)
class Regression:
    """Least squares of a response on controls, all centred. `offsets` is each control's mean less its known mean."""

    response: Floats
    controls: Floats  # one row for each control
    offsets: Floats
    inverse: Floats  # of the controls' sums of squares and products
    slopes: Floats
    residuals: Floats

    @classmethod
    def fit(cls, response: Floats, controls: Floats, offsets: Floats) -> "Regression":
        inverse = np.linalg.inv(controls @ controls.T).astype(float)
        slopes = inverse @ (controls @ response)
        return cls(response, controls, offsets, inverse, slopes, response - slopes @ controls)

    @property
    def df(self) -> int:
        return len(self.response) - len(self.offsets) - 1

    @property
    def intercept(self) -> float:
        return -float(self.offsets @ self.slopes)

    @property
    def residual_variance(self) -> float:
        return float(self.residuals @ self.residuals) / self.df

    def influences(self) -> Floats:
        """Each row's first-order effect on the intercept, times the number of rows."""
        return (1 - len(self.response) * (self.offsets @ self.inverse @ self.controls)) * self.residuals

    def leave_one_out(self) -> tuple[Floats, Floats]:
        """Each row's residual from the fit without it, and how much the intercept falls without it (appendix B)."""
        solved = self.inverse @ self.controls
        room = 1 - 1 / len(self.response) - np.einsum("ij,ij->j", solved, self.controls)
        if room.min() < _NO_ROOM:
            raise AnalysisError(
                f"Row {room.argmin() + 1} alone decides a control's slope, so it cannot be left out. "
                "Drop that control, or use `remedy: linear`."
            )
        predicted = self.residuals / room
        return predicted, (1 / len(self.response) - self.offsets @ solved) * predicted


def linear(model: Regression, rows: float) -> Answer:
    """Section 2. `rows` exceeds the rows of the regression by the share of a batch that the remainder fills."""
    variance = model.residual_variance * (1 / rows + float(model.offsets @ model.inverse @ model.offsets))
    return Answer(model.intercept, variance, model.df)


def known_covariance(model: Regression, known: Floats) -> Answer:
    count, controls = len(model.response), len(model.offsets)
    slopes = np.linalg.solve(known, model.controls @ model.response / (count - 1))
    spread = (count - 2) * model.residual_variance + (controls + 1) * model.response.var(ddof=1)
    return Answer(-float(model.offsets @ slopes), float(spread) / (count * (count - 1)), model.df)


def leave_one_out(model: Regression, remedy: str) -> Answer:
    count = len(model.response)
    predicted, influence = model.leave_one_out()
    deviations = (count - 1) * influence if remedy == "jackknife" else predicted - influence
    return Answer(model.intercept + float(deviations.mean()), float(deviations.var(ddof=1)) / count, count - 1)


def resampled_rows(count: int, resamples: int, seed: int) -> Iterator[np.ndarray]:
    rng = np.random.default_rng(seed)
    at_once = max(1, _DRAWS_AT_ONCE // count)
    for done in range(0, resamples, at_once):
        yield rng.integers(count, size=(min(at_once, resamples - done), count))


def bootstrap(model: Regression, resamples: int, seed: int) -> Answer:
    design = np.column_stack([np.ones(len(model.response)), model.controls.T + model.offsets])
    intercepts = []
    for rows in resampled_rows(len(design), resamples, seed):
        drawn = design[rows]
        # A resample with too few distinct rows has no unique fit, and is left out.
        products = drawn.transpose(0, 2, 1) @ drawn
        solvable = np.linalg.cond(products) < _SINGULAR
        moments = drawn.transpose(0, 2, 1) @ model.response[rows][..., None]
        intercepts.append(np.linalg.solve(products[solvable], moments[solvable])[:, 0, 0])
    values = np.concatenate(intercepts)
    require(len(values), resamples // 2, "resamples that can be fitted", "Use more rows, or another `remedy`.")
    return Answer(float(values.mean()), float(values.var(ddof=1)), model.df)
