import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from support import assert_covers, assert_rate_at_least, codes, rng

import workbench
from workbench.chain import inputs as allowing
from workbench.engine.verify import differences
from workbench.numerics.draws import Draws, difference, quotient, real_interval
from workbench.presentation.wording import advice
from workbench.questions.inputs import contrast, curves, shares
from workbench.questions.targets import judging
from workbench.results.storage import load, to_json
from workbench.results.study import all_crosschecks

KEYS = {"scenario": ["plan"], "replication": "run", "draw": "sample", "uncertain": ["price", "effect", "idle"]}


def psa(seed=0, draws=100, repeats=4, noise=1.0, plans=("old", "new")):
    """The cost is 50 + 3 price, and each later plan saves `effect` more. Run numbers start again in each draw."""
    generator = rng(seed)
    inputs = {"price": generator.normal(size=draws), "effect": generator.uniform(1, 3, draws)}
    inputs |= {"idle": generator.uniform(0, 1, draws), "sample": np.arange(draws) + 1}
    one = pd.DataFrame(inputs).loc[np.repeat(np.arange(draws), repeats)]
    one["run"] = np.tile(np.arange(repeats) + 1, draws)
    table = pd.concat([one.assign(plan=plan, steps=steps) for steps, plan in enumerate(plans)], ignore_index=True)
    cost = 50 + 3 * table.price - table.pop("steps") * table.effect + generator.normal(0, noise, len(table))
    return table.assign(cost=cost)


def study(table, keys=KEYS, crosscheck="off", top=None, **analysis):
    sources, analyses = {"s": {"data": table, **keys}}, {"cost": {"source": "s", "value": "cost", **analysis}}
    spec = {"version": 1, "crosscheck": crosscheck, "sources": sources, "analyses": analyses}
    return workbench.run(spec | (top or {}))


def as_draws(results):
    count, repeats = results.shape
    return Draws(range(count), np.repeat(np.arange(count), repeats), results.ravel(), range(results.size))


def test_the_variances_are_those_of_a_one_way_analysis():
    results = rng(1).normal(size=(30, 1)) + rng(2).normal(size=(30, 5))
    draws = as_draws(results)
    assert draws.variance / draws.noise == pytest.approx(stats.f_oneway(*results).statistic)
    assert draws.true_means.var(ddof=1) == pytest.approx(draws.variance - results.var(axis=1, ddof=1).mean() / 5)


def test_noise_that_two_scenarios_share_cancels():
    noise = rng(3).normal(size=(30, 3))
    gain = rng(4).normal(size=(30, 1))
    assert difference(as_draws(noise + gain), as_draws(noise)).true_means == pytest.approx(gain.ravel())
    assert quotient(as_draws(2 * (noise + 9)), as_draws(noise + 9)).means == pytest.approx(2)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 99), st.integers(1, 4), st.floats(-1e3, 1e3), st.floats(0.01, 100))
def test_the_interval_follows_the_units_and_grows_with_the_level(seed, repeats, shift, scale):
    results = rng(seed).lognormal(size=(25, repeats))
    found, moved = (real_interval(as_draws(own), 0.95) for own in (results, shift - scale * results))
    assert (moved.lower, moved.upper) == pytest.approx((shift - scale * found.upper, shift - scale * found.lower))
    uppers = [real_interval(as_draws(results), level).upper for level in (0.5, 0.9, 0.95, 0.999)]
    assert uppers == sorted(uppers)


@pytest.mark.parametrize(("draws", "repeats", "noise"), [(100, 4, 1), (100, 4, 4), (20, 2, 1), (50, 1, 0)])
def test_the_interval_holds_a_further_draw(draws, repeats, noise):
    generator, held = rng(5), []
    for _ in range(600):
        truth, *means = generator.gamma(4, 0.5, draws + 1)
        results = np.array(means)[:, None] + generator.normal(0, noise, (draws, repeats))
        found = real_interval(as_draws(results), 0.95)
        held.append(found.lower <= truth <= found.upper)
    assert_rate_at_least(held, 0.95)


@pytest.mark.parametrize("noise", [0, 2])
def test_shares_cover_their_closed_forms_and_idle_inputs_seldom_matter(noise):
    generator, found = rng(6), []
    for _ in range(200):
        line, bowl, idle = generator.normal(size=(3, 200))
        results = (2 * line + bowl**2)[:, None] + generator.normal(0, noise, (200, 3))
        draws = replace(as_draws(results), inputs={"line": line, "bowl": bowl, "idle": idle})
        found.append(shares.shares_of(draws, 0.95))
    assert_covers([own[0] for own in found], 4 / 6, 0.93)
    assert_covers([own[1] for own in found], 2 / 6, 0.93)
    assert_rate_at_least([own[1].matters and not own[2].matters for own in found], 0.95)


