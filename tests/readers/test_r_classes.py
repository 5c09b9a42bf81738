"""What R's classes and names say about numbers, in files that R itself writes."""

import shutil
import subprocess

import polars as pl
import pytest
from support import codes, need, read, samples

from workbench.readers.files import DataFile
from workbench.readers.reading import read_files
from workbench.rlink import serial
from workbench.spec.keys import Shaping

SCRIPT = r"""
levels <- c("low", "medium", "high")
at <- as.POSIXct(c("2025-01-06 08:00", "2025-01-06 16:00", "2025-01-06 18:00"), tz = "America/New_York")
visits <- data.frame(wait = c(1, 2, 3), at = at, severity = ordered(levels, levels))
saveRDS(visits, "visits")
saveRDS(list(at = at, severity = ordered(c("high", NA), levels)), "reply", compress = FALSE, version = 2)
saveRDS(data.frame(wait = 4, at = as.POSIXct("2025-01-06", tz = "Asia/Tokyo"), severity = ordered("high")), "other")
saveRDS(data.frame(at = .POSIXct(1:2)), "local")
saveRDS(sapply(1:3, function(run) c(wait = 10 * run, busy = run / 4)), "vectors")
saveRDS(sapply(1:3, function(run) list(wait = 10 * run, busy = run / 4)), "lists")
saveRDS(sapply(1:2, function(run) c(day1 = run, day2 = 5, day3 = 7)), "days")
fit <- glm(dist ~ speed, data = cars); bytes <- as.raw(1:3); package <- as.environment("package:stats")
account <- setRefClass("Account", fields = list(a = "numeric"))$new(a = 1); means <- c(4, 5)
suppressWarnings(save(account, bytes, fit, package, means, visits, file = "workspace"))
"""


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    need(shutil.which("Rscript"), "Rscript")
    folder = tmp_path_factory.mktemp("r")
    (folder / "write.R").write_text(SCRIPT)
    subprocess.run(["Rscript", "--vanilla", "write.R"], cwd=folder, check=True)
    return folder


def values(folder, path, value, **keys):
    return [found.sample.values.tolist() for found in samples(folder, path.read_bytes(), value, **keys)]


def test_timestamps_keep_their_zone(tmp_path, saved):
    assert values(tmp_path, saved / "visits", "wait", where='at < "2025-01-06 17:00"') == [[1, 2]]
    assert not codes(read(tmp_path, (saved / "visits").read_bytes()))
    assert codes(read(tmp_path, (saved / "local").read_bytes())) == {"time_zone"}


def test_ordered_factors_compare_by_their_order(tmp_path, saved):
    assert values(tmp_path, saved / "visits", "wait", where='severity >= "medium"') == [[2, 3]]


def test_files_with_other_zones_and_fewer_levels_are_joined(saved):
    frame = read_files([DataFile(saved / name, name) for name in ("visits", "other")], Shaping()).frame
    assert frame["at"].dt.hour().to_list() == [13, 21, 23, 15]
    assert frame["severity"].dtype == pl.Enum(["low", "medium", "high"])


def test_a_reply_from_r_keeps_zone_and_order(saved):
    reply = serial.loads((saved / "reply").read_bytes())
    assert reply["at"].dt.hour().to_list() == [8, 16, 18]
    assert (reply["severity"] > "medium").to_list() == [True, None]


@pytest.mark.parametrize("name", ["vectors", "lists"])
def test_the_results_of_replicate_are_not_pooled(tmp_path, saved, name):
    (waits,) = samples(tmp_path, (saved / name).read_bytes(), "wait")
    assert (waits.sample.values.tolist(), waits.sample.runs) == ([10, 20, 30], 3)
    by_column = {"replication": {"per": "column"}}
    assert codes(read(tmp_path, (saved / name).read_bytes(), **by_column), "warning") == {"named_rows"}
    assert values(tmp_path, saved / name, "value", scenario=["name"], **by_column) == [[10, 20, 30], [0.25, 0.5, 0.75]]


def test_numbered_rows_are_one_result(tmp_path, saved):
    assert not codes(read(tmp_path, (saved / "days").read_bytes(), replication={"per": "column"}))
    assert values(tmp_path, saved / "days", "column_2", where='name != "day2"') == [[2, 7]]


def test_a_workspace_with_other_objects(tmp_path, saved):
    assert values(tmp_path, saved / "workspace", "wait") == [[1, 2, 3]]
    assert values(tmp_path, saved / "workspace", "value", table="means") == [[4, 5]]
    assert read(tmp_path, (saved / "workspace").read_bytes(), table="fit$data").frame.height == 50
