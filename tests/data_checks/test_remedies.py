"""Doing what a warning about the data advises clears it, and gives the right answer."""

import numpy as np
import pandas as pd
import pytest
from support import clinic, codes, rng

import workbench

DAYS = {"replication": "run", "horizon": "terminating"}
PER_ROW = {"replication": {"per": "row"}}


def result(rows, value, **keys):
    return workbench.analyse(rows, value, **keys).analyses[0].headline


def assert_right(found, truth):
    assert found.reliable and found.lower < truth < found.upper


def test_keeping_early_arrivals_mends_lost_rows():
    visits = clinic()
    closed = visits.assign(wait=visits.wait.where(visits.start < 270))[["run", "arrival", "wait"]]
    keys = DAYS | {"time": "arrival", "missing": "drop"}
    assert "lost_rows" in codes(result(closed, "wait", **keys), "warning")
    early = result(closed, "wait", where="arrival < 200", **keys)
    assert early.reliable and early.estimate == pytest.approx(visits.query("arrival < 200").wait.mean())


def test_the_share_that_ends_before_a_cap():
    lives = {"steps": np.ceil(rng().exponential(300, 200)).clip(max=500)}
    assert "capped_values" in codes(result(lives, "steps", **PER_ROW), "warning")
    assert_right(result(lives, "steps < 500", **PER_ROW), 1 - np.exp(-499 / 300))


def test_comparing_the_share_that_is_kept_mends_an_uneven_loss():
    visits = pd.concat([clinic(nurses=2), clinic(nurses=3)])
    keys = DAYS | {"scenario": "nurses", "compare": True, "common_random_numbers": True}
    (filtered,) = workbench.analyse(visits, "wait", where="wait < 5", **keys).comparisons
    (shares,) = workbench.analyse(visits, "wait < 5", **keys).comparisons
    assert "uneven_loss" in codes(filtered, "warning") and shares.reliable
    kept = (visits.wait < 5).groupby(visits.nurses).mean()
    assert abs(shares.contrasts[0].estimate) == pytest.approx(kept[3] - kept[2])


def test_holding_the_last_value_mends_a_test_after_the_end():
    lengths = rng().integers(5, 25, 40)
    rows = [(run, day, length - day) for run, length in enumerate(lengths) for day in range(length + 1)]
    outbreaks, keys = pd.DataFrame(rows, columns=["run", "day", "ill"]), DAYS | {"time": "day", "where": "day == 15"}
    assert "after_end_value" in codes(result(outbreaks, "ill == 0", after_end=0, **keys), "warning")
    over = result(outbreaks, "ill == 0", after_end="last", **keys)
    assert over.reliable and over.estimate == pytest.approx(np.mean(lengths <= 15))


def test_more_runs_mend_an_unsure_denominator():
    runs = pd.DataFrame({"cost": rng().normal(10, 1, 4000), "gain": rng(1).normal(0.2, 1, 4000)})
    assert "unsure_denominator" in codes(result(runs.head(20), "mean(cost) / mean(gain)", **PER_ROW), "warning")
    assert_right(result(runs, "mean(cost) / mean(gain)", **PER_ROW), 50)


def test_more_runs_mend_uneven_weights():
    """Normal draws weighted by exp(1.5 x) have a mean of 1.5."""
    runs = pd.DataFrame({"x": rng().normal(size=20_000)})
    assert "uneven_weights" in codes(result(runs.head(200), "x", weight="exp(1.5 * x)", **PER_ROW), "warning")
    assert "uneven_weights" not in codes(many := result(runs, "x", weight="exp(1.5 * x)", **PER_ROW))
    assert many.lower < 1.5 < many.upper
