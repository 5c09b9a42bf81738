"""Data are built to fall just short of a warning's threshold, and just beyond it."""

import numpy as np
import pytest
from scipy import stats
from support import codes, rng

from workbench import estimate


@pytest.mark.parametrize(("t", "warned"), [(5.4, False), (5.6, True), (-5.4, False), (-5.6, True)])
def test_a_trend_over_16_segments_is_a_warning_from_a_t_of_five_and_a_half(t, warned):
    position, scatter = np.arange(16), np.tile([0.1, -0.1, -0.1, 0.1], 4)
    means = scatter + t * stats.linregress(position, scatter).stderr * position
    line = stats.linregress(position, means)
    assert line.slope / line.stderr == pytest.approx(t)
    noise = rng().normal(size=(16, 128))
    x = (noise - noise.mean(axis=1, keepdims=True) + means[:, None]).ravel()
    for method in ("auto", "batch_means", "spectral"):
        assert ("no_steady_state" in codes(estimate(x, method), "warning")) == warned


@pytest.mark.parametrize(("p", "warned"), [(0.0022, False), (0.0018, True)])
def test_a_start_that_differs_is_a_warning_from_a_two_sided_p_of_one_in_500(p, warned):
    scatter = np.tile([1.0, -1], 5)
    runs = np.zeros((10, 100))
    runs[:, :10] = (scatter + stats.t.isf(p / 2, 9) * stats.sem(scatter))[:, None]
    assert stats.ttest_rel(runs[:, :10].mean(axis=1), runs[:, 10:].mean(axis=1)).pvalue == pytest.approx(p)
    assert ("warmup_too_short" in codes(estimate(runs, "replication_deletion"), "warning")) == warned


def cycles(runs, whole, left_over=1):
    """Runs of `whole` cycles of two rows, and then the start of another."""
    start = np.tile(np.r_[np.tile([True, False], whole), True, np.zeros(left_over - 1, bool)], runs)
    run = np.repeat(np.arange(runs), len(start) // runs)
    table = {"value": rng().uniform(size=len(start)), "fresh": start, "run": run}
    return estimate(table, "regenerative", start="fresh", replication="run")


@pytest.mark.parametrize(("whole", "warned"), [(30, False), (29, True)])
def test_fewer_than_30_cycles_are_a_warning(whole, warned):
    assert ("few_cycles" in codes(cycles(1, whole), "warning")) == warned


@pytest.mark.parametrize(("runs", "left_over", "warned"), [(2, 10, False), (2, 11, True), (1, 11, False)])
def test_several_runs_may_lose_five_percent_to_partial_cycles(runs, left_over, warned):
    assert ("partial_cycles" in codes(cycles(runs, 100, left_over), "warning")) == warned


@pytest.mark.parametrize(
    ("remedy", "rows", "warned"),
    [("auto", 11, False), ("auto", 10, True), ("splitting", 20, False), ("splitting", 19, True)],
)
def test_control_variates_warn_of_as_few_rows_as_nelson_does(remedy, rows, warned):
    control, noise = rng().normal(size=(2, rows))
    table = {"value": control + noise, "c": control}
    result = estimate(table, "control_variates", controls={"c": 0}, remedy=remedy, replication={"per": "row"})
    assert ("few_replications" in codes(result, "warning")) == warned
