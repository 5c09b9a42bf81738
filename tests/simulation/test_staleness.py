"""What a model uses is watched, and what cannot be is caught by repeating one replication."""

import os
import shutil
import sys

import polars
import pytest
from support import need

from workbench.errors import DataError
from workbench.simulation.inputs import Inputs
from workbench.simulation.model_files import model_files
from workbench.simulation.store import Store, new_batch
from workbench.simulation.watching import Watched
from workbench.spec.keys import Source

FAR = "import os, sys; sys.path.append(os.path.join('..', 'lib')); import far\n"
PYTHON = {"python": "model.py:simulate"}


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "study").mkdir()
    (tmp_path / "lib").mkdir()
    return tmp_path / "study"


@pytest.fixture
def run(cli, write_spec, folder, stored):
    def once(source, files, *flags):
        for name, text in files.items():
            (folder / name).write_text(text)
        spec = write_spec({"replications": 3} | source, {"chain": "replications"}).replace(folder / "study.yaml")
        done = cli("run", spec, "--allow-code", "--workers", 1, *flags)
        done.mean = stored()["analyses"][0]["estimates"][0]["estimate"] if done.code == 0 else None
        return done

    return once


@pytest.mark.parametrize(
    ("source", "files", "edited"),
    [
        (PYTHON, {"model.py": FAR + "def simulate(seed): return far.X"}, {"../lib/far.py": "X = {}"}),
        (
            PYTHON,
            {"model.py": "import polars\nsimulate = lambda seed: polars.read_csv('x.csv')"},
            {"x.csv": "value\n{}\n"},
        ),
        (PYTHON, {"model.py": "simulate = lambda seed: int(open('x' + '.txt', 'r+').read())"}, {"x.txt": "{}"}),
        ({"command": [sys.executable, "m.py"]}, {"m.py": FAR + "print(far.X)"}, {"../lib/far.py": "X = {}"}),
        ({"command": ["Rscript", "--vanilla", "m.R"]}, {"m.R": "n <- 'h.R'; source(n); cat(X)"}, {"h.R": "X <- {}"}),
        ({"command": ["sh", "m.sh"]}, {"m.sh": "cat x.txt; date >> log.txt"}, {"x.txt": "{}\n"}),
    ],
    ids=["module", "compiled reader", "opened for update", "python command", "r command", "shell"],
)
def test_a_file_that_the_model_used_is_named_when_it_changes(run, source, files, edited):
    need(shutil.which("Rscript"), "Rscript")
    ((name, text),) = edited.items()
    source = source | {"replications": 2}
    assert run(source, files | {name: text.format(1)}).mean == 1
    done = run(source, {name: text.format(500)})
    assert (done.mean, done.err) == (500, f'note: The kept replications of "data" are discarded: {name} changed.\n')


def test_what_cannot_be_watched_is_caught_by_a_repeat(run, monkeypatch, tmp_path):
    results = tmp_path / "reports/study/results.json"
    monkeypatch.setenv("LEVEL", "1")
    assert run(PYTHON, {"model.py": "import os\ndef simulate(seed): return int(os.environ['LEVEL'])"}).err == ""
    fresh = results.read_bytes()
    assert (run(PYTHON, {}).err, results.read_bytes()) == ('note: Reused 3 of 3 replications of "data".\n', fresh)
    monkeypatch.setenv("LEVEL", "500")
    done = run(PYTHON | {"replications": 5}, {})
    assert (done.mean, "now gives another result" in done.err, "Reused" in done.err) == (500, True, False)


def test_a_models_own_products_are_no_inputs(run):
    model = """
import shutil, subprocess, tempfile
def simulate(seed):
    subprocess.run(f"echo {seed} > out.txt", shell=True)
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copy("x.txt", scratch)
    return int(open("out.txt").read())
"""
    run(PYTHON, {"model.py": model, "x.txt": "1"})
    assert "Reused 3 of 4" in run(PYTHON | {"replications": 4}, {}).err
    assert "x.txt changed" in run(PYTHON, {"x.txt": "2"}).err


