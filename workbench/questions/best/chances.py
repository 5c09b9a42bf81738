"""Each scenario's chance of being the best, and its expected loss, over the draws of uncertain inputs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workbench.errors import AnalysisError
from workbench.numerics.arrays import Floats
from workbench.numerics.draws import Draws, aligned, shared_labels
from workbench.questions.pairs import ROUNDING
from workbench.questions.scores import NO_SHARED_DRAWS

_NO_VARIANCE = 1e-12  # of the largest
_TIE = 1e-9  # of the largest gap between scenarios


@dataclass(frozen=True)
class Chances:
    """For each scenario. The least loss is the expected value of perfect information."""

    best: list[float]
    losses: list[float]
    draws: int
    has_repeats: bool  # without them, the noise of the runs could not be taken out


def chances_of(sides: Sequence[Draws], highest: bool) -> Chances:
    """Count the draws that each scenario wins, and average what it falls short by. Those that tie share the draw."""
    means = true_means(sides, centred=True) * (1 if highest else -1)
    losses = means.max(axis=1, keepdims=True) - means
    rounding = ROUNDING * max(np.abs(side.means).max() for side in sides)
    wins = losses <= max(_TIE * losses.max(), rounding)
    losses[wins] = 0
    shares = (wins / wins.sum(axis=1, keepdims=True)).mean(axis=0)
    return Chances(shares.tolist(), losses.mean(axis=0).tolist(), len(means), all(side.has_repeats for side in sides))


def true_means(sides: Sequence[Draws], *, centred: bool = False) -> Floats:
    """Give a row for each shared draw and a column for each side, with the noise of the runs taken out.

    The draws' means have the covariance S, of which the runs make N. In the coordinates in which S is the identity and
    N is diagonal, each is shrunk to the variance 1 - N + 1/n, for n draws. The last term is the error of the centre,
    so that a lead which is only noise is not taken as sure. With `centred`, only the gaps between sides are kept.
    """
    labels = shared_labels(sides)
    if len(labels) < 2:
        raise AnalysisError(NO_SHARED_DRAWS)
    sides = [side.only(labels) for side in sides]
    means, noise = np.array([side.means for side in sides]).T, _noise(sides)
    if centred:
        means = means - means.mean(axis=1, keepdims=True)
        centring = np.eye(len(sides)) - 1 / len(sides)
        noise = centring @ noise @ centring
    centre = means.mean(axis=0)
    units = np.ones(len(sides)) if centred else np.where(np.ptp(means, axis=0) > 0, means.std(axis=0), 1.0)
    scores, sizes, axes = np.linalg.svd((means - centre) / units / np.sqrt(len(labels) - 1), full_matrices=False)
    kept = sizes**2 > _NO_VARIANCE * sizes[0] ** 2
    if not noise.any() or not kept.any():
        return means
    scores, sizes, axes = scores[:, kept], sizes[kept, None], axes[kept]
    whitening = axes / sizes / units
    noise_shares, rotation = np.linalg.eigh(whitening @ noise @ whitening.T)
    kept_shares = np.minimum(np.maximum(1 - noise_shares, 0) + 1 / len(labels), 1)
    shrinking = (rotation * np.sqrt(kept_shares)) @ rotation.T
    return centre + np.sqrt(len(labels) - 1) * scores @ shrinking @ (sizes * axes) * units


def _noise(sides: Sequence[Draws]) -> Floats:
    """Give the covariance that the runs add to the draws' means. Runs without partners count as independent."""
    sides, are_partners = aligned(sides)
    first = sides[0]
    if not (are_partners and first.noise_df):
        return np.diag([side.noise for side in sides])
    residuals = np.array([side.values - side.means[side.places] for side in sides])
    return residuals @ residuals.T / first.noise_df * (1 / first.counts).mean()
