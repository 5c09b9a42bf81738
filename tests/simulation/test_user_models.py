import os
import shutil
import signal
import subprocess
import sys
import threading

import numpy as np
import psutil
import pytest
from support import assert_rate_at_least, codes, need, outcome_of, rng

import workbench
from workbench.simulation import journal
from workbench.simulation.sequential import FEWEST_REPLICATIONS, next_size, shortfall

MODEL = """
import os, random, time
from helper import SCALE

def simulate(seed, level=0):
    with open("calls", "a") as log:
        log.write(f"{seed}\\n")
    print("models may print")
    if os.path.exists("hold") and len(open("calls").readlines()) > 10:
        os.makedirs(f"held/{os.getpid()}")
        while os.path.exists("hold"): time.sleep(0.01)
    return {"value": level + SCALE * random.Random(seed).gauss(0, 1), "seed": seed}

def series(rng, length):
    return rng.normal(10, 1, length)

def table(seed, parameters):
    import pandas
    return pandas.DataFrame({"value": [parameters["level"], seed % 7], "ward": ["A", "B"]})

def flaky(seed):
    with open("calls", "a") as log:
        log.write(f"{seed}\\n")
    turn = len(open("calls").readlines())
    if turn == 2: raise ValueError("no beds")
    if turn == 3: os._exit(3)
    if turn == 4: os.mkdir("hanging"); time.sleep(60)
    return seed % 10
"""
SOURCE = {"python": "model.py:simulate", "replications": 6, "parameters": {"level": [0, 5]}}


@pytest.fixture(autouse=True)
def calls(tmp_path):
    (tmp_path / "model.py").write_text(MODEL)
    (tmp_path / "helper.py").write_text("SCALE = 1")
    (tmp_path / "calls").touch()
    return lambda: (tmp_path / "calls").read_text().split()


def test_nothing_is_imported_without_permission(cli, write_spec, tmp_path):
    (tmp_path / "model.py").write_text("open('imported', 'w')")
    spec = write_spec(SOURCE, {})
    done = cli("run", spec)
    assert (done.code, cli("validate", spec, "--data").code) == (2, 0)
    assert "--allow-code" in done.err
    assert not (tmp_path / "imported").exists()


def test_seeds_are_common_and_replications_are_kept_until_the_code_changes(write_spec, tmp_path, calls):
    spec = write_spec(SOURCE, {})
    first = workbench.run(spec, allow_code=True, workers=2)
    low, high = (analysis.headline for analysis in first.analyses)
    assert (high.estimate - low.estimate, len(calls()), len(set(calls()))) == (pytest.approx(5), 12, 6)
    assert (workbench.run(spec, allow_code=True), len(calls())) == (first, 13)  # one is repeated, to compare
    (kept,) = (tmp_path / ".workbench-cache").rglob("*.replications")
    # Replications that finish close together share a record, so how many the last one holds depends on timing.
    *_, lost = (len(label["replications"]) for label, _ in journal.records(kept))
    kept.write_bytes(kept.read_bytes()[:-1])  # the last is cut short, as by a kill
    assert (workbench.run(spec, allow_code=True, workers=1), len(calls())) == (first, 13 + 1 + lost)
    (tmp_path / "helper.py").write_text("SCALE = 2")
    assert workbench.run(spec, allow_code=True, workers=1).analyses[0].headline.estimate == pytest.approx(
        2 * low.estimate
    )


def test_crashes_and_time_outs_are_reported_with_their_seeds(write_spec, calls, timeout_counts_from_hang):
    spec = write_spec({"python": "model.py:flaky", "replications": 8, "timeout": 0.05}, {})
    result = workbench.run(spec, allow_code=True, workers=1).analyses[0].headline
    assert (result.n_used, result.findings[0].code, result.reliable) == (5, "failed_replications", False)
    causes = [
        "ValueError: no beds (model.py, line 25)",
        "its process ended with status 3",
        "no answer within 0.05 seconds",
    ]
    for seed, cause in zip(calls()[1:4], causes, strict=True):
        assert f"(seed {seed}): {cause}" in result.findings[0].message
    assert workbench.run(spec, allow_code=True).analyses[0].headline.n_used == 8


def test_other_signatures_and_a_missing_function(write_spec):
    sources = {
        "table": {"python": "model.py:table", "parameters": {"level": 4}, "replications": 3, "where": 'ward == "A"'},
        "absent": {"python": "model.py:simulat"},
    }
    analyses = {name: {"source": name} for name in sources}
    table, absent = workbench.run(
        write_spec({}, sources=sources, analyses=analyses), allow_code=True, workers=1
    ).analyses
    assert table.headline.estimate == 4
    assert 'Did you mean "simulate"' in absent.error


def test_a_command_gets_its_arguments_without_a_shell(write_spec, tmp_path):
    script = "import sys; open(sys.argv[1], 'w').write(f'x,n\\n{sys.argv[2]},{len(sys.argv[3])}\\n')"
    text = "$(touch made); {seed}"
    source = {
        "command": [sys.executable, "-c", script, "{output}", "{seed}", "{text}"],
        "parameters": {"text": text},
        "replications": 3,
    }
    seeds, lengths = workbench.run(write_spec(source, {"value": ["x", "n"]}), allow_code=True).analyses
    assert (seeds.headline.std_error > 0, lengths.headline.estimate) == (True, len(text))
    assert not (tmp_path / "made").exists()


