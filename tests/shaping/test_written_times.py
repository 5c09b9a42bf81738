"""Dates, times of day and amounts, written as text in the data and in the spec."""

from datetime import time, timedelta, timezone

import numpy as np
import pandas as pd
import polars as pl
import pytest
from support import codes, rng

from workbench import DataError, SpecError, analyse

YEAR = pd.Timestamp("2025-01-01")
DAY = pd.Timedelta(days=1)


def stays():
    """A year of a ward, with those who were already in a bed when it began."""
    generator = rng()
    admitted = YEAR + pd.to_timedelta(np.sort(generator.uniform(-60, 365, (10, 900))).ravel(), "D").round("min")
    left = admitted + pd.to_timedelta(generator.exponential(10, 9000), "D").round("min")
    return pd.DataFrame({"run": np.repeat(range(10), 900), "admitted": admitted, "left": left}).query("left > @YEAR")


STAYS = stays()


def written(form):
    return STAYS.assign(**{name: STAYS[name].dt.strftime(form) for name in ("admitted", "left")}) if form else STAYS


def result(table, value, **keys):
    study = analyse(table, value, replication="run", horizon="terminating", crosscheck="off", **keys)
    if error := study.analyses[0].error:
        raise DataError(error)
    return study.analyses[0].headline


@pytest.mark.parametrize(
    ("form", "july"),
    [("%d/%m/%Y %H:%M", "01/07/2025"), ("%m/%d/%Y %H:%M", "07/01/2025 00:00"), ("%d.%m.%Y %H:%M", "2025-07-01")],
)
def test_dates_are_compared_as_dates(form, july):
    expected = (STAYS.admitted >= "2025-07-01").sum() / 10
    assert result(written(form), f'count(admitted >= "{july}")').estimate == pytest.approx(expected)
    assert result(written(form), "count(late)", derive={"late": f'"{july}" <= admitted'}).estimate == expected
    assert result(written(form), "count(left >= admitted)").estimate == pytest.approx(len(STAYS) / 10)


def test_a_column_of_real_timestamps_takes_a_date_too_and_equality_goes_by_value():
    assert result(STAYS, 'count(admitted < "2025-02-01")').estimate == (STAYS.admitted < "2025-02-01").sum() / 10
    on_the_day = (STAYS.admitted.dt.date == pd.Timestamp("2025-03-02").date()).sum() / 10
    assert result(written("%d/%m/%Y"), 'count(admitted == "2025-03-02")').estimate == on_the_day > 0


@pytest.mark.parametrize(
    ("cells", "test", "expected"),
    [
        (["9:30", "11:00", "13:15"], 'x >= "12:00"', 1),
        (["4%", "9.5%", "12%"], 'x > "10%"', 1),
        (["A", "B", "C"], 'x >= "B"', 2),
        (["12:05 AM", "09:00 AM", "12:30 PM"], 'x < "12:00 PM"', 2),
        (["10 days 01:00:00", "2 days 05:27:20", "-1 days +23:00:00"], 'x > "5 days"', 1),
        (["8:00:00", "9:00:00", "10:00:00"], 'x in ["08:00", "10:00:00"]', 2),
        (["Yes", "No", "No"], 'x == "yes" or x == "Yes"', 1),
    ],
)
def test_times_of_day_and_amounts_go_by_value_and_words_by_their_letters(cells, test, expected):
    assert result({"run": np.repeat(range(4), 3), "x": cells * 4}, f"count({test})").estimate == expected


@pytest.mark.parametrize(("cells", "text"), [(["2025-01-01", "2025-01-13"], "12:00"), (["5 min", "7 min"], "1 h")])
def test_text_of_another_kind_is_refused(cells, text):
    with pytest.raises(DataError, match="is not of the kind"):
        result({"run": [1, 1, 2, 2], "x": cells * 2}, f'count(x > "{text}")')


@pytest.mark.parametrize("form", [None, "%d/%m/%Y %H:%M"])
def test_since_and_until_as_dates(form):
    end = YEAR + 365 * DAY
    bed_days = (STAYS.left.clip(upper=end) - STAYS.admitted.clip(lower=YEAR)).sum() / DAY
    dated = result(written(form), "active(admitted, left)", time="admitted", since="2025-01-01", until=end)
    assert (dated.estimate, dated.reliable) == (pytest.approx(bed_days / 3650), True)
    from_zero = result(written(form), "active(admitted, left)", time="admitted", since=0, until=365 * 86400)
    assert "misplaced_since" in codes(from_zero, "warning")


def test_since_must_fit_the_clock():
    table = {"run": [1, 1, 2, 2], "t": [0, 1, 0, 1], "x": [1, 2, 3, 4]}
    with pytest.raises(DataError, match="must name a column of dates"):
        result(table, "x", time="t", time_weighted=True, since="2025-01-01")
    with pytest.raises(SpecError, match="a number, or a date"):
        result(table, "x", time="t", time_weighted=True, since="dawn")


