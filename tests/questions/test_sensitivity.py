"""`vary`: the bars of a tornado, and what the changes do to verdicts and the decision."""

import numpy as np
import pytest
from scipy import stats
from support import assert_rate_at_least, codes

import workbench
from workbench.engine.verify import differences
from workbench.questions.pairs import MatchedUnits
from workbench.questions.sensitivity import answer
from workbench.questions.sensitivity.change import change_interval
from workbench.results.plots import plot_rows

NORMAL = {"distribution": "normal", "mean": 0, "sd": 1}


def shop_model():
    def shop(rng, demand=10, tills=2, idle=0, unused=0, rush=0, price=0):
        if demand < 0:
            raise ValueError("no such demand")
        rng.random(idle)  # other random numbers, and no effect
        return {"y": demand / tills + rush + demand * rng.normal(0, 0.02)}

    return shop


def run(vary, parameters=None, analysis=None, source=None, **top):
    parameters = {"demand": 10, "idle": 0, "unused": 0} | (parameters or {})
    model = {"python": shop_model(), "parameters": parameters, "vary": vary, "replications": 30} | (source or {})
    analyses = {"y": {"source": "s", "value": "y"} | (analysis or {})}
    spec = {"version": 1, "crosscheck": "off", "sources": {"s": model}, "analyses": analyses} | top
    return workbench.run(spec, allow_code=True, workers=1)


def built_in(vary, seed=1, analysis=None, **top):
    model = {"name": "extended_kl", "controls": 1, "psi": 1, "delta": 0, "phi": 1}
    sources = {"s": {"model": model, "vary": vary, "replications": 30}}
    spec = {"version": 1, "seed": seed, "crosscheck": "off", "sources": sources} | top
    return workbench.run(spec | {"analyses": {"y": {"source": "s"} | (analysis or {})}})


def test_bars_are_paired_t_intervals_that_hold_together():
    vary = {"idle": [1], "unused": [1], "demand": [8, 10, 12]}
    study = run(vary, analysis={"chain": "replications"}, source={"seeds": {"from": 0}})
    (found,), (result,) = study.sensitivities, study.analyses
    assert (result.scenario, found.base) == ({}, result.headline.estimate)
    assert [(bar.input, bar.level, bar.distinct) for bar in found.bars] == [
        ("demand", 8, True), ("demand", 12, True), ("idle", 1, False), ("unused", 1, False),
    ]  # fmt: skip

    def results(**change):
        return [shop_model()(np.random.default_rng(seed), **change)["y"] for seed in range(30)]

    for bar in found.bars[:3]:
        expected = stats.ttest_rel(results(**{bar.input: bar.level}), results()).confidence_interval(1 - 0.05 / 4)
        assert (bar.lower, bar.upper) == pytest.approx(expected)
    for words in ("demand made the largest", "no clear change in y from idle", "In no run did unused change y"):
        assert words in found.summary
    assert found.reliable


def test_inputs_that_leave_the_mean_alone_seldom_stand_out():
    studies = [built_in({"psi": [0, 2], "phi": [0, 2]}, seed) for seed in range(100)]
    assert_rate_at_least([not any(bar.distinct for bar in study.sensitivities[0].bars) for study in studies], 0.95)


def test_a_percentage_starts_from_each_scenario():
    study = run({"percent": 25}, source={"scenarios": {"now": None, "busy": {"demand": 20}}})
    levels = [(item.scenario, [bar.level for bar in item.bars]) for item in study.sensitivities]
    assert levels == [({"scenario": "now"}, [7.5, 12.5]), ({"scenario": "busy"}, [15, 25])]


def test_changes_that_alter_a_verdict_and_the_decision_are_named(tmp_path):
    study = run(
        {"demand": [6, 11, 15, 40], "price": [-1], "idle": [1]},
        {"tills": [1, 2, 3], "price": 1},
        {"target": {"at_most": 7}},
        decision={"minimise": "price * tills"},
        figures={"t": {"kind": "tornado"}},
    )
    assert (len(study.analyses), study.decision.choice) == (3, {"tills": 2})
    choices = [(item.choice and item.choice["tills"], item.altered) for item in study.varied_decisions]
    assert choices == [(1, True), (2, False), (3, True), (None, True), (3, True), (2, False)]
    assert "is met, but would be missed with demand = 15 or with demand = 40." in study.sensitivities[1].summary
    assert "It is for the choice, 2 tills." in study.figures["t"].caption
    study.write(tmp_path, ["json", "markdown"])
    assert "With demand = 40, no scenario would surely meet the targets." in (tmp_path / "report.md").read_text()
    assert differences(study, study, 0) == []


def test_a_decision_by_a_result_is_made_again():
    study = run(
        {"demand": [2, 11], "price": [4]},
        {"tills": [1, 2, 3], "price": 1.2},
        decision={"minimise": "y + price * tills"},
    )
    assert study.decision.choice == {"tills": 3}
    assert [(item.choice["tills"], item.altered) for item in study.varied_decisions] == [
        (1, True),
        (3, False),
        (2, True),
    ]


