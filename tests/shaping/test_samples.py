import numpy as np
import pandas as pd
import pytest
from support import codes, rng, samples, waits

from workbench import DataError, analyse, run


def runs_of(found):
    return [run.tolist() for run in found.sample.split()]


def test_interleaved_runs_are_split_and_sorted_stably(tmp_path):
    text = "n,run,t,x\n2,b,1,1\n1,a,5,2\n1,b,2,3\n1,a,0,4\n1,a,5,5\n1,b,1,6\n"
    found = samples(tmp_path, text, "x", replication="run", scenario="n", time="t")
    assert [(item.scenario, runs_of(item)) for item in found] == [({"n": 1}, [[4, 2, 5], [6, 3]]), ({"n": 2}, [[1]])]


def test_one_run_for_each_column_may_differ_in_length(tmp_path):
    (found,) = samples(tmp_path, "step,a,b\n1,5,7\n2,6,8\n3,,9\n", "value", replication={"per": "column"})
    assert (runs_of(found), codes(found)) == ([[5, 6], [7, 8, 9]], {"index_column"})


def test_time_weights_end_at_until(tmp_path):
    def durations(**keys):
        return samples(tmp_path, "t,x\n0,1\n2,5\n2,3\n7,2\n", "x", True, time="t", **keys)[0].sample.durations.tolist()

    assert (durations(), durations(until=10), durations(until=4)) == ([2, 0, 5, 0], [2, 0, 5, 3], [2, 0, 2])


def test_timestamps_count_seconds_from_the_earliest(tmp_path):
    (found,) = samples(tmp_path, "t,x\n2024-05-01 08:01,2\n2024-05-01 08:00,1\n", "x", time="t")
    assert (found.sample.times.tolist(), runs_of(found)) == ([0, 60], [[1, 2]])


def test_only_rows_that_pass_where_need_a_value(tmp_path):
    text = "seen,x\nTRUE,1\nFALSE,\nTRUE,\n"
    (found,) = samples(tmp_path, text, "x", where="seen", missing="drop")
    assert runs_of(found) == [[1]]
    assert found.findings[0].message.startswith("Dropped 1 row of 2 without a usable `x`. First: data.csv, line 4")


@pytest.mark.parametrize(
    ("value", "keys", "message"),
    [
        ("wiat", {}, 'no column "wiat". Did you mean "wait"'),
        ("wait", {"where": 'ward == "C"'}, 'leaves no rows. In the data, ward takes the values "A", "B"'),
        ("y", {"derive": {"y": "1 / (wait - 1)"}}, "line 2: `y` has no finite value"),
        ("ward", {}, 'line 2, column "ward": "A" is not a number, and none of the 2 rows'),
        ("wait", {"time_weighted": True}, "Set `time`"),
    ],
)
def test_errors_name_place_cause_and_remedy(tmp_path, value, keys, message):
    with pytest.raises(DataError, match=message):
        samples(tmp_path, "ward,wait\nA,1\nB,2\n", value, **keys)


def test_a_glob_gives_one_run_for_each_file_and_errors_name_the_file(tmp_path, write_spec):
    for number, text in ((1, "x\n1\n3\n"), (2, "X\n5\n"), (10, "x\n8\n8\n8\n")):
        (tmp_path / f"run [{number}].csv").write_text(text)
    spec = write_spec({"path": "run*.csv"}, {"value": "x", "chain": "replications"})
    study = run(spec)
    assert study.analyses[0].headline.estimate == 5
    assert [item["file"] for item in study.provenance["data"]] == ["run [1].csv", "run [2].csv", "run [10].csv"]
    (tmp_path / "run [2].csv").write_text("x\n5\n?\n6\n7\n")
    with pytest.raises(DataError, match=r"run \[2\].csv, line 3"):
        run(spec)


X, TIMES = waits(rng(), 400), rng(1).exponential(size=400).cumsum()
LENGTH = np.abs(rng().choice([-1, 1], 400).cumsum())
STEADY = {"horizon": "steady_state"}
ARRIVALS = {"name": "p", "start_time": TIMES, "end_time": TIMES + X, "activity_time": 0, "replication": 1, "x": X}


@pytest.mark.parametrize(
    ("code", "columns", "mistaken", "right"),
    [
        ("needs_time_weights", {"time": TIMES, "x": LENGTH}, {}, {"time": "time", "time_weighted": True}),
        ("unfinished_arrivals", ARRIVALS | {"finished": np.arange(400) % 9 > 0}, {}, {"where": "finished"}),
        ("undeclared_replication", {"Run Number": np.arange(400) // 100, "x": X}, {}, {"replication": "Run Number"}),
        ("similar_labels", {"ward": ["a"] + ["A"] * 399, "x": X}, {"where": 'ward == "A"'}, {}),
        ("undeclared_scenario", {"scenario": np.arange(400) // 200, "x": X}, {}, {"scenario": "scenario"}),
        ("cumulative_or_sorted", {"x": np.sort(X), "t": TIMES[X.argsort()]}, {}, {"time": "t"}),
        (
            "cumulative_or_sorted",
            {"x": (X + 1).cumsum() / np.arange(1, 401), "y": X},
            STEADY,
            STEADY | {"derive": {"x": "y"}},
        ),
        (
            "identical_runs",
            {"r": np.arange(400) // 100, "x": np.r_[X[:300], X[:100]]},
            {"replication": "r"},
            {"replication": "r", "where": "r < 3"},
        ),
    ],
)
def test_classic_mistakes_are_warnings_that_the_remedy_clears(tmp_path, code, columns, mistaken, right):
    text = pd.DataFrame(columns).to_csv(index=False)
    assert codes(samples(tmp_path, text, "x", **mistaken)[0], "warning") == {code}
    assert not codes(samples(tmp_path, text, "x", **right)[0], "warning")


def test_a_measurement_named_like_a_scenario_is_not_taken_for_one(tmp_path):
    text = pd.DataFrame({"treatment": rng(2).exponential(10, 400).round(), "x": X}).to_csv(index=False)
    assert not codes(samples(tmp_path, text, "x", **STEADY)[0], "warning")


def test_a_running_mean_that_has_already_settled_is_known_by_its_name(tmp_path):
    settled = (waits(rng(), 2000).cumsum() / np.arange(1, 2001))[-400:]
    text = pd.DataFrame({"running_mean_wait": settled}).to_csv(index=False)
    assert codes(samples(tmp_path, text, "running_mean_wait")[0], "warning") == {"cumulative_or_sorted"}


def test_labels_that_differ_only_in_padding_are_said_to_be_one():
    (result,) = analyse({"ward": ["x ", "x"] * 200, "x": X}, "x", by="ward", horizon="steady_state").analyses
    (finding,) = (item for item in result.headline.findings if item.code == "similar_labels")
    assert (finding.severity, "taken as one" in finding.message, result.headline.n_used) == ("note", True, 400)
