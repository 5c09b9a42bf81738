import numpy as np
import pytest

from workbench import AnalysisError, estimate

TABLE = {"run": [1, 1, 1, 1, 2, 2, 2, 2], "t": [0, 2, 4, 7, 1, 4, 4, 7], "value": [90, 30, 8, 2, 70, 20, 11, 5]}
RUNS = [[(t, x) for run, t, x in zip(*TABLE.values(), strict=True) if run == number] for number in (1, 2)]


def after(cut, **keys):
    return estimate(TABLE, [{"warmup": {"time": cut}}, "replications"], replication="run", time="t", **keys)


@pytest.mark.parametrize("cut", [0, 2, 3.5, 4, 4.5, 7])
def test_a_row_at_the_time_of_the_cut_is_kept(cut):
    kept = [[x for t, x in run if t >= cut] for run in RUNS]
    result, count = after(cut), sum(map(len, kept))
    assert result.estimate == pytest.approx(np.mean([np.mean(run) for run in kept]))
    assert (result.n_used, result.n_deleted) == (count, 8 - count)


@pytest.mark.parametrize("cut", [1, 2, 3, 4, 7, 8])
def test_a_time_weighted_mean_is_that_of_the_state_at_each_tick_from_the_cut_on(cut):
    states = [[x for t, x in run if t <= tick][-1] for run in RUNS for tick in range(cut, 10)]
    assert after(cut, time_weighted=True, until=10).estimate == pytest.approx(np.mean(states))


def test_a_cut_beyond_the_last_row_is_refused():
    with pytest.raises(AnalysisError, match="leaves nothing of run 1"):
        after(7.5)
