"""Quick replications go to a worker many at a time, and each still succeeds or fails by itself."""

import polars as pl
import pytest

from workbench.simulation import journal
from workbench.simulation.dealing import Dealer
from workbench.simulation.executors import Executor
from workbench.simulation.inputs import Inputs
from workbench.simulation.model_files import model_files
from workbench.simulation.replicating import Replicator
from workbench.simulation.store import Store
from workbench.spec.keys import Source
from workbench.workers import Failure

MODEL = """
import os, time

def model(seed):
    if seed == 100:
        os._exit(3)
    if seed == 200:
        os.mkdir("hanging")
        time.sleep(60)
    if seed == 300:
        raise ValueError("no luck")
    if seed == 400:
        return {"value": [1.5, 2.5], "other": "x"}
    if seed == 450:
        return {"value": int(open("rate.txt").read())}
    return {"value": seed}
"""


@pytest.fixture
def replicating(tmp_path, timeout_counts_from_hang):
    (tmp_path / "model.py").write_text(MODEL)
    (tmp_path / "rate.txt").write_text("450")
    source, executor = Source(python="model.py:model", timeout=0.05), Executor(1)
    inputs = Inputs("data", source, tmp_path, model_files(source, tmp_path), False)
    yield source, inputs, Replicator(source, inputs, executor, Store(source, inputs, None))
    executor.close()


def test_a_crash_a_hang_or_an_error_among_many_fails_only_its_own_replication(replicating, tmp_path):
    source, inputs, replicator = replicating
    outputs = replicator.fresh([({}, seed) for seed in range(1000)])
    failures = {seed: output.message for seed, output in outputs.items() if isinstance(output, Failure)}
    assert sorted(failures) == [100, 200, 300]
    assert ("status 3" in failures[100], "no answer" in failures[200], "no luck" in failures[300]) == (True,) * 3
    expected = {seed: pl.DataFrame({"value": [seed]}) for seed in range(1000) if seed not in failures}
    expected[400] = pl.DataFrame({"value": [1.5, 2.5], "other": "x"})
    store = Store(source, inputs, None)
    for seed, frame in expected.items():
        for found in (outputs[seed], store.get({}, seed).frame):
            assert (found.schema, found.rows()) == (frame.schema, frame.rows())
    assert "rate.txt" in inputs.used
    (path,) = tmp_path.rglob("*.replications")
    assert max(len(label["heights"]) for label, _ in journal.records(path)) > 1


def test_the_dealer_hands_out_every_item_once_whatever_is_handed_back():
    dealer, done, sizes = Dealer(5000, 2), [], []
    while dealt := dealer.deal():
        sizes.append(len(dealt))
        if len(sizes) == 4:
            dealer.lost(dealt)
            continue
        count = len(dealt) if len(sizes) % 7 else 1
        dealer.finished(dealt, count)
        done += dealt[:count]
    assert sorted(done) == list(range(5000))
    assert sizes[0] == sizes[-1] == 1 < max(sizes)
