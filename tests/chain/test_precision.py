import numpy as np
import pytest
from scipy import stats
from support import ar1, codes, rng, waits

from workbench import estimate


def test_replications_needed_is_the_least_that_suffices():
    x = rng().normal(50, 8, 10)
    result = estimate(x, "replications", replication={"per": "row"}, precision={"relative": 0.02})
    target = x.mean() * 0.02 / 1.02
    least = next(n for n in range(10, 999) if stats.t.ppf(0.975, n - 1) * x.std(ddof=1) / np.sqrt(n) <= target)
    assert result.details["precision"]["replications_needed"] == least
    assert result.reliable


def test_a_run_of_the_advised_length_has_about_the_precision_asked_for():
    plans = [estimate(waits(rng(t), 20_000, 0.7), precision={"absolute": 0.1}).details["precision"] for t in range(15)]
    length = int(np.median([plan["observations_needed"] for plan in plans]))
    longer = [estimate(waits(rng(t, 1), length, 0.7)) for t in range(15)]
    assert np.median([result.upper - result.estimate for result in longer]) == pytest.approx(0.1, rel=0.15)


def test_a_mean_near_zero_asks_for_an_absolute_precision():
    x = ar1(rng(), 5000)
    assert "precision_near_zero" in codes(estimate(x - x.mean(), precision={"relative": 0.05}))
    assert "precision_met" in codes(estimate(x - x.mean(), precision={"relative": 0.05, "absolute": 1}))
