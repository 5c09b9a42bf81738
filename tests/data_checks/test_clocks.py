"""Times of day as one number, and local timestamps across a change of the clocks."""

import numpy as np
import polars as pl
import pytest
from support import rng

from workbench.data_checks.table import prepare
from workbench.readers.table import Table
from workbench.shaping.request import Request
from workbench.spec.keys import Shaping

LOCAL, STAY, STATE = "%Y-%m-%d %H:%M:%S", Request("end - start"), Request("queue", time_weighted=True)
STARTS, STAYS = np.cumsum(rng().integers(1, 240, 600)), rng(1).integers(1, 2400, 600)


def visits(day, place, form):
    """Twenty hours of visits, from four hours before the given midnight."""
    first = pl.Series([day]).str.to_datetime(time_zone=place).dt.epoch("s")[0] - 4 * 3600
    seconds = pl.DataFrame({"start": first + STARTS, "end": first + STARTS + STAYS})
    written = seconds.select(pl.from_epoch(pl.all()).dt.convert_time_zone(place).dt.to_string(form))
    return written.with_columns(queue=STAYS % 5)


def checked(frame, request, **keys):
    (prepared,) = prepare(Table(frame, "visits.csv", "delimited"), Shaping(**keys), request)
    return prepared, {finding.code: finding.message for finding in prepared.findings if finding.severity == "warning"}


@pytest.mark.parametrize("dtype", [pl.String, pl.Int64])
def test_packed_times_are_warned_of_and_the_advice_gives_the_true_stays(dtype):
    frame = visits("2025-06-01", "UTC", "%H%M%S").cast({"start": dtype, "end": dtype})
    assert "HHMMSS" in checked(frame, STATE, time="start")[1]["past_midnight"]
    ((code, message),) = checked(frame, STAY)[1].items()
    assert (code, message.startswith("visits.csv, row ")) == ("past_midnight", True)
    formula = message.split("into seconds: ")[1].split(". ")[0]
    derive = {"start": formula, "end": formula.replace("start", "end")}
    prepared, warnings = checked(frame, Request("(end - start) % 86400"), derive=derive)
    assert (prepared.sample.values.tolist(), "past_midnight" in warnings) == (STAYS.tolist(), False)


@pytest.mark.parametrize("start", [STARTS, STARTS * 100 // 40, STARTS // 1000 * 1000, 10_000 + STARTS // 1300 * 100])
def test_other_whole_numbers_are_not_taken_for_packed_times(start):
    assert "past_midnight" not in checked(pl.DataFrame({"start": start, "end": start + 100}), STAY)[1]


@pytest.mark.parametrize(
    ("day", "place", "sign"),
    [
        ("2025-10-26", "Europe/Berlin", "repeat an hour"),
        ("2025-11-02", "America/Chicago", "repeat an hour"),
        ("2025-04-06", "Australia/Adelaide", "repeat an hour"),
        ("2025-03-30", "Europe/London", "skip an hour"),
    ],
)
def test_a_change_of_the_clocks_is_warned_of_unless_the_timestamps_have_offsets(day, place, sign):
    local = visits(day, place, LOCAL)
    assert sign in checked(local, STATE, time="start")[1]["time_zone"]
    assert list(checked(local.sample(fraction=1, shuffle=True, seed=1), STAY)[1]) == ["time_zone"]
    prepared, warnings = checked(visits(day, place, f"{LOCAL}%:z"), STAY)
    assert (prepared.sample.values.tolist(), warnings) == (STAYS.tolist(), {})


def test_another_columns_zone_does_not_hide_a_change_of_the_clocks():
    written = visits("2025-10-26", "Europe/Berlin", f"{LOCAL}%:z")["end"].alias("written")
    local = visits("2025-10-26", "Europe/Berlin", LOCAL).with_columns(written)
    assert "time_zone" in checked(local, STAY, time="written")[1]


def test_the_night_of_a_change_alone_is_no_sign_and_nor_is_disorder_on_another():
    for day in ("2025-10-26", "2025-03-30"):
        assert not checked(visits(day, "UTC", LOCAL), STAY)[1]
        a_week_earlier = visits(day, "Europe/Berlin", LOCAL).with_columns(
            pl.col("start", "end").str.to_datetime().dt.offset_by("-7d")
        )
        assert "time_zone" not in checked(a_week_earlier, STAY)[1]
