import os
import re
import shutil
import subprocess
import sys
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl
import pytest
from support import need

import workbench
from workbench.cli.r_frames import read_frame
from workbench.errors import DataError
from workbench.version import __version__

R_PACKAGES = ("jsonlite", "png", "processx", "knitr", "rmarkdown", "testthat", "withr")
FRAMES = r"""
for (file in list.files(commandArgs(TRUE), full.names = TRUE)) source(file)
visits <- data.frame(
  double = c(0.1 + 0.2, 5e-324, NA, -Inf),
  integer = c(1L, NA, 2147483647L, 0L),
  logical = c(TRUE, NA, FALSE, TRUE),
  text = c("NA", NA, "\u017e\n\"$(a)`", iconv("\u00e9", "UTF-8", "latin1")),
  factor = factor(c("high", "low", NA, "low"), c("low", "unused", "high")),
  at = as.POSIXct("2025-07-01 09:00:00", tz = "Europe/Prague") + c(0.25, NA, 0, 0),
  day = as.Date("2025-07-01") + 0:3,
  stay = as.difftime(c(1.5, NA, 0, 2), units = "hours"),
  blank = NA_character_
)
visits$nested <- list(1, 2:3, 4, 5)
write_frame(visits, "visits")
write_frame(data.frame(plan = factor(c("b", "b", "a", "a")), run = 1:2, wait = 1:4), "plans")
write_frame(data.frame(at = .POSIXct(0, "Nowhere/Else")), "nowhere")
"""


@pytest.fixture(scope="module")
def frames(root, tmp_path_factory):
    need(shutil.which("Rscript"), "R")
    folder = tmp_path_factory.mktemp("frames")
    (folder / "write.R").write_text(FRAMES)
    command = ["Rscript", "--vanilla", "write.R", root / "r/R"]
    return folder, subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stderr


def test_a_data_frame_arrives_whole(frames):
    folder, said = frames
    frame = read_frame(folder / "visits")[0].frame
    assert frame["double"].to_list() == [0.1 + 0.2, 5e-324, None, -np.inf]
    assert frame["integer"].to_list() == [1, None, 2**31 - 1, 0] and frame["integer"].dtype == pl.Int64
    assert frame["logical"].to_list() == [True, None, False, True] and frame["logical"].dtype == pl.Boolean
    assert frame["text"].to_list() == ["NA", None, 'ž\n"$(a)`', "é"]
    assert frame["factor"].to_list() == ["high", "low", None, "low"]
    assert frame["factor"].dtype == pl.Enum(["low", "unused", "high"])
    assert frame["at"].to_list()[:2] == [datetime(2025, 7, 1, 9, 0, 0, 250_000, ZoneInfo("Europe/Prague")), None]
    assert frame["at"].dtype == pl.Datetime("us", "Europe/Prague")
    assert frame["day"][3] == datetime(2025, 7, 4)
    assert frame["stay"].to_list() == [1.5, None, 0, 2]
    assert frame["blank"].null_count() == 4
    assert "nested" not in frame.columns and '"nested" is left out' in said


def test_scenarios_follow_the_levels_of_a_factor(frames):
    study = workbench.analyse(read_frame(frames[0] / "plans")[0], "wait", replication="run", scenario="plan")
    assert [(item.scenario["plan"], item.headline.estimate) for item in study.analyses] == [("a", 3.5), ("b", 1.5)]


def test_an_unknown_time_zone_is_not_taken_for_utc(frames):
    with pytest.raises(DataError, match="Nowhere/Else"):
        read_frame(frames[0] / "nowhere")


def test_the_package_has_the_version_of_the_command(root):
    assert f"\nVersion: {__version__}\n" in (root / "r/DESCRIPTION").read_text()


def test_r_cmd_check_is_clean_apart_from_the_licence(root, tmp_path):
    need(shutil.which("R") and shutil.which("pandoc"), "R and pandoc")
    present = f"quit(status = !all(c{R_PACKAGES} %in% .packages(all.available = TRUE)))"
    need(subprocess.run(["Rscript", "-e", present], check=False).returncode == 0, f"the R packages {R_PACKAGES}")
    # The check would otherwise ask CRAN for its list of packages.
    (tmp_path / "repository/src/contrib").mkdir(parents=True)
    (tmp_path / "repository/src/contrib/PACKAGES").touch()
    (tmp_path / "profile.R").write_text(f'options(repos = c(CRAN = "{(tmp_path / "repository").as_uri()}"))\n')
    environment = os.environ | {
        "WORKBENCH_COMMAND": shutil.which("workbench", path=os.path.dirname(sys.executable)) or "workbench",
        "WORKBENCH_REQUIRE_TOOLS": "1",
        "R_PROFILE_USER": str(tmp_path / "profile.R"),
        "LANGUAGE": "en",
        "LC_ALL": "C.UTF-8",
    }

    def r_cmd(*arguments):
        command = ["R", "CMD", *arguments]
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    r_cmd("build", shutil.copytree(root / "r", tmp_path / "source"))
    # Building has run the vignette, so the check need not do it again.
    log = r_cmd("check", "--no-manual", "--no-vignettes", f"simworkbench_{__version__}.tar.gz")
    assert "Status: 1 WARNING\n" in log, log
    assert re.search(r"WARNING\nNon-standard license specification:\n  None granted\nStandardizable: FALSE\n\*", log), (
        log
    )

    page = (tmp_path / "simworkbench.Rcheck/simworkbench/doc/simworkbench.html").read_text(encoding="utf-8")
    assert page.count(">Reliable</td>") == 3
    assert '<img src="data:image/png' in page
