"""Specs that read like one question and would answer another."""

import re

import numpy as np
import pandas as pd
import pytest
import yaml
from support import clinic, codes, rng

from workbench import analyse

VISITS = clinic(12)
DAY = {"replication": "run", "horizon": "terminating", "crosscheck": "off"}


def results(table, value, **keys):
    return [item.headline for item in analyse(table, value, **DAY, **keys).analyses]


def machine(name, run):
    generator = rng(run, len(name))
    states = np.array(["Working", "Down", "Blocked"])[generator.integers(1, 3, 80).cumsum() % 3]
    operators = generator.choice(["Ann", "Bo"], 80)
    times = np.append(0, generator.exponential(size=79).cumsum())
    return pd.DataFrame({"run": run, "t": times, "name": name, "who_on_duty": operators, "state": states})


@pytest.mark.parametrize("label", ["machine", "asset"])
def test_named_states_of_several_machines(label):
    log = pd.concat(machine(name, run) for run in range(10) for name in ("Saw", "Press")).sort_values(["run", "t"])
    log = log.rename(columns={"name": label})
    keys = {"time": "t", "time_weighted": True, "since": 0, "until": 50}
    (mixed,) = results(log, 'state == "Down"', **keys)
    assert f'"{label}"' in next(item.message for item in mixed.findings if item.code == "mixed_signals")
    assert all(own.reliable for own in results(log, 'state == "Down"', **keys, by=[label]))


def test_an_end_that_no_row_has():
    gave_up = VISITS.wait > 5
    table = VISITS.assign(start=VISITS.start.mask(gave_up), left=(VISITS.arrival + 5).where(gave_up))
    keys = {"since": 0, "until": 400}
    assert "still_active" in codes(results(table, "active(arrival, min(start, left))", **keys)[0], "warning")
    (queue,) = results(table, "active(arrival, where(is_missing(start), left, start))", **keys)
    assert (queue.estimate, codes(queue, "warning")) == (pytest.approx(VISITS.wait.clip(upper=5).sum() / 4800), set())


def test_departures_counted_by_the_hour_of_arrival():
    keys = {"window": {"width": 60}, "since": 0, "until": 300}
    assert "window_of_other_time" in codes(results(VISITS, "count(end)", time="arrival", **keys)[0], "warning")
    by_end = results(VISITS, "count(end)", time="end", where="not is_missing(end)", **keys)[0]
    assert (by_end.estimate, by_end.reliable) == (pytest.approx((VISITS.end < 60).sum() / 12), True)
    for meant in ("count(not is_missing(end))", "count(wait)"):
        assert results(VISITS, meant, time="arrival", **keys)[0].reliable


def test_a_wait_that_never_ended_did_not_end_in_time():
    table = VISITS.assign(start=VISITS.start.where(VISITS.start < 290))
    (found,) = results(table, "count(start - arrival <= 3)")
    assert found.estimate == pytest.approx((table.start - table.arrival <= 3).sum() / 12)


def test_a_filter_on_a_label_of_the_unfinished_hides_them_too():
    table = clinic(30, nurses=1)
    table["outcome"] = np.where(table.end > 300, "in dept", "treated")
    assert "lost_rows" in codes(results(table, "wait", time="arrival", where='outcome != "in dept"')[0], "warning")


def test_sizes_of_a_buffer_are_a_setting_and_its_numbers_are_places():
    def warnings(levels):
        table = pd.concat(clinic(10, seed=level).assign(buffer=level) for level in levels)
        return codes(results(table, "count()", time="arrival")[0], "warning")

    assert "undeclared_scenario" in warnings([2, 5, 10])
    assert "undeclared_scenario" not in warnings([1, 2, 3])


def long_results(**labels):
    """Twelve runs with a row for each of these labels, of which the first three are different measures."""
    one = pd.DataFrame(labels)
    table = pd.concat(one.assign(run=run) for run in range(12))
    return table.assign(y=rng().normal(np.resize([2, 9, 40], len(table)), 0.5))


@pytest.mark.parametrize(
    "labels",
    [
        {"name": ["delay:mean", "busy:timeavg", "queue:max"]},
        {"Object": ["a", "a", "b"], "[Result] type": ["x", "y", "x"]},
    ],
)
def test_a_long_table_of_different_measures(labels):
    table = long_results(**labels)
    (message,) = (item.message for item in results(table, "y")[0].findings if item.code == "mixed_signals")
    by = yaml.safe_load(re.search("`(by: .*?)`", message)[1])
    apart = results(table, "y", **by)
    assert all(own.reliable for own in apart)
    assert sorted(own.estimate for own in apart) == pytest.approx([2, 9, 40], abs=0.5)


