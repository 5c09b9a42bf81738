"""Comparisons in which some scenarios, or all, have only one run."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import assert_rate_at_least, codes, rng

import workbench
from workbench.questions.effects import unreplicated
from workbench.report.terminal import study_text
from workbench.results import storage

EFFECTS = {"effects": True}


def grid(*sizes, seed=0, noise=1.0):
    cells = pd.DataFrame(product(*map(range, sizes)), columns=list("abcde"[: len(sizes)]))
    return cells.assign(y=3 * cells.a + noise * rng(seed).normal(size=len(cells)))


def study(table, compare=EFFECTS, crosscheck="off", keys=None, **source):
    factors = [name for name in table if name in set("abcde")]
    source = {"data": table, "scenario": factors, "horizon": "terminating", **source}
    analysis = {"source": "s", "value": "y", "compare": compare, **(keys or {})}
    return workbench.run(
        {"version": 1, "crosscheck": crosscheck, "sources": {"s": source}, "analyses": {"y": analysis}}
    )


def compared(*given, **keys):
    (comparison,) = study(*given, **keys).comparisons
    return comparison


def test_two_levels_give_the_textbook_error_from_the_higher_interactions():
    table = grid(2, 2, 2, 2)
    signs = 2 * table[list("abcd")] - 1
    higher = [table.y @ signs[list(term)].prod(axis=1) / 8 for term in ("abc", "abd", "acd", "bcd", "abcd")]
    found = compared(table)
    first, error = found.effects[0], np.sqrt(np.mean(np.square(higher)))
    assert (first.levels, first.df, found.reliable) == ({"a": (0, 1)}, 5, True)
    assert (first.estimate, first.std_error) == pytest.approx((table.y @ signs.a / 8, error))
    assert first.upper - first.estimate == pytest.approx(stats.t.isf(0.025 / 10, 5) * error)


@pytest.mark.parametrize("sizes", [(3, 3, 3), (4, 4)])
def test_all_intervals_hold_together_under_uneven_noise(sizes):
    def holds(seed):
        effects = compared(grid(*sizes, seed=seed, noise=1 + grid(*sizes).b)).effects
        truths = (3 * np.diff(item.levels["a"])[0] if list(item.levels) == ["a"] else 0 for item in effects)
        return all(item.lower <= truth <= item.upper for item, truth in zip(effects, truths, strict=True))

    assert_rate_at_least(map(holds, range(40)), 0.95)


def test_a_large_grid_has_a_short_answer():
    done = study(grid(3, 3, 3, 3, 3))
    for text in (str(done), study_text(done, notes=False)):
        assert len(text.splitlines()) < 15
        assert "matters most is a" in text
        assert "error" not in text


@pytest.mark.parametrize(
    ("table", "source", "words"),
    [
        (grid(2, 2), {}, "too little is left"),
        (grid(5), {}, "too little is left"),
        (grid(3, 3, 3, noise=0), {}, "exactly"),
        (grid(3, 3, 3, 2).eval("y = a * b * c + a"), {}, "Changing d never"),
        (grid(3, 3, 3).assign(y=np.eye(27)[26]), {}, "All but 1"),
        (grid(3, 3, 3), {"common_random_numbers": True}, "same random numbers"),
    ],
)
def test_effects_that_cannot_be_judged_keep_their_sizes(table, source, words, tmp_path):
    done = study(table, **source)
    (found,) = done.comparisons
    assert (codes(found), any(item.distinct for item in found.effects)) == ({"effects_unjudged"}, False)
    assert words in found.findings[0].message
    assert max(item.estimate for item in found.effects if list(item.levels) == ["a"]) == pytest.approx(
        np.ptp(table.groupby("a").y.mean())
    )
    done.write(tmp_path, ["json"])
    assert storage.load(tmp_path / "results.json").comparisons[0].effects == found.effects


def test_a_few_gaps_are_filled_in_and_many_are_refused():
    table = grid(3, 3, 3, noise=1e-3)
    found = compared(table.drop([4, 26]))
    assert found.effects[0].estimate == pytest.approx(6, abs=0.01)
    assert "2 combinations" in found.findings[0].message
    assert "Complete the grid" in compared(table.query("a + b < 4")).error


@pytest.mark.parametrize("table", [grid(3, 2, 4), grid(4, 3), grid(3, 3, 3).drop([5]), grid(3, 3, noise=0)])
def test_r_agrees(table, lent_r):
    (check,) = compared(table, crosscheck="require").crosschecks
    assert (check.reference, check.status) == ("stats::lm", "agrees")


def test_r_catches_a_planted_error(lent_r, monkeypatch):
    real = unreplicated.t_interval
    monkeypatch.setattr(unreplicated, "t_interval", lambda centre, error, df, level: real(centre, error, df + 1, level))
    assert compared(grid(3, 2, 4), crosscheck="require").verdict.label == "R disagrees"


def runs_of(*counts):
    a = np.repeat(range(len(counts)), counts)
    return pd.DataFrame({"a": a, "run": range(len(a)), "y": a + rng().normal(size=len(a))})


def test_a_scenario_of_one_run_is_left_out_with_a_warning():
    found = compared(runs_of(20, 1, 20), True, replication="run")
    assert ([item.scenario for item in found.contrasts], codes(found, "warning")) == ([{"a": 2}], {"one_run"})
    assert found.contrasts[0].reliable
    assert "baseline has one run" in compared(runs_of(20, 1, 20), {"baseline": 1}, replication="run").error
    assert "leaves out a = 1" in compared(runs_of(20, 1), True, replication="run").error


def test_single_runs_are_refused_once_for_all_windows():
    table = runs_of(10, 10).assign(t=np.tile(range(10), 2)).drop(columns="run")
    found = compared(table, True, time="t", keys={"window": {"width": 2}})
    assert (found.group, found.error.startswith("Each scenario has one run")) == ({}, True)


def test_scenarios_that_failed_are_named_as_the_cause():
    found = compared(runs_of(30, 1), True, replication="run", keys={"chain": [{"quantile": {"p": 0.5}}]})
    assert "failed for a = 1" in found.error
    assert "Set `scenario`" in compared(runs_of(20).drop(columns="a"), True, replication="run").error


def test_one_gap_in_a_grid_of_two_factors_leaves_main_effects(lent_r):
    found = compared(grid(4, 4, noise=1e-3)[1:], crosscheck="require")
    assert found.effects[0].estimate == pytest.approx(9, abs=0.01)
    assert found.crosschecks[0].status == "agrees"
    assert "only 12 have a result" in compared(grid(4, 4).query("a != b")).error


def test_a_pure_interaction_is_said_to_be_unexplained():
    table = grid(4, 4)
    assert "effects_explain_little" in codes(compared(table.assign(y=(table.a - 1.5) * (table.b - 1.5))))
    assert "effects_explain_little" not in codes(compared(table))
