"""R's own files, and the types and damage that other binary files can have."""

import contextlib
import io
import shutil
import sqlite3
import subprocess

import numpy as np
import pandas as pd
import polars as pl
import pytest
from support import need, read, samples

from workbench import DataError
from workbench.readers.clocks import as_seconds
from workbench.readers.in_memory import as_table

# integer64 and mcmc are built as bit64 and coda build them, so that base R is enough.
SCRIPT = r"""
put <- function(name, x, ...) saveRDS(x, name, ...)
span <- function(x, units) as.difftime(x, units = units)
put("difftime", data.frame(a = span(c(90, NA), "secs"), b = span(1:2, "mins"), c = span(c(.5, 1), "weeks")))
put("difftime vector", span(c(1, 2), "hours"))
bits <- readBin(as.raw(c(1,0,0,0,0,0,32,0, 0,0,0,0,0,0,32,0, 0,0,0,0,0,0,0,128)), "double", 3, endian = "little")
put("integer64", structure(list(id = structure(bits, class = "integer64")), class = "data.frame", row.names = 1:3))
put("NA", data.frame(n = c(1L, NA), ok = c(NA, TRUE), f = factor(c(NA, "10")), s = c("\u00e9", NA)))
put("NA vector", c(1L, NA, 3L))
put("NA list", list(n = c(1L, NA), seed = 7))
put("matrix", matrix(c(1L, NA, 3L, 4L), 2, dimnames = list(NULL, c("wait", "stay"))))
put("bare matrix", matrix(1:4, 2), ascii = TRUE)
put("named", c(a = 1, b = 2), version = 2)
put("repeated", data.frame(x = 1:2, x = 3:4, check.names = FALSE))
put("inner matrix", aggregate(w ~ g, data.frame(g = c(1, 1), w = c(2, 4)), function(w) c(lo = min(w), hi = max(w))))
chain <- function(x) structure(cbind(mu = x), mcpar = c(1, 2, 1), class = "mcmc")
put("chains", structure(list(chain(c(1, 2)), chain(c(3, 4))), class = "mcmc.list"))
put("times", data.frame(day = as.Date("1970-01-03"), at = as.POSIXct("1970-01-01 00:01:00", tz = "UTC")))
visits <- data.frame(wait = c(1, 2)); seed <- 1; save(visits, seed, file = "saved")
put("two", list(a = visits, a = visits * 2))
put("uncompressed", c(1.5, 2.5, 3.5), compress = FALSE)
"""
FROM_R = {
    "difftime": {"a": [90, None], "b": [60, 120], "c": [302_400, 604_800]},
    "difftime vector": {"column_1": [3600, 7200]},
    "integer64": {"id": [2**53 + 1, 2**53, None]},
    "NA": {"n": [1, None], "ok": [None, True], "f": [None, "10"], "s": ["é", None]},
    "NA vector": {"column_1": [1, None, 3]},
    "NA list": {"n": [1, None], "seed": [7, 7]},
    "matrix": {"wait": [1, None], "stay": [3, 4]},
    "bare matrix": {"column_1": [1, 2], "column_2": [3, 4]},
    "named": {"column_1": [1, 2], "name": ["a", "b"]},
    "repeated": {"x": [1, 2], "x_2": [3, 4]},
    "inner matrix": {"g": [1], "w.lo": [2], "w.hi": [4]},
    "chains": {"mu": [1, 2, 3, 4], "chain": [1, 1, 2, 2]},
    "saved": {"wait": [1, 2]},
}


@pytest.fixture(scope="module")
def from_r(tmp_path_factory):
    need(shutil.which("Rscript"), "Rscript")
    folder = tmp_path_factory.mktemp("r")
    (folder / "write.R").write_text(SCRIPT)
    subprocess.run(["Rscript", "--vanilla", "write.R"], cwd=folder, check=True)
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def codes(table):
    return {finding.code for finding in table.findings}


