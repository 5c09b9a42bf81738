"""The same table, saved in every way that people save it."""

import contextlib
import gzip

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import read, samples

from workbench import DataError, WorkbenchError
from workbench.readers import delimited

WAITS = [1200.5, 0.25, 3.0, -4.75, 15.125, 6.5]
CLEAN = "run,ward,mean_wait\n" + "".join(f"{i // 3},Café,{wait}\n" for i, wait in enumerate(WAITS))
HEAD, BODY = CLEAN.split("\n", 1)
SEMICOLONS = CLEAN.replace(",", ";")
SAVED = {
    "clean": CLEAN,
    **{encoding: CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")},
    **{repr(end): CLEAN.replace("\n", end) for end in ("\r\n", "\r", ",\n", "\n\n", "  \n")},
    **{repr(mark): CLEAN.replace(",", mark) for mark in ("\t", ";", "|", "   ", ", ")},
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "no last line end": CLEAN.rstrip(),
    "decimal commas": SEMICOLONS.replace(".", ","),
    "points for thousands": SEMICOLONS.replace(".", ",").replace("1200", "1.200"),
    "spaces for thousands": SEMICOLONS.replace(".", ",").replace("1200", "1\u202f200"),
    "commas for thousands": CLEAN.replace("1200.5", '"1,200.5"'),
    "Excel's hint": "sep=;\n" + SEMICOLONS,
    "titles": "Clinic study\nSeed,42\n\n" + CLEAN,
    "padded title": "Clinic study,,\n,,\n" + CLEAN,
    "comments": f"# it's \"raw\n{HEAD}\n# warm-up over\n{BODY}",
    "commented header": "# " + CLEAN,
    "percent header": "% " + CLEAN.replace(",", " "),
    "header case": CLEAN.replace(HEAD, " RUN ,Ward, Mean Wait "),
    "units row": f"{HEAD}\n,,[min]\n{BODY}",
    "dashes for units": f"{HEAD}\n-,,-\n{BODY}",
    "line of spaces": f"{HEAD}\n   \n{BODY}",
    "trailing minus": CLEAN.replace("-4.75", "4.75-"),
    "group row": f"Design,,Output\n{CLEAN}",
    "total row": CLEAN + "Total,,1220.625\n",
    "units in cells": HEAD + "\n" + BODY.replace("\n", "[min]\n"),
    "minus sign": CLEAN.replace("-", "−"),
    "bracketed negative": CLEAN.replace("-4.75", "(4.75)"),
    "all quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.splitlines()),
    "line break in a cell": CLEAN.replace("Café", '"a,\nb"'),
    "write.table": HEAD.replace(",", " ")
    + "\n"
    + "".join(f'"{i}" {r.replace(",", " ")}\n' for i, r in enumerate(BODY.split(), 1)),
}


@pytest.mark.parametrize("name", SAVED)
def test_gives_the_same_numbers(tmp_path, name):
    (found,) = samples(tmp_path, SAVED[name], "mean_wait", replication="run")
    assert (found.sample.values.tolist(), found.sample.lengths.tolist()) == (WAITS, [3, 3])
    assert not [finding for finding in found.findings if finding.severity == "warning"]


@pytest.mark.parametrize(
    ("text", "value", "expected"),
    [
        ("1.5,2\n2.5,3\n", "column_1", [1.5, 2.5]),
        ("wait\n1,5\n2,25\n3\n", "wait", [1.5, 2.25, 3]),
        ("mean wait\n1\n2\n", "mean wait", [1, 2]),
        ("0,1\n0.5,1.5\n2.5,3.5\n", "1", [1.5, 3.5]),
        ("t,1,2\n0,1.5,2.5\n1,3.5,4.5\n", "2", [2.5, 4.5]),
        ("a,a\n1,2\n3,4\n", "a_2", [2, 4]),
        ("a,b\nTRUE,1\nFALSE,2\n", "a", [1, 0]),
        ("id,x\n#1,5\n#2,6\n", "x", [5, 6]),
        ("region,x\nNA,5\nEU,6\n", 'x * (region == "NA")', [5, 0]),
        ("x\n" + "1\n" * 3000 + "0.5\n", "x", [1] * 3000 + [0.5]),
        ("a,b\n2024-03-01 10:00:00,2024-03-01T10:01:30\n2024-03-01 23:59:00,2024-03-02T00:00:00\n", "b - a", [90, 60]),
        ("a,b\n2024-03-01T10:00:00+01:00,2024-03-01T09:01:00Z\n", "b - a", [60]),
        ("a;b\n12/01/2024 10:00;13/01/2024 10:00\n25/01/2024 10:00;25/01/2024 11:00\n", "b - a", [86_400, 3600]),
    ],
)
def test_odd_tables(tmp_path, text, value, expected):
    assert samples(tmp_path, text, value)[0].sample.values.tolist() == expected


@pytest.mark.parametrize(
    ("text", "message", "remedy", "expected"),
    [
        (
            "a;x\n1;1,234\n2;5,678\n",
            "decimal mark or a thousands separator.*`decimal",
            {"decimal": ","},
            [1.234, 5.678],
        ),
        ("a;x\n1;1.234\n2;987\n", "decimal mark or a thousands", {"decimal": ","}, [1234, 987]),
        (
            "a,x\n1,01/02/1970\n2,03/02/1970\n",
            "day or the month first",
            {"date_format": "%m/%d/%Y"},
            [86_400, 60 * 86_400],
        ),
        (
            "a,x\n1,n/a\n2,3\n4,5\n",
            r'data.csv, line 2, column "x": "n/a" is not a number.*missing: drop',
            {"missing": "drop"},
            [3, 5],
        ),
        ("a,x\n1,2\n\n2,12a\n3,4\n5,6\n", 'line 4, column "x": "12a"', {"missing": "drop"}, [2, 4, 6]),
        ("a,x\n1,2\n2,Inf\n", "line 3.*infinite", {"missing": "drop"}, [2]),
        ('x\n1.5\n""\n2.5\n', "line 3.*missing", {"missing": "drop"}, [1.5, 2.5]),
        ("7,8\na,x\n1,2\n3,4\n5,6\n", "No header was found", {"skip": 1}, [2, 4, 6]),
        ("č,x\nŤ,2\n".encode("cp1250"), "Set `encoding`", {"encoding": "cp1250"}, [2]),
    ],
)
def test_what_is_ambiguous_or_bad_names_the_key_that_settles_it(tmp_path, text, message, remedy, expected):
    with pytest.raises(DataError, match=message):
        samples(tmp_path, text, "x")
    assert samples(tmp_path, text, "x", **remedy)[0].sample.values.tolist() == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("a,x\n", "no rows"),
        ("a,x\n1,2\n3,4,5\n6,7\n8,9\n", "line 3: the row has 3 fields"),
        ('a,x\n1,2\n"3,4\n5,6\n7,8\n', "line 3: a quote"),
        (bytes(range(256)), "binary file"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:30], "cannot be read"),
    ],
)
def test_broken_files(tmp_path, text, message):
    with pytest.raises(DataError, match=message):
        samples(tmp_path, text, "x")


