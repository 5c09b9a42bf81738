import contextlib

import jsonschema
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from workbench import SpecError, WorkbenchError
from workbench.chain.table import STEPS
from workbench.spec.keys import Analysis, Header, Source
from workbench.spec.load import load_spec
from workbench.spec.schema import json_schema
from workbench.spec.yaml_text import parse_yaml

GOOD = """\
version: 1
title: 1.10
crosscheck: off
sources:
  queue:
    model: {name: mm1, arrival_rate: 8e-1}
    length: 1e5
    replications: 010
analyses:
  wait:
    source: queue
    time_weighted: no
    chain:
      - warmup: {observations: 1_000}
      - batch_means:
"""


@pytest.fixture
def load(tmp_path):
    def load(text, *overrides, encoding="utf-8"):
        (tmp_path / "s.yaml").write_bytes(text.encode(encoding))
        return load_spec(tmp_path / "s.yaml", overrides)

    return load


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_scalars_mean_what_a_person_expects(load, encoding):
    spec = load(GOOD.replace("\n", "\r\n") + "    label: Café\r\n", encoding=encoding)
    (analysis,), source = spec.analyses, spec.sources["queue"]
    assert (spec.header.title, spec.header.crosscheck, source.length, source.replications) == (
        "1.10",
        "off",
        100_000,
        10,
    )
    assert (analysis.keys.time_weighted, analysis.keys.label, analysis.chain[0].options.observations) == (
        False,
        "Café",
        1000,
    )


def test_another_code_page_is_refused_not_garbled(load):
    with pytest.raises(SpecError, match="line 16: the text is not UTF-8"):
        load(GOOD + "    label: Ожидание\n", encoding="cp1251")


def test_all_problems_come_together_with_file_line_key_and_spelling(load):
    text = (
        GOOD.replace("length", "lenght").replace("source: queue", "source: queu").replace("observations", "observation")
    )
    with pytest.raises(SpecError) as caught:
        load(text.replace("batch_means", "batch_mean") + "confidence: 95\ntitle: again\noutputs: [htm]\n")
    expected = [
        's.yaml, line 7, sources.queue.lenght: unknown key. Did you mean "length"?',
        'line 11, analyses.wait.source: there is no source "queu". Did you mean "queue"?',
        'line 14, analyses.wait.chain[1].warmup.observation: unknown key. Did you mean "observations"?',
        'line 15, analyses.wait.chain[2]: unknown step "batch_mean". Did you mean "batch_means"',
        "line 16, confidence: 95 is not between 0 and 1; did you mean 0.95?",
        "line 17, title: duplicate key, first given on line 2",
        "line 18, outputs[1]: 'htm' is not allowed. Did you mean \"html\"?",
    ]
    for line, part in zip(str(caught.value).splitlines(), expected, strict=True):
        assert part in line


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("analyses.wait.chain=[batch]", "must end with an estimator"),
        ("analyses.wait.chain=[batch, fishman]", "after `batch` only independent rows are left"),
        ("analyses.wait.chain=[cycles: {start: wait == 0}, quantile: {p: 0.5}]", "after `cycles`"),
        ("analyses.wait.chain=[regenerative]", "needs `start`"),
        ("analyses.wait.chain=[warmup, auto]", "exactly one of"),
        ("analyses.wait.precision={relativ: 0.1}", 'Did you mean "relative"'),
        ("sources.queue.model.arrival=1", 'Did you mean "arrival_rate"'),
        ("sources.queue.model.name=mm2", 'Did you mean "mm1"'),
        ("sources.queue.length=1e12", "pass the limit"),
        ("sources.queue.length=true", "a number is needed"),
        ("sources.queue.path=a.csv", "exactly one of"),
        ("sources.queue.where=wait = 0", "Write == to compare"),
        ("sources.queue.budget={replications: 99}", "has a `precision`"),
        ("sources.quue.length=5", 'Did you mean "queue"'),
        ("version=2", "version: 2 is not allowed"),
    ],
)
def test_refusals(load, override, message):
    with pytest.raises(SpecError, match=message):
        load(GOOD, override)


def test_set_reaches_into_lists_and_a_list_of_values_gives_several_analyses(load):
    spec = load(GOOD, "analyses.wait.chain.1.warmup.observations=5", "analyses.wait.value=[wait, sojourn]")
    assert [(item.name, item.chain[0].options.observations) for item in spec.analyses] == [
        ("wait[wait]", 5),
        ("wait[sojourn]", 5),
    ]


def test_anchors_and_merges():
    assert parse_yaml("a: &a {x: 1, y: 2}\nb: {<<: *a, y: 3}", "").value["b"] == {"x": 1, "y": 3}


BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{i}: &a{i} [{', '.join([f'*a{i - 1}'] * 9)}]\n" for i in range(1, 12))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BOMB, "aliases expanded"),
        ("a: &a [*a]", "aliases expanded"),
        ("[" * 5000, "levels deep"),
        ("#" * 1_000_001, "over the limit"),
        (GOOD + "seed: !!python/object/apply:os.getpid []", "tag .* is not allowed"),
        ("a:\n\tb: 1", "line 2: not valid YAML.*not tabs"),
        ("", "is not a spec"),
    ],
    ids=range(7),
)
def test_limits_and_broken_yaml(load, text, message):
    with pytest.raises(SpecError, match=message):
        load(text)


KEYS = st.sampled_from([*Header.model_fields, *Source.model_fields, *Analysis.model_fields, *STEPS, "name", "per"])
VALUES = st.recursive(
    st.one_of(st.none(), st.booleans(), st.integers(-1, 3), st.floats(), KEYS, st.just("mm1")),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(KEYS, inner, max_size=2),
    max_leaves=5,
)


@settings(max_examples=150)
@given(
    source=st.dictionaries(KEYS, VALUES, max_size=2),
    analysis=st.dictionaries(KEYS, VALUES, max_size=2),
    text=st.text(max_size=30),
)
def test_any_input_gives_a_spec_or_a_workbench_error(source, analysis, text):
    with contextlib.suppress(WorkbenchError):
        assert load_spec(
            {"version": 1, "sources": {"s": {"path": "f"} | source}, "analyses": {"a": {"source": "s"} | analysis}}
        ).analyses
    with contextlib.suppress(WorkbenchError):
        assert parse_yaml(text, "s").name == "s"


def test_the_schema_accepts_every_example_and_refuses_a_typo(root):
    validator = jsonschema.Draft202012Validator(json_schema())
    validator.check_schema(validator.schema)
    for path in (root / "specs").rglob("*.yaml"):
        validator.validate(parse_yaml(path.read_text(encoding="utf-8"), "").value)
    text = (root / "specs/clinic.yaml").read_text()
    assert not validator.is_valid(parse_yaml(text.replace("{time:", "{tme:"), "").value)