@pytest.mark.parametrize("name", FROM_R)
def test_objects_saved_by_r(tmp_path, from_r, name):
    table = read(tmp_path, from_r[name])
    assert table.frame.to_dict(as_series=False) == FROM_R[name]
    assert ("durations" in codes(table)) == name.startswith("difftime")
    assert ("repeated_name" in codes(table)) == (name == "repeated")


def test_what_r_objects_mean(tmp_path, from_r):
    assert samples(tmp_path, from_r["matrix"], "column_2")[0].sample.values.tolist() == [3, 4]
    assert samples(tmp_path, from_r["named"], "value")[0].sample.values.tolist() == [1, 2]
    assert samples(tmp_path, from_r["chains"], "mu")[0].sample.lengths.tolist() == [2, 2]
    assert samples(tmp_path, from_r["times"], "day - at")[0].sample.values.tolist() == [2 * 86_400 - 60]
    assert read(tmp_path, from_r["two"], table="a_2").frame["wait"].to_list() == [2, 4]


@pytest.mark.parametrize("lost", [1, 4, 8, 12, 16])
def test_an_r_vector_cut_short_is_refused(tmp_path, from_r, lost):
    with pytest.raises(DataError, match="not a valid rds"):
        read(tmp_path, from_r["uncompressed"][:-lost])


def written(write):
    write(stream := io.BytesIO())
    return stream.getvalue()


def test_durations_keep_their_nanoseconds(tmp_path):
    waits = np.array([1500, 999], dtype="timedelta64[ns]")
    content = written(pl.DataFrame({"wait": waits}).write_parquet)
    for table in (read(tmp_path, content), as_table(pd.DataFrame({"wait": waits}), "data")):
        wait = table.frame["wait"]
        seconds = as_seconds(wait) if wait.dtype.is_temporal() else wait
        assert seconds.to_list() == pytest.approx([1.5e-6, 9.99e-7], rel=1e-12, abs=0)
        assert codes(table) == {"durations"}


@pytest.mark.parametrize(("gap", "expected"), [(700, {"timestamps_rounded"}), (5_000_700, set())])
def test_timestamps_too_close_for_microseconds_are_a_warning(tmp_path, gap, expected):
    sent = np.datetime64("2024-01-01", "ns") + np.arange(1, 9) * 1_000_000_001
    content = written(pl.DataFrame({"sent": sent, "received": sent + gap}).write_parquet)
    assert codes(read(tmp_path, content)) == expected


@pytest.mark.parametrize("dtype", ["Int64", "UInt64", "category", object])
def test_large_integers_with_gaps_stay_distinct(dtype):
    ids = [2**53, 2**53 + 1, None]
    column = pd.Series(ids, dtype=object).astype(dtype)
    assert as_table(pd.DataFrame({"id": column}), "data").frame["id"].to_list() == ids


def test_large_run_numbers_stay_distinct(tmp_path):
    content = written(pl.DataFrame({"seed": [2**53, 2**53 + 1], "wait": [1.0, 2.0]}).write_parquet)
    assert samples(tmp_path, content, "wait", replication="seed")[0].sample.runs == 2


def test_an_arrow_stream_without_its_end_is_a_warning(tmp_path):
    content = written(pl.DataFrame({"wait": [1.0, 2.0]}).write_ipc_stream)
    assert codes(read(tmp_path, content)) == set()
    assert codes(read(tmp_path, content[:-8])) == {"truncated_line"}


def test_arrays_saved_one_after_another_are_refused(tmp_path):
    with pytest.raises(DataError, match="goes on after its first array"):
        read(tmp_path, 2 * written(lambda stream: np.save(stream, [1.0, 2.0])))


def test_a_database_cut_within_its_last_page_is_refused(tmp_path):
    with contextlib.closing(sqlite3.connect(tmp_path / "db")) as database:
        database.executescript("create table a (x); insert into a values (1.234), (2.345);")
    with pytest.raises(DataError, match="middle of a page"):
        read(tmp_path, (tmp_path / "db").read_bytes()[:-3])
