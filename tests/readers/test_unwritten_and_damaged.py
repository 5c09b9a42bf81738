"""What simulators leave out of their files, and lines that were damaged afterwards."""

import io

import h5py
import numpy as np
import pytest
from support import codes, read, rng

from workbench import DataError
from workbench.readers import unwritten
from workbench.readers.files import DataFile
from workbench.readers.reading import read_files
from workbench.spec.keys import Shaping


def queues(folder, *runs):
    """Each run is a list of steps, and each step gives the length of the queue in some lanes."""
    files = [DataFile(folder / f"{number}.xml", f"{number}.xml") for number in range(len(runs))]
    for file, steps in zip(files, runs, strict=True):
        lanes = ["".join(f'<lane id="{id}" queueing_length="{n}"/>' for id, n in step.items()) for step in steps]
        body = "".join(f'<data timestep="{time}.00"><lanes>{text}</lanes></data>\n' for time, text in enumerate(lanes))
        file.path.write_text(f"<queue-export>\n{body}</queue-export>\n")
    return read_files(files, Shaping())


def test_a_lane_without_a_queue_counts_as_zero_in_every_run(tmp_path):
    table = queues(tmp_path, [{}, {"a": 6.5}, {"b": 2.5}], [{"b": 1.5}, {}], [{}, {}])
    assert table.frame.filter(id="a")["queueing_length"].to_list() == [0, 6.5, 0, 0, 0, 0, 0]
    assert table.frame.filter(id="b")["queueing_length"].to_list() == [0, 0, 2.5, 1.5, 0, 0, 0]
    assert (table.place(2), codes(table, "note")) == ("0.xml, line 3", {"unwritten_zeros"})
    assert not codes(queues(tmp_path, [{"a": 1.5}, {"a": 2.5}]))


def test_too_many_zeros_to_add_are_a_warning(tmp_path, monkeypatch):
    monkeypatch.setattr(unwritten, "MOST_ROWS", 2)
    assert codes(queues(tmp_path, [{}, {"a": 6.5}, {}]), "warning") == {"unwritten_zeros"}


def test_removed_vehicles_did_not_arrive(tmp_path):
    trips = [(9, ""), (8, "teleport"), (7, "collision"), (-1, "end"), (-1, "")]
    body = "".join(f'<tripinfo depart="1" arrival="{time}" vaporized="{why}"/>' for time, why in trips)
    frame = read(tmp_path, f"<tripinfos>{body}</tripinfos>").frame
    assert frame["status"].to_list() == ["arrived", "removed", "removed", "unfinished", "unfinished"]
    assert frame["arrival"].to_list() == [9, None, None, None, None]


def scalars(values):
    runs = [f"run r{run}\nattr configname General\nattr repetition {run}\n" for run in range(len(values))]
    results = ["" if value is None else f"scalar Net.q delay {value:.4f}\nattr unit s\n" for value in values]
    return "version 3\n" + "".join(run + result for run, result in zip(runs, results, strict=True))


def vector(values):
    rows = "".join(f"0\t{3 * row}\t{row / 4}\t{value:.4f}\n" for row, value in enumerate(values))
    return f"version 3\nrun r\nattr repetition 0\nvector 0 Net.q delay ETV\n{rows}"


def thermo(values, row="{step:10d}   {value:<14.8g} {other:<14.8g}\n", header="Step Temp Press"):
    rows = "".join(row.format(step=50 * n, value=value, other=value / 3) for n, value in enumerate(values))
    return f"LAMMPS (2 Aug 2023)\nPer MPI rank memory allocation\n{header}\n{rows}Loop time of 1 on 1 procs\n"


def thermo_without_steps(values):
    return thermo(values, "{value:12.8g} {other:12.8g} \n", "Temp Press")


DAMAGE = {
    "joined to the next": lambda line, place: line[:-1],
    "overwritten": lambda line, place: line[:place] + "\0\0\0" + line[place + 3 : -1] + "\n",
    "stray character": lambda line, place: line[:place] + "?" + line[place:],
    "broken in two": lambda line, place: f"{line[:place]}\n{line[place:]}",
}