def test_the_tornado_shows_each_bar_from_the_base():
    study = run({"demand": [12, 8]}, figures={"t": {"kind": "tornado"}})
    (found,), rows = study.sensitivities, plot_rows(study.figures["t"])
    raised, lowered = found.bars
    assert [(row["series"], row["y"], row["low"], row["base"]) for row in rows] == [
        (side, found.base + bar.estimate, found.base + bar.lower, found.base)
        for side, bar in (("Input lowered", lowered), ("Input raised", raised))
    ]


def test_a_level_that_fails_is_warned_of():
    (found,) = run({"demand": [-1, 12]}).sensitivities
    assert ([bar.level for bar in found.bars], codes(found, "warning")) == ([12], {"failed_variation"})
    assert "no such demand" in found.findings[0].message and found.conclusion.startswith("NOT RELIABLE in part")
    assert "failed_variation" in codes(built_in({"controls": [0]}).sensitivities[0])


def test_one_run_gives_changes_without_intervals():
    study = run({"demand": [12]}, source={"replications": 1, "horizon": "terminating"})
    ((bar,),) = (item.bars for item in study.sensitivities)
    assert (bar.estimate, bar.upper, bar.distinct, bar.reliable) == (pytest.approx(1, abs=0.2), np.inf, False, False)


def test_varied_runs_share_the_draws_of_uncertain_inputs(lent_r):
    source = {"uncertain": {"rush": NORMAL}, "replications": 120}
    (found,) = run({"demand": [12]}, source=source, crosscheck="require").sensitivities
    assert 0.95 < found.bars[0].lower < found.bars[0].upper < 1.05
    assert found.crosschecks[0].status == "agrees"


@pytest.mark.parametrize("chain", ["auto", "replications"])
@pytest.mark.parametrize("planted", [None, "lower", "level"])
def test_r_agrees_and_catches_a_planted_error(planted, chain, monkeypatch, lent_r):
    honest = answer.Tornado._bar

    def bar(self, *arguments):
        self._level = 0.95 if planted == "level" else self._level
        found = honest(self, *arguments)
        return answer.replace(found, lower=found.lower - 0.01) if planted == "lower" else found

    monkeypatch.setattr(answer.Tornado, "_bar", bar)
    (found,) = built_in({"psi": [0, 2]}, analysis={"chain": chain}, crosscheck="require").sensitivities
    assert found.crosschecks[0].status == ("disagrees" if planted else "agrees")
    assert not planted or not (found.reliable or any(bar.reliable for bar in found.bars))


@pytest.mark.parametrize(
    ("vary", "keys", "message"),
    [
        ({"demnd": [1]}, {}, 'no base value.*Did you mean "demand"'),
        ({"demand": [10]}, {}, "no level differs"),
        ({"demand": [8, 8]}, {}, "listed twice"),
        ({"demand": [[8]]}, {}, "single number"),
        ({"idle": {"percent": 10}}, {}, "other than 0"),
        ({"demand": {"percent": -5}}, {}, "greater than 0"),
        ({}, {}, "nothing to vary"),
        ({"tills": [4]}, {"parameters": {"tills": [1, 2]}}, "which are scenarios"),
        ({"rush": [1]}, {"source": {"uncertain": {"rush": NORMAL}, "replications": 40}}, "is `uncertain`"),
        ({"demand": [8]}, {"source": {"python": None, "command": ["model"]}}, "the command has no"),
        (None, {"figures": {"t": {"kind": "tornado"}}}, "varies no input"),
    ],
)
def test_bad_input_is_refused(vary, keys, message):
    with pytest.raises(workbench.SpecError, match=message):
        run(vary, **keys)


def mean_waits(numbers, shift=0, service=0.8):
    """A queue of 60 customers for each row of exponential numbers, of which it skips the first few."""
    walk = (service * numbers[:, shift : shift + 60] - numbers[:, shift + 60 : shift + 120]).cumsum(axis=1)
    return (walk - np.minimum.accumulate(walk, axis=1)).mean(axis=1)


def test_changes_that_only_shift_the_random_numbers_seldom_stand_out():
    generator, quiet, seen = np.random.default_rng(1), [], []
    for _ in range(150):
        numbers = generator.exponential(size=(30, 132))
        changed = [mean_waits(numbers, service=0.88), *(mean_waits(numbers, shift) for shift in range(1, 13))]
        pairs = (MatchedUnits.of(own, mean_waits(numbers), leans=True) for own in changed)
        real, *idle = (change_interval(pair, 1 - 0.05 / 13) for pair in pairs)
        quiet.append(all(item.lower <= 0 <= item.upper for item in idle))
        seen.append(real.lower > 0)
    assert_rate_at_least(quiet, 0.95)
    assert_rate_at_least(seen, 0.95)


def test_a_steady_change_keeps_its_interval():
    base = np.random.default_rng(2).lognormal(size=30)
    pair = MatchedUnits.of(1.001 * base, base, leans=True)
    assert change_interval(pair, 0.99) == pair.difference(0.99)
