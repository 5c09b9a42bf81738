import numpy as np
import pandas as pd
import pytest

from workbench import analyse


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
