"""A contrast is doubted when something could move it, and not otherwise."""

import numpy as np
import pytest
from scipy import stats
from support import assert_rate_at_least, codes, rng

from workbench import analyse
from workbench.questions.pairs import MatchedUnits
from workbench.results.study import contrast_rows

RUNS = 30
BUSY = rng().gamma(6, 8, RUNS).round()


def study_of(*plans, paired=True, **compare):
    table = {"plan": np.repeat(range(len(plans)), list(map(len, plans))), "y": np.concatenate(plans)}
    keys = {"replication": {"per": "row"}, "common_random_numbers": paired, "crosscheck": "off"}
    return analyse(table, "y", scenario="plan", compare=compare or True, **keys)


def compared(*plans, **keys):
    return study_of(*plans, **keys).comparisons[0]


def mostly_zero(*events):
    return np.r_[events, np.zeros(RUNS - len(events))]


@pytest.mark.parametrize("paired", [True, False])
@pytest.mark.parametrize("events", [(), (1, 3)])
def test_a_plan_that_all_but_ends_long_waits_can_be_compared(events, paired):
    study = study_of(BUSY, mostly_zero(*events), paired=paired, best="lowest")
    assert not study.analyses[1].headline.reliable
    assert study.comparisons[0].reliable
    assert "harmless_doubt" in codes(study.comparisons[0], "note")


@pytest.mark.parametrize(
    ("first", "second", "compare"),
    [
        (BUSY, mostly_zero(90, 40), {}),  # its rare events are large
        (100 + BUSY / 20, mostly_zero(), {}),  # one unseen run like the other's would outweigh the error
        (BUSY, np.full(RUNS, 45.0), {}),  # a repeated seed
        (BUSY, mostly_zero(1, 3), {"measure": "ratio"}),  # the ratio is as unsure as its top
        (BUSY, mostly_zero(1, 3), {"effects": True}),
    ],
)
def test_a_doubt_that_could_move_the_comparison_counts(first, second, compare):
    assert "unreliable_scenarios" in codes(compared(first, second, **compare), "warning")


def test_lost_rows_count_however_small_the_scenario_is():
    small = np.tile(rng(1).exponential(0.1, RUNS), 4) + rng(2).exponential(0.01, 4 * RUNS)
    small[-2 * RUNS :] = np.nan
    table = {"plan": np.repeat([0, 1], 4 * RUNS), "run": np.tile(range(RUNS), 8), "y": np.r_[np.tile(BUSY, 4), small]}
    table["y"] += rng(3).exponential(0.01, 8 * RUNS)
    keys = {"scenario": "plan", "replication": "run", "horizon": "terminating", "missing": "drop", "crosscheck": "off"}
    study = analyse(table, "y", compare=True, **keys)
    assert "lost_rows" in codes(study.analyses[1].headline, "warning")
    assert not study.comparisons[0].contrasts[0].reliable


def test_one_doubtful_pair_leaves_the_others_standing():
    study = study_of(BUSY, mostly_zero(1, 3), mostly_zero(2))
    (found,) = study.comparisons
    assert [item.reliable for item in found.contrasts] == [True, True, False]
    assert [row["reliable"] for row in contrast_rows(study)] == [True, True, False]
    assert not found.reliable
    assert found.conclusion.startswith("NOT RELIABLE in part: Do not rely on the contrast of plan = 2 with plan = 1.")


def test_a_paired_ratio_of_few_skewed_runs_is_bounded_and_covers():
    def ratio(seed):
        base = rng(seed).gamma(1.5, size=10)
        return MatchedUnits.of(base * rng(seed, 1).gamma(2, 0.15, 10), base, True).ratio(0.95)

    found = [ratio(seed) for seed in range(300)]
    assert_rate_at_least([np.isfinite(item.upper) for item in found], 0.98)
    assert_rate_at_least([item.lower < 0.3 < item.upper for item in found], 0.9)


def test_paired_warnings_are_kept_for_what_predicts_a_miss():
    def warnings(gaps, leans=True):
        return {
            item.code for item in MatchedUnits.of(BUSY + gaps, BUSY, leans).findings() if item.severity == "warning"
        }

    assert warnings(mostly_zero(1, 2, 3, 1)) == {"few_events"}
    assert warnings(mostly_zero(1, 2, 3, 1, 2)) == set()
    assert warnings(mostly_zero(1, 2, 3, 1, 2), leans=False) == {"few_events"}
    assert warnings(rng(1).normal(size=RUNS) + mostly_zero(100)) == set()


def candidates(runs, best):
    return [item.could_be_best for item in compared(*runs, paired=False, best=best).standings]


def test_skew_that_is_only_noise_keeps_no_rival_in_the_running():
    runs = rng().normal(size=(200, 20))
    runs[0] = 3 + stats.norm.ppf((np.arange(20) + 0.5) / 20)
    runs[1] = stats.gamma.ppf((np.arange(20) + 0.5) / 20, 1.5) - 0.8  # as skewed as the odd one of 200 is by chance
    assert candidates(runs, "highest") == [True] + [False] * 199


def test_truly_skewed_scenarios_keep_their_long_arm():
    runs = rng().exponential(size=(200, 20))
    runs[0] = 3 + stats.norm.ppf((np.arange(20) + 0.5) / 20)
    runs[1] = stats.gamma.ppf((np.arange(20) + 0.5) / 20, 1.5) - 0.8
    assert candidates(runs, "highest")[:2] == [True, True]