def test_numbered_entities_and_labels_that_explain_little_are_no_measures():
    assert results(long_results(name=["patient1", "patient2", "patient3"]), "y")[0].reliable
    wards = long_results(ward=["East", "West", "North"]).assign(y=rng(1).normal(size=36))
    assert results(wards, "y")[0].reliable


def test_on_and_off_at_different_times_is_no_reused_seed():
    def busy(seeds):
        times = [rng(seed).exponential(size=400).cumsum() for seed in seeds]
        table = {
            "run": np.repeat(range(len(seeds)), 400),
            "t": np.ravel(times),
            "on": np.resize([1, 0], np.size(times)),
        }
        return codes(results(table, "on", time="t", time_weighted=True, since=0)[0])

    assert "identical_runs" not in busy([1, 2, 3, 4])
    assert "identical_runs" in busy([1, 2, 3, 1])


def test_a_final_value_does_not_need_the_first_rows():
    table = VISITS.assign(wait=VISITS.wait.mask(VISITS.arrival < 60))
    assert "lost_rows" not in codes(results(table, "last(wait)", time="arrival", missing="drop")[0])
    table = VISITS.assign(wait=VISITS.wait.mask(VISITS.arrival > 240))
    assert "lost_rows" in codes(results(table, "last(wait)", time="arrival", missing="drop")[0], "warning")


def test_a_count_over_a_period_that_does_not_divide_the_run():
    def flagged(until):
        keys = {"time": "arrival", "since": 0, "until": until, "where": f"arrival < {until}"}
        found = results(VISITS, "count()", window={"width": 60, "period": 120}, **keys)
        return ["uneven_repeats" in codes(own, "warning") for own in found]

    assert (flagged(300), flagged(240)) == ([False, True], [False, False])
    assert all(own.reliable for own in results(VISITS, "wait", time="arrival", window={"width": 60, "period": 120}))


def test_a_total_over_entities_that_come_back():
    visits = VISITS.assign(visit=(VISITS.index % 25 == 1).astype(int))
    visits["case"] = visits.index - visits.visit
    log = visits.melt(["run", "case", "visit"], ["start", "end"], "event", "time").sort_values(["run", "time"])
    merged, apart = ({"time": "time", "entities": {"id": id, "event": "event"}} for id in ("case", ["case", "visit"]))
    assert "repeated_event" in codes(results(log, "sum(end - start)", **merged)[0], "warning")
    assert results(log, "end - start", **merged)[0].reliable
    (whole,) = results(log, "sum(end - start)", **apart)
    assert (whole.estimate, whole.reliable) == (pytest.approx((VISITS.end - VISITS.start).sum() / 12), True)


@pytest.mark.parametrize(("lasts_longer", "severity"), [(1, "warning"), (0, "note")])
def test_a_state_known_by_its_name_alone_is_a_warning_if_weights_matter(lasts_longer, severity):
    busy = rng().integers(0, 9, (12, 200))
    gaps = rng(1).exponential(1 + lasts_longer * busy)
    table = {"run": np.repeat(range(12), 200), "t": (gaps.cumsum(axis=1) - gaps).ravel(), "busy": busy.ravel()}
    assert "needs_time_weights" in codes(results(table, "busy", time="t")[0], severity)


def test_an_appointment_book_is_no_grid_of_scenarios():
    slots = [f"{8 + slot // 4}:{15 * (slot % 4):02}" for slot in range(24)]
    table = {"run": np.repeat(range(12), 24), "booked": slots * 12, "wait": rng().normal(10, 2, 288)}
    assert results(table, "wait")[0].reliable


def test_the_advice_names_the_test_if_that_is_what_rows_lack():
    table = clinic(30, nurses=1).assign(end=lambda rows: rows.end.where(rows.end < 300))
    (found,) = results(table, "sum(wait, where=end < 250)", time="arrival", missing="drop")
    assert "where=not is_missing(end < 250)" in next(own.message for own in found.findings if own.code == "lost_rows")
    (found,) = results(table, "sum(wait, where=end < 250 and not is_missing(end < 250))", time="arrival")
    assert (found.estimate, found.reliable) == (pytest.approx(table.wait[table.end < 250].sum() / 30), True)