def test_a_warm_up_by_time_on_runs_with_dates_of_their_own():
    minutes, runs = np.tile(np.arange(200), 12), np.repeat(range(12), 200)
    values = rng().normal(size=2400) + 5 * (minutes < 60)
    table = pd.DataFrame({"run": runs, "at": YEAR + pd.to_timedelta(1440 * runs + minutes, "min"), "x": values})
    chain = [{"warmup": {"time": 3600}}, "auto"]
    assert "missed_warmup" in codes(result(table, "x", time="at", method=chain), "warning")
    mended = result(table, "x", derive={"t": "at % 86400"}, time="t", method=chain)
    assert (mended.estimate, mended.reliable) == (pytest.approx(values[minutes >= 60].mean()), True)


@pytest.mark.parametrize("kind", ["named", "fixed", "text", "polars"])
def test_a_spec_s_dates_and_windows_follow_the_time_zone(kind):
    local = YEAR + pd.to_timedelta(np.sort(rng().uniform(8, 16, (6, 50))).ravel(), "h").round("s")
    zoned = local.tz_localize("America/New_York" if kind != "fixed" else timezone(timedelta(hours=-5)))
    table = {"run": np.repeat(range(6), 50), "at": pd.Series(zoned.astype(str) if kind == "text" else zoned)}
    if kind == "polars":
        table["at"] = pl.Series(local.to_numpy().astype("M8[us]")).dt.replace_time_zone("America/New_York")
    morning = (local.hour < 12).sum() / 6
    for test in ('at < "2025-01-01 12:00"', 'at < "2025-01-01 17:00Z"', "(at + 68400) % 86400 < 43200"):
        found = result(table, f"count({test})")
        assert (found.estimate, "time_zone" in codes(found)) == (pytest.approx(morning), "%" in test)
    keys = {"replication": "run", "time": "at", "crosscheck": "off"}
    first = analyse(table, "count()", window={"width": 4 * 3600}, **keys).analyses[0]
    assert (first.group, first.headline.estimate) == ({"window": 8 * 3600}, pytest.approx(morning))


def test_a_date_without_quotes_and_a_label_in_another_case_are_refused():
    with pytest.raises(DataError, match="Put a date in quotes"):
        result(STAYS, "left <= 2025-12-15")
    with pytest.raises(DataError, match='never "yes", but it is "Yes"'):
        result({"run": [1, 1, 2, 2], "came": ["Yes", "No"] * 2}, 'came == "yes"')


def test_times_of_day_on_either_side_of_midnight():
    called = YEAR + pd.to_timedelta(np.sort(rng().uniform(18, 30, (8, 100))).ravel(), "h").round("s")
    seconds = rng(1).integers(60, 1800, 800)
    there = called + pd.to_timedelta(seconds, "s")
    table = pd.DataFrame({"run": np.repeat(range(8), 100), "a": called.strftime("%X"), "b": there.strftime("%X")})
    assert "past_midnight" in codes(result(table, "took", derive={"took": "b - a"}), "warning")
    assert "past_midnight" not in codes(result(table[called.day == 2], "b - a"))
    mended = result(table, "(b - a) % 86400")
    assert (mended.estimate, mended.reliable) == (pytest.approx(seconds.mean()), True)


def test_ordered_labels_a_named_index_and_groups_of_dates():
    ranks = pd.Categorical(rng().choice(["low", "medium", "high"], 60), ["low", "medium", "high"], ordered=True)
    table = pd.DataFrame({"run": np.arange(60) // 10, "rank": ranks, "day": YEAR + DAY * (np.arange(60) % 2)})
    table = table.set_index("run")
    assert result(table, 'rank >= "medium"').estimate == pytest.approx((ranks >= "medium").mean())
    assert result(table, '"high" > rank').estimate == pytest.approx((ranks < "high").mean())
    keys = {"replication": "run", "horizon": "terminating", "crosscheck": "off"}
    for by, levels in (("rank", ["low", "medium", "high"]), ("day", ["2025-01-01", "2025-01-02"])):
        assert [item.group[by] for item in analyse(table, "count()", by=by, **keys).analyses] == levels


def test_whole_days_keep_their_unit():
    assert result({"run": [1, 2, 3, 4], "stay": ["5 days", "7 days", "6 days", "8 days"]}, "stay").estimate == 6.5


def test_ordered_labels_outside_a_data_frame():
    ranks = pd.Categorical(["low", "high", "high", "high"], ["low", "high"], ordered=True)
    assert result({"run": [1, 1, 2, 2], "rank": ranks}, 'rank > "low"').estimate == 0.75


def test_since_and_until_beside_a_column_of_times():
    table = pl.DataFrame({"run": [1, 1, 2, 2], "t": [time(8), time(9)] * 2, "x": [1, 2, 3, 1]})
    assert result(table, "x", time="t", time_weighted=True, since="08:00", until="10:00").estimate == pytest.approx(
        1.75
    )
