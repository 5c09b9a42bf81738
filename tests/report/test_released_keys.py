"""A LaTeX key that a release wrote still gives its result."""

import pytest

import workbench
from workbench.report.macros import macros_of


@pytest.fixture(scope="module")
def estimates(tmp_path_factory):
    data = tmp_path_factory.mktemp("keys") / "runs.csv"
    rows = (f"{level},{run},{10 * level + 20 + run * 7 % 5}\n" for level in (1, -1) for run in range(10))
    data.write_text("level,run,x\n" + "".join(rows))
    source = {"path": str(data), "replication": "run", "scenario": ["level"]}
    values = {"signs": "x", "待ち": "x + 100", "列": "x + 200"}
    analyses = {name: {"source": "runs", "value": value} for name, value in values.items()}
    study = workbench.run({"version": 1, "crosscheck": "off", "sources": {"runs": source}, "analyses": analyses})
    return {key: float(fields["estimate"]) for key, fields in macros_of(study).items()}


def test_keys_that_the_first_release_numbered_keep_their_results(estimates):
    written = {"signs-1-2": 32, "1": 112, "1-2": 132, "1-3": 212, "1-4": 232}
    assert {key: estimates[key] for key in written} == written


def test_a_key_that_two_releases_wrote_keeps_its_later_meaning(estimates):
    written = {"signs-minus-1": 12, "signs-1": 32, "u5f85-u3061-minus-1": 112, "u5217-1": 232}
    assert {key: estimates[key] for key in written} == written
