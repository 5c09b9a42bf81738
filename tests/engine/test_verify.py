"""Every conclusion counts, and line ends do not."""

import json
import shutil

import pytest

import workbench
from workbench.engine.verify import differences
from workbench.results.storage import to_json

QUEUE = {"model": {"name": "mm1", "arrival_rate": [0.3, 0.6]}, "length": 300, "replications": 8}
WAIT = {"source": "queue", "chain": "replications", "target": {"at_most": 1}, "precision": {"relative": 0.01}}
COMPARE = {"best": "lowest", "indifference": 0.1, "effects": True}


@pytest.fixture(scope="module")
def study():
    spec = {"version": 1, "crosscheck": "off", "sources": {"queue": QUEUE}}
    decision = {"maximise": "arrival_rate", "subject_to": ["wait"]}
    return workbench.run(spec | {"analyses": {"wait": WAIT | {"compare": COMPARE}}, "decision": decision})


@pytest.mark.parametrize(
    ("place", "spoilt"),
    [
        ("comparisons.0.contrasts.0.distinct", None),
        ("comparisons.0.standings.1.could_be_best", None),
        ("comparisons.0.standings.1.upper", 99.0),
        ("comparisons.0.selected", {"arrival_rate": 0.6}),
        ("comparisons.0.effects.0.distinct", None),
        ("comparisons.0.findings", [{"code": "paired", "severity": "warning", "message": ""}]),
        ("analyses.0.estimates.0.details.precision.replications_needed", 9),
        ("analyses.0.estimates.0.details.precision.met", None),
        ("analyses.0.target.verdict", "missed"),
        ("analyses.0.target.runs_needed", 9),
        ("decision.choice", {"arrival_rate": 0.6}),
        ("decision.settled", None),
        ("decision.candidates.0.verdict", "met"),
        ("decision.candidates.0.runs_needed", 9),
    ],
)
def test_a_stored_conclusion_that_differs_is_found(study, tmp_path, place, spoilt):
    def found():
        (tmp_path / "results.json").write_text(json.dumps(stored))
        return differences(workbench.load_results(tmp_path / "results.json"), study, 1e-6)

    part = stored = json.loads(to_json(study))
    assert found() == []
    *path, key = place.split(".")
    for step in path:
        part = part[int(step) if step.isdigit() else step]
    part[key] = not part[key] if spoilt is None else spoilt
    assert len(found()) == 1


def test_results_of_the_first_release_verify_in_a_checkout_for_windows(cli, root, tmp_path):
    for name in ("spec-1.yaml", "data-1.csv"):
        (tmp_path / name).write_bytes((root / "tests/frozen" / name).read_bytes().replace(b"\n", b"\r\n"))
    shutil.copy(root / "tests/frozen/results-1.json", tmp_path / "results.json")
    done = cli("verify", "spec-1.yaml", "--out", ".", "--workers", 1)
    assert (done.code, done.out) == (0, "spec-1.yaml: matches results.json\n")


@pytest.fixture
def verify_stored_by(cli, tmp_path):
    """Store a result as some version would have, make the changes named, and verify it."""

    def verify(version, *changes):
        spec, data, results = (tmp_path / name for name in ("study.yaml", "runs.csv", "results.json"))
        data.write_text("wait\n" + "".join(f"{5 + run * 7 % 11}\n" for run in range(20)))
        spec.write_text(
            "version: 1\ncrosscheck: off\nsources: {runs: {path: runs.csv, replication: {per: row}}}\n"
            "analyses: {wait: {source: runs, value: wait}}\n"
        )
        stored = json.loads(to_json(workbench.run(spec)))
        stored["provenance"]["versions"]["workbench"] = version
        if "method" in changes:
            stored["analyses"][0]["estimates"][-1]["upper"] += 1
        if "data" in changes:
            data.write_text(data.read_text() + "9\n")
        if "comment" in changes:
            spec.write_text(spec.read_text() + "# a remark\n")
        results.write_text(json.dumps(stored))
        return cli("verify", spec, "--out", tmp_path, "--workers", 1)

    return verify


@pytest.mark.parametrize(
    ("version", "changes", "causes", "method"),
    [
        ("0.1.0", [], [], ""),
        ("0.1.0", ["method"], ["numbers", "method"], "the spec and the data are unchanged"),
        ("0.1.0", ["data"], ["data", "numbers", "method"], "may have changed too"),
        ("0.1.0", ["comment"], ["spec"], ""),
        (workbench.__version__, ["data"], ["data", "numbers"], ""),
        (workbench.__version__, ["method"], ["numbers"], ""),
    ],
)
def test_a_changed_method_is_told_from_changed_data_or_a_changed_spec(
    verify_stored_by, version, changes, causes, method
):
    done = verify_stored_by(version, *changes)
    assert list(dict.fromkeys(line.split(":")[0].strip() for line in done.out.splitlines()[1:])) == causes
    assert method in done.out
    assert done.code == (1 if changes else 0)
    assert ("stored by an older version of the workbench, 0.1.0" in done.err) == (version == "0.1.0")


def test_a_later_version_is_not_called_older(verify_stored_by):
    assert "a newer version of the workbench, 0.100.0" in verify_stored_by("0.100.0").err
