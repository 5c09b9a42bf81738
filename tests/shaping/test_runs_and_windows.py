"""Which rows make a run, and which window a time falls in, as a study shows them."""

import numpy as np
import pytest
from support import rng

import workbench

RUNS = 12


def test_equal_run_numbers_in_different_files_are_different_runs(tmp_path):
    """Within a file the runs interleave, so equal numbers must be gathered there and only there."""
    waits = rng().normal(10, 1, (3, 4, 5))  # file, run, row
    for index, own in enumerate(waits):
        rows = "".join(f"{run},{own[run, row]}\n" for row in range(5) for run in range(4))
        (tmp_path / f"batch{index}.csv").write_text(f"run,wait\n{rows}")
    source = {"path": str(tmp_path / "batch*.csv"), "replication": "run", "horizon": "terminating"}
    analysis = {"source": "data", "value": "max(wait)"}
    spec = {"version": 1, "crosscheck": "off", "sources": {"data": source}, "analyses": {"longest": analysis}}
    (result,) = workbench.run(spec).analyses
    assert result.headline.estimate == pytest.approx(waits.max(axis=2).mean())


def by_window(times, values, value, width, **keys):
    """The results for runs that all have these times. Each run adds its own amount, and the amounts sum to zero."""
    amounts = np.linspace(-0.1, 0.1, RUNS)
    table = {
        "run": np.repeat(np.arange(RUNS), len(times)),
        "time": np.tile(times, RUNS),
        "level": np.add.outer(amounts, values).ravel(),
    }
    keys |= {"replication": "run", "time": "time", "horizon": "terminating", "window": {"width": width}}
    return {result.group["window"]: result for result in workbench.analyse(table, value, **keys).analyses}


def estimates(results):
    return {start: result.headline.estimate for start, result in results.items()}


def test_a_row_on_an_edge_is_in_the_window_that_starts_there():
    """In floating point, 0.3 / 0.1 is just under 3."""
    times, levels = [0.2, 0.3, 0.4, 0.5, 0.6, 0.7], [5, 9, 4, 8, 3, 7]
    assert estimates(by_window(times, levels, "level", 0.1)) == pytest.approx(dict(zip(times, levels, strict=True)))


def test_a_state_that_ends_on_an_edge_does_not_reach_the_next_window():
    """In floating point, 2.7 / 0.3 is just over 9."""
    found = by_window([2.1, 2.4, 2.7], [4, 9, 6], "max(level)", 0.3, time_weighted=True, until=3)
    assert estimates(found) == pytest.approx({2.1: 4, 2.4: 9, 2.7: 6})


def test_a_warmup_that_ends_on_an_edge_leaves_no_window_before_it():
    chain = [{"warmup": {"time": 0.3}}, "replications"]
    found = by_window([0.05, 0.15, 0.25, 0.35, 0.45], [5, 9, 4, 8, 3], "count(level > 0)", 0.1, method=chain)
    assert estimates(found) == {0.3: 1, 0.4: 1}


def test_runs_that_end_on_an_edge_have_no_window_after_it():
    found = by_window([1.6, 1.9], [5, 9], "count(level > 0)", 0.3, until=2.1)
    assert estimates(found) == {1.5: 1, 1.8: 1}


def test_rows_lost_on_an_edge_are_missed_in_the_window_that_starts_there():
    found = by_window([0.2, 0.25, 0.28, 0.3, 0.3], [5, 9, 4, 8, np.nan], "level", 0.1, missing="drop")
    losing = [
        start for start, result in found.items() if "lost_rows" in {item.code for item in result.headline.findings}
    ]
    assert losing == [0.3]
