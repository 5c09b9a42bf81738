import numpy as np
import pytest

from workbench.simulation.models import draw
from workbench.spec.models import MODELS


def drawn(name, rows, key=(), **parameters):
    return draw(MODELS[name](**parameters), 1, key, rows)


def assert_mean(values, truth):
    assert abs(values.mean() - truth) < 4 * values.std() / np.sqrt(len(values))


def test_mm1_follows_lindley_and_extends_its_own_start():
    run = drawn("mm1", 500, arrival_rate=0.9, waiting=5)
    for j in range(1, 500):
        assert run["wait"][j] == pytest.approx(max(0, run["sojourn"][j - 1] - run["interarrival"][j]), abs=1e-9)
    assert (drawn("mm1", 100, arrival_rate=0.9, waiting=5)["wait"] == run["wait"][:100]).all()


def test_a_stationary_start_has_the_steady_state_sojourn():
    first = np.array(
        [drawn("mm1", 1, (key,), arrival_rate=0.8, start="stationary")["sojourn"][0] for key in range(2000)]
    )
    assert_mean(first, 5)
    assert_mean((first - 5) ** 2, 25)


def test_ar1_moments():
    x = drawn("ar1", 200_000, phi=0.6, mean=3, sd=2)["value"]
    assert (x.mean(), x.std(), np.corrcoef(x[1:], x[:-1])[0, 1]) == pytest.approx((3, 2, 0.6), rel=0.02)


def test_the_tenth_customer_has_the_exact_mean_delay():
    columns = drawn("mm1_customer", 200_000, arrival_rate=0.9)
    for name, truth in {
        "value": 2.195003,
        "arrivals": 10 / 0.9,
        "services": 9,
        "last_arrival": 1 / 0.9,
        "last_service": 1,
    }.items():
        assert_mean(columns[name], truth)


@pytest.mark.parametrize(
    ("name", "parameters", "mean", "r_squared"),
    [
        ("normal", {}, 0, 0.88),
        ("normal", {"covariance": "b"}, 0, 0.72),
        ("pearson7", {"shape": 7}, 0, 0.88),
        ("plackett", {}, 0.5, 0.82**2),  # Spearman's correlation is (Ψ + 1)/(Ψ - 1) - 2Ψ ln Ψ/(Ψ - 1)²
        ("extended_kl", {}, 0, 55 / 70),
        ("extended_kl", {"delta": 0, "phi": 3**0.5, "noise": "exponential"}, 0, 55 / 70),
    ],
)
def test_nelsons_models_have_their_mean_and_r_squared(name, parameters, mean, r_squared):
    columns = drawn(name, 200_000, **parameters)
    correlation = np.corrcoef(list(columns.values()))
    assert_mean(columns["value"], mean)
    assert 1 - 1 / np.linalg.inv(correlation)[0, 0] == pytest.approx(r_squared, abs=0.015)


def test_drawing_customers_in_blocks_changes_no_number(monkeypatch):
    from workbench.simulation import models
    from workbench.spec.models import MM1Customer

    whole = models.draw(MM1Customer(arrival_rate=0.9), 1, (), 25)
    monkeypatch.setattr(models, "_ROWS_AT_ONCE", 7)
    parts = models.draw(MM1Customer(arrival_rate=0.9), 1, (), 25)
    assert all(parts[name].tolist() == column.tolist() for name, column in whole.items())
