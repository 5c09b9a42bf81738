"""`accept` turns a finding about the data into a limitation that every display shows."""

import csv
import io

import numpy as np
import pandas as pd
import pytest

import workbench
from workbench.questions.table import FINDING_SECTIONS, FINDINGS
from workbench.report.render import Renderer
from workbench.report.terminal import study_text
from workbench.spec.load import load_spec

REASON = "Those not seen by closing are left out & <audited> 100%."
ACCEPT = {"lost_rows": REASON}
KEYS = {"replication": "run", "horizon": "terminating", "missing": "drop"}


def visits(lost=(10, 20), runs=30, rows=100):
    """Two scenarios with the same seeds, in which the last patients of each day have no wait."""
    noise, days = np.random.default_rng(1), []
    for run in range(runs):
        shared = noise.normal(size=rows)
        for nurses, unseen in zip((2, 3), lost, strict=True):
            wait = shared + noise.normal(30 / nurses, 0.1, rows)
            wait[rows - unseen :] = np.nan
            days.append(pd.DataFrame({"nurses": nurses, "run": run, "wait": wait, "stay": shared + 20}))
    return pd.concat(days)


VISITS = visits()
ONE = VISITS.query("nurses == 2")[["run", "wait"]]


def study_of(on_source=None, on_wait=None, data=VISITS):
    source = KEYS | {"data": data, "scenario": "nurses", "common_random_numbers": True, "accept": on_source or {}}
    wait = {"source": "visits", "value": "wait", "compare": True, "target": {"at_most": 12}, "accept": on_wait or {}}
    analyses = {"wait": wait, "stay": {"source": "visits", "value": "stay"}}
    spec = {"version": 1, "crosscheck": "off", "decision": {"minimise": "nurses"}}
    return workbench.run(spec | {"sources": {"visits": source}, "analyses": analyses})


def codes(result):
    return [finding.code for finding in result.findings]


def test_an_accepted_warning_becomes_a_note_and_no_number_changes():
    before, after = (workbench.estimate(ONE, value="wait", **KEYS, accept=accept) for accept in ({}, ACCEPT))
    assert (before.reliable, after.reliable) == (False, True)
    assert (before.estimate, before.lower, before.upper) == (after.estimate, after.lower, after.upper)
    assert [(f.code, f.severity, f.accepted) for f in after.findings if f.accepted] == [("lost_rows", "note", REASON)]
    assert workbench.analyse(ONE, "wait", **KEYS, accept=ACCEPT).analyses[0].headline.findings == after.findings


def test_other_warnings_stay():
    result = workbench.estimate(pd.concat([ONE, ONE.assign(run=ONE.run + 30)]), value="wait", **KEYS, accept=ACCEPT)
    assert "identical_runs" in codes(result)
    assert result.verdict.limitations == (REASON,)
    assert (result.reliable, result.verdict.word) == (False, "NOT RELIABLE")


def test_it_is_needed_for_the_target_the_comparison_and_the_decision():
    study = study_of()
    assert {item.target.verdict for item in study.analyses if item.target} == {"undecided"}
    assert "lost_rows" in codes(study.comparisons[0])
    assert (study.comparisons[0].reliable, study.decision.settled) == (False, False)


@pytest.mark.parametrize("place", ["on_source", "on_wait"])
@pytest.mark.parametrize("lost", [(10, 20), (10, 10)])
def test_it_lets_them_be_decided_and_marks_them(place, lost):
    study = study_of(data=visits(lost), **{place: ACCEPT})
    assert [item.target.verdict for item in study.analyses if item.target] == ["missed", "met"]
    assert study.comparisons[0].conclusion.startswith("reliable, with an accepted limitation")
    assert (study.decision.choice, study.decision.settled) == ({"nurses": 3}, True)
    assert study.decision.summary.endswith(REASON)
    assert [item.verdict.limitations for item in study.analyses] == [(REASON,), (REASON,), (), ()]
    assert not any("unused_acceptance" in codes(item.headline) for item in study.analyses)


def test_the_analysis_has_the_last_word_on_the_reason():
    assert study_of({"lost_rows": "Another."}, ACCEPT).analyses[0].verdict.limitations == (REASON,)


