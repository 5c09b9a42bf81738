import math
from itertools import pairwise

import numpy as np
import pytest
from scipy import stats
from support import assert_covers, codes, interval, rng, waits

from workbench import AnalysisError, estimate

X = waits(rng(), 3000)[7:]
MARKS = np.flatnonzero(X == 0)
Y, Z = np.array([(X[a:b].sum(), b - a) for a, b in pairwise(MARKS)]).T
N, S = len(Y), np.cov(Y, Z)


def regenerative(x=X, **options):
    return estimate(x, "regenerative", start="value == 0", **options)


def test_point_estimators_match_iglehart():
    ratio = Y.mean() / Z.mean()
    cross, square = S[0, 1] / (N * Y.mean() * Z.mean()), S[1, 1] / (N * Z.mean() ** 2)
    pseudovalues = [N * ratio - (N - 1) * np.delete(Y, i).sum() / np.delete(Z, i).sum() for i in range(N)]
    expected = {"classical": ratio, "beale": ratio * (1 + cross) / (1 + square), "tin": ratio * (1 + cross - square)}
    for name, value in (expected | {"jackknife": np.mean(pseudovalues)}).items():
        assert regenerative(estimator=name).estimate == pytest.approx(value, rel=1e-10)
    assert regenerative().std_error == pytest.approx(stats.sem(Y - ratio * Z) / Z.mean())
    assert regenerative(estimator="jackknife").std_error == pytest.approx(stats.sem(pseudovalues))


def test_fieller_ends_are_where_the_t_test_just_rejects():
    result = regenerative(estimator="fieller")
    assert [stats.ttest_1samp(Y - end * Z, 0).pvalue for end in (result.lower, result.upper)] == pytest.approx(
        [0.05] * 2
    )


def test_fieller_can_be_unbounded():
    result = regenerative([0, 0, *range(1, 60), 0, 1, 0], estimator="fieller")
    assert (result.lower, result.upper) == (-math.inf, math.inf)
    assert {"unbounded_interval", "few_cycles"} <= codes(result, "warning")


def test_partial_cycles_are_dropped_and_counted_and_never_span_runs():
    result = regenerative([[5, 0, 1, 0, 3, 3, 0, 9], [7, 7, 0, 2, 0]])
    assert (result.estimate, result.n_used, result.n_deleted) == (pytest.approx(9 / 7), 7, 6)
    assert result.details["cycles"] == 3


def test_a_cycles_step_gives_the_same_answer_and_composes():
    for step in ("regenerative", "replications"):
        assert interval(estimate(X, [{"cycles": {"start": "value == 0"}}, step])) == pytest.approx(
            interval(regenerative())
        )


def test_time_weighted_cycles():
    table = {"value": [0, 2, 0, 1, 3, 0], "t": [0, 1, 3, 7, 8, 10]}
    assert regenerative(table, time="t", time_weighted=True).estimate == pytest.approx((4 + 1 + 6) / 10)


def test_a_handful_of_dominant_cycles_is_a_warning():
    x = waits(rng(), 2000, 0.3)
    assert regenerative(x).reliable
    x[np.flatnonzero(x)[50]] = 300
    assert "dominant_cycles" in codes(regenerative(x), "warning")


def test_no_cycles_is_an_error():
    with pytest.raises(AnalysisError, match="holds in 0 rows"):
        regenerative(X + 1)


@pytest.mark.parametrize("name", ["classical", "jackknife", "fieller"])
def test_coverage(name):
    assert_covers([regenerative(waits(rng(t), 10_000, 0.5), estimator=name) for t in range(200)], 1, 0.94)
