import json
import shutil

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import assert_rate_at_least, codes, rng

import workbench

QUEUE = {"model": {"name": "mm1", "arrival_rate": 0.5}, "length": 2000, "replications": 10}
GRID = QUEUE | {"model": {"name": "mm1", "arrival_rate": [0.3, 0.5, 0.505]}}


def study(source, analysis, **top):
    spec = {"version": 1, "crosscheck": "off", "sources": {"s": source}, "analyses": {"a": {"source": "s", **analysis}}}
    return workbench.run(spec | top)


def test_one_failing_analysis_does_not_stop_the_others(cli, write_spec, stored):
    analyses = {
        "column": {"source": "data", "value": "wiat"},
        "method": {"source": "data", "chain": ["auto", {"batch_means": {"batches": 5000}}]},
        "sound": {"source": "data"},
    }
    done = cli("run", write_spec(QUEUE, analyses=analyses, outputs=["json", "html"]))
    assert (done.code, done.err.count("error: ")) == (1, 2)
    assert [(a["status"], len(a["estimates"])) for a in stored()["analyses"]] == [("error", 0), ("error", 1), ("ok", 1)]


def test_the_same_spec_and_data_give_the_same_bytes_anywhere(tmp_path, write_spec):
    pd.DataFrame({"x": rng().normal(size=500)}).to_csv(tmp_path / "x.csv")
    spec = write_spec({"path": "x.csv"}, {"value": "x"}, outputs=["json", "html", "latex", "csv", "markdown"])
    shutil.copytree(tmp_path, elsewhere := tmp_path / "elsewhere")
    workbench.run(spec, tmp_path / "first")
    workbench.run(elsewhere / spec.name, tmp_path / "second")
    for file in (tmp_path / "first").rglob("*.*"):
        assert file.read_bytes() == (tmp_path / "second" / file.relative_to(tmp_path / "first")).read_bytes()
        assert str(tmp_path).encode() not in file.read_bytes()


def test_a_failed_run_leaves_earlier_outputs_whole(cli, write_spec, tmp_path):
    (tmp_path / "x.csv").write_text("x\n1\n5\n2\n")
    spec = write_spec({"path": "x.csv", "replication": {"per": "row"}}, {"value": "x"}, outputs=["json", "csv"])
    assert cli("run", spec).code == 0
    results = tmp_path / "reports/study/results.json"
    before = results.read_bytes()
    (tmp_path / "x.csv").write_text("x\n1\noops\n2\n3\n4\n")
    assert cli("run", spec).code == 2
    (tmp_path / "x.csv").write_text("x\n1\n2\n")
    results.with_suffix(".csv").unlink()
    results.with_suffix(".csv").mkdir()
    assert "a folder is in the way" in cli("run", spec).err
    assert (results.read_bytes(), len(list(results.parent.iterdir()))) == (before, 3)


def test_an_output_never_overwrites_an_input(cli, write_spec, tmp_path):
    (tmp_path / "results.csv").write_text(text := "x\n1\n5\n2\n")
    spec = write_spec({"path": "results.csv", "replication": {"per": "row"}}, {"value": "x"}, outputs=["csv"])
    assert "would overwrite the input" in cli("run", spec, "--out", ".").err
    assert (tmp_path / "results.csv").read_text() == text


def test_seeds_decide_everything_and_a_scenario_does_not_depend_on_the_others():
    def middle(source, **top):
        return next(
            a for a in study(source, {}, **top).analyses if a.scenario.get("arrival_rate", 0.5) == 0.5
        ).headline.estimate

    assert middle(QUEUE) == middle(GRID) != middle(QUEUE, seed=2)


def test_simultaneous_intervals_use_bonferroni():
    results = study(QUEUE, {"value": ["wait", "sojourn"]}, simultaneous=True).analyses
    assert [result.headline.confidence for result in results] == [0.975, 0.975]


def test_comparisons_from_a_file_are_welch_unless_seeds_are_shared(tmp_path):
    values = rng().normal(size=12) + rng(1).normal([[0], [1], [3]], 0.3, (3, 12))
    table = pd.DataFrame(
        {"design": np.repeat(["old", "new", "odd"], 12), "run": np.tile(range(12), 3), "x": values.ravel()}
    )
    table.sample(frac=1, random_state=1).to_csv(tmp_path / "x.csv")
    source = {"path": tmp_path / "x.csv", "scenario": "design", "replication": "run"}
    analysis = {"value": "x", "chain": "replications", "compare": {"baseline": {"design": "old"}, "best": "highest"}}
    for shared, test in (
        (False, stats.ttest_ind(values[1], values[0], equal_var=False)),
        (True, stats.ttest_rel(*values[1::-1])),
    ):
        (result,) = study(source | {"common_random_numbers": shared}, analysis).comparisons
        found = next(item for item in result.contrasts if item.scenario == {"design": "new"})
        assert (found.lower, found.upper) == pytest.approx(test.confidence_interval(0.975))
        assert codes(result) == {"paired" if shared else "looks_paired"}
        assert result.summary.startswith("With 95% confidence, design = odd gives the highest x.")