def changes_silently(folder, text, damage, generator):
    """Damage one line below the start, and tell whether the values or runs change without a warning or an error."""

    def numbers(table):
        column = table.frame[table.find("value") or "Temp"]
        return column.to_list(), table.replication and table.frame["run"].n_unique(), column.dtype.is_numeric()

    lines = text.splitlines(keepends=True)
    row = generator.integers(4, len(lines) - 2)
    lines[row] = damage(lines[row], generator.integers(1, len(lines[row]) - 1))
    try:
        table = read(folder, "".join(lines))
    except DataError:
        return False
    is_usable = numbers(table)[-1]  # a cell of text is an error once it is used
    return is_usable and not codes(table, "warning") and numbers(table) != numbers(read(folder, text))


@pytest.mark.parametrize("write", [scalars, vector, thermo, thermo_without_steps])
def test_a_damaged_line_never_changes_the_numbers_silently(tmp_path, write):
    generator = rng(1)
    text = write(generator.uniform(1, 9, 40))
    assert not codes(read(tmp_path, text))
    for name, damage in DAMAGE.items():
        assert not any(changes_silently(tmp_path, text, damage, generator) for _ in range(10)), name


def test_a_lost_thermo_row_shows_in_the_steps(tmp_path):
    lines = thermo(np.arange(1, 20) / 4).splitlines(keepends=True)
    assert codes(read(tmp_path, "".join(lines[:8] + lines[9:])), "warning") == {"damaged_line"}


@pytest.mark.parametrize("steps", [[37, 50, 100, 150, 200, 250, 260], [1, 2, 3, 10, 20, 30, 100, 200, 300]])
def test_steps_off_the_interval_at_the_ends_or_logarithmic_are_sound(tmp_path, steps):
    assert not codes(read(tmp_path, thermo(steps, "{value:10d}   {other:<14.8g}\n", "Step Temp")))


def test_a_run_that_recorded_nothing_is_a_warning(tmp_path):
    (finding,) = read(tmp_path, scalars([1, None, 3])).findings
    assert (finding.code, finding.severity) == ("silent_runs", "warning")
    assert "1 of 3 runs recorded nothing (r1)" in finding.message


@pytest.mark.parametrize(("chain", "index"), [("_x", "_x"), ("_x_2", "_x"), ("1_x", "_x"), ("_2", "_2"), ("2", "")])
def test_a_coda_chain_finds_its_own_index(tmp_path, chain, index):
    (tmp_path / "CODAindex.txt").write_text("other 1 3\n")
    (tmp_path / f"CODAindex{index}.txt").write_text("mu 1 3\n")
    table = read(tmp_path, "1 0.5\n2 1.5\n3 2.5\n", f"CODAchain{chain}.txt")
    assert table.frame["mu"].to_list() == [0.5, 1.5, 2.5]


@pytest.mark.parametrize("chain", [None, 3, [3]], ids=["dropped", "selected", "of length one"])
def test_arviz_with_one_chain(tmp_path, chain):
    with h5py.File(stream := io.BytesIO(), "w") as stored:
        group = stored.create_group("posterior")
        axes = {"draw": [0, 1, 2]} if chain is None else {"chain": chain, "draw": [0, 1, 2]}
        scales = [group.create_dataset(name, data=labels) for name, labels in axes.items()]
        scales = [scale for scale in scales if scale.ndim]
        mu = group.create_dataset("mu", data=np.reshape([0.5, 1.5, 2.5], [len(scale) for scale in scales]))
        for dimension, scale in zip(mu.dims, scales, strict=True):
            scale.make_scale()
            dimension.attach_scale(scale)
    frame = read(tmp_path, stream.getvalue()).frame
    assert frame.select("chain", "mu").rows() == [(3 if chain else 0, value) for value in (0.5, 1.5, 2.5)]
