import numpy as np
from scipy import stats
from support import ar1, assert_rate_at_least, codes, rng, waits

from workbench import estimate


def test_a_textbook_method_gives_the_least_that_suffices_and_advises_a_margin():
    x = rng().normal(50, 8, 10)
    result = estimate(x, "replications", replication={"per": "row"}, precision={"relative": 0.02})
    target = x.mean() * 0.02 / 1.02

    def least(spread):
        return next(n for n in range(10, 999) if stats.t.ppf(0.975, n - 1) * spread / np.sqrt(n) <= target)

    assert result.details["precision"]["replications_needed"] == least(x.std(ddof=1))
    assert any(f"plan for {least(x.std(ddof=1) * (1 + 1 / 3))} " in finding.message for finding in result.findings)
    assert result.reliable


def test_the_advised_runs_usually_reach_the_precision():
    def plan(x):
        return estimate(x, replication={"per": "row"}, precision={"relative": 0.05}).details["precision"]

    def reached(trial):
        x = rng(trial).gamma(4, size=5000)
        return plan(x[: plan(x[:15])["replications_needed"]])["met"]

    assert_rate_at_least(map(reached, range(150)), 0.7)


def test_a_run_of_the_advised_length_usually_has_the_precision_with_little_to_spare():
    plans = [estimate(waits(rng(t), 20_000, 0.7), precision={"absolute": 0.1}).details["precision"] for t in range(15)]
    length = int(np.median([plan["observations_needed"] for plan in plans]))
    longer = [estimate(waits(rng(t, 1), length, 0.7)) for t in range(15)]
    assert 0.075 < np.median([result.upper - result.estimate for result in longer]) < 0.1


def test_a_mean_near_zero_asks_for_an_absolute_precision():
    x = ar1(rng(), 5000)
    assert "precision_near_zero" in codes(estimate(x - x.mean(), precision={"relative": 0.05}))
    assert "precision_met" in codes(estimate(x - x.mean(), precision={"relative": 0.05, "absolute": 1}))
