import numpy as np
import pandas as pd
import pytest

from workbench import DataError, analyse


def notes(value, first_day, **keys):
    hours = pd.to_timedelta(np.arange(60), "h")
    start = pd.Series(pd.Timestamp(first_day, tz="America/New_York") + hours)
    stays = pd.to_timedelta(np.random.default_rng(1).integers(300, 900, 60), "s")
    table = {"run": np.arange(60) % 20, "start": start, "end": start + stays}
    found = analyse(table, value, replication="run", horizon="terminating", **keys).analyses[0].headline
    return {finding.code: finding.message for finding in found.findings}


def test_a_difference_of_timestamps_has_its_unit_told_and_no_note_on_zones():
    found = notes("end - start", "2026-03-07")
    assert "in seconds" in found["timestamps"]
    assert "time_zone" not in found
    assert not {"timestamps", "time_zone"} & set(notes("(end - start) // 60", "2026-03-07"))


@pytest.mark.parametrize("value", ["end % 86400", "max(end) % 86400", "hour"])
def test_a_formula_for_local_time_is_offered_only_if_the_clocks_do_not_change(value):
    derive = {"hour": "end % 86400 / 3600"}
    assert "(x + 68400) % 86400" in notes(value, "2026-01-07", derive=derive)["time_zone"]
    assert "No one shift" in notes(value, "2026-03-07", derive=derive)["time_zone"]


@pytest.mark.parametrize(
    "value", ["end - start > 10", "sd(end - start)", "max(end - start, 0)", "sum(max(end, start) - start) / count()"]
)
def test_the_unit_is_told_wherever_the_seconds_are_not_scaled(value):
    assert "in seconds" in notes(value, "2026-01-07")["timestamps"]


def test_the_unit_is_told_for_a_filter_and_for_a_column_of_entities():
    assert "timestamps" in notes("count()", "2026-01-07", where="end - start > 400")
    entities = {"id": "run", "columns": {"stay": "sum(end - start)"}}
    assert "timestamps" in notes("stay", "2026-01-07", entities=entities)
    assert "timestamps" not in notes("stay / 60", "2026-01-07", entities=entities)


def test_a_count_of_timestamps_is_no_date():
    table = {"run": np.arange(12) % 4, "at": pd.date_range("2026-01-07", periods=12, freq="h")}
    entities = {"id": "run", "columns": {"visits": "count(at)"}}
    study = analyse(table, "count()", replication="run", entities=entities, by="visits")
    assert [result.group for result in study.analyses] == [{"visits": 3}]


def test_hours_derived_under_the_name_of_their_timestamps_keep_their_origin():
    hours = np.tile(np.arange(8, 12), 5)
    days = np.repeat(np.arange(5), 4)
    table = {"run": days, "at": pd.Timestamp("2026-01-07") + pd.to_timedelta(24 * days + hours, "h"), "x": hours + days}
    keys = {"replication": "run", "time": "at", "derive": {"at": "at % 86400 / 3600"}, "horizon": "terminating"}
    found = analyse(table, "x", method=[{"warmup": {"time": 10}}, "auto"], **keys).analyses[0].headline
    assert found.estimate == pytest.approx(10.5 + 2)


def dated_visits(zone):
    """Two days of visits, with a date that has no zone beside a timestamp that has one. The second day waits longer."""
    run, day, visit = np.indices((12, 2, 3)).reshape(3, -1)
    date = pd.Series(pd.Timestamp("2025-07-07") + pd.to_timedelta(day, "D"))
    at = (date + pd.to_timedelta(8 + visit, "h")).dt.tz_localize(zone)
    wait = np.random.default_rng(1).gamma(4, size=len(run)) + 10 * day
    return pd.DataFrame({"run": run, "patient": 3 * day + visit, "date": date, "at": at, "wait": wait})


@pytest.mark.parametrize("zone", ["Europe/London", "America/New_York"])
@pytest.mark.parametrize("form", ["typed", "text", "entities"])
def test_a_date_is_not_moved_by_the_zone_of_another_column(zone, form):
    visits = dated_visits(zone)
    data = visits.astype({"date": str, "at": str}) if form == "text" else visits
    keys = {"replication": "run", "time": "at", "horizon": "terminating"}
    if form == "entities":
        keys["entities"] = {"id": "patient", "columns": {"date": "first(date)", "wait": "first(wait)", "at": "min(at)"}}
    second_day = analyse(data, "wait", where='date == "2025-07-08"', **keys).analyses[0].headline
    assert second_day.estimate == pytest.approx(visits.wait[visits.date == "2025-07-08"].mean())
    days = analyse(data, "wait", by="date", **keys).analyses
    assert [item.group["date"] for item in days] == ["2025-07-07", "2025-07-08"]


def test_timestamps_with_a_zone_and_without_are_not_set_against_each_other():
    visits, keys = dated_visits("America/New_York"), {"replication": "run", "horizon": "terminating"}
    with pytest.raises(DataError, match="`at` has a time zone and `date` has none"):
        analyse(visits, "(at - date) / 3600", **keys)
    visits["date"] = visits.date.dt.tz_localize("America/New_York")
    assert analyse(visits, "(at - date) / 3600", **keys).analyses[0].headline.estimate == 9
