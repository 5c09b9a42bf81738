import numpy as np
import pytest
from scipy import stats
from support import ar1, assert_covers, assert_rate_at_least, codes, rng

import workbench
from workbench.errors import DataError, SpecError
from workbench.questions.validation import answer, sides
from workbench.results import storage

ROWS = {"replication": {"per": "row"}}
MODEL, REAL = rng(1).gamma(9, 1, 200), rng(2).gamma(9, 1, 40)


def runs(values, **columns):
    return {"data": {"y": values, **columns}, **ROWS}


def study(model=None, real=None, crosscheck="off", keys=None, **observed):
    sources = {"model": model or runs(MODEL), "real": real or runs(REAL)}
    observed = observed if "mean" in observed else {"source": "real", **observed}
    analysis = {"source": "model", "value": "y", "observed": observed, **(keys or {})}
    return workbench.run({"version": 1, "crosscheck": crosscheck, "sources": sources, "analyses": {"y": analysis}})


def validation(*given, **keys):
    (result,) = study(*given, **keys).analyses
    return result.validation


def test_textbook_intervals_give_welch():
    found, test = validation(keys={"chain": "replications"}), stats.ttest_ind(MODEL, REAL, equal_var=False)
    assert (found.lower, found.upper) == pytest.approx(tuple(test.confidence_interval()))


def test_a_given_mean_has_its_own_error_or_is_said_to_be_exact():
    keys = {"chain": "replications"}
    found = validation(keys=keys, mean=REAL.mean(), std_error=stats.sem(REAL), count=len(REAL))
    assert (found.lower, found.upper) == pytest.approx(
        tuple(stats.ttest_ind(MODEL, REAL, equal_var=False).confidence_interval())
    )
    exact = validation(keys=keys, mean=9)
    assert (exact.lower, exact.upper) == pytest.approx(tuple(stats.ttest_1samp(MODEL - 9, 0).confidence_interval()))
    assert (codes(exact), codes(found)) == ({"observed_as_exact"}, set())


@pytest.mark.parametrize(
    ("shift", "margin", "verdict", "words"),
    [
        (0, None, "undecided", "does not prove"),
        (0, 3, "agrees", "to within 3"),
        (0, 0.5, "undecided", "more observations"),
        (3, None, "differs", "too high"),
        (-6, 3, "differs", "too low"),
        (3, 3, "undecided", "undecided"),
    ],
)
def test_verdicts(shift, margin, verdict, words):
    found = validation(runs(MODEL + shift), margin=margin)
    assert found.verdict == verdict
    assert words in found.message


def test_skewed_observations_are_covered():
    found = [validation(runs(rng(3, k).lognormal(0, 1, 300)), runs(rng(4, k).lognormal(0, 1, 30))) for k in range(80)]
    assert_covers(found, 0)


def test_one_correlated_series_is_treated_as_a_run():
    series = ({"data": {"y": 9 + ar1(rng(5, k), 2000, 0.9)}} for k in range(40))
    assert_rate_at_least(
        (validation(runs(rng(6).normal(9, 0.01, 50)), real).verdict != "differs" for real in series), 0.95
    )


@pytest.mark.parametrize("side", ["model", "real"])
def test_a_doubt_on_either_side_leaves_it_undecided(side):
    found = validation(**{side: runs(np.full(30, 9.0))}, margin=5)
    assert (found.verdict, found.reliable, codes(found)) == ("undecided", False, {"unreliable_side"})


def test_a_quantile_is_set_against_the_same_quantile():
    real = rng(7).gamma(9, 1, 400)
    found = validation(real=runs(real), keys={"chain": [{"quantile": {"p": 0.9}}]})
    assert found.observed.estimate == pytest.approx(np.quantile(real, 0.9), abs=0.2)


def staffed(values, levels):
    return runs(values, staff=np.resize(levels, len(values))) | {"scenario": ["staff"]}


def test_scenarios_are_matched_chosen_or_all_judged_together():
    model = staffed(MODEL, [2, 3])
    matched, chosen, both = study(model, staffed(REAL, [3])), study(model, scenario={"staff": 3}), study(model)
    assert matched.analyses[0].validation is chosen.analyses[0].validation is None
    assert matched.analyses[1].validation.lower == chosen.analyses[1].validation.lower
    assert both.analyses[1].validation.lower < chosen.analyses[1].validation.lower
    assert codes(study(model, staffed(REAL, [7])).analyses[0].validation) == {"nothing_observed"}


