import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import METHODS, every_method_table, need, outcome_of, rng

import workbench
from workbench.chain.table import STEPS
from workbench.crosscheck import jobs
from workbench.crosscheck.jobs import estimate_job

TABLE = every_method_table() | {
    "t": np.tile(rng().exponential(size=1000).cumsum(), 12),
    "noise": rng().normal(size=12_000),
}
TABLE["backlog"] = TABLE["value"] + 60 * np.exp(-TABLE["t"] / 20)
RUNS, ONE_RUN, ROWS = {"replication": "run"}, {"replication": {"per": "file"}}, {"replication": {"per": "row"}}
TIMED = {"replication": "run", "time": "t"}
CONTROLS = {"controls": {"service": 1, "noise": 0}}
QUEUE = {"model": {"name": "mm1", "arrival_rate": 0.5}, "length": 2000}


def job_for(chain, shaping=RUNS, value="value", time_weighted=False, table=TABLE):
    return estimate_job(outcome_of(table, chain, 0.9, None, value, time_weighted, **shaping))


def assert_agrees(r_session, job):
    checks, _ = r_session.check(job)
    assert checks
    assert [check for check in checks if check.status != "agrees"] == []
    covered = {value.quantity for check in checks for value in check.values}
    assert {"estimate", "lower", "upper", "confidence", "df"} & job.reported.keys() <= covered
    return checks


@pytest.mark.parametrize("method", METHODS)
def test_r_agrees_with_every_estimator_and_notices_a_wrong_value(r_session, method):
    job = job_for([{method: METHODS[method]}])
    assert_agrees(r_session, job)
    for quantity in ("estimate", "upper" if method in ("quantile", "multivariate_batch_means") else "std_error"):
        wrong = replace(job, reported={**job.reported, quantity: job.reported[quantity] * (1 + 1e-6)})
        assert "disagrees" in {check.status for check in r_session.check(wrong)[0]}


@pytest.mark.parametrize("method", METHODS)
def test_r_agrees_far_from_zero_and_on_time_weighted_values(r_session, method):
    assert_agrees(r_session, job_for([{method: METHODS[method]}], table=TABLE | {"value": TABLE["value"] + 1e9}))
    if STEPS[method].time_weighted:
        assert_agrees(
            r_session, job_for([{"warmup": {"time": 30}}, {method: METHODS[method]}], TIMED, time_weighted=True)
        )


VARIANTS = [
    *({"regenerative": {"start": "empty", "estimator": name}} for name in ("jackknife", "beale", "tin", "fieller")),
    *(
        {"batch_means": options}
        for options in ({"rule": "abatch"}, {"batch_size": 1}, {"batch_size": 70, "jackknife": 0.3})
    ),
    *({"overlapping_batch_means": o} for o in ({"overlap": 0.75}, {"jackknife": 0.4}, {"batch_size": "optimal"})),
    {"area": {"weight": "cosine", "orders": 2, "overlapping": True, "batch_size": 50}},
    {"area": {"weight": "constant", "jackknife": 0.4, "orders": [1, 3], "batch_size": 50}},
    {"folded_area": {"levels": [1, 2], "batch_size": 51}},
    *({"spectral": {"window": window}} for window in ("bartlett", "tukey_hanning")),
    *({"initial_sequence": {"sequence": name}} for name in ("positive", "convex")),
    {"autoregressive": {"max_order": 3}},
    {"function_of_means": {"variance": "value"}},
    {
        "function_of_means": {
            "conditional": {"of": "value", "given": "value > 1"},
            "point": "batch",
            "variability": "batch",
        }
    },
    {"density": {"lower_bound": 0, "at": 0.1}},
    {"control_variates": CONTROLS},
]


@pytest.mark.parametrize("step", VARIANTS, ids=str)
def test_variants_on_one_run(r_session, step):
    assert_agrees(r_session, job_for([step], ONE_RUN, table={name: column[:3011] for name, column in TABLE.items()}))


