import math

import numpy as np
import pytest
from scipy import stats
from support import assert_covers, codes, interval, rng, waits

from workbench import estimate


@pytest.mark.parametrize("p", [0.5, 0.9, 0.99])
def test_coverage_on_a_queue_with_a_backlog(p):
    results = [estimate(waits(rng(trial), 50_000, 0.8, 113), "quantile", p=p) for trial in range(150)]
    assert_covers(results, math.log(0.8 / (1 - p)) / 0.2, 0.93)


def test_an_atom_gives_a_point():
    result = estimate(waits(rng(), 50_000), "quantile", p=0.1)
    assert (interval(result), result.reliable, codes(result)) == ((0, 0, 0), True, {"atom"})


def test_discrete_data_from_several_runs():
    results = [
        estimate([np.floor(waits(rng(t, i), 3000, 0.5)) for i in range(3)], "quantile", p=0.81) for t in range(100)
    ]
    assert_covers(results, math.floor(math.log(0.5 / 0.19) / 0.5))
    assert all(end % 1 == 0 for result in results for end in interval(result))


def test_across_replications_matches_scipy():
    x = rng().lognormal(size=100)
    result = estimate(x, "quantile", p=0.7, replication={"per": "row"})
    assert interval(result) == (np.sort(x)[69], *stats.quantile_test(x, p=0.7).confidence_interval())


def test_too_few_values_for_a_far_quantile():
    result = estimate(rng().normal(size=20), "quantile", p=0.95, replication={"per": "row"})
    assert result.upper == math.inf
    assert "at least 72" in result.findings[0].message
    assert "few_events" in codes(estimate(rng().normal(size=2000), "quantile", p=0.999), "warning")


def test_time_weights():
    table = {"value": np.tile([0, 1], 500), "t": np.cumsum(np.tile([1, 9], 500))}
    assert [estimate(table, "quantile", p=p, time="t", time_weighted=True).estimate for p in (0.8, 0.95)] == [0, 1]
