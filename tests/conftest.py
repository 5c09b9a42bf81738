import os

os.environ.setdefault("OMP_NUM_THREADS", "1")  # the tests already run side by side

import json
import shutil
from contextlib import closing
from itertools import count
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml
from hypothesis import HealthCheck, settings
from playwright.sync_api import sync_playwright
from support import need

from workbench.cli.main import main
from workbench.crosscheck.session import PACKAGES, RSession, missing_part
from workbench.engine import checking

NUMBERS_IN_R = count(10**6)  # of tables and fits, which must differ between studies that share one R

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parents[1]


@pytest.fixture(scope="session")
def r_session():
    need(missing_part() is None, "R and rpy2")
    with closing(RSession()) as session:
        versions = session.start()
        need(
            isinstance(versions, dict) and set(PACKAGES) <= set(versions), f"a working R with its packages: {versions}"
        )
        yield session


@pytest.fixture
def lent_r(r_session, monkeypatch):
    """Studies use the tests' one R, and so do not each wait for it to start."""
    lent = SimpleNamespace(begin=r_session.begin, kept=r_session.kept, close=lambda: None)
    monkeypatch.setattr(checking, "RSession", lambda: lent)
    monkeypatch.setattr(checking, "count", lambda _: NUMBERS_IN_R)


@pytest.fixture
def pdflatex():
    need(shutil.which("pdflatex"), "pdflatex")


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        code = main(list(map(str, arguments)))
        out, err = capsys.readouterr()
        assert "This is a bug" not in err, err
        return SimpleNamespace(code=code, out=out, err=err)

    return run


@pytest.fixture
def write_spec(tmp_path):
    """Writes study.yaml with one source and one analysis of it, and gives its path."""

    def write(source, analysis=None, **top):
        spec = {"version": 1, "sources": {"data": source}, "crosscheck": "off", "outputs": ["json"]}
        spec |= {} if analysis is None else {"analyses": {"result": {"source": "data", **analysis}}}
        (tmp_path / "study.yaml").write_text(yaml.safe_dump(spec | top, sort_keys=False))
        return tmp_path / "study.yaml"

    return write


@pytest.fixture
def stored(tmp_path):
    return lambda: json.loads((tmp_path / "reports/study/results.json").read_text())


@pytest.fixture(scope="session")
def page():
    need(
        found := os.environ.get("WORKBENCH_CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser"),
        "Chromium",
    )
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
        yield playwright.chromium.launch(executable_path=found, args=quiet).new_page(
            offline=True, viewport={"width": 375, "height": 700}
        )