def test_an_edit_during_a_run_stops_it_and_nothing_of_it_is_kept(run, folder):
    """The second replication stands in for the user's editor."""
    script = "echo >> turns; if [ $(wc -l < turns) = 2 ]; then cp edited m.new; mv m.new m.sh; fi; echo 1"
    source = {"command": ["sh", "m.sh"], "replications": 5}
    done = run(source, {"m.sh": script, "edited": "echo 500"})
    assert (done.code, "m.sh changed while the model" in done.err) == (2, True)
    assert run(source, {"m.sh": script}).mean == 1


def test_the_store_can_be_moved_or_ignored_and_need_not_be_writable(run, folder, tmp_path):
    (folder / ".workbench-cache").write_text("in the way, as a read-only folder would be")
    done = run(PYTHON, {"model.py": "def simulate(seed): return 7"})
    assert (done.mean, done.err.count("--cache")) == (7, 1)
    assert run(PYTHON, {}, "--cache", tmp_path).err == ""
    assert "Reused 3" in run(PYTHON, {}, "--cache", tmp_path).err
    assert (run(PYTHON, {}, "--no-cache").err, (tmp_path / ".gitignore").exists()) == ("", False)


def inputs_of(folder, *, on_cluster=False):
    (folder / "model.py").write_text("")
    source = Source(**PYTHON)
    return source, Inputs("data", source, folder, model_files(source, folder), on_cluster)


def keep(store, *turns):
    for seeds in turns:
        store.put([({}, seed, polars.DataFrame({"value": [seed] * seed})) for seed in seeds], new_batch())


def kept_seeds(folder):
    store = Store(*inputs_of(folder), None)
    found = {seed: store.get({}, seed) for seed in range(1, 5)}
    assert all(kept.frame["value"].to_list() == [seed] * seed for seed, kept in found.items() if kept)
    return [seed for seed, kept in found.items() if kept]


def test_a_journal_that_is_cut_or_damaged_anywhere_gives_nothing_wrong(folder):
    keep(Store(*inputs_of(folder), None), [1, 2], [3])
    (path,) = folder.rglob("*.replications")
    whole, after_cut, after_damage = path.read_bytes(), set(), set()
    for place in range(0, len(whole), 23):
        path.write_bytes(whole[:place])
        after_cut.add(tuple(kept_seeds(folder)))
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :])
        after_damage.add(tuple(kept_seeds(folder)))
    assert (after_cut, after_damage) == ({(), (1, 2)}, {(), (1, 2), (3,)})
    keep(Store(*inputs_of(folder), None), [3])
    assert kept_seeds(folder) == [1, 2, 3]


def test_nothing_is_used_if_the_record_of_the_files_is_damaged(folder):
    source, inputs = inputs_of(folder)
    keep(Store(source, inputs, None), [1])
    os.truncate(next(folder.rglob("*.inputs")), 40)
    assert Store(source, inputs, None).get({}, 1) is None


def test_a_dask_worker_with_another_copy_of_the_model_is_refused(folder):
    _, inputs = inputs_of(folder, on_cluster=True)
    inputs.learn(Watched(None, inputs.declared | {"../only-there.csv": "1" * 64}, frozenset()))
    with pytest.raises(DataError, match=r"another version of model\.py"):
        inputs.learn(Watched(None, {"model.py": "0" * 64}, frozenset()))


def test_what_only_a_later_scenario_uses_is_caught_too(run, monkeypatch, stored):
    source = PYTHON | {"replications": 10, "parameters": {"n": [0, 1]}}
    for level in (1, 500):
        monkeypatch.setenv("LEVEL", str(level))
        run(source, {"model.py": "import os\nsimulate = lambda seed, n: n * int(os.environ['LEVEL'])"})
        assert stored()["analyses"][1]["estimates"][0]["estimate"] == level
