"""No process outlives a run, none is waited for in silence, and none fills the memory with its printing."""

import io
import os
import shutil
import subprocess
import sys
import threading
import time
import tracemalloc

import psutil
import pytest
from support import need

import workbench
from workbench import limits
from workbench.simulation import cluster, progress
from workbench.workers import Worker, end_tree

STUCK = """
from workbench.workers import Worker
Worker("builtins:exec").call(('''
import ctypes, os, subprocess
child = subprocess.Popen(["sleep", "100"], start_new_session=True)
with open("part", "w") as file: print(os.getpid(), child.pid, file=file)
os.rename("part", "pids")
ctypes.PyDLL(None).sleep(100)  # holds the GIL
''', {}), None)
"""


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_model_stuck_in_c_does_not_outlive_a_killed_run(tmp_path, root, wait_until):
    environment = os.environ | {"PYTHONPATH": str(root)}
    with subprocess.Popen([sys.executable, "-c", STUCK], cwd=tmp_path, env=environment) as run:
        wait_until((tmp_path / "pids").exists)
        run.kill()
    wait_until(lambda: all(is_gone(int(pid)) for pid in (tmp_path / "pids").read_text().split()))


def test_a_tree_is_ended_without_process_groups_as_on_windows(monkeypatch, wait_until):
    monkeypatch.delattr(os, "killpg")
    with subprocess.Popen(["sh", "-c", "sleep 100 & echo $!; wait"], stdout=subprocess.PIPE) as shell:
        child = int(shell.stdout.readline())
        end_tree(shell.pid)
    wait_until(lambda: is_gone(child))


def test_only_the_end_of_what_is_printed_is_kept():
    code = "import os\nfor _ in range(100): os.write(2, b'x' * 10**6)\nos.write(1, b' the end'); os._exit(3)"
    tracemalloc.start()
    failure = Worker("builtins:exec").call((code, {}), None)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (failure.message[-12:], len(failure.message) < 400, peak < 10**7) == ("xxx the end)", True, True)


def test_dask_runs_r_and_refuses_other_code_and_an_empty_cluster(write_spec, tmp_path, monkeypatch, caplog, wait_until):
    from distributed import LocalCluster

    need(shutil.which("Rscript"), "Rscript")
    (tmp_path / "model.R").write_text(
        "simulate <- function(seed, pause) { file.create('begun'); Sys.sleep(pause); runif(3) }"
    )

    def run(pause=0, **options):
        source = {"r": "model.R:simulate", "replications": 2, "parameters": {"pause": pause}}
        return workbench.run(write_spec(source, {"chain": "replications"}), allow_code=True, cache=False, **options)

    on_loopback = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, silence_logs=50, **on_loopback) as local:
        assert run(scheduler=local.scheduler_address) == run(workers=1)
        assert "no workers" not in caplog.text
        assert not (tmp_path / ".workbench-cache").exists()
        with (
            monkeypatch.context() as patch,
            pytest.raises(workbench.WorkbenchError, match="another version of the work"),
        ):
            patch.setattr(cluster, "code_digest", lambda: "newer")
            run(scheduler=local.scheduler_address)

        (tmp_path / "begun").unlink()
        monkeypatch.setattr(limits, "SECONDS_WITHOUT_WORKERS", 1)
        threading.Thread(target=lambda: (wait_until((tmp_path / "begun").exists), local.scale(0))).start()
        with pytest.raises(workbench.WorkbenchError, match="has had no workers"):
            run(100, scheduler=local.scheduler_address)
        assert "has no workers. Waiting" in caplog.text


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_is_shown_on_a_terminal_only(monkeypatch, wait_until, terminal):
    screen = io.StringIO()
    screen.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 1000)
    with progress.phase("Quick"):
        pass
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    with progress.phase("Outer"), progress.phase("Simulating [red]", 2000) as inner:
        inner.done = 5
        wait_until(lambda: "Simulating [red]: 5 of 2,000" in screen.getvalue()) if terminal else time.sleep(0.3)
    assert ("Quick" in screen.getvalue(), bool(screen.getvalue())) == (False, terminal)


def test_ctrl_c_ends_a_wait_for_r_although_polars_has_its_own_handler():
    code = """
import signal, threading
signal.signal(signal.SIGINT, signal.default_int_handler)
import polars
from concurrent.futures import Future
from workbench.workers import awaited
threading.Timer(0.05, signal.pthread_kill, (threading.get_ident(), signal.SIGINT)).start()
awaited(Future())
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=60, check=False)
    assert "KeyboardInterrupt" in done.stderr
