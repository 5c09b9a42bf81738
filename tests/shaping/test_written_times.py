"""Dates, times of day and amounts, written as text in the data and in the spec."""

import numpy as np
import pandas as pd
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
    dated = result(written(form), "active(admitted, left)", time="admitted", since="2025-01-01", until="2026-01-01")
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
