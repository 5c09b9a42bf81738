import os
import shutil
import subprocess

import pytest
from support import need

import workbench
from workbench.simulation import journal

MODEL = """
source("helper.R")
cat(Sys.getpid(), "\\n", file = "starts", append = TRUE)
level <- read.csv(paste0("lev", "el.csv"))$level

shaped <- function(seed, shape, weights) {
  print("models may print")
  switch(shape,
    number = 3L,
    vector = weights * 2,
    named = c(value = 4, other = 9),
    list = list(value = c(1, 9), ward = "A"),
    frame = data.frame(value = c(5, 7), ward = factor(c("A", "B")), seen = c(TRUE, NA), id = 1:2),
    nothing = NULL)
}
random <- function(seed) {
  writeLines("its own log, which is no input", log <- file("log.txt"))
  close(log)
  list(value = SCALE * level + runif(1), seed = seed)
}
turns <- function(seed, fault) switch(fault,
  error = stop("no beds"), quit = quit(status = 3), hang = { dir.create("hanging"); Sys.sleep(60) }, none = 1)
"""
RANDOM = {"r": "model.R:random", "replications": 3}


@pytest.fixture(autouse=True)
def model(tmp_path):
    need(shutil.which("Rscript"), "Rscript")
    (tmp_path / "model.R").write_text(MODEL)
    (tmp_path / "helper.R").write_text("SCALE <- 1")
    (tmp_path / "level.csv").write_text("level\n10\n")


def run(spec, **options):
    return workbench.run(spec, allow_code=True, workers=1, **options).analyses


def test_each_kind_of_result_comes_from_one_r_in_another_process(write_spec, tmp_path):
    shapes = ["number", "vector", "named", "list", "frame", "nothing"]
    source = {"r": "model.R:shaped", "replications": 2, "parameters": {"shape": shapes, "weights": [[1, 2, 6]]}}
    *sound, nothing = run(write_spec(source, {"chain": "replications"}))
    assert [(item.headline.estimate, item.headline.n_used) for item in sound] == [
        (3, 2),
        (6, 6),
        (4, 2),
        (5, 4),
        (6, 4),
    ]
    assert "returned NULL" in nothing.error
    (start,) = (tmp_path / "starts").read_text().split()
    assert int(start) != os.getpid()


def test_seeds_are_those_of_a_python_model_and_are_set(write_spec, tmp_path):
    (tmp_path / "model.py").write_text("def random(seed): return {'value': 0, 'seed': seed}")
    analysis = {"value": ["seed", "value"], "chain": "replications"}
    in_python, _ = run(write_spec({"python": "model.py:random", "replications": 3}, analysis))
    in_r, value = run(write_spec(RANDOM, analysis))
    assert in_r.headline.estimate == in_python.headline.estimate
    labels = [label for path in tmp_path.rglob("*.replications") for label, _ in journal.records(path)]
    seeds = sorted({str(seed) for label in labels for _, seed in label["replications"]})
    code = f"cat(mean(sapply(c({','.join(seeds)}), function(seed) {{ set.seed(seed); 10 + runif(1) }})))"
    assert value.headline.estimate == pytest.approx(float(subprocess.check_output(["Rscript", "-e", code])))


def test_replications_are_kept_until_a_file_that_r_read_changes(cli, write_spec, tmp_path, stored):
    def outcome():
        done = cli("run", write_spec(RANDOM, {"chain": "replications"}), "--allow-code", "--workers", 1)
        return int(stored()["analyses"][0]["estimates"][0]["estimate"]), done.err

    assert outcome() == (10, "")
    assert outcome() == (10, 'note: Reused 3 of 3 replications of "data".\n')
    (tmp_path / "level.csv").write_text("level\n500\n")
    assert outcome() == (500, 'note: The kept replications of "data" are discarded: level.csv changed.\n')


def test_errors_exits_and_time_outs_are_failures_after_which_r_starts_again(write_spec, timeout_counts_from_hang):
    source = {"r": "model.R:turns", "parameters": {"fault": ["error", "quit", "hang", "none"]}, "timeout": 0.05}
    error, ended, hung, sound = run(write_spec(source | {"replications": 1}, {}))
    assert "in R, no beds" in error.error
    assert "status 3" in ended.error
    assert "no answer within 0.05 seconds" in hung.error
    assert "gave no result" not in sound.error


def test_a_models_time_zone_and_ordered_labels_arrive(write_spec, tmp_path):
    (tmp_path / "ward.R").write_text(
        """ward <- function(seed) data.frame(
          at = as.POSIXct(c("2025-07-01 08:10", "2025-07-01 09:20"), tz = "Europe/London"),
          need = ordered(c("low", "high"), c("low", "high")), wait = runif(2))"""
    )
    source = {"r": "ward.R:ward", "replications": 3, "time": "at", "horizon": "terminating"}
    spec = write_spec(source, {"value": 'need > "low"', "window": {"width": 3600, "period": 86400}})
    for _ in ("simulated", "kept"):
        assert {item.group["window"] / 3600: item.headline.estimate for item in run(spec)} == {8: 0, 9: 1}
