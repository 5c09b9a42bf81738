"""The manual says what the product does, and stored files keep opening."""

import dataclasses
import doctest
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import workbench
from workbench.chain.table import STEPS
from workbench.engine.study import Policy, run_study
from workbench.engine.verify import differences
from workbench.report.render import Renderer
from workbench.spec.load import load_spec


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def test_the_tutorial_runs_and_shows_its_real_output(root, tmp_path):
    shutil.copytree(root / "specs/day", tmp_path / "specs/day")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    script = "\n".join(blocks(root / "docs/tutorial.md", "sh"))
    done = subprocess.run(
        ["bash", "-ec", script],
        cwd=tmp_path,
        env=os.environ | {"PATH": path},
        check=True,
        capture_output=True,
        text=True,
    )
    for shown in blocks(root / "docs/tutorial.md", "text"):
        assert " ".join(shown.split()) in " ".join(done.stdout.split())
    decision = workbench.load_results(tmp_path / "reports/staffing/results.json").decision
    assert (decision.choice, decision.settled) == ({"nurses": 4, "doctors": 2}, True)


def test_the_reference_is_current_and_every_step_is_explained(root):
    for page in ("reference", "findings"):
        done = subprocess.run([sys.executable, root / "scripts/reference.py", page], capture_output=True, check=True)
        assert done.stdout == (root / f"docs/{page}.md").read_bytes(), "run `make docs`"
    prose = "".join((root / f"docs/{page}.md").read_text(encoding="utf-8") for page in ("estimators", "auto"))
    assert [name for name in STEPS if f"`{name}`" not in prose] == []


def test_links_lead_somewhere(root):
    for page in (root / "README.md", *(root / "docs").rglob("*.md")):
        for link in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8")):
            assert link.startswith("https://") or (page.parent / link).exists(), f"{page.name}: {link}"


def test_the_example_reports_are_current(cli, root):
    specs = [root / f"specs/{folder.name}.yaml" for folder in (root / "reports/examples").iterdir()]
    done = cli("verify", *specs, "--out", root / "reports/examples", "--set", "outputs=[json, html]")
    assert done.code == 0, f"run `make reports`\n{done.out}"


def contained(old, new):
    if isinstance(old, dict):
        return all(key in new and contained(value, new[key]) for key, value in old.items())
    return len(old) == len(new) and all(map(contained, old, new)) if isinstance(old, list) else old == new


@pytest.mark.parametrize(("release", "shown"), [("1", b"no interval"), ("1b", b"Fast track")])
def test_results_of_version_1_open_whole_and_render(root, release, shown):
    path = root / f"tests/frozen/results-{release}.json"
    renderer = Renderer(workbench.load_results(path), ["markdown"])
    assert contained(json.loads(path.read_bytes()), json.loads(renderer.json()["results.json"]))
    assert shown in renderer.markdown()["report.md"]


def test_a_spec_of_version_1_gives_the_numbers_it_gave(root):
    stored = workbench.load_results(root / "tests/frozen/results-1.json")
    spec = load_spec(root / "tests/frozen/spec-1.yaml", ["crosscheck=off"])

    fresh = run_study(spec, Policy(workers=1, plots=False)).study
    assert differences(dataclasses.replace(stored, provenance=fresh.provenance), fresh, 1e-6) == []


def test_a_spec_of_the_second_release_gives_the_estimates_it_gave(root):
    def estimates(study):
        return {(item.name, str(item.scenario), str(item.group)): item.headline.estimate for item in study.analyses}

    stored = workbench.load_results(root / "tests/frozen/results-1b.json")
    spec = load_spec(root / "tests/frozen/spec-1b.yaml", ["crosscheck=off"])

    fresh = run_study(spec, Policy(workers=1, plots=False)).study
    assert estimates(fresh) == pytest.approx(estimates(stored))
    assert (len(fresh.comparisons), fresh.decision.objective) == (len(stored.comparisons), stored.decision.objective)


def test_results_from_a_newer_release_are_refused(tmp_path):
    (tmp_path / "results.json").write_text('{"schema_version": 99}')
    with pytest.raises(workbench.DataError, match="Upgrade"):
        workbench.load_results(tmp_path / "results.json")


PUBLIC = [name for name in workbench.__all__ if not name.endswith(("Error", "__"))]


@pytest.mark.parametrize("name", PUBLIC)
def test_every_public_name_has_an_example_that_runs(name):
    example = doctest.DocTestParser().get_doctest(getattr(workbench, name).__doc__, {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert (failed, attempted > 0) == (0, True)
