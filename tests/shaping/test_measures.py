"""Aggregates, states, groups and windows, against plain loops."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import clinic, codes, rng

from workbench import DataError, SpecError, analyse, estimate

VISITS = clinic(runs=8)
DAY = {"replication": "run", "time": "arrival", "horizon": "terminating", "since": 0, "until": 300}
LOG = {"replication": "run", "time": "time", "time_weighted": True}


def found(value, data=VISITS, **keys):
    return {tuple(item.group.values()): item.headline for item in analyse(data, value, **DAY | keys).analyses}


def one(value, data=VISITS, **keys):
    (result,) = found(value, data, **keys).values()
    return result


def assert_of_runs(result, values):
    assert (result.estimate, result.std_error) == pytest.approx((np.mean(values), pd.Series(values).sem()))


def overlap(rows, a, b, low, high):
    return sum(
        max(0, min(high, end if end == end else high) - max(low, start))
        for start, end in zip(rows[a], rows[b], strict=True)
        if start == start
    )


@pytest.mark.parametrize(
    ("value", "of_run"),
    [
        ("count()", len),
        ("count(end <= 300)", lambda rows: sum(rows.end <= 300)),
        ("count(wait)", len),
        ('sum(wait, where=kind == "b") / nurses', lambda rows: rows.wait[rows.kind == "b"].sum() / 2),
        ("mean(wait)", lambda rows: rows.wait.mean()),
        ("max(wait) - min(end)", lambda rows: rows.wait.max() - rows.end.min()),
        ("first(end) + last(wait)", lambda rows: rows.end.iloc[0] + rows.wait.iloc[-1]),
        ("median(end)", lambda rows: rows.end.median()),
        ("quantile(wait, 0.83)", lambda rows: rows.wait.quantile(0.83)),
        ("sd(wait)", lambda rows: rows.wait.std()),
        ("any(wait > 12) + 2 * all(wait < 15)", lambda rows: any(rows.wait > 12) + 2 * all(rows.wait < 15)),
        ("active(start, end) / nurses", lambda rows: overlap(rows, "start", "end", 0, 300) / 600),
        ("sum(active(arrival, end) - active(start, end))", lambda rows: overlap(rows, "arrival", "start", 0, 300)),
        (
            "max(active(arrival, start))",
            lambda rows: max(sum((rows.arrival <= t) & (t < rows.start)) for t in rows.arrival),
        ),
    ],
)
def test_a_value_for_each_run(value, of_run):
    assert_of_runs(one(value), [of_run(rows) for _, rows in VISITS.groupby("run")])


def test_aggregates_of_a_state_are_over_time():
    log = {"run": [1, 1, 1, 1, 2, 2], "time": [2, 3, 3, 9, 0, 5], "x": [1, 9, 4, 2, 3, 5]}
    minutes = [[7, 7, 1, 4, 4, 4, 4, 4, 4, 2], [3] * 5 + [5] * 5]
    for value, of_run in [
        ("x", np.mean),
        ("sum(x)", np.sum),
        ("sd(x)", np.std),
        ("max(x)", np.max),
        ("quantile(x, 0.2)", lambda x: np.quantile(x, 0.2, method="inverted_cdf")),
        ("mean(x, where=x > 3)", lambda x: np.mean([v for v in x if v in (4, 5)])),
    ]:
        result = estimate(log, value=value, since=0, until=10, initial=7, horizon="terminating", **LOG)
        assert_of_runs(result, list(map(of_run, minutes)))


def test_a_missing_end_is_still_active_and_a_missing_start_never():
    rows = {"run": [1, 1, 1, 2], "arrival": 0, "a": [100, None, 0, 0], "b": [None, 50, 30, 300]}
    result = one("active(a, b)", rows)
    assert_of_runs(result, [230 / 300, 1])
    assert "still_active" in codes(result)
    with pytest.raises(DataError, match="ends before it starts"):
        one("active(end, start)")


def test_groups_keep_every_run_and_come_in_natural_order():
    rows = VISITS.assign(bed=np.where(VISITS.index % 97 == 0, "bed 10", "Bed 9"))
    counts = found("count()", rows, by="bed")
    assert list(counts) == [("Bed 9",), ("bed 10",)]
    assert_of_runs(counts["bed 10",], [sum(own.bed == "bed 10") for _, own in rows.groupby("run")])
    means = found("end", rows, by="bed")["bed 10",]
    assert means.estimate == pytest.approx(rows.end[rows.bed == "bed 10"].mean())
    assert "runs_without_value" in codes(means)


def test_comparisons_are_made_within_each_group():
    rows = pd.concat([VISITS, clinic(runs=8, nurses=3)])
    study = analyse(rows, "wait", **DAY, scenario="nurses", by="kind", compare=True, common_random_numbers=True)
    means = rows.groupby(["kind", "nurses"]).wait.mean()
    for kind, comparison in zip("ab", study.comparisons, strict=True):
        assert comparison.group == {"kind": kind}
        assert comparison.contrasts[0].estimate == pytest.approx(means[kind, 3] - means[kind, 2])


def test_windows_cut_states_at_their_edges_and_repeat_with_the_period():
    result = found("active(start, end)", window={"width": 25, "period": 100})[50,]
    runs = [rows for _, rows in VISITS.groupby("run")]
    assert_of_runs(
        result, [sum(overlap(rows, "start", "end", t, t + 25) for t in (50, 150, 250)) / 75 for rows in runs]
    )


@given(st.sampled_from([0.7, 7, 60, 130, 1000]), st.sampled_from(["count()", "sum(wait)", "sum(active(start, end))"]))
def test_windows_add_up_to_the_whole(width, value):
    parts = found(value, window={"width": width * 10})
    assert sum(part.estimate for part in parts.values()) == pytest.approx(one(value).estimate)


@given(st.integers(0, 100), st.sampled_from(["last(wait)", "max(active(arrival, start))", "wait", "median(wait)"]))
def test_the_order_of_rows_does_not_matter(seed, value):
    shuffled = one(value, VISITS.sample(frac=1, random_state=seed))
    assert (shuffled.lower, shuffled.upper) == pytest.approx((one(value).lower, one(value).upper))


@given(st.floats(0, 1), st.sampled_from(["active(start, end)", "max(active(start, end))", "sd(active(start, end))"]))
def test_splitting_a_row_in_two_changes_no_state(share, value):
    middle = (VISITS.start + share * (VISITS.end - VISITS.start)).clip(upper=VISITS.end)
    split = pd.concat([VISITS.assign(end=middle), VISITS.assign(start=middle)])
    assert one(value, split).estimate == pytest.approx(one(value).estimate)


def test_a_warm_up_comes_before_the_aggregate():
    runs = [rows for _, rows in VISITS.groupby("run")]
    late = one("count()", method=[{"warmup": {"time": 100}}, "replications"])
    assert_of_runs(late, [sum(rows.arrival >= 100) for rows in runs])
    assert "from time 100 on" in late.estimand
    assert_of_runs(one("sum(wait)", method=[{"warmup": {"observations": 9}}, "auto"]), [r.wait[9:].sum() for r in runs])


def test_controls_can_be_aggregates():
    rows = VISITS.groupby("run").agg(value=("wait", "max"), n=("wait", "size"))
    by_hand = estimate(rows, "control_variates", controls={"n": 50}, replication={"per": "row"})
    assert one("max(wait)", method="control_variates", controls={"count()": 50}).upper == pytest.approx(by_hand.upper)


def machine(first=0.0):
    """Busy in the second half of every 24 hours, and now and then in the first."""
    times = [np.sort(rng(run).uniform(first * (run % 2), 96, 200)) for run in range(12)]
    log = pd.DataFrame({"run": np.repeat(range(12), 200), "time": np.concatenate(times)})
    return log.assign(x=((log.time % 24 >= 12) | (rng().random(len(log)) < 0.2)) * 1.0, shift=log.time % 24 // 12)


@pytest.mark.parametrize(
    ("code", "log", "mistaken", "right"),
    [
        (
            "held_through_gap",
            machine(),
            {"derive": {"s": "time % 24 < 12"}, "scenario": "s"},
            {"window": {"width": 12, "period": 24}},
        ),
        (
            "held_through_gap",
            machine(),
            {"by": "shift"},
            {"derive": {"resource": "round(1000 * shift) % 1"}, "by": "resource"},
        ),
        ("held_through_gap", machine(), {"where": "x > 0"}, {"value": "mean(x + run, where=x > 0)"}),
        ("held_through_gap", machine(), {"value": "x / shift", "missing": "drop"}, {"value": "mean(x) / mean(shift)"}),
        ("late_start", machine(40), {}, {"since": 0}),
        ("initial_value", machine(40), {"value": "x == 0", "since": 0}, {"value": "x == 0", "since": 0, "initial": 1}),
        ("group_of_runs", machine(), {"where": "run < 6"}, {"derive": {"half": "run < 6"}, "scenario": "half"}),
    ],
)
def test_a_misread_state_is_a_warning_that_its_remedy_clears(code, log, mistaken, right):
    def warnings(keys):
        study = analyse(log, **{"value": "x", "until": 96, "horizon": "terminating"} | LOG | keys)
        return set().union(*(codes(item.headline, "warning") for item in study.analyses))

    assert code in warnings(mistaken)
    assert code not in warnings(right) | warnings({"since": 0})


def test_a_filter_that_loses_runs_is_a_warning_on_the_source_and_right_on_the_analysis():
    test, keys = "wait > 20", {"replication": "run", "value": "count()"}
    assert "emptied_runs" in codes(estimate(VISITS, where=test, **keys), "warning")
    assert "emptied_runs" not in codes(estimate(VISITS, where="run > 2 and arrival > 5", **keys))
    assert_of_runs(one("count()", where=test), [sum(rows.wait > 20) for _, rows in VISITS.groupby("run")])


@pytest.mark.parametrize(
    "share, severity", [("wait > 5", "warning"), ("mean(wait > 5)", "warning"), ("wait / 1000", "note")]
)
def test_a_share_is_not_passed_off_as_per_cent(share, severity):
    bare, mistaken, advised = one(share), one(share, unit="%"), one(f"100 * ({share})", unit="%")
    assert "share_as_percent" in codes(mistaken, severity)
    assert "share_as_percent" not in codes(bare) | codes(advised)
    assert advised.estimate == pytest.approx(100 * bare.estimate)


@pytest.mark.parametrize("share", ["mean(late)", "mean(slow)", "count(wait > 5) / count()"])
def test_a_share_is_known_however_it_is_written(share):
    found = one(share, VISITS.assign(late=VISITS.wait > 5), derive={"slow": "wait > 5"}, unit="%")
    assert "share_as_percent" in codes(found, "warning")


def test_a_quantile_before_a_mean_points_to_the_aggregate():
    assert "separate_estimates" in codes(one("wait", method=[{"quantile": {"p": 0.9}}, "replications"]))
    assert "separate_estimates" not in codes(one("wait", method=["auto", "replications"]))


def test_one_bad_scenario_does_not_fail_the_others():
    rows = pd.concat([VISITS, VISITS.assign(nurses=3, wait=VISITS.wait.mask(VISITS.index == 5))])
    good, bad = analyse(rows, "max(wait)", **DAY, scenario="nurses").analyses
    assert (good.error, bad.scenario) == (None, {"nurses": 3})
    assert f"row {len(VISITS) + 6}" in bad.error


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"where": "max(wait) > 1"}, "no value in a single row"),
        ({"value": "max(wait)", "method": "fishman"}, "only independent rows"),
        ({"value": "active(start, end)", "method": "density"}, "cannot use time-weighted"),
        ({"by": "run"}, "already splits"),
        ({"window": {"width": 7, "period": 24}}, "whole number of windows"),
        ({"window": {"width": 7}, "horizon": "steady_state"}, "no clock"),
        ({"initial": 1}, "needs `time_weighted"),
        ({"derive": {"m": "mean(wait)"}, "value": "max(m)"}, "inside another"),
    ],
)
def test_impossible_combinations_are_refused_before_any_data_are_read(keys, message):
    with pytest.raises(SpecError, match=message):
        analyse({"unread": []}, **{"value": "wait"} | DAY | keys)


def test_a_column_beside_an_aggregate_must_be_constant():
    with pytest.raises(DataError, match='"wait" changes within a run'):
        one("wait - mean(wait)")


def test_the_command_line_has_the_common_cases(cli, tmp_path):
    VISITS.to_csv(tmp_path / "v.csv", index=False)
    done = cli(
        "estimate",
        "v.csv",
        "--value",
        "count()",
        "--replication",
        "run",
        "--time",
        "arrival",
        "--by",
        "kind",
        "--window",
        150,
    )
    assert done.code == 0
    assert "kind = b, window = 150" in done.out


def test_a_warm_up_counts_the_rows_of_the_run_and_not_of_the_group():
    result = found("wait", by="kind", method=[{"warmup": {"observations": 9}}, "auto"])["b",]
    late = VISITS[VISITS.groupby("run").cumcount() >= 9]
    assert result.estimate == pytest.approx(late.wait[late.kind == "b"].mean())


@pytest.mark.parametrize(
    ("code", "keys"),
    [
        ("initial_value", {"value": "stock", "derive": {"stock": "x + 50"}}),
        ("initial_value", {"value": "idle", "derive": {"idle": "1 - x"}}),
        ("initial_value", {"value": "x / 100", "initial": 55}),
        ("held_through_gap", {"value": "x * (time < 50)"}),
        ("held_through_gap", {"value": 'mean(x, where=resource == "a")'}),
        ("misplaced_since", {"value": "x", "since": 90}),
    ],
)
def test_other_misread_states(code, keys):
    log, sound = machine(40).assign(resource="a"), {"value": "x", "since": 0, "until": 96, "horizon": "terminating"}
    assert code in codes(estimate(log, **LOG | sound | keys), "warning")
    assert estimate(log, **LOG | sound).reliable


def test_timestamps_are_not_compared_with_times_of_day():
    stamped = VISITS.assign(arrival=pd.Timestamp("2025-03-01") + pd.to_timedelta(VISITS.arrival, unit="min"))
    with pytest.raises(DataError, match="% 86400"):
        one("count()", stamped, where="arrival >= 3600")
    assert one("count()", stamped, where="arrival % 86400 >= 3600").estimate == sum(VISITS.arrival >= 60) / 8


def test_spells_that_never_end_although_later_ones_do_are_doubted():
    gave_up = VISITS.assign(start=VISITS.start.mask(VISITS.index % 20 == 0))
    assert "still_active" in codes(one("active(arrival, start)", gave_up), "warning")
    cut_off = VISITS.assign(start=VISITS.start.mask(VISITS.start > 280))
    assert "still_active" in codes(one("active(arrival, start)", cut_off), "note")
