"""The built-in models, vectorised. A longer run, or one with more replications, begins with the shorter one."""

from collections.abc import Callable
from typing import Any

import numpy as np

from workbench.numerics.arrays import Floats
from workbench.spec import models

Streams = Callable[[int], np.random.Generator]
Output = dict[str, Floats]

_ROWS_AT_ONCE = 10_000
_WITH_RESPONSE = {"a": [0.7, 0.5, 0.3, 0.2, 0.1], "b": [0.7, 0.5, 0.3, 0.2, 0.1], "c": [0.5], "d": [0.7]}


def draw(model: models.Model, seed: int, key: tuple[int, ...], rows: int) -> Output:
    """`rows` observations of one run, or `rows` replications of a terminating model.

    Each kind of input has its own stream, which keeps scenarios in step under common random numbers.
    """

    def streams(index: int) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(*key, index)))

    return _DRAW[type(model)](model, streams, rows)


def _lindley(steps: Floats) -> Floats:
    """W_j = max(0, W_j-1 + step_j) from W = 0, along the last axis."""
    walk = np.cumsum(steps, axis=-1)
    walk -= np.minimum.accumulate(np.minimum(walk, 0), axis=-1)
    return walk


def _mm1(model: models.MM1, streams: Streams, rows: int) -> Output:
    gaps = streams(0).exponential(1 / model.arrival_rate, rows)
    services = streams(1).exponential(1 / model.service_rate, rows)
    first = 0.0
    if model.waiting:
        first = streams(2).gamma(model.waiting, 1 / model.service_rate)
    elif model.start == "stationary":
        load = model.arrival_rate / model.service_rate
        first = max(0.0, np.log(load / (1 - streams(2).random())) / (model.service_rate - model.arrival_rate))
    waits = _lindley(np.concatenate(([first], services[:-1] - gaps[1:])))
    return {
        "wait": waits,
        "sojourn": waits + services,
        "service": services,
        "interarrival": gaps,
        "arrival": gaps.cumsum(),
    }


def _ar1(model: models.AR1, streams: Streams, rows: int) -> Output:
    from scipy.signal import lfilter

    before = streams(1).normal() if model.start is None else (model.start - model.mean) / model.sd
    shocks = streams(0).normal(0, np.sqrt(1 - model.phi**2), rows)
    return {"value": model.mean + model.sd * lfilter([1], [1, -model.phi], shocks, zi=[model.phi * before])[0]}


def _mm1_customer(model: models.MM1Customer, streams: Streams, rows: int) -> Output:
    """In blocks, since a million rows of a hundred customers would not fit in memory."""
    arriving, serving = streams(0), streams(1)
    sizes = np.diff([*range(0, rows, _ROWS_AT_ONCE), rows])
    blocks = [
        _last_customer(
            arriving.exponential(1 / model.arrival_rate, (size, model.customer)),
            serving.exponential(1 / model.service_rate, (size, model.customer - 1)),
        )
        for size in sizes
    ]
    return {column: np.concatenate([block[column] for block in blocks]) for column in blocks[0]}


def _last_customer(gaps: Floats, services: Floats) -> Output:
    """Copies, so that the whole arrays can be freed."""
    return {
        "value": _lindley(services - gaps[:, 1:])[:, -1].copy(),
        "arrivals": gaps.sum(axis=1),
        "services": services.sum(axis=1),
        "last_arrival": gaps[:, -1].copy(),
        "last_service": services[:, -1].copy(),
    }


def _named(response: Floats, controls: Floats) -> Output:
    return {"value": response} | {f"c{index + 1}": column for index, column in enumerate(controls.T)}


def _normal(model: models.Normal, streams: Streams, rows: int) -> Output:
    with_response = _WITH_RESPONSE[model.covariance]
    lower = np.eye(len(with_response) + 1)
    lower[1:, 0] = with_response
    if model.covariance == "b":
        lower[[2, 3, 3], [1, 1, 2]] = 0.2, 0.1, 0.08
    draws = streams(0).normal(size=(rows, len(lower))) @ np.linalg.cholesky(lower + np.tril(lower, -1).T).T
    if isinstance(model, models.PearsonVII):
        df = 2 * model.shape - len(lower)
        draws *= np.sqrt((df - 2) / streams(1).chisquare(df, (rows, 1)))
    return _named(draws[:, 0], draws[:, 1:])


def _plackett(model: models.Plackett, streams: Streams, rows: int) -> Output:
    """By inverting the conditional distribution of the second uniform given the first."""
    (first, level), psi = streams(0).random((rows, 2)).T, model.psi
    spread = level * (1 - level)
    middle = 2 * spread * (first * psi**2 + 1 - first) + psi * (1 - 2 * spread)
    root = np.sqrt(psi * (psi + 4 * spread * first * (1 - first) * (1 - psi) ** 2))
    pair = np.column_stack([first, (middle - (1 - 2 * level) * root) / (2 * (psi + spread * (psi - 1) ** 2))])
    pair = pair if model.marginals == "uniform" else -np.log1p(-pair)
    return _named(pair[:, 0], pair[:, 1:])


def _extended_kl(model: models.ExtendedKL, streams: Streams, rows: int) -> Output:
    controls = streams(0).normal(size=(rows, model.controls))
    noise = streams(1).normal(size=rows) if model.noise == "normal" else streams(1).exponential(size=rows) - 1
    terms = model.psi * np.arange(1, model.controls + 1) * controls + model.delta * (controls**2 - 1)
    return _named(terms.sum(axis=1) + model.phi * noise * controls.sum(axis=1), controls)


_DRAW: dict[type, Callable[[Any, Streams, int], Output]] = {
    models.MM1: _mm1,
    models.AR1: _ar1,
    models.MM1Customer: _mm1_customer,
    models.Normal: _normal,
    models.PearsonVII: _normal,
    models.Plackett: _plackett,
    models.ExtendedKL: _extended_kl,
}
