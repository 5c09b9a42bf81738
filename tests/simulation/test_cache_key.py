"""Kept replications must not answer for a model that has changed."""

import sys

import pytest

import workbench

FILES = {
    "model.py": """
from near import VALUE

def first(seed, level=0):
    return level + VALUE + int(open("input.txt").read())

def second(seed):
    return 70
""",
    "near.py": "from far import VALUE",
    "far.py": "VALUE = 1",
    "input.txt": "10",
}
FUNCTION = {"python": "model.py:first", "depends": "input.txt"}
COMMAND = {"command": [sys.executable, "-S", "show.py", "1,500"], "decimal": ",", "delimiter": ";"}


@pytest.fixture
def mean_of(write_spec, tmp_path):
    def run(source, files):
        for name, text in files.items():
            (tmp_path / name).write_text(text)
        spec = write_spec(source | {"replications": 2}, {"chain": "replications"})
        return workbench.run(spec, allow_code=True, workers=1).analyses[0].headline.estimate

    return run


def test_a_change_to_a_function_or_to_what_it_uses_is_simulated_afresh(mean_of):
    assert mean_of(FUNCTION, FILES) == 11
    assert mean_of(FUNCTION | {"python": "model.py:second"}, {}) == 70
    assert mean_of(FUNCTION | {"parameters": {"level": 100}}, {}) == 111
    assert mean_of(FUNCTION, {"far.py": "VALUE = 2"}) == 12
    assert mean_of(FUNCTION, {"input.txt": "20"}) == 22


def test_a_change_to_a_command_or_to_how_it_is_read_is_simulated_afresh(mean_of):
    script = "import sys; print('value'); print({} + sys.argv[1])"
    assert mean_of(COMMAND, {"show.py": script.format("''")}) == 1.5
    assert mean_of(COMMAND | {"command": [*COMMAND["command"][:-1], "2,500"]}, {}) == 2.5
    assert mean_of(COMMAND | {"decimal": "."}, {}) == 1500
    assert mean_of(COMMAND, {"show.py": script.format("'-'")}) == -1.5