@pytest.mark.parametrize("remedy", ["linear", "batch", "jackknife", "splitting", "bootstrap", "known_covariance"])
def test_remedies_after_warm_up_and_batching(r_session, remedy):
    extra = {
        "known_covariance": {"covariance": [[0.01, 0], [0, 0.01]]},
        "batch": {"batches": 20},
        "bootstrap": {"resamples": 100},
    }
    step = {"control_variates": CONTROLS | {"remedy": remedy} | extra.get(remedy, {})}
    checks = assert_agrees(r_session, job_for([{"warmup": {"observations": 7}}, {"batch": {"batches": 4}}, step]))
    assert {"car::vif", "lmtest::bptest", "lmtest::resettest", "stats::shapiro.test"} <= {
        check.reference for check in checks
    }


@pytest.mark.parametrize(
    ("chain", "options"),
    [
        (["auto"], {"value": "backlog"}),
        (["auto"], {"value": "backlog", "shaping": TIMED, "time_weighted": True}),
        (["auto"], {"shaping": ROWS}),
        (["auto"], {"value": "empty", "shaping": ONE_RUN}),
        (["auto"], {"value": "0 * value + 3"}),
        (["auto"], {"table": every_method_table(runs=25, length=100)}),
        ([{"quantile": {"p": 0.9}}], {"shaping": ROWS}),
        ([{"quantile": {"p": 0.1}}], {}),
        ([{"warmup": {"rule": "welch"}}, "batch_means"], {"value": "backlog"}),
        ([{"cycles": {"start": "empty"}}, {"control_variates": CONTROLS}], {}),
        ([{"cycles": {"start": "empty"}}, "regenerative"], {}),
        ([{"fishman": {"short": 200}}], {"value": "value + 500"}),
        ([{"fishman": {"short": 200}}], {"value": "where(run % 2, value / 30, value)"}),
    ],
    ids=str,
)
def test_other_shapes_of_data(r_session, chain, options):
    assert_agrees(r_session, job_for(chain, **options))


def test_posterior_is_a_second_opinion_and_no_agreement(r_session):
    checks, (opinion,) = r_session.check(job_for(["auto"]))
    assert [check.reference for check in checks] == ["mcmc::olbm", "R, from the formula"]
    assert (checks[0].covers, checks[0].own_code, checks[1].own_code) == ("estimate, standard error", False, True)
    assert opinion.reference == "posterior::mcse_mean"
    assert opinion.values[0].r == pytest.approx(opinion.values[0].ours, rel=0.4)


def test_large_data_are_checked_on_a_part_and_say_so(r_session, monkeypatch):
    monkeypatch.setattr(jobs, "MOST_OBSERVATIONS", 3000)
    check = assert_agrees(r_session, job_for([{"batch_means": {"batch_size": 600}}], ONE_RUN))[0]
    assert check.n_checked == 3000
    assert "first 3,000 of 12,000" in check.message


def test_r_is_sent_no_result_and_no_text_of_the_user():
    name = 'system("true")'
    job = job_for([{"control_variates": {"controls": {name: 1}}}], table=TABLE | {name: TABLE["service"]})
    assert "system" not in repr((job.tuning, list(job.data), list(job.reported)))
    assert job.reported["estimate"] not in job.tuning.values()


@pytest.mark.parametrize(("mode", "code"), [("auto", 0), ("require", 1)])
def test_without_r_nothing_is_passed(cli, write_spec, stored, monkeypatch, mode, code):
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("R_HOME", raising=False)
    assert cli("run", write_spec(QUEUE, {}, crosscheck=mode)).code == code
    (check,) = stored()["analyses"][0]["estimates"][0]["crosschecks"]
    assert check["status"] == "not_run"
    assert "apt-get install r-base" in check["message"]