def test_a_file_of_draws_gives_the_real_system_without_false_alarms():
    found = study(psa(draws=400), compare={"baseline": "old"}, target={"at_most": 52})
    old, (gain,) = found.analyses[0], found.comparisons[0].contrasts
    assert (old.headline.lower, old.headline.upper) == pytest.approx((50 - 5.88, 50 + 5.88), abs=0.8)
    assert not codes(old.headline) and old.headline.runs == 1600
    assert old.uncertainty.monte_carlo_error == pytest.approx(0.15, rel=0.15)
    assert [item.name for item in old.inputs if item.matters] == ["price"]
    assert (old.target.verdict, old.target.runs_needed) == ("undecided", None)
    assert old.target.chance == pytest.approx(stats.norm.cdf(2 / 3), abs=0.05)
    assert (gain.lower, gain.upper) == pytest.approx((-3.1, -0.9), abs=0.3)
    assert gain.paired and gain.distinct and found.comparisons[0].reliable


def test_the_advice_says_what_will_help():
    quiet, noisy, single = (study(psa(**keys)).analyses[0].uncertainty for keys in ({}, {"noise": 20}, {"repeats": 1}))
    assert "will hardly narrow" in quiet.summary and "would narrow" in noisy.summary
    assert single.inputs_part is None and "inside the interval" in single.summary


def test_a_precision_that_the_inputs_rule_out_asks_for_no_runs():
    found = study(psa(), precision={"absolute": 1}).analyses[0].headline
    assert "replications_needed" not in found.details["precision"] and "precision_not_met" in codes(found)


def test_rows_in_another_order_are_paired_by_their_inputs():
    table = psa(repeats=1, noise=0).drop(columns=["run", "sample"]).sample(frac=1, random_state=1)
    keys = {"scenario": ["plan"], "replication": {"per": "row"}, "uncertain": KEYS["uncertain"]}
    (gain,) = study(table, keys, compare={"baseline": "old"}).comparisons[0].contrasts
    assert -3 <= gain.lower < gain.upper <= -1


def test_bad_input_is_named():
    assert "at least 20 draws" in study(psa(draws=10)).analyses[0].error
    with pytest.raises(workbench.DataError, match='"cost" is listed under `uncertain`, but it changes'):
        study(psa(), KEYS | {"uncertain": ["cost"]})
    with pytest.raises(workbench.DataError, match="prize"):
        study(psa(), KEYS | {"uncertain": ["prize"]})
    table = psa()
    table.loc[table.plan == "new", "sample"] += 1000
    assert "share 0 draws" in study(table, compare=True).comparisons[0].error


@pytest.mark.parametrize("analysis", [{"chain": [{"quantile": {"p": 0.9}}]}, {"weight": "effect"}])
def test_an_estimate_that_pools_the_draws_is_not_reliable(analysis):
    assert "inputs_left_out" in codes(study(psa(), **analysis).analyses[0].headline, "warning")


def test_the_spread_claims_less_where_runs_share_draws():
    assert study(psa(draws=20, repeats=10)).analyses[0].spread.share == 0.81
    assert study(psa(repeats=1)).analyses[0].spread.share == 0.9


def long_runs():
    table = psa(draws=30, repeats=2).loc[lambda own: own.index.repeat(5 + own.index % 3)]
    return table.assign(cost=table.cost + rng(7).normal(size=len(table)), day=table.groupby(level=0).cumcount())


ASKED = {"compare": {"best": "lowest"}, "target": {"at_most": 52}}
WHOLE = KEYS | {"time": "day", "horizon": "terminating"}
FOR_R = {
    "repeats": (psa, KEYS, ASKED | {"top": {"decision": {"minimise": "plan == 'new'"}}}),
    "single runs": (lambda: psa(repeats=1), KEYS, ASKED),
    "lost runs": (lambda: psa().sample(frac=0.8, random_state=0), KEYS, ASKED),
    "ratio": (psa, KEYS, {"compare": {"measure": "ratio"}}),
    "yes or no": (psa, KEYS, {"value": "cost > 50", "compare": True}),
    "long runs": (long_runs, WHOLE, ASKED),
    "equal runs": (long_runs, WHOLE, ASKED | {"chain": ["replications"]}),
    "curve": (long_runs, WHOLE, {"window": {"width": 2}, "compare": True}),
}


