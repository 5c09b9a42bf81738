import numpy as np
import pytest
from scipy import stats
from support import assert_rate_at_least, rng

from workbench import analyse
from workbench.numerics.intervals import mean_interval
from workbench.questions.pairs import MatchedUnits, Welch


def pair(x, y, paired):
    return MatchedUnits.of(x, y, False) if paired else Welch(mean_interval(x, 0.5), mean_interval(y, 0.5))


def test_differences_match_scipy():
    x, y = rng().normal([[5], [4]], [[1], [3]], (2, 12))
    for paired, test in ((True, stats.ttest_rel(x, y)), (False, stats.ttest_ind(x, y, equal_var=False))):
        found = pair(x, y, paired).difference(0.9)
        assert (found.lower, found.upper) == pytest.approx(test.confidence_interval(0.9))


def test_ratio_ends_are_where_the_paired_test_just_rejects():
    x, y = rng().normal([[10], [8]], 1, (2, 12))
    found = pair(x, y, True).ratio(0.95)
    assert [stats.ttest_rel(x, end * y).pvalue for end in (found.lower, found.upper)] == pytest.approx([0.05, 0.05])


@pytest.mark.parametrize("best", ["highest", "lowest"])
def test_comparisons_with_the_best_hold_together(best):
    means, covered = np.array([0, 0.1, 0.5, 0.55, 3]), []
    sign = 1 if best == "highest" else -1
    gaps = [mean - sign * np.max(sign * np.delete(means, i)) for i, mean in enumerate(means)]
    keys = {"scenario": "plan", "replication": {"per": "row"}, "confidence": 0.9, "compare": {"best": best}}
    for trial in range(150):
        table = {"plan": np.repeat(range(5), 12), "value": rng(trial).normal(np.repeat(means, 12))}
        standings = analyse(table, **keys).comparisons[0].standings
        covered.append(all(item.lower <= gap <= item.upper for gap, item in zip(gaps, standings, strict=True)))
    assert_rate_at_least(covered, 0.9)
    assert standings[4].could_be_best == (best == "highest")
