"""Contrasts as users get them: of the estimates shown, with runs paired by what they are."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import assert_covers, clinic, codes, rng, waits

from workbench import analyse

ROWS = {"replication": {"per": "row"}}


def compared(table, value="y", paired=True, compare=True, **keys):
    study = analyse(table, value, scenario="plan", compare=compare, common_random_numbers=paired, **keys)
    return [item.headline for item in study.analyses], study.comparisons[0]


def both(first, second, **columns):
    return pd.DataFrame({"plan": np.repeat([0, 1], [len(first), len(second)]), "y": np.r_[first, second], **columns})


@pytest.mark.parametrize("method", ["auto", "replications"])
@pytest.mark.parametrize("paired", [True, False])
def test_a_contrast_is_the_difference_of_the_estimates_shown(method, paired):
    rows = pd.concat([clinic(12, nurses).assign(plan=nurses) for nurses in (2, 3)])
    (first, second), found = compared(rows, "wait", paired, replication="run", horizon="terminating", method=method)
    assert found.contrasts[0].estimate == pytest.approx(second.estimate - first.estimate)
    assert found.contrasts[0].paired == paired


def test_long_runs_with_different_cuts_are_paired_as_series():
    x, y = waits(rng(), 30_000, 0.7), waits(rng(), 30_000, 0.72, waiting=300)
    (first, second), found = compared(both(x, y))
    (item,) = found.contrasts
    assert first.n_deleted < second.n_deleted
    assert item.estimate == pytest.approx(second.estimate - first.estimate)
    assert item.lower < 0.72 / 0.28 - 0.7 / 0.3 < item.upper
    assert item.std_error < first.std_error / 2


def test_a_dropped_row_does_not_shift_the_pairs():
    x = rng().normal(0, 10, 30)
    y = np.where(np.arange(30) == 4, np.nan, x + rng(1).normal(1, 0.1, 30))
    _, found = compared(both(x, y), missing="drop", method="replications", **ROWS)
    by_scipy = stats.ttest_rel(y, x, nan_policy="omit").confidence_interval()
    assert (found.contrasts[0].lower, found.contrasts[0].upper) == pytest.approx(tuple(by_scipy))
    assert "partly_paired" in codes(found)


def test_runs_are_paired_by_seed_and_the_terminal_says_when_they_cannot_be(cli, write_spec, tmp_path):
    x, order = rng().normal(0, 10, 20), rng().permutation(20)
    table = both(x, (x + rng(1).normal(1, 0.1, 20))[order], run=range(40), seed=np.r_[range(20), order])
    assert compared(table, replication="run")[1].contrasts[0].std_error < 0.05
    table.drop(columns="seed").to_csv(tmp_path / "x.csv")
    source = {"path": "x.csv", "replication": "run", "scenario": "plan", "common_random_numbers": True}
    assert "cannot be paired" in cli("run", write_spec(source, {"value": "y", "compare": True})).out


@pytest.mark.parametrize("paired", [True, False])
@pytest.mark.parametrize(("measure", "truth"), [("difference", 2), ("ratio", 3)])
def test_contrasts_of_skewed_results_cover(paired, measure, truth):
    def trial(seed):
        x, other = rng(seed).exponential(size=(2, 15))
        y = 3 * (x * rng(seed, 1).gamma(20, 0.05, 15) if paired else other)
        return compared(both(x, y), paired=paired, compare={"measure": measure}, **ROWS)[1].contrasts[0]

    assert_covers(map(trial, range(250)), truth, 0.94)


def test_independent_arms_add_in_quadrature():
    (first, second), found = compared(both(*rng().exponential(size=(2, 12))), paired=False, **ROWS)
    upper = second.estimate - first.estimate + np.hypot(second.upper - second.estimate, first.estimate - first.lower)
    assert found.contrasts[0].upper == pytest.approx(upper)


def test_equal_yes_no_results_do_not_prove_equal_shares():
    x = np.arange(30) < 10
    (item,) = compared(both(x, x), **ROWS)[1].contrasts
    assert (item.lower, item.upper) == pytest.approx((0.025 ** (1 / 30) - 1, 1 - 0.025 ** (1 / 30)))


def test_quantiles_of_whole_numbers_are_compared_by_their_intervals():
    def trial(seed):
        return compared(both(*rng(seed).poisson(2.67, (2, 1500))), paired=False, method="quantile", p=0.5)[1].contrasts[
            0
        ]

    assert_covers(map(trial, range(100)), 0)


def test_a_summary_does_not_name_a_best_and_deny_a_difference():
    x = stats.norm.ppf(np.arange(1, 31) / 31)
    _, found = compared(both(x, x + 0.45), paired=False, compare={"best": "lowest"}, **ROWS)
    assert ([item.could_be_best for item in found.standings], found.contrasts[0].distinct) == ([True, False], False)
    assert "gives the lowest" in found.summary
    assert "no clear difference" not in found.summary


def test_files_are_paired_by_the_number_in_their_names(tmp_path):
    x = rng().normal(0, 10, 12)
    for plan, run in set(np.ndindex(2, 12)) - {(1, 2)}:
        (tmp_path / f"run{run}_plan{plan}.csv").write_text(f"plan,y\n{plan},{x[run] + plan * (1 + run / 100)}\n")
    assert compared(str(tmp_path / "*.csv"))[1].contrasts[0].std_error < 0.02


def test_rows_without_labels_are_not_paired_once_one_is_gone():
    x = rng().normal(0, 10, 12)
    assert "unpaired" in codes(compared(both(x, np.delete(x, 3) + 1), **ROWS)[1])


def test_a_ratio_to_what_may_be_zero_and_identical_results_are_pointed_out():
    x = stats.norm.ppf(np.arange(1, 21) / 21)
    assert "unbounded_ratio" in codes(
        compared(both(x + 0.1, x + 5), compare={"measure": "ratio"}, **ROWS)[1], "warning"
    )
    assert "identical" in codes(compared(both(x, x), **ROWS)[1])
    assert codes(compared(both(x + 5, 2 * x + 9), compare={"measure": "ratio"}, **ROWS)[1]) == {"paired"}


def test_counts_that_never_differed_may_still_differ():
    def trial(seed):
        counts = rng(seed).poisson(20, 15)
        return compared(both(counts, counts + rng(seed, 1).poisson(0.1, 15)), **ROWS, crosscheck="off")[1]

    trusted = [found.contrasts[0] for found in map(trial, range(60)) if found.reliable]
    assert len(trusted) > 5
    assert all(item.lower < 0.1 < item.upper for item in trusted)
    counts = rng().poisson(20, 15)
    shifted = compared(both(counts, counts + 3), **ROWS, crosscheck="off")[1]
    assert shifted.contrasts[0].upper - shifted.contrasts[0].estimate == pytest.approx(1 - 0.025 ** (1 / 15))
    assert (shifted.contrasts[0].distinct, "identical" in codes(shifted, "note")) == (True, True)