@pytest.mark.parametrize("name", FOR_R)
def test_r_agrees(lent_r, name):
    table, keys, analysis = FOR_R[name]
    found = study(table(), keys, "require", **analysis)
    assert {(check.status, check.message) for check in all_crosschecks(found)} == {("agrees", "")}
    assert all(item.uncertainty.crosschecks for item in found.analyses)


def _narrower(draws, confidence):
    return real_interval(draws, confidence - 0.01)


@pytest.mark.parametrize(
    ("module", "name", "wrong"),
    [
        (allowing, "real_interval", _narrower),
        (contrast, "real_interval", _narrower),
        (curves, "DEGREE", 2),
        (judging, "with_chance", lambda result, *_: replace(result, chance=0.5)),
    ],
)
def test_r_catches_a_planted_error(lent_r, monkeypatch, module, name, wrong):
    monkeypatch.setattr(module, name, wrong)
    assert "disagrees" in {check.status for check in all_crosschecks(study(psa(), crosscheck="require", **ASKED))}


def test_effects_allow_for_the_inputs():
    (effect,) = study(psa(draws=400, noise=0), compare={"effects": True}).comparisons[0].effects
    assert (effect.lower, effect.upper) == pytest.approx((-2.95, -1.05), abs=0.05)


def test_reports_say_what_the_intervals_allow_for(tmp_path):
    for name, keys in (("real", KEYS), ("exact", {"scenario": ["plan"], "replication": "sample"})):
        found = study(psa(repeats=1), keys)
        found.write(tmp_path / name, ["html", "json"])
        text = (tmp_path / name / "report.html").read_text(encoding="utf-8")
        assert (text.count("inputs as exact"), "Monte Carlo error" in text) == (
            (0, True) if keys is KEYS else (1, False)
        )
        assert json.loads(to_json(load(tmp_path / name / "results.json"))) == json.loads(to_json(found))


@pytest.mark.parametrize("repeats", [1, 4])
def test_init_proposes_the_inputs_and_a_result_notes_their_absence(cli, tmp_path, repeats):
    table = psa(draws=200, repeats=repeats)
    table.assign(run=np.tile(np.arange(200 * repeats) + 1, 2)).to_csv(tmp_path / "psa.csv", index=False)
    proposed = cli("init", "psa.csv").out
    assert "uncertain: [price, effect, idle]" in proposed and ("draw: sample" in proposed) == (repeats > 1)
    table, keys = pd.read_csv(tmp_path / "psa.csv"), {"scenario": ["plan"], "replication": "run"}
    assert "undeclared_inputs" in codes(study(table, keys).analyses[0].headline, "note")
    assert "undeclared_inputs" not in codes(study(table, keys | {"uncertain": []}).analyses[0].headline)


def test_a_scatter_sets_a_measure_against_an_input():
    table = psa(noise=0)
    old, _ = study(table, top={"figures": {"f": {"kind": "scatter", "x": "price"}}}).figures["f"].layers
    assert len(old.x) == 100 and old.y == pytest.approx(50 + 3 * np.array(old.x))
    with pytest.raises(workbench.SpecError, match='no uncertain input "prize"'):
        study(table, top={"figures": {"f": {"kind": "scatter", "x": "prize"}}})


def shares_for(result, seed, count=100, likeness=0.0):
    real, second, own = rng(seed).normal(size=(3, count))
    inputs = {"real": real, "second": second, "idle": likeness * real + np.sqrt(1 - likeness**2) * own}
    return shares.shares_of(replace(as_draws(result(real, second)[:, None]), inputs=inputs), 0.95)


def test_a_scatter_of_times_leaves_the_input_as_it_is():
    rates, hours = np.linspace(1, 2, 30), pd.date_range("2024-01-01 08:00", periods=12, freq="h").astype(str)
    table = pd.DataFrame({"run": np.repeat(range(30), 12), "rate": np.repeat(rates, 12), "at": np.tile(hours, 30)})
    table["queue"] = rng(1).normal(size=len(table))
    keys, top = (
        {"time": "at", "replication": "run", "uncertain": ["rate"]},
        {"figures": {"peak": {"kind": "scatter", "x": "rate"}}},
    )
    plot = study(table, keys, top=top, value="time_of_max(queue)").figures["peak"]
    assert (plot.x_label, plot.layers[0].x) == ("rate", pytest.approx(rates))
    assert (plot.y_format, plot.layers[0].y[0]) == ("clock", 8 + table.queue[:12].argmax())