def test_groups_are_matched_and_those_left_out_are_named():
    def log(seed, kinds):
        kind = np.resize(kinds, 600)
        table = {"run": np.arange(600) // 20, "kind": kind, "y": rng(seed).normal(size=600) + 50 * (kind == "b")}
        return {"data": table, "replication": "run", "horizon": "terminating"}

    a, b = study(log(8, ["a", "b"]), log(9, ["c", "b"]), keys={"by": ["kind"]}, margin=1).analyses
    assert (a.validation, b.validation.verdict) == (None, "agrees")
    assert ["kind = a" in item.message or "kind = c" in item.message for item in b.validation.findings] == [True, True]


def test_a_start_that_only_the_model_loses_is_noted():
    days = {"data": {"run": np.arange(200) // 10, "y": MODEL}, "replication": "run", "horizon": "terminating"}
    chain = [{"warmup": {"observations": 2}}, "auto"]
    assert codes(validation(days, days, keys={"chain": chain})) == {"observed_from_start"}
    alike = validation(days, days, keys={"chain": chain}, chain=chain)
    assert (codes(alike), alike.estimate) == (set(), 0)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"source": "reel"}, "no source"),
        ({"source": "model"}, "own source"),
        ({"mean": 3, "source": "real"}, "either"),
        ({"mean": 3, "count": 5}, "needs `std_error`"),
        ({"mean": 3, "keys": {"by": ["kind"]}}, "one figure"),
        ({"margin": 0}, "margin"),
        ({"real": {"model": {"name": "ar1", "phi": 0.5}, "length": 100}}, "is a model"),
    ],
)
def test_bad_keys_are_refused(given, words):
    with pytest.raises(SpecError, match=words):
        study(**given)


def test_observed_data_without_the_column_are_refused():
    with pytest.raises(DataError, match='observed for "y" cannot be measured'):
        study(real={"data": {"z": REAL}, **ROWS})


@pytest.mark.parametrize("observed", [{"margin": 2}, {"mean": 9}, {"scenario": {"staff": 9}}])
def test_it_is_stored_and_reported(observed, tmp_path):
    done = study(**observed)
    done.write(tmp_path, ["json", "html"])
    assert storage.load(tmp_path / "results.json").analyses[0].validation == done.analyses[0].validation
    assert "match what was observed" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("chain", ["auto", "replications"])
@pytest.mark.parametrize("observed", [{"margin": 2}, {"mean": 9}, {"mean": 9, "std_error": 0.3, "count": 12}])
def test_r_agrees(chain, observed, lent_r):
    found = validation(crosscheck="require", keys={"chain": chain}, **observed)
    assert {check.status for check in found.crosschecks} == {"agrees"}
    assert ("stats::t.test" in {check.reference for check in found.crosschecks}) == ("count" not in observed)


@pytest.mark.parametrize(
    ("name", "planted"),
    [
        ("difference", lambda model, real, level: sides.difference(model, real, 0.9)),
        ("agreement", lambda *_: "differs"),
    ],
)
def test_r_catches_a_planted_error(name, planted, monkeypatch, lent_r):
    monkeypatch.setattr(answer, name, planted)
    found = validation(crosscheck="require", margin=3)
    assert (found.verdict, found.reliable, found.crosschecks[0].status) == ("undecided", False, "disagrees")


@pytest.mark.parametrize(
    ("compare", "likeness", "words"),
    [
        ({"margin": 2}, "agrees", "alike in y, to within 2"),
        ({"margin": 0.2}, "differs", "by more than 0.2"),
        ({"margin": 1}, "undecided", "undecided whether"),
        ({"margin": 0.3, "measure": "ratio"}, "agrees", "to within 30%"),
    ],
)
def test_a_margin_says_whether_scenarios_are_alike(compare, likeness, words):
    source = staffed(np.repeat(MODEL, 2) + np.resize([0, 1], 400), [2, 3])
    analyses = {"y": {"source": "s", "value": "y", "compare": compare}}
    (found,) = workbench.run(
        {"version": 1, "crosscheck": "off", "sources": {"s": source}, "analyses": analyses}
    ).comparisons
    assert found.contrasts[0].likeness == likeness
    assert words in found.summary


def test_uncertain_inputs_widen_the_interval_and_r_agrees(lent_r):
    rate = np.repeat(rng(10).normal(9, 2, 50), 4)
    model = runs(rate + rng(11).normal(size=200), rate=rate, draw=np.arange(200) // 4)
    (result,) = study(model | {"uncertain": ["rate"], "draw": "draw"}, crosscheck="require", margin=2).analyses
    found, own = result.validation, result.headline
    assert found.upper - found.lower > own.upper - own.lower > 6
    assert (found.verdict, {check.status for check in found.crosschecks}) == ("undecided", {"agrees"})