def test_a_last_line_cut_short_is_left_out_with_a_warning(tmp_path):
    (found,) = samples(tmp_path, CLEAN + "2,Ca", "mean_wait", replication="run")
    assert found.sample.values.tolist() == WAITS
    assert [(f.code, f.severity) for f in found.findings] == [("truncated_line", "warning")]


@pytest.mark.parametrize("fast_from", [0, 10**9])
def test_long_files_keep_the_columns_that_their_format_supplies(tmp_path, monkeypatch, fast_from):
    monkeypatch.setattr(delimited, "FAST_PATH_BYTES", fast_from)
    rows = "".join(f"r{i % 2},{i % 1500}.5,{i % 3},0,5,Inf,1,Inf,{i // 1500}\n" for i in range(3000))
    simmer = "resource,time,server,queue,capacity,queue_size,system,limit,replication\n" + rows
    (found,) = samples(tmp_path, simmer, "server", True)
    assert (found.sample.runs, "mixed_signals" in {finding.code for finding in found.findings}) == (2, True)
    (found,) = samples(tmp_path, "".join(f"{i}.5 {i % 4}\n" for i in range(3001)), "value", True)
    assert found.sample.run_means().tolist() == [1.5]


@settings(max_examples=60)
@given(
    rows=st.lists(st.lists(st.floats(-1e9, 1e9), min_size=3, max_size=3), min_size=2, max_size=8),
    delimiter=st.sampled_from(",;\t| "),
    header=st.booleans(),
)
def test_numbers_survive_a_round_trip(tmp_path, rows, delimiter, header):
    lines = [["column_1", "column_2", "column_3"]] * header + [[f"{x:.17e}" for x in row] for row in rows]
    text = "".join(delimiter.join(line) + "\n" for line in lines)
    assert samples(tmp_path, text, "column_2")[0].sample.values.tolist() == [row[1] for row in rows]


@settings(max_examples=300)
@given(st.one_of(st.binary(max_size=60), st.text('x1,;.\n\n\r\t" #-e:/%', max_size=50)))
def test_any_bytes_give_numbers_or_a_workbench_error(tmp_path, content):
    with contextlib.suppress(WorkbenchError):
        for column in read(tmp_path, content).columns:
            assert np.isfinite(samples(tmp_path, content, column, missing="drop")[0].sample.values).all()
