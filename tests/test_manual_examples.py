"""Every YAML and Python example in the manual is one that the product accepts."""

import re
import shlex
import shutil
import textwrap
from pathlib import Path

import numpy as np
import pytest

import workbench
from workbench.cli.main import build_parser
from workbench.spec.keys import Analysis, Experiment, Header, Source
from workbench.spec.load import build_chain, load_spec
from workbench.spec.problems import validated
from workbench.spec.sources import check_source
from workbench.spec.yaml_text import parse_yaml

ROOT = Path(__file__).parent.parent
PAGES = ["README.md", *sorted(page.relative_to(ROOT).as_posix() for page in (ROOT / "docs").rglob("*.md"))]


def examples(page, language):
    text = (ROOT / page).read_text(encoding="utf-8")
    found = re.findall(rf"^( *)```{language}\n(.*?)^\1```", text, re.MULTILINE | re.DOTALL)
    return [textwrap.dedent(block) for _, block in found]


def is_whole(spec):
    """Whether it defines the sources that its analyses use."""
    used = {keys.get("source") for section in ("analyses", "experiments") for keys in spec.get(section, {}).values()}
    return bool(used) and used <= spec.get("sources", {}).keys()


def check_analysis(keys, document):
    if analysis := validated(Analysis, {"source": "rows"} | keys, document, ()):
        build_chain(analysis.chain, document, ("chain",))


def check_part_of_spec(part, document):
    validated(Header, {"version": 1, "sources": {"rows": {}}} | part, document, ())
    for name, keys in part.get("sources", {}).items():
        check_source(keys, document, ("sources", name))
    for keys in part.get("analyses", {}).values():
        check_analysis(keys, document)
    for keys in part.get("experiments", {}).values():
        validated(Experiment, keys, document, ())


def check_workflow(steps):
    for line in (line for step in steps for line in step.get("run", "").splitlines()):
        if line.startswith("workbench "):
            build_parser().parse_args(shlex.split(line)[1:])


def check_yaml(text):
    """Load a whole spec. Check a fragment against the part of a spec that its keys belong to."""
    document = parse_yaml(text, "example")
    part = document.value
    if isinstance(part, list):
        if all(isinstance(step, dict) and step.keys() & {"run", "uses"} for step in part):
            return check_workflow(part)
        check_analysis({"chain": part}, document)
    elif part.keys() <= Header.model_fields.keys():
        if is_whole(part):
            load_spec({"version": 1} | part)
        check_part_of_spec(part, document)
    else:
        check_fragment(part, document)
    return document.raise_problems()


def check_fragment(part, document):
    if part.keys() <= Analysis.model_fields.keys():
        check_analysis(part, document)
    elif part.keys() <= Source.model_fields.keys():
        validated(Source, part, document, ())
    else:  # analyses or sources by name, or keys from several levels
        for name, keys in part.items():
            if name in Header.model_fields:
                check_part_of_spec({name: keys}, document)
            elif name in Analysis.model_fields.keys() | Source.model_fields.keys():
                check_fragment({name: keys}, document)
            elif isinstance(keys, dict) and not keys.keys() & {"source", "value"}:
                validated(Source, keys, document, (name,))
            elif isinstance(keys, dict):
                check_analysis(keys, document)
            else:
                document.complain((name,), "this is no key of a spec")


@pytest.mark.parametrize(
    "text",
    [
        pytest.param(text, id=f"{page}-{place}")
        for page in PAGES
        for place, text in enumerate(examples(page, "yaml"), 1)
    ],
)
def test_a_yaml_example_is_valid(text):
    check_yaml(text)


@pytest.mark.parametrize(
    "text",
    [
        "horizn: terminating",
        "horizon: for ever",
        "compare: {baselin: usual}",
        "- batch_means: {batchs: 20}",
        "wait: {source: visits, chain: [quantil]}",
        "visits: {path: visits.csv, replicaton: run}",
        "figures: {waits: {kind: pie}}",
        "sources: {visits: {path: visits.csv}}\nanalyses: {wait: {source: visits, valu: wait}}",
    ],
)
def test_a_mistaken_example_would_be_found(text):
    with pytest.raises(workbench.SpecError):
        check_yaml(text)


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page, "python")])
def test_the_python_examples_of_a_page_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "specs", tmp_path / "specs", ignore=shutil.ignore_patterns(".*"))
    monkeypatch.chdir(tmp_path)
    waits = np.random.default_rng(1).exponential(size=2000)
    visits = {"nurses": np.repeat([4, 5], 1000), "run": np.arange(2000) // 100, "wait": waits}
    names = {"workbench": workbench, "visits": visits}  # what a page may take as given
    for text in examples(page, "python"):
        exec(compile(text, page, "exec"), names)
    assert all(value.reliable for value in names.values() if isinstance(value, workbench.Estimate))