def test_an_idle_input_gets_no_credit_for_resembling_a_real_one():
    found = [shares_for(lambda real, second: 2 * real + second, seed, 50, 0.5) for seed in range(100)]
    assert_rate_at_least([real.matters and not idle.matters for real, _, idle in found], 0.95)
    assert max(idle.share for *_, idle in found) < 0.01


@pytest.mark.parametrize(
    ("result", "truth", "is_smooth"),
    [
        (lambda real, _: np.exp(1.5 * real), 1, True),
        (lambda real, second: 2 * real + second, 0.8, True),
        (lambda real, _: 1.0 * (real > 0), 1, False),
        (lambda real, second: 2.0 * (real > 0) + second, 0.5, False),
    ],
)
def test_shares_cover_effects_that_are_not_cubic_and_a_poor_fit_is_marked(result, truth, is_smooth):
    found = [shares_for(result, seed)[0] for seed in range(60)]
    assert_covers(found, truth, 0.95)
    assert np.mean([item.poor_fit != is_smooth for item in found]) > 0.8


def test_a_poor_fit_is_told_and_gets_no_forecast(lent_r):
    table = psa(repeats=1, plans=["old"])
    found = study(table.assign(cost=7.0 * (table.price > 0) + table.effect), crosscheck="require")
    summary = found.analyses[0].uncertainty.summary
    assert 'No smooth curve follows the effect of "price"' in summary and "Halving" not in summary
    assert {check.status for check in all_crosschecks(found)} == {"agrees"}
    assert "Halving" in study(table).analyses[0].uncertainty.summary


def test_real_inputs_that_are_correlated_are_named_together():
    table = psa(repeats=1, plans=["old"]).assign(effect=lambda own: own.effect + own.price)
    summary = study(table.assign(cost=table.price + table.effect)).analyses[0].uncertainty.summary
    assert "are correlated" in summary and "Halving" not in summary


def test_the_advice_counts_the_observations():
    model = {"python": lambda rng, mean: {"y": mean + rng.normal(0, 0.01)}, "replications": 60}
    sources = {"s": model | {"uncertain": {"mean": {"source": "t", "value": "mean(x)"}}}}
    sources["t"] = {"data": {"x": rng().normal(size=40)}}
    spec = {"version": 1, "crosscheck": "off", "sources": sources, "analyses": {"y": {"source": "s", "value": "y"}}}
    (found,) = workbench.run(spec, allow_code=True, workers=1).analyses
    assert "(160 in place of 40)" in found.uncertainty.summary


def test_a_missing_input_is_named_and_its_draw_is_still_paired():
    table = psa(repeats=1)
    table.loc[table["sample"] == 3, "effect"] = np.nan
    found = study(table, {"scenario": ["plan"], "replication": "sample", "uncertain": KEYS["uncertain"]}, compare=True)
    (finding,) = found.analyses[0].headline.findings
    assert finding.code == "missing_input" and '"effect"' in finding.message and "1 of 100" in finding.message
    assert codes(found.comparisons[0]) == {"paired"}


def test_a_baseline_that_no_input_moves_is_reliable(lent_r):
    table = psa(repeats=1)
    found = study(table.assign(cost=table.cost * (table.plan == "new")), crosscheck="require", compare=True)
    old, new = (item.headline for item in found.analyses)
    assert old.reliable and (codes(old), codes(new)) == ({"constant"}, set())
    assert found.comparisons[0].reliable


def test_no_advice_promises_that_more_runs_halve_the_interval():
    assert "4 times" not in advice(study(psa()).analyses[0])
    assert "4 times" in advice(
        study(psa(repeats=1), {"scenario": ["plan"], "replication": "sample", "uncertain": []}).analyses[0]
    )


def test_verify_sees_a_share_or_a_split_move():
    found = study(psa(plans=["old"]))
    (result,) = found.analyses
    assert differences(found, found, 0) == []
    for words, change in (
        ("share of price", {"inputs": (replace(result.inputs[0], share=0.1), *result.inputs[1:])}),
        ("inputs_part", {"uncertainty": replace(result.uncertainty, inputs_part=0.1)}),
    ):
        (line,) = differences(found, replace(found, analyses=(replace(result, **change),)), 1e-6)
        assert words in line
