"""The reader of timestamps and the clocks of time zones, against Python's datetime and zoneinfo."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from workbench import DataError
from workbench.readers import cells, timestamps
from workbench.readers.layout import is_number
from workbench.readers.zones import Zone
from workbench.roles.view import Column

MOMENTS = st.datetimes(datetime(1996, 1, 1), datetime(2036, 1, 1), timezones=st.just(UTC))
SETTLING = datetime(2025, 3, 19, 15, tzinfo=UTC)  # shows which is the day
QUICK = settings(max_examples=10, deadline=None, derandomize=True)
PLACES = ["Europe/Berlin", "Europe/London", "America/New_York", "Australia/Adelaide"]


def read(texts, date_format=None):
    return cells.to_numbers(pl.Series(texts), ".", date_format, False).values.to_list()


def near(expected):
    return pytest.approx(expected, abs=2e-6, rel=0)


@pytest.mark.parametrize(
    "form",
    [
        *("%Y-%m-%d", "%Y-%m-%dT%H:%M:%S.%f", "%Y-%m-%d %H:%M:%S,%f", "%Y/%m/%d %H:%M", "%Y-%m-%d_%H-%M-%S"),
        *("%d-%b-%y %H:%M", "%m/%d/%Y, %I:%M:%S %p", "%d/%m/%Y %H:%M:%S.%f", "%d.%m.%Y %H:%M", "%B %d, %Y"),
        *("%a %b %d %H:%M:%S %Y", "%b %d, %Y, %I:%M:%S %p", "%A, %d %B %Y at %H:%M", "%d%b%Y:%H:%M:%S", "%d%b%y"),
        *("%Y%m%d%H%M%S", "%Y%m%dT%H%M%S", "%Y%m%d-%H:%M:%S", "%d-%b-%y %I.%M.%S.%f %p"),
    ],
)
@QUICK
@given(moments=st.lists(MOMENTS, max_size=4))
def test_what_python_writes_is_read_as_python_reads_it(form, moments):
    texts = [moment.strftime(form) for moment in (*moments, SETTLING)]
    expected = near([datetime.strptime(text, form).replace(tzinfo=UTC).timestamp() for text in texts])
    assert read(texts) == expected
    assert read(texts, form) == expected
    assert Column(pl.Series("at", texts)).is_timestamp or texts[0].isdigit()
    assert is_number(texts[0]) or ":" not in texts[0]


@pytest.mark.parametrize(
    "form",
    [
        *("%Y-%m-%dT%H:%M:%S%z", "%a %b %d %H:%M:%S %Z %Y", "%a, %d %b %Y %H:%M:%S %z", "%d/%b/%Y:%H:%M:%S %z"),
        *("%Y-%m-%dT%H:%M:%S%z[Some/Place]", "%a %b %d %Y %H:%M:%S GMT%z (Local Time)", "%Y-%m-%d %H:%M:%S %z %Z"),
    ],
)
@QUICK
@given(moments=st.lists(MOMENTS, min_size=1, max_size=4), place=st.sampled_from(PLACES))
def test_a_written_zone_gives_the_instant_and_the_offset(form, moments, place):
    local = [moment.replace(microsecond=0).astimezone(ZoneInfo(place)) for moment in moments]
    found = timestamps.read(pl.Series([moment.strftime(form) for moment in local]))
    assert found.seconds.to_list() == [moment.timestamp() for moment in local]
    assert found.offsets.to_list() == [moment.utcoffset().total_seconds() for moment in local]


@QUICK
@given(start=MOMENTS, place=st.sampled_from(PLACES))
def test_a_named_zone_has_the_offsets_of_zoneinfo(start, place):
    start = start.replace(microsecond=0)
    local = [(start + timedelta(hours=hour)).astimezone(ZoneInfo(place)) for hour in range(24 * 250)]
    seconds = np.array([moment.timestamp() for moment in local])
    zone = Zone.named(place, seconds[0], seconds[-1])
    assert zone.is_one_place
    assert zone.offset_at(seconds).tolist() == [moment.utcoffset().total_seconds() for moment in local]
    for moment in local[::50]:
        assert zone.moment_of(moment.replace(tzinfo=UTC).timestamp()) == moment.replace(fold=0).timestamp()


@pytest.mark.parametrize(("text", "form"), [("3/9/2025 8:13", "%m/%d/%Y %H:%M"), ("3/9/25 8:13", "%m/%d/%y %H:%M")])
def test_a_date_in_doubt_asks_for_its_format(text, form):
    with pytest.raises(DataError, match="date_format"):
        read([text])
    assert read([text], form) == [datetime(2025, 3, 9, 8, 13, tzinfo=UTC).timestamp()]


def test_what_is_no_timestamp_is_not_taken_for_one():
    for text in ("1.2.10", "12:30:15", "10:30:15.25", "1,234,567", "1.234.567", "12 345 678", "1.5e-10", "P6"):
        assert not timestamps.is_timestamp(text), text
    for numbers in ([20250309, 20250309], [1741507980000, 1741507981000], [20250309081300, 20259999999999]):
        assert timestamps.from_digits(pl.Series("x", numbers)) is None
    assert read(["2025-03-09 08:13", "2025-02-30 08:13", "2025-03-09 25:13"])[1:] == [None, None]


@pytest.mark.parametrize(
    ("form", "written"), [("%H:%M:%S", "23:59:30"), ("%H%M%S", "235930"), ("%I.%M.%S %p", "11.59.30 PM")]
)
def test_a_format_without_a_date_gives_times_of_day(form, written):
    found = cells.to_numbers(pl.Series([written, None]), ".", form, False)
    assert (found.values.to_list(), found.times, found.timestamps) == ([86_370, None], True, False)
