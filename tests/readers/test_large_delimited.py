"""A delimited file has one meaning, whatever its size."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import read, samples

from workbench import DataError
from workbench.readers import aligned, body, delimited, fast_csv, grid, plain_rows

NAMES = ["run", "ward", "count", "wait"]
ODD_CELLS = [
    *("", " ", "NA", "nan", "NAN", "Nan", "-nan", "n/a", "inf", "-Infinity", "true", "Total", "Mean", "é", "\u00a0"),
    *("1.400", "1.400,8", "1,5", "1.5", '"1,400.8"', '"7"', '""', " 7", "7 ", "+7", "07", "7.", ".5", "1e3", "1d3"),
    *("0x10", "1_0", "9007199254740993", "18446744073709551615", "5%", "#5", "# 5", "\ufeff7", "7\r"),
    *('"a,b;c d"', '"a""b"', 'a"b', ' "a,b"', '"a"b', '"a\nb"', '"a  b"', '"'),
]
ODD_LINES = [
    *("", "   ", "|||", "# remark", "#3|w1|4|5", '"#3"|w1|4|5', " %3|w1|4|5", "#w1|3|4|5", "|".join(NAMES)),
    *('"Total"|x|4|5', "Mean||4|5", "3|w1|4", "3|w1|4|5|6", "3|w1|4|5|", "3|w1|4\n3|w1|4|5|6", "||4|5"),
]


def as_if_large(patch):
    """Lets a hundred rows take the way that millions do."""
    patch.setattr(delimited, "FAST_PATH_BYTES", 0)
    patch.setattr(aligned, "PIECE_BYTES", 300)
    patch.setattr(fast_csv, "TAIL_ROWS", 20)
    patch.setattr(fast_csv, "_TAIL_BYTES", 400)


@pytest.fixture(autouse=True)
def short_head(monkeypatch):
    monkeypatch.setattr(grid, "HEAD_ROWS", 20)
    monkeypatch.setattr(body, "LAST_ROWS", 10)
    monkeypatch.setattr(body, "_ROWS_ADDED_UP", 20)


def rows_of(count=120, mark="."):
    return [[str(i // 40), f"w{i % 3}", str(i * 7 % 11), f"{i * 37 % 101}{mark}25"] for i in range(count)]


def text_of(rows, delimiter=","):
    return "".join(delimiter.join(row) + "\n" for row in [NAMES, *rows])


def meaning(folder, text, columns):
    try:
        table = read(folder, text, wanted=lambda names: [name for name in names if name in columns])
    except DataError:
        return "refused"  # of two faults, either may be named
    frame = table.frame.select(name for name in table.frame.columns if name in (*columns, "section"))
    return frame.schema, frame.rows(), table.findings, [table.place(row) for row in range(frame.height)]


@settings(max_examples=150, derandomize=True, deadline=None)
@given(
    dialect=st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), ("|", "."), (" ", "."), ("   ", ".")]),
    cells=st.lists(st.tuples(st.integers(15, 119), st.integers(0, 3), st.sampled_from(ODD_CELLS)), max_size=2),
    lines=st.lists(st.tuples(st.integers(15, 120), st.sampled_from(ODD_LINES)), max_size=2),
    columns=st.sets(st.sampled_from(NAMES), min_size=1),
    line_end=st.sampled_from(["\n", "\r\n"]),
    cut=st.integers(0, 5),
)
def test_polars_changes_nothing(tmp_path, dialect, cells, lines, columns, line_end, cut):
    delimiter, mark = dialect
    rows = rows_of(mark=mark)
    for row, column, cell in cells:
        rows[row][column] = cell
    for row, line in lines:
        rows.insert(row, line.split("|"))
    text = text_of(rows, delimiter).replace("\n", line_end)
    text = text[: len(text) - cut]
    small = meaning(tmp_path, text, columns)
    with pytest.MonkeyPatch.context() as patch:
        as_if_large(patch)
        assert meaning(tmp_path, text, columns) == small


@pytest.mark.parametrize(
    "change",
    [
        lambda t: t,
        lambda t: "\ufeffTitle\n\n" + t.replace("\n", "\r\n"),
        lambda t: t.replace(",", ";").replace(".", ","),
        lambda t: t.replace(",", "   ").replace("\n", " \n  "),
        lambda t: t.replace("w1", '"w,1"'),
        lambda t: t.replace(",7,", ",NA,"),
        lambda t: t + "Total,,,99\n",
    ],
)
def test_plain_rows_go_to_polars(tmp_path, monkeypatch, change):
    as_if_large(monkeypatch)
    frames, frame = [], plain_rows.PlainRows.frame
    monkeypatch.setattr(plain_rows.PlainRows, "frame", lambda *given: frames.append(frame(*given)) or frame(*given))
    assert read(tmp_path, change(text_of(rows_of()))).frame.height == 120
    assert frames
    assert all(frame is not None for frame in frames)


def test_a_late_thousands_separator(tmp_path, monkeypatch):
    as_if_large(monkeypatch)
    rows = rows_of(mark=",")
    rows[60][3] = "1.400"
    assert samples(tmp_path, text_of(rows, ";"), "wait")[0].sample.values[59:61].tolist() == [62.25, 1400]


@pytest.mark.parametrize("first", [2**53, 2**64 - 5])
def test_long_run_ids_stay_apart(tmp_path, monkeypatch, first):
    as_if_large(monkeypatch)
    rows = [[str(first + int(run)), *rest] for run, *rest in rows_of()]
    assert samples(tmp_path, text_of(rows), "wait", replication="run")[0].sample.lengths.tolist() == [40] * 3


@pytest.mark.parametrize("line", ['"Total",,,999', "#1,w1,2,999", "Mean,,,999"])
@pytest.mark.parametrize("place", [60, 120])
def test_summaries_and_commented_rows_are_not_data(tmp_path, monkeypatch, line, place):
    as_if_large(monkeypatch)
    rows = rows_of()
    expected = [float(row[3]) for row in rows]
    rows.insert(place, [line])
    (found,) = samples(tmp_path, text_of(rows), "wait")
    assert np.array_equal(found.sample.values, expected)
    assert "skipped_lines" in {finding.code for finding in found.findings}


def test_ragged_rows_that_balance_among_columns_that_are_skipped(tmp_path, monkeypatch):
    as_if_large(monkeypatch)
    rows = rows_of()
    rows[61].append(rows[60].pop())
    with pytest.raises(DataError, match="line 63: the row has 5 fields"):
        samples(tmp_path, text_of(rows), "count")
