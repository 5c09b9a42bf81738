import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import read

from workbench import DataError
from workbench.readers.containers import json_lines

VALUES = st.one_of(
    st.none(),
    st.booleans(),
    st.integers(-9, 9),
    st.sampled_from([2**53 + 1, 2**63, -(2**70), 'x": NaN', ": NaN", [1, "a"], {}]),
    st.floats(),
    st.text('a"\\é😀\n', max_size=3),
)
RECORDS = st.dictionaries(st.sampled_from(["a", "é (s)", "^c.*$"]), VALUES | st.dictionaries(st.just("x"), VALUES))


def as_lines(records, **style):
    return "".join(json.dumps(record, **style) + "\n" for record in records)


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(json_lines, "_FEWEST_LINES", 1)
    monkeypatch.setattr(json_lines, "_BYTES_AT_ONCE", 150)
    monkeypatch.setattr(json_lines, "_PREVIEW_ROWS", 2)


@settings(max_examples=60)
@given(records=st.lists(RECORDS, max_size=10), ascii_only=st.booleans())
def test_lines_read_by_polars_mean_what_python_reads_in_an_array(tmp_path, small_blocks, records, ascii_only):
    records = [{"n": number, **record} for number, record in enumerate([{}, *records, *records])]
    lines = read(tmp_path, as_lines(records, ensure_ascii=ascii_only)).frame
    array = read(tmp_path, json.dumps(records)).frame
    assert (dict(lines.schema), lines.rows(named=True)) == (dict(array.schema), array.rows(named=True))


def test_late_keys_and_types_with_only_some_columns_read(tmp_path, small_blocks):
    records = [{"id": 2**53 + n, "other": "x", "stats": {"more": 1, "wait": n}} for n in range(20)]
    records[12] = {"stats": {"wait": 0.5, "late": True}, "id": 1}

    def wanted(names):
        return [name for name in names if name.startswith(("stats.w", "stats.l")) or (name == "id" and len(names) > 4)]

    table = read(tmp_path, "# title\n" + as_lines(records), wanted=wanted)
    assert table.frame.to_dict(as_series=False) == {
        "id": [record["id"] for record in records],
        "stats.wait": [record["stats"]["wait"] for record in records],
        "stats.late": [record["stats"].get("late") for record in records],
    }
    assert table.preview["other"].to_list() == ["x"] * 4
    assert table.place(12) == "data.csv, line 14"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_rows_keep_their_lines_in_any_encoding(tmp_path, small_blocks, encoding, line_end):
    lines = [f'{{"ward": "é", "line": {number}}}' if number % 4 else "" for number in range(1, 31)]
    table = read(tmp_path, "".join(line + line_end for line in lines).encode(encoding))
    assert table.frame.rows() == [("é", number) for number in range(1, 31) if number % 4]
    assert [table.place(row) for row in range(23)] == [f"data.csv, line {number}" for number in table.frame["line"]]


def test_a_repeated_key_is_kept(tmp_path, small_blocks):
    assert read(tmp_path, '{"a": 1, "a": 2}\n').frame.rows(named=True) == [{"a": 1, "a_2": 2}]


def test_large_ids_beside_a_decimal_stay_distinct(tmp_path):
    ids = read(tmp_path, as_lines({"id": value} for value in (2**53, 2**53 + 1, 0.5))).frame["id"]
    assert ids.n_unique() == 3


def test_a_last_record_cut_anywhere_is_left_out_with_a_warning(tmp_path, small_blocks):
    whole, last = as_lines([{"wait": 1.25}] * 12), '{"wait": 17.25}'
    for length in range(1, len(last)):
        table = read(tmp_path, whole + last[:length])
        assert table.frame["wait"].to_list() == [1.25] * 12
        assert [(finding.code, finding.severity) for finding in table.findings] == [("truncated_line", "warning")]
    assert not read(tmp_path, whole + last).findings
    with pytest.raises(DataError, match="line 13: not valid JSON"):
        read(tmp_path, f"{whole}{last[:-2]}\n{whole}")


def test_a_bare_last_number_may_be_cut_short(tmp_path):
    assert [finding.code for finding in read(tmp_path, "1.25\n1.2", format="jsonl").findings] == ["truncated_line"]
    assert not read(tmp_path, "1.25\n1.2\n", format="jsonl").findings
