"""R neither fails on results that do not vary, or do so only by rounding, nor disputes a right answer about them."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import workbench
from workbench.crosscheck.session import _agrees
from workbench.questions.inputs import effects
from workbench.results.crosschecks import ComparedValue
from workbench.results.study import all_crosschecks

DRAWN = {"draw": "draw", "uncertain": ["price"]}


def runs(**factors):
    """Give 20 draws with 2 runs each. Every scenario has the same seeds, and "rounded" is 1000.1 but for rounding."""
    generator = np.random.default_rng(1)
    table = pd.DataFrame(itertools.product(*factors.values(), range(40)), columns=[*factors, "run"])
    table["draw"] = table.run // 2
    table["price"] = generator.normal(2, 0.2, 20)[table.draw]
    table["same"] = table.price + generator.normal(size=40)[table.run]
    table["cost"] = table.price * table.staff + generator.normal(size=len(table))
    weights = generator.random((40, 30))
    table["rounded"] = ((1000.1 * weights).sum(axis=1) / weights.sum(axis=1))[table.run]
    keys = {"replication": "run", "horizon": "terminating", "common_random_numbers": True}
    return {"data": table, "scenario": list(factors), **keys}


def run(source, analyses):
    analyses = {value: {"source": "m", "value": value, **keys} for value, keys in analyses.items()}
    return workbench.run({"version": 1, "sources": {"m": source}, "analyses": analyses}, workers=1)


def statuses(study):
    return {(check.status, check.message) for check in all_crosschecks(study)}


def test_an_input_that_changes_nothing(lent_r):
    model = {"python": lambda rng, wage: {"wait": rng.normal()}, "parameters": {"wage": 1}, "vary": {"wage": [5]}}
    study = run(model | {"replications": 20, "horizon": "terminating"}, {"wait": {}})
    assert statuses(study) == {("agrees", "")}
    assert study.sensitivities[0].crosschecks


def test_a_result_that_varies_by_rounding(lent_r):
    asked = {
        "value": "rounded",
        "target": {"at_most": 1000.1},
        "observed": {"mean": 990},
        "compare": {"best": "lowest"},
    }
    study = run(runs(staff=[1, 2]), {"auto": asked, "textbook": asked | {"chain": ["replications"]}})
    assert statuses(study) == {("agrees", "")}


def test_draws_that_tie_or_vary_by_rounding(lent_r):
    compare = {"compare": {"best": "lowest", "effects": True}}
    study = run(runs(staff=[1, 2, 3]) | DRAWN, {"same": compare, "rounded": compare})
    assert statuses(study) == {("agrees", "")}
    assert [item.inputs for item in study.analyses if item.name == "rounded"] == [()] * 3
    for comparison in study.comparisons:
        assert [item.chance_best for item in comparison.standings] == pytest.approx([1 / 3] * 3)
        assert not any(item.distinct for item in comparison.effects)


def test_deterministic_runs_are_checked(lent_r):
    data = {"rate": np.repeat([1, 2], 60), "run": np.tile(np.repeat(np.arange(20), 3), 2)}
    data["ill"] = data["rate"] * np.tile([0.1, 0.7, 0.3], 40)
    keys = {"scenario": "rate", "replication": "run", "horizon": "terminating", "compare": {"best": "lowest"}}
    assert statuses(workbench.analyse(data, "ill", crosscheck="auto", **keys)) == {("agrees", "")}


@pytest.mark.parametrize("shift", [0, 0.01])
def test_effects_over_draws_are_checked(lent_r, monkeypatch, shift):
    real = effects.real_interval
    monkeypatch.setattr(
        effects, "real_interval", lambda *given: replace(real(*given), upper=real(*given).upper + shift)
    )
    source = runs(staff=[1, 2], rooms=[1, 2]) | DRAWN
    (comparison,) = run(source, {"cost": {"compare": {"effects": True}}}).comparisons
    (check,) = (check for check in comparison.crosschecks if "within each draw" in check.call)
    assert check.status == ("disagrees" if shift else "agrees")


@pytest.mark.parametrize("rows", [1, 20])
def test_effects_on_a_quantile_of_shared_runs_are_checked_on_its_own_scale(lent_r, rows):
    staff, run, row = np.indices((2, 25, rows)).reshape(3, -1)
    data = {"staff": staff, "run": run, "x": np.random.default_rng(1).normal(10, 1, (25, rows))[run, row] * (1 + staff)}
    keys = {"scenario": "staff", "replication": "run", "horizon": "terminating", "common_random_numbers": True}
    asked = {"method": [{"quantile": {"p": 0.5}}], "compare": {"effects": True}, "crosscheck": "auto"}
    assert statuses(workbench.analyse(data, "x", **keys, **asked)) == {("agrees", "")}


def test_the_allowance_for_rounding_hides_no_real_difference():
    def agrees(name, ours, r):
        return _agrees(ComparedValue(name, ours, r, ours - r), 1e-8, {"estimate": 1000.1, "std_error": 1e-14})

    assert agrees("upper", 1000.1, np.nextafter(1000.1, 2000))
    assert not agrees("upper", 1000.1, 1000.1 + 1e-10)
    assert not agrees("verdict", 1.0, -1.0)
    assert not agrees("df", 29.0, 28.0)


def test_a_result_that_passes_its_target_only_by_rounding_meets_it():
    data = {"run": np.arange(40), "cost": np.tile([0.1 + 0.2, np.nextafter(0.1 + 0.2, 1)], 20)}
    keys = {"replication": "run", "horizon": "terminating", "crosscheck": "off"}
    results = (
        workbench.analyse(data, "cost", target={"at_most": limit}, **keys).analyses[0] for limit in (0.3, 0.2999)
    )
    assert [item.target.verdict for item in results] == ["met", "missed"]
