import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import samples

from workbench.readers.cells import to_numbers, typed, typed_together

SECONDS = {
    "3fs": 3 / 10**15,
    "3ps": 3 / 10**12,
    "3ns": 3 / 10**9,
    "3us": 3 / 10**6,
    "3ms": 3 / 1000,
    "3s": 3,
    "3min": 3 * 60,
    "3h": 3 * 60 * 60,
    "3d": 3 * 24 * 60 * 60,
}
CLOCK = {"0:01": 60, "1:00": 3600, "0:00:01.5": 1.5, "25:02:03": 25 * 3600 + 2 * 60 + 3}


@pytest.mark.parametrize("cells", [SECONDS, CLOCK], ids=["units", "clock"])
def test_every_way_to_write_a_duration_gives_seconds(tmp_path, cells):
    (prepared,) = samples(tmp_path, "name,wait\n" + "".join(f"a,{cell}\n" for cell in cells), "wait")
    assert list(prepared.sample.values) == pytest.approx(list(cells.values()), rel=1e-12, abs=0)


@given(
    st.lists(
        st.lists(
            st.sampled_from(["1", " 2", "1.5", "1e3", "", "NA", "nan", "inf", "x", "true", "9" * 20, None]),
            min_size=2,
            max_size=2,
        ),
        min_size=60,
        max_size=60,
    )
)
def test_a_wide_table_is_typed_as_its_columns_would_be(cells):
    columns = [pl.Series(str(index), own, pl.String) for index, own in enumerate(cells)]
    for together, column in zip(typed_together(columns, "."), columns, strict=True):
        assert together.equals(typed(column, "."), check_dtypes=True, check_names=True)


def test_twelve_begins_each_half_of_the_day(tmp_path):
    hours = {"12:00 AM": 0, "12:30 am": 0.5, "1:00 AM": 1, "11:30 AM": 11.5, "12:00 PM": 12, "12:30 PM": 12.5}
    hours |= {"1:00 PM": 13, "11:30 PM": 23.5, "12:15": 12.25}
    (prepared,) = samples(tmp_path, "name,arrival\n" + "".join(f"a,{cell}\n" for cell in hours), "arrival")
    assert list(prepared.sample.values / 3600) == list(hours.values())


def test_of_equally_common_units_the_first_counts():
    for units in (["kg", "lb", "st", "oz"], ["oz", "st", "lb", "kg"]):
        found = to_numbers(pl.Series([f"5 {unit}" for unit in units]), ".", None, False)
        assert found.values.to_list() == [5, None, None, None]
