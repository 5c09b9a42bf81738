"""A doubt about one scenario is put where it belongs, and not on the choice or on a whole line."""

import numpy as np
import pytest

import workbench
from workbench.presentation.blocks import Paragraph, unfolded
from workbench.report.charts import chart
from workbench.report.view import build_report
from workbench.results.naming import Naming


def staffing(events, minimise="staff"):
    """Three rotas, of which the last has a late share above zero in only so many runs."""
    late = np.random.default_rng(1).normal([30, 5, 1], 0.2, (25, 3))
    late[np.arange(25) * 7 % 25 >= events, 2] = 0  # scattered, or the runs would seem correlated
    data = {"run": np.repeat(np.arange(25), 3), "staff": np.tile([1, 2, 3], 25), "late": late.ravel()}
    keys = {"replication": "run", "scenario": "staff", "horizon": "terminating"}
    return workbench.analyse(data, "late", target={"at_most": 10}, decision={"minimise": minimise}, **keys)


def text_of(study):
    blocks = unfolded(list(build_report(study).blocks))
    return " ".join(f"{block.lead}. {block.text}" for block in blocks if isinstance(block, Paragraph))


@pytest.mark.parametrize(("events", "is_rare"), [(3, True), (25, False)])
def test_a_rare_event_is_explained_and_its_point_alone_is_marked(events, is_rare):
    study = staffing(events)
    text = text_of(study)
    assert ("Undecided does not mean worse" in text) == is_rare
    assert ("The choice does not rest on" in text) == is_rare
    assert "runs in all" not in text
    (line,) = (layer for layer in chart(study.analyses, Naming({})).layers if layer.kind == "ranges")
    assert (line.label, [place for place, note in enumerate(line.notes) if note]) == ("", [2] * is_rare)


def test_a_doubt_about_a_cheaper_scenario_is_not_waved_aside():
    text = text_of(staffing(3, minimise="10 - staff"))
    assert "too few events" in text
    assert "The choice does not rest on" not in text