def test_a_slow_r_fails_without_a_crash(r_session, cli, write_spec, stored, monkeypatch):
    monkeypatch.setenv("WORKBENCH_R_TIMEOUT", "0.01")
    assert cli("run", write_spec(QUEUE, {}, crosscheck="auto")).code == 0
    (check,) = stored()["analyses"][0]["estimates"][0]["crosschecks"]
    assert check["status"] == "failed"
    assert "no answer" in check["message"]


def test_a_wrong_estimator_makes_the_run_fail(lent_r, cli, write_spec, stored, monkeypatch):
    from workbench.numerics import long_run

    right = long_run.overlapping_variance
    monkeypatch.setattr(long_run, "overlapping_variance", lambda *arguments: 1.001 * right(*arguments))
    done = cli("run", write_spec(QUEUE, {}, crosscheck="auto"))
    assert done.code == 1
    assert "disagrees" in {check["status"] for check in stored()["analyses"][0]["estimates"][0]["crosschecks"]}


def test_the_exported_script_needs_only_rscript_and_can_fail(r_session, cli, write_spec, tmp_path):
    need(shutil.which("Rscript"), "Rscript")
    source = QUEUE | {"model": {"name": "mm1", "arrival_rate": [0.4, 0.5]}, "replications": 15}
    chain = [
        "auto",
        {"control_variates": {"controls": {"service": 1}, "remedy": "bootstrap", "resamples": 50}},
        "replications",
    ]
    analyses = {'"); quit(status=7) # é': {"source": "data", "chain": chain, "compare": {"measure": "ratio"}}}
    assert cli("run", write_spec(source, analyses=analyses), "--export-r", "for a referee").code == 0
    script = tmp_path / "for a referee/crosscheck.R"

    def rscript():
        return subprocess.run(["Rscript", "--vanilla", script], capture_output=True, text=True, cwd="/", check=False)

    done = rscript()
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "R agrees with every checked number."), done.stdout
    script.write_text(script.read_text().replace('"declared" = 0.95', '"declared" = 0.94'))
    assert rscript().returncode == 1


def test_a_disagreement_shows_wherever_a_result_does(lent_r, cli, write_spec, tmp_path, monkeypatch):
    from workbench.numerics import long_run

    right = long_run.overlapping_variance
    monkeypatch.setattr(long_run, "overlapping_variance", lambda *arguments: 1.001 * right(*arguments))
    source = QUEUE | {"model": {"name": "mm1", "arrival_rate": [0.2, 0.3]}}
    spec = write_spec(source, {"compare": True}, crosscheck="auto", outputs=["json", "csv", "markdown"])
    done, out = cli("run", spec), tmp_path / "reports/study"
    for study in (workbench.run(spec), workbench.load_results(out / "results.json")):
        assert [(item.status, item.headline.reliable) for item in study.analyses] == [("warning", False)] * 2
        assert not study.comparisons[0].reliable
        assert not study.to_frame()["reliable"].any()
        for text in (done.out, str(study), study._repr_html_()):
            assert text.count("NOT RELIABLE") == 3
    assert not any(pd.read_csv(out / name)["reliable"].any() for name in ("results.csv", "comparisons.csv"))
    assert "| R disagrees |" in (out / "report.md").read_text()


def test_python_honours_a_required_cross_check(write_spec, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("R_HOME", raising=False)
    assert workbench.run(write_spec(QUEUE, {}, crosscheck="auto")).analyses[0].status == "ok"
    with pytest.raises(workbench.AnalysisError, match="R is not installed"):
        workbench.run(write_spec(QUEUE, {}, crosscheck="require"), tmp_path / "out")
    assert not workbench.load_results(tmp_path / "out/results.json").analyses[0].headline.reliable


def test_the_start_of_a_cycle_can_also_be_a_control(r_session):
    chain = [{"cycles": {"start": "empty"}}, {"control_variates": {"controls": {"empty": 0.5}}}]
    assert_agrees(r_session, job_for(chain))