@pytest.mark.parametrize("shared", [True, False])
@pytest.mark.parametrize("shape", [(10, 500), (3, 2000), (1, 5000)])
def test_all_contrasts_hold_together(shared, shape):
    from workbench.engine.study import Policy, run_study
    from workbench.spec.load import load_spec

    source = {"model": {"name": "ar1", "phi": [0.3, 0.7], "mean": [0, 1]}, "common_random_numbers": shared}
    source |= {"replications": shape[0], "length": shape[1]}
    spec = {"version": 1, "crosscheck": "off", "sources": {"s": source}, "confidence": 0.9}
    spec["analyses"] = {"a": {"source": "s", "compare": True, "chain": "replications" if shape[0] == 10 else "auto"}}
    covered = []
    for seed in range(60):
        (result,) = run_study(load_spec(spec | {"seed": seed}), Policy(plots=False, provenance=False)).study.comparisons
        covered.append(
            all(c.lower - 1e-9 <= c.scenario["mean"] - c.reference["mean"] <= c.upper + 1e-9 for c in result.contrasts)
        )
    assert [item.paired for item in result.contrasts] == [shared] * 6
    assert min(item.df for item in result.contrasts) >= 8
    assert_rate_at_least(covered, 0.9)


def test_r_agrees_with_every_kind_of_comparison(r_session):
    sources = {"paired": GRID, "apart": GRID | {"common_random_numbers": False}, "long": GRID | {"replications": 1}}
    analyses = {
        f"{name} {measure} {chain}": {"source": name, "chain": chain, "compare": {"measure": measure}}
        for name, chain in (("paired", "replications"), ("apart", "replications"), ("apart", "auto"), ("long", "auto"))
        for measure in ("difference", "ratio")
    }
    result = workbench.run({"version": 1, "sources": sources, "analyses": analyses})
    assert [check.status for item in result.comparisons for check in item.crosschecks] == ["agrees"] * 8


@pytest.mark.parametrize(
    ("factor", "measure", "expected", "shown"),
    [({"mean": [0.1, 1.1]}, "difference", 1, "raised value by 1 "), ({"sd": [1, 3]}, "ratio", 3, "gave 3 times")],
)
def test_scenarios_that_differ_by_a_fixed_amount_give_an_exact_contrast(r_session, factor, measure, expected, shown):
    source = {"model": {"name": "ar1", "phi": 0.5, **factor}, "replications": 12, "length": 20}
    analysis = {"chain": "replications", "compare": {"measure": measure}}
    (result,) = study(source, analysis, crosscheck="require").comparisons
    (found,) = result.contrasts
    assert found.lower == found.upper == pytest.approx(expected)
    assert shown in result.summary
    assert [check.status for check in result.crosschecks] == ["agrees"]


def test_a_baseline_that_matches_nothing_lists_the_scenarios():
    (result,) = study(GRID, {"compare": {"baseline": {"arrival_rate": 0.4}}}).comparisons
    assert "arrival_rate = 0.3, arrival_rate = 0.5" in result.error


def test_verify_says_what_moved_and_writes_nothing(cli, write_spec, tmp_path):
    (tmp_path / "x.csv").write_text("x\n1\n5\n2\n")
    spec = write_spec({"path": "x.csv", "replication": {"per": "row"}}, {"value": "x"})
    assert cli("verify", spec).code == 2
    cli("run", spec)
    assert cli("verify", spec).code == 0
    results = tmp_path / "reports/study/results.json"

    def moved():
        before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
        done = cli("verify", spec)
        assert (done.code, before) == (1, {path: path.read_bytes() for path in tmp_path.rglob("*.*")})
        return {line.split(":")[0].strip() for line in done.out.splitlines()[1:]}

    edited = json.loads(results.read_text())
    edited["analyses"][0]["estimates"][0]["upper"] += 0.001
    results.write_text(json.dumps(edited))
    assert moved() == {"numbers"}
    assert cli("verify", spec, "--tolerance", 0.01).code == 0
    cli("run", spec)
    spec.write_text(spec.read_text() + "title: New\n")
    assert moved() == {"spec"}
    cli("run", spec)
    (tmp_path / "x.csv").write_text("x\n1\n5\n3\n")
    assert moved() == {"data", "numbers"}
