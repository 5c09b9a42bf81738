"""Summer time, the clocks of event logs, and labels and lists as programs write them."""

import unicodedata

import numpy as np
import pandas as pd
import polars as pl
import pytest
from support import codes

from workbench import DataError, analyse
from workbench.readers import delimited
from workbench.readers.files import DataFile
from workbench.readers.reading import read_file
from workbench.spec.keys import Source

KEYS = {"replication": "run", "horizon": "terminating", "crosscheck": "off"}
LOG = {"time": "at", "entities": {"id": "who", "event": "event"}}


def results(data, value, **keys):
    analyses = analyse(data, value, **KEYS, **keys).analyses
    if analyses[0].error:
        raise DataError(analyses[0].error)
    return analyses


def table_of(tmp_path, text, **keys):
    path = tmp_path / "data.csv"
    path.write_text(text, encoding="utf-8")
    return read_file(DataFile(path, "data.csv"), Source(path="data.csv", **keys))


def log_of(arrivals, departures):
    rows = [
        (run, who, event, at)
        for run in range(3)
        for who, pair in enumerate(zip(arrivals, departures, strict=True))
        for event, at in zip(("arrival", "seen"), pair, strict=True)
    ]
    return pd.DataFrame(rows, columns=["run", "who", "event", "at"])


@pytest.mark.parametrize("start", ["2025-03-27", "2025-10-23"])
@pytest.mark.parametrize("as_text", [False, True])
def test_windows_and_dates_follow_summer_time(start, as_text):
    at = pd.date_range(start, periods=24 * 7, freq="h", tz="Europe/Berlin")
    one = pd.DataFrame({"at": at.astype(str) if as_text else at, "hour": at.hour, "who": range(len(at)), "event": "in"})
    table = pd.concat([one.assign(run=run) for run in range(3)])
    for keys in ({"time": "at"}, {"time": "at", "time_weighted": True}, LOG):
        found = results(table, "hour", window={"width": 3600, "period": 86400}, **keys)
        assert [(own.group["window"], own.headline.estimate) for own in found] == [(3600 * h, h) for h in range(24)]
    noon = at[-40].strftime("%Y-%m-%d %H:%M")
    assert results(table, f'count(at >= "{noon}")')[0].headline.estimate == 40


def test_a_state_is_cut_where_the_clocks_change():
    at = pd.to_datetime(["2025-03-29", "2025-04-01"]).tz_localize("Europe/Berlin")
    table = pd.DataFrame({"run": [0, 1, 2], "a": at[0], "b": at[1]})
    found = results(table, "sum(active(a, b))", time="a", window={"width": 86400})
    assert [own.headline.estimate / 3600 for own in found] == [24, 23, 24]


def test_timestamps_as_digits_are_subtracted_as_times():
    log = log_of([20250309085900, 20250331235900], [20250309090100, 20250401000100])
    assert results(log, "seen - arrival", **LOG)[0].headline.estimate == 120
    for limit in ('"2025-03-20"', "20250320000000"):
        assert results(log, f"count(at > {limit})")[0].headline.estimate == 2


def test_a_time_that_cannot_be_read_is_not_a_missing_event():
    with pytest.raises(DataError, match='column "at": "teatime"'):
        results(log_of(["2025-03-09 08:00"] * 2, ["2025-03-09 09:00", "teatime"]), "seen - arrival", **LOG)


def test_midnight_in_an_event_log():
    late, early = log_of(["22:00", "23:50"], ["22:20", "00:10"]), log_of(["08:00", "09:50"], ["08:20", "10:10"])
    spans = {"time": "at", "entities": {"id": "who", "columns": {"took": "max(at) - min(at)"}}}
    for value, keys in (("seen - arrival", LOG), ("took", spans)):
        assert "past_midnight" in codes(results(late, value, **keys)[0].headline, "warning")
        assert "past_midnight" not in codes(results(early, value, **keys)[0].headline)
    mended = results(late, "(seen - arrival) % 86400", **LOG)[0].headline
    assert (mended.estimate, "past_midnight" in codes(mended)) == (1200, False)
    assert results(early, 'count(arrival < "9:30")', **LOG)[0].headline.estimate == 1


@pytest.mark.parametrize("dtype", [pl.Time, pl.Duration("ns")])
def test_times_and_durations_are_compared_with_text(dtype):
    booked = pl.Series(np.tile([8, 9, 10], 3) * 3600 * 10**9).cast(dtype)
    table = pl.DataFrame({"run": np.repeat(range(3), 3), "booked": booked})
    assert results(table, 'count(booked < "9:30")')[0].headline.estimate == 2


@pytest.mark.parametrize("is_large", [False, True])
@pytest.mark.parametrize(("labels", "distinct"), [(("1.1", "1.10"), 2), (("01", "001"), 2), (("2", "2.0"), 1)])
def test_labels_that_are_equal_as_numbers(tmp_path, monkeypatch, labels, distinct, is_large):
    monkeypatch.setattr(delimited, "FAST_PATH_BYTES", 0 if is_large else 10**9)
    rows = "".join(f"{label},{label}\n" * 3000 for label in labels)
    table = table_of(tmp_path, "plan,x\n" + rows, scenario=["plan"])
    assert (table.frame["plan"].n_unique(), table.frame["x"].dtype.is_numeric()) == (distinct, True)
    assert ("labels_kept_apart" in [finding.code for finding in table.findings]) == (distinct == 2)


def test_accents_match_however_they_are_stored():
    apart = unicodedata.normalize("NFD", "Zürich")
    table = {"run": [1, 1, 1, 2, 2, 2], "site": [apart, "Zürich", "Bern"] * 2}
    for spelling in (apart, "Zürich"):
        assert results(table, f'count(site == "{spelling}")')[0].headline.estimate == 2


@pytest.mark.parametrize("placeholder", ["#N/A", "-", "#REF!"])
def test_a_placeholder_is_no_run(placeholder):
    table = {"run": ["1", "1", placeholder, "2", "2"], "cost": [1, 2, 50, 3, 4]}
    with pytest.raises(DataError, match="does not say which run"):
        results(table, "sum(cost)")
    assert results(table, "sum(cost)", missing="drop")[0].headline.estimate == 5


@pytest.mark.parametrize(("form", "mean"), [("({},)", 0.5), ("[{}]", 0.5), ("np.float64({})", 0.5), ("({})", -0.5)])
def test_numbers_in_brackets(form, mean):
    table = {"run": [1, 2], "x": [form.format(0.25), form.format(0.75)]}
    assert results(table, "x")[0].headline.estimate == mean


@pytest.mark.parametrize(
    ("header", "row", "name"),
    [
        ("day,counts\n", "{},[1423,860,217]", "counts_2"),
        ("day,counts\n", '{},"[1423, 860, 217]"', "counts_2"),
        ("day;counts\n", "{};[1423,860,217]", "counts_2"),
        ("day,S,I,R\n", "{},[1423,860,217]", "I"),
        ("", "[{},860,217]", "column_2"),
    ],
)
def test_lists_give_their_columns(tmp_path, header, row, name):
    table = table_of(tmp_path, header + "".join(row.format(day) + "\n" for day in range(5)))
    assert table.frame[name].to_list() == [860] * 5
