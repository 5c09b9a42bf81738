import os
import subprocess
import sys


def test_the_wheel_runs_the_main_job_outside_the_checkout(root, tmp_path):
    python = [sys.executable, "-m"]
    subprocess.run([*python, "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=root, check=True)
    (wheel,) = tmp_path.glob("*.whl")
    subprocess.run([*python, "zipfile", "-e", wheel, tmp_path / "site"], check=True)
    script = "import sys, workbench.cli.main as m; print(m.__file__); sys.exit(m.main(sys.argv[1:]))"
    command = [sys.executable, "-c", script, "run", root / "specs/regenerative.yaml"]
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True)
    assert done.stdout.startswith(str(tmp_path / "site"))
    assert "failed" not in done.stdout
    assert {"results.json", "report.html", "report.tex"} <= {
        path.name for path in (tmp_path / "reports/regenerative").iterdir()
    }
