"""Each guard against stopping on a lucky interval, in a case where the others would let it stop."""

import numpy as np
import pytest
from scipy import stats
from support import codes, outcome_of, rng

import workbench
from workbench.simulation.sequential import shortfall

ROWS = {"replication": {"per": "row"}}


def normal_scores(count):
    """Values without skew."""
    return rng().permutation(stats.norm.ppf((np.arange(count) + 0.5) / count))


@pytest.mark.parametrize("count", [40, 400])
@pytest.mark.parametrize(("share", "stops"), [(0.99, False), (1.01, True)])
def test_the_precision_must_hold_for_the_90_percent_upper_bound_on_the_variance(count, share, stops):
    x, df = normal_scores(count), count - 1
    half_width = stats.t.ppf(0.975, df) * np.sqrt(df * x.var(ddof=1) / stats.chi2.ppf(0.1, df) / count)
    outcome = outcome_of(x, ["replications"], precision={"absolute": float(share * half_width)}, **ROWS)
    assert outcome.estimate.details["precision"]["met"]
    assert (shortfall(outcome, lengthening=False) <= 1) == stops


def test_the_floor_on_replications_rises_with_their_skew():
    x = np.exp(normal_scores(60) / 3)
    outcome = outcome_of(x, ["auto"], precision={"absolute": 100}, **ROWS)
    assert 60 * shortfall(outcome, lengthening=False) == pytest.approx(28 + 100 * stats.skew(x) ** 2)


def test_a_precise_run_goes_on_until_it_is_no_longer_too_short(write_spec):
    source, analysis = {"model": {"name": "ar1", "phi": 0.95}, "length": 200}, {"precision": {"absolute": 100}}
    first, last = (
        workbench.run(write_spec(source | budget, analysis)).analyses[0].headline
        for budget in ({}, {"budget": {"length": 100_000}})
    )
    assert first.details["precision"]["met"] and "too_short" in codes(first, "warning")
    assert last.reliable
    assert 1000 < last.n_used < 20_000  # 50 memories of (1 + φ)/(1 - φ) are 1,950


@pytest.mark.parametrize(("lengthening", "stops"), [(True, False), (False, True)])
def test_a_warning_that_only_longer_runs_can_cure_adds_no_replications(lengthening, stops):
    runs = normal_scores(100)[:, None] + np.linspace(0, 5, 100)
    table = {"value": runs.ravel(), "run": np.repeat(range(100), 100)}
    outcome = outcome_of(table, ["replication_deletion"], precision={"absolute": 100}, replication="run")
    assert codes(outcome.estimate, "warning") == {"warmup_too_short"}
    assert (shortfall(outcome, lengthening) <= 1) == stops
