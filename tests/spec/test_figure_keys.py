import pytest

from workbench.errors import SpecError
from workbench.spec.load import load_spec

SPEC = {
    "version": 1,
    "sources": {
        "clinic": {"python": "absent.py:run", "parameters": {"nurses": [2, 3], "doctors": [1, 2]}, "time": "t"},
        "log": {"path": "absent.csv", "scenario": "policy"},
        "plain": {"path": "absent.csv"},
    },
    "analyses": {
        "wait": {"source": "clinic", "value": "wait"},
        "both": {"source": "clinic", "value": ["wait", "stay"]},
        "hourly": {"source": "clinic", "value": "wait", "window": {"width": 60}},
        "logged": {"source": "log", "value": "wait"},
        "alone": {"source": "plain", "value": "wait"},
    },
}


@pytest.mark.parametrize(
    ("figure", "message"),
    [
        ({"kind": "boxes"}, 'Did you mean "box"'),
        ({"analyses": "wiat"}, 'figures.f.analyses: there is no analysis "wiat". Did you mean "wait"'),
        ({"analyses": None}, "name what it shows"),
        ({"x": "nurse"}, 'has no factor "nurse". Did you mean "nurses"'),
        ({"scenarios": [7]}, 'there is no scenario "7"'),
        ({"scenarios": [2]}, "a level of several factors"),
        ({"scenarios": {"nurses": [2, 9]}}, "there is no scenario with nurses"),
        ({"scenarios": {"beds": 2}}, 'there is no factor "beds"'),
        ({"analyses": "alone", "scenarios": "a"}, "have no scenarios"),
        ({"kind": "curve"}, "is no curve"),
        ({"kind": "heatmap", "analyses": "logged"}, "needs 2 factors"),
        ({"kind": "heatmap", "analyses": "both"}, "shows 1 analysis, but this gives 2"),
        ({"kind": "scatter"}, "shows 2 analyses"),
        ({"kind": "scatter", "analyses": ["wait", "logged"]}, "the same source"),
        ({"band": "runs"}, "`band` does not apply to the kind `box`"),
        ({"kind": "bar", "log": True}, "`log` does not apply"),
        ({"size": [100, 3]}, "in inches"),
        ({"size": "poster"}, "`column`, `page` or `slide`"),
        ({"titel": "x"}, 'Did you mean "title"'),
    ],
)
def test_a_bad_figure_is_a_spec_error(figure, message):
    with pytest.raises(SpecError, match=message):
        load_spec(SPEC | {"figures": {"f": {"kind": "box", "analyses": "wait"} | figure}})


@pytest.mark.parametrize("names", [["../up"], ["a b"], ["a.b"], [""], ["NUL"], ["-a"], ["a\n"], ["waits", "Waits"]])
def test_a_name_must_suit_a_file(names):
    with pytest.raises(SpecError, match="file"):
        load_spec(SPEC | {"figures": {name: {"kind": "box", "analyses": "wait"} for name in names}})


def test_sound_figures_mark_only_the_analyses_that_they_show():
    figures = {
        "a": {"kind": "scatter", "analyses": "both", "scenarios": [3, {"doctors": [1, 2]}], "size": [4, 3]},
        "b": {"kind": "curve", "analyses": "hourly", "band": "runs", "log": True},
        "c": {"kind": "bar", "analyses": "logged", "scenarios": "known only once read"},
    }
    drawn = [item.name for item in load_spec(SPEC | {"figures": figures}).analyses if item.is_drawn]
    assert drawn == ["both[wait]", "both[stay]", "hourly", "logged"]


def test_a_broken_analysis_is_one_problem():
    spec = SPEC | {"analyses": {"wait": {"source": "nowhere"}}, "figures": {"f": {"kind": "box", "analyses": "wait"}}}
    with pytest.raises(SpecError) as raised:
        load_spec(spec)
    assert "figures" not in str(raised.value)