def test_rscript_as_a_model(write_spec, tmp_path):
    need(shutil.which("Rscript"), "Rscript")
    (tmp_path / "m.R").write_text("set.seed(commandArgs(TRUE)[1]); write.csv(data.frame(wait = rexp(500)))")
    spec = write_spec(
        {"command": ["Rscript", "m.R", "{seed}"], "replications": 4}, {"value": "wait", "chain": "replications"}
    )
    result = workbench.run(spec, allow_code=True).analyses[0].headline
    assert (result.n_used, result.estimate) == (2000, pytest.approx(1, abs=0.1))


def test_replications_are_added_until_every_output_is_precise_or_the_budget_ends(write_spec):
    source = {"model": {"name": "mm1", "arrival_rate": [0.2, 0.9]}, "length": 300, "budget": {"replications": 300}}
    analysis = {"value": ["wait", "sojourn"], "chain": "replications", "precision": {"relative": 0.06}}
    wait, busy, sojourn, _ = (item.headline for item in workbench.run(write_spec(source, analysis)).analyses)
    assert FEWEST_REPLICATIONS < wait.details["replications"] == sojourn.details["replications"] < 300
    assert wait.upper - wait.estimate <= wait.estimate * 0.06 / 1.06
    assert (busy.details["replications"], codes(busy, "warning")) == (300, {"budget_exhausted"})


def test_a_single_run_is_lengthened(write_spec):
    source = {"python": "model.py:series", "length": 100, "budget": {"length": 100_000}}
    result = (
        workbench.run(write_spec(source, {"precision": {"absolute": 0.05}}), allow_code=True, workers=1)
        .analyses[0]
        .headline
    )
    assert 1000 < result.n_used < 6000
    assert max(result.upper - result.estimate, result.estimate - result.lower) <= 0.05


def test_the_stopped_interval_covers_skewed_results():
    covered = []
    for trial in range(250):
        results, size = rng(trial).lognormal(size=5000), FEWEST_REPLICATIONS
        while True:
            found = outcome_of(results[:size], ["auto"], precision={"relative": 0.3}, replication={"per": "row"})
            if (factor := shortfall(found, lengthening=False)) <= 1:
                break
            size = next_size(size, factor, 5000)
        covered.append(found.estimate.lower <= np.exp(0.5) <= found.estimate.upper)
    assert_rate_at_least(covered, 0.93)


MANY = SOURCE | {"replications": 15}


@pytest.fixture
def hold(tmp_path):
    """While this folder exists, the model stops after ten replications. Each process that waits is named in `held`."""
    (tmp_path / "held").mkdir()
    (tmp_path / "hold").mkdir()
    return tmp_path / "hold"


def kept_in(cache):
    """List the parameters' key and the seed of each kept replication."""
    labels = (label for path in cache.rglob("*.replications") for label, _ in journal.records(path))
    return [replication for label in labels for replication in label["replications"]]


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_a_rerun_resumes_after_an_interruption_with_identical_results(
    write_spec, tmp_path, calls, hold, wait_until, how
):
    spec, cache = write_spec(MANY, {}), tmp_path / ".workbench-cache"
    command = [sys.executable, "-m", "workbench", "run", spec, "--allow-code", "--workers", "2"]
    # A shell may start the tests with Ctrl-C ignored.
    restore = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True, **restore) as process:
        try:
            wait_until(lambda: len(os.listdir(tmp_path / "held")) == 2)
            wait_until(lambda: len(kept_in(cache)) > 2)  # more than the first of each scenario
            process.send_signal(how)
            wait_until(lambda: process.poll() is not None)  # although no replication will end
        finally:
            process.kill()
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == (130 if how == signal.SIGINT else -how)
    hold.rmdir()
    kept, before = kept_in(cache), len(calls())
    resumed = workbench.run(spec, allow_code=True)
    repeated = len({scenario for scenario, _ in kept})  # one of each, to compare
    assert len(calls()) - before == 30 - len(kept) + repeated
    shutil.rmtree(cache)
    assert resumed == workbench.run(spec, allow_code=True)


def test_a_dask_cluster_that_loses_a_worker_gives_the_serial_results(write_spec, tmp_path, hold, wait_until):
    from distributed import Client, LocalCluster

    experiment = {"source": "normal", "truth": 0, "macroreplications": 60}
    sources = {"data": MANY, "normal": {"model": {"name": "normal"}, "replications": 10}}
    spec = write_spec(MANY, {}, sources=sources, experiments={"e": experiment})
    on_loopback = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, silence_logs=50, **on_loopback) as cluster,
        Client(cluster) as client,
    ):
        at_first = set(client.run(os.getpid).values())

        def kill_midway():
            wait_until(lambda: os.listdir(tmp_path / "held"))
            waiting = psutil.Process(int(min(os.listdir(tmp_path / "held"))))
            waiting.parent().kill()  # its Dask worker
            hold.rmdir()

        (killer := threading.Thread(target=kill_midway)).start()
        on_cluster = workbench.run(spec, allow_code=True, scheduler=cluster.scheduler_address)
        killer.join()
        assert len(at_first - set(client.run(os.getpid).values())) == 1
    shutil.rmtree(tmp_path / ".workbench-cache")
    assert on_cluster == workbench.run(spec, allow_code=True, workers=1)


@pytest.mark.parametrize("chain", ["replications", {"control_variates": {"controls": {"c1": 0}}}], ids=str)
def test_no_method_stops_below_the_floor_of_runs(write_spec, chain):
    source = {"model": {"name": "normal"}, "budget": {"replications": 400}}
    (result,) = workbench.run(write_spec(source, {"chain": [chain], "precision": {"absolute": 10}})).analyses
    assert 28 <= result.headline.n_used < 400