def test_an_acceptance_that_matches_nothing_gets_a_note():
    idle = {"coded_values": "Known."}
    assert "unused_acceptance" in codes(workbench.estimate(ONE, value="wait", **KEYS, accept=idle))
    for study, noted in ((study_of(on_source=idle), {"wait", "stay"}), (study_of(on_wait=idle), {"wait"})):
        assert {item.name for item in study.analyses if "unused_acceptance" in codes(item.headline)} == noted
        assert "`accept` names `coded_values`" in study_text(study, notes=False)


def test_every_display_marks_it(tmp_path):
    study = study_of(ACCEPT)
    renderer, first = Renderer(study, ["html", "latex", "markdown"]), study.analyses[0].headline
    files = renderer.html() | renderer.latex() | renderer.markdown() | renderer.csv()
    reports = [files[name].decode() for name in ("report.html", "report.tex", "report.md")]
    texts = [str(study), study._repr_html_(), str(first), first._repr_html_(), study_text(study, notes=False)]
    for text in (*reports, *texts):
        assert "accepted limitation" in text and "Those not seen by closing" in text
    assert all("Limitations" in text for text in reports)
    assert not any("<audited>" in text for text in (reports[0], texts[1], texts[3]))
    assert b"accepted limitation" in files["tables/overview.tex"]
    assert b"workbench:wait-2:accepted" in files["macros.tex"]
    rows = csv.DictReader(io.StringIO(files["results.csv"].decode()))
    assert [row["accepted"] for row in rows] == [REASON, REASON, "", ""]
    assert all(REASON.encode() in files[name] for name in ("comparisons.csv", "overview.csv"))
    study.write(tmp_path, ["json"])
    assert workbench.load_results(tmp_path / "results.json").analyses[0].verdict == first.verdict


def test_without_it_no_display_mentions_it():
    renderer = Renderer(study_of(), ["markdown"])
    assert b"Limitations" not in renderer.markdown()["report.md"]
    assert not any(b"accepted" in content for content in renderer.csv().values())


def test_a_factor_named_accepted_keeps_its_column():
    study = workbench.analyse(
        VISITS.rename(columns={"nurses": "accepted"}), "wait", scenario="accepted", **KEYS, accept=ACCEPT
    )
    assert study.to_frame()[["scenario.accepted", "accepted"]].values.tolist() == [[2, REASON], [3, REASON]]


@pytest.mark.parametrize(
    ("accept", "says"),
    [
        ({"lost_row": "Known."}, 'no finding "lost_row". Did you mean "lost_rows"'),
        ({"few_replications": "Known."}, "cannot be accepted.*Make more runs"),
        ({"lost_rows": "Known", "sadly": None}, "put that in quotes"),
        ({"r_disagrees": "Known."}, "cannot be accepted"),
        ({"failed_replications": "Known."}, "cannot be accepted"),
        *(({"lost_rows": reason}, "needs a reason") for reason in (" ", None, True)),
        *((given, "with a reason") for given in ("lost_rows", ["lost_rows"])),
    ],
)
def test_a_bad_acceptance_is_a_spec_error(accept, says):
    for call in (
        lambda: workbench.estimate([1, 2, 3], accept=accept),
        lambda: study_of(accept),
        lambda: study_of({}, accept),
    ):
        with pytest.raises(workbench.SpecError, match=f"accept: .*{says}"):
            call()


def test_a_reason_within_braces_keeps_its_commas(tmp_path):
    reason = "Those still waiting are left out, as in the hospital's own audit."
    text = (
        f"version: 1\nsources: {{a: {{path: a.csv}}}}\nanalyses: {{a: {{source: a, accept: {{lost_rows: {reason}}}}}}}"
    )
    (tmp_path / "spec.yaml").write_text(text)
    assert load_spec(tmp_path / "spec.yaml").analyses[0].keys.accept == {"lost_rows": reason}


def test_only_findings_about_the_data_can_be_accepted():
    titles = list(FINDING_SECTIONS)
    about_data = {kind.code for title in titles[: titles.index("Any estimator")] for kind in FINDING_SECTIONS[title]}
    acceptable = [kind for kind in FINDINGS.values() if kind.acceptable]
    assert {kind.code for kind in acceptable} - about_data == {"repeated_value", "correlated_observations"}
    assert not any(kind.cured_by for kind in acceptable)
