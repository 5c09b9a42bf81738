"""Own seeds, models that start processes, and what is learnt from a model's first replications."""

import shutil
import sys

import pytest
from support import codes, need

import workbench

MODEL = """
import multiprocessing

def log(seed):
    with open("calls", "a") as calls:
        calls.write(f"{seed}\\n")

def echo(seed, beds=1, works_from=0):
    log(seed)
    if seed < works_from or not beds:
        raise ValueError("no beds")
    return {"value": seed} | ({"rare": seed} if seed > 7 else {})

def square(x):
    return x * x

def spawning(seed):
    multiprocessing.set_start_method("spawn")
    with multiprocessing.Pool(1) as pool:
        return pool.map(square, [seed])
"""
ECHO = {"python": "model.py:echo", "seeds": {"from": 0}}


@pytest.fixture(autouse=True)
def calls(tmp_path):
    (tmp_path / "model.py").write_text(MODEL)
    return lambda: [int(seed) for seed in (tmp_path / "calls").read_text().split()]


@pytest.fixture
def run(write_spec):
    def analyses(source, analysis=None):
        return workbench.run(write_spec(source, analysis or {}), allow_code=True, workers=1).analyses

    return analyses


def test_own_seeds_are_used_in_order_and_their_replications_are_kept(run, calls):
    assert run(ECHO | {"replications": 4})[0].headline.estimate == 1.5
    assert run(ECHO | {"seeds": [3, 2, 40]})[0].headline.estimate == 15
    assert calls() == [0, 1, 2, 3, 3, 40]  # one kept replication is repeated, to compare


def test_a_budget_takes_the_next_seeds(run, calls):
    run(ECHO | {"budget": {"replications": 30}}, {"precision": {"absolute": 0.001}})
    assert calls() == list(range(30))


def test_each_macroreplication_takes_the_next_seeds(write_spec, calls):
    experiment = {"source": "data", "truth": 1, "macroreplications": 3, "chains": {"plain": ["replications"]}}
    workbench.run(write_spec(ECHO | {"replications": 3}, experiments={"e": experiment}), allow_code=True, workers=1)
    assert calls() == list(range(9))


def test_a_command_gets_own_seeds(run):
    source = {"command": [sys.executable, "-c", "print({seed})"], "seeds": [10, 30]}
    assert run(source)[0].headline.estimate == 20


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"seeds": [1, 2, 1]}, "seed 1 is listed 2 times"),
        ({"seeds": [1, 2], "replications": 3}, "the list has 2"),
        ({"seeds": [1, 2], "budget": {"replications": 30}}, "the list has 2"),
        ({"seeds": [1, 2.5]}, "whole number"),
        ({"common_random_numbers": False}, "every scenario gets these seeds"),
        ({"python": None, "r": "m.R:f", "seeds": [2**31]}, "R takes no seed above"),
        ({"python": None, "model": {"name": "mm1"}}, "`seeds` does not apply"),
    ],
)
def test_seeds_that_cannot_serve_are_refused(run, keys, said):
    with pytest.raises(workbench.SpecError, match=said):
        run(ECHO | keys)


def test_a_scenario_that_cannot_work_is_given_up_and_the_others_go_on(run, calls):
    broken, sound = run(ECHO | {"replications": 20, "parameters": {"beds": [0, 1]}})
    assert "first 5 replications all failed" in broken.error
    assert "ValueError: no beds (model.py, line 11)" in broken.error
    assert (sound.headline.n_used, len(calls())) == (20, 25)


def test_a_model_that_fails_everywhere_is_tried_once_in_most_scenarios(run, calls):
    with pytest.raises(workbench.DataError, match=r"in every scenario.*ValueError: no beds"):
        run(ECHO | {"replications": 400, "parameters": {"beds": list(range(1, 11)), "works_from": 1000}})
    assert len(calls()) == 10 + 2 * 4


def test_a_bad_start_is_not_given_up(run):
    for result in run(ECHO | {"replications": 8, "parameters": {"beds": list(range(1, 7)), "works_from": 4}}):
        assert (result.headline.estimate, "failed_replications" in codes(result.headline)) == (5.5, True)


def test_a_misspelt_column_stops_the_run_at_once(run, calls):
    with pytest.raises(workbench.DataError, match=r'no column "valeu"\. Did you mean "value"'):
        run(ECHO | {"replications": 4000}, {"value": "2 * valeu"})
    assert len(calls()) == 5


def test_a_misspelt_column_among_sound_ones_is_told_of_at_once(run, caplog):
    sound, misspelt = run(ECHO | {"replications": 7}, {"value": ["value", "valeu"]})
    assert (sound.headline.n_used, "valeu" in misspelt.error, "valeu" in caplog.text) == (7, True, True)


def test_a_column_that_comes_late_is_waited_for_where_gaps_are_allowed(run):
    assert run(ECHO | {"replications": 11, "missing": "drop"}, {"value": "rare"})[0].headline.estimate == 9
    assert run(ECHO | {"replications": 10}, {"value": "is_missing(rare)"})[0].headline.estimate == pytest.approx(0.8)


def test_a_model_may_spawn_processes(run, tmp_path):
    (tmp_path / "my model.v2.py").write_text(MODEL)
    result = run({"python": "my model.v2.py:spawning", "seeds": [2, 4], "timeout": 60})[0].headline
    assert (result.estimate, result.n_used) == (10, 2)


@pytest.mark.parametrize(
    ("encoding", "locale"), [("latin-1", "C.UTF-8"), ("utf-8-sig", "C"), ("utf-16", "C.UTF-8"), ("latin-1", "C")]
)
def test_an_r_file_is_read_to_its_end_in_any_encoding(run, tmp_path, monkeypatch, encoding, locale):
    need(shutil.which("Rscript"), "Rscript")
    monkeypatch.setenv("LC_ALL", locale)
    text = 'rate <- 1\r\nf <- function(seed) rate * seed\r\n# durée\r\nrate <- nchar("Zürich")\r\n'
    (tmp_path / "m.R").write_bytes(text.encode(encoding))
    assert run({"r": "m.R:f", "seeds": [0, 2]})[0].headline.estimate == 6


def test_each_r_replication_starts_with_the_generators_that_the_file_chose(run, tmp_path):
    need(shutil.which("Rscript"), "Rscript")
    (tmp_path / "m.R").write_text("""
        RNGkind("Wichmann-Hill")
        f <- function(seed) {
          on.exit(RNGkind("L'Ecuyer-CMRG", "Box-Muller"))
          as.numeric(identical(RNGkind()[1:2], c("Wichmann-Hill", "Inversion")))
        }""")
    assert run({"r": "m.R:f", "replications": 3})[0].headline.estimate == 1
