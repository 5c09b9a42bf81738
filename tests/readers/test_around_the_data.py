"""What surrounds the rows of a table: summaries, a cut, names in comments, compression and folders."""

import bz2
import statistics
from dataclasses import replace

import polars as pl
import pytest
from support import read, rng, samples

from workbench import DataError
from workbench.cli.main import main
from workbench.readers.aligned import aligned_frame
from workbench.readers.files import find_files
from workbench.readers.reading import read_files
from workbench.readers.table import Table, joined
from workbench.results.findings import note, warning
from workbench.spec.keys import Shaping

WAITS = [3.412, 5.907, 4.118, 7.653, 2.281, 6.094]
COSTS = [120.5, 98.25, 143.75, 110.5, 131.25, 87.75]
MEANS = f"{statistics.mean(WAITS):.6f},{statistics.mean(COSTS):.6f}"
SPREADS = f"{statistics.stdev(WAITS):.6f},{statistics.stdev(COSTS):.6f}"


def runs(label="{},", header="run,"):
    rows = (f"{label.format(i)}{wait},{cost}\n" for i, (wait, cost) in enumerate(zip(WAITS, COSTS, strict=True), 1))
    return f"{header}wait,cost\n" + "".join(rows)


def codes(table):
    return [(finding.code, finding.severity) for finding in table.findings]


@pytest.mark.parametrize(
    "text",
    [
        runs() + f'"Mean",{MEANS}\n"StDev",{SPREADS}\n',
        runs() + f"Promedio,{MEANS}\n95% half width,1.1,2.2\n",
        runs() + f"\n,{MEANS}\n,{SPREADS}\n,1.1,2.2\n",
        runs("Run {},") + f"All runs,{MEANS}\nHalf width,1.1,2.2\n",
        runs("Run {},") + "Mean,1,2\nHalf width,1.1,2.2\nMax,3,4\n",
        runs("base,{},", "scenario,run,") + f"base,Overall,{MEANS}\n",
        runs("", "") + f"{MEANS}\n{SPREADS}\n",
        runs("", "") + f"{sum(WAITS):.3f},{sum(COSTS)}\n",
    ],
)
def test_summaries_under_the_runs_are_left_out(tmp_path, text):
    table = read(tmp_path, text)
    assert (table.frame["wait"].to_list(), codes(table)) == (WAITS, [("skipped_lines", "note")])


@pytest.mark.parametrize(
    "text",
    [
        "x\n1\n3\n2\n2\n",
        "x,y\n1,5\n2,6\n3,7\n6,9\n",
        runs() + f"7,{MEANS}\n",
        runs("base,", "scenario,") + "extra nurse,4.5,100.5\n",
        runs("", "") + "7.653,143.75\n",
        "late,x\n0,1\n1,2\n0,3\n1,4\n,5\n",
    ],
)
def test_data_that_resemble_summaries_are_kept(tmp_path, text):
    table = read(tmp_path, text)
    assert (table.frame.height, codes(table)) == (text.count("\n") - 1, [])


def test_random_tables_keep_their_last_rows(tmp_path):
    for seed in range(100):
        values = rng(seed).exponential(size=(4 + seed % 7, 1 + seed % 2)).round(seed % 5)
        text = "".join(",".join(map(str, row)) + "\n" for row in values)
        assert read(tmp_path, text, header=False).frame.height == len(values)


def test_rows_without_a_number_that_fit_no_statistic_get_a_warning(tmp_path):
    assert codes(read(tmp_path, runs() + ",1.1,2.2\n")) == [("unlabelled_rows", "warning")]
    assert codes(read(tmp_path, runs() + "7,1.1,2.2\n")) == []


def test_a_commented_row_among_labels(tmp_path):
    table = read(tmp_path, "ward,x\nnorth,1\n#north,2\nsouth,3\n% busy,4\nnorth,5\n")
    assert table.frame["x"].to_list() == [1, 3, 4, 5]
    assert codes(table) == [("skipped_lines", "note"), ("comment_or_label", "note")]


@pytest.mark.parametrize(
    ("above", "whole", "cut"),
    [
        (["12.50", "13.25", "11.75"], "14.25", "14.2"),
        (["12.50", "13.25", "11.75"], "14.25", "1"),
        (["1.5e-03", "2.5e-03", "3.5e-04"], "4.5e-03", "4.5"),
        (["1.5e-03", "2.5e-03", "3.5e-04"], "4.5e-03", "4.5e-0"),
        (["101.123456789", "99.98765432", "100.5555555"], "102.1234567", "10"),
    ],
)
def test_a_last_number_cut_short(tmp_path, above, whole, cut):
    text = "t,x\n" + "".join(f"{i},{x}\n" for i, x in enumerate(above)) + "3,"
    table = read(tmp_path, text + cut)
    assert (table.frame.height, codes(table)) == (3, [("truncated_line", "warning")])
    for sound in (text + whole, text + cut + "\n"):
        table = read(tmp_path, sound)
        assert (table.frame.height, codes(table)) == (4, [])


PLUMED = "#! FIELDS time phi psi bias\n#! SET min_phi -pi\n#! SET max_phi pi\n 0.0 -1.2 0.8 0\n 1.0 -1.3 0.9 2\n"


def test_plumed_names(tmp_path):
    assert read(tmp_path, PLUMED).frame.row(1, named=True) == {"time": 1, "phi": -1.3, "psi": 0.9, "bias": 2}
    assert read(tmp_path, PLUMED * 2).frame["section"].to_list() == [1, 1, 2, 2]
    with pytest.raises(DataError, match="line 6: other FIELDS"):
        read(tmp_path, PLUMED + PLUMED.replace("phi psi", "psi phi"))


@pytest.mark.parametrize("delimiter", [",", "\t", " "])
def test_openmm_names(tmp_path, delimiter):
    text = '#"Time (ps)"|"Density (g/mL)"\n0.2|0.98\n0.4|0.99\n'.replace("|", delimiter)
    assert read(tmp_path, text).frame.to_dict(as_series=False) == {
        "Time (ps)": [0.2, 0.4],
        "Density (g/mL)": [0.98, 0.99],
    }


def test_bzip2_at_any_level(tmp_path):
    assert read(tmp_path, bz2.compress(runs().encode(), 1)).frame["wait"].to_list() == WAITS
    assert read(tmp_path, "BZh1,x\n1,2\n").columns == ["BZh1", "x"]


def in_folders(folder, contents, **keys):
    for name, content in contents.items():
        (folder / name).mkdir(parents=True)
        (folder / name / "out.csv").write_text(content)
    return read_files(find_files(["**/out.csv"], folder), Shaping(**keys))


def test_folder_names_become_columns(tmp_path):
    contents = {"nurses=4,rule=a%2Fb/seed=1": "x\n1\n", "nurses=10,rule=c/seed=2": "x\n2\n"}
    table = in_folders(tmp_path / "study=1", contents)
    assert table.frame.drop("file").rows() == [(1, 4, "a/b", 1), (2, 10, "c", 2)]
    assert (table.scenario, table.findings) == (["nurses", "rule"], [])


@pytest.mark.parametrize(("written", "expected"), [("4.0", []), ("5", [("folder_differs", "warning")])])
def test_a_column_of_the_folders_name(tmp_path, written, expected):
    assert codes(in_folders(tmp_path, {"nurses=4": f"nurses,x\n{written},1\n"})) == expected


def test_joining_keeps_warnings_and_the_horizon():
    plain = Table(pl.DataFrame({"x": [1]}), "a", "delimited", findings=[note("truncated_line", "a")])
    table = joined([plain, replace(plain, findings=[warning("truncated_line", "b")], horizon="steady_state")], "both")
    assert (table.horizon, codes(table)[1]) == ("steady_state", ("truncated_line", "warning"))


def test_joining_numbers_to_text_with_decimal_commas(tmp_path):
    table = in_folders(tmp_path, {"a": "i;x\n1;1,234\n2;0,5\n", "b": "i;x\n1;1.400,5\n"})
    assert table.frame["x"].to_list() == ["1,234", "0,5", "1.400,5"]


def test_a_decimal_mark_that_shows_late(tmp_path):
    text = "i\tx\n" + "1\t2\n" * 2500 + "1\t0,5\n1\t1,234\n"
    assert samples(tmp_path, text, "x")[0].sample.values[-2:].tolist() == [0.5, 1.234]


def test_aligned_numbers():
    assert aligned_frame(b"  1 2.5 \r\n\t3   nan\n4 -1e5", ["a", "b"]).rows() == [(1, 2.5), (3, None), (4, -1e5)]
    for ragged in (b"1 2\n3\n", b"1 2\n3 4 5\n", b"1 2\n\n3 4\n", b"1 2\n# a\n"):
        assert aligned_frame(ragged, ["a", "b"]) is None


def test_a_short_last_number_that_may_be_whole_is_kept_with_a_note(tmp_path):
    table = read(tmp_path, "x\n512\n498\n530\n51")
    assert (table.frame.height, codes(table)) == (4, [("truncated_line", "note")])


def test_a_guessed_encoding_shows_in_the_terminal(tmp_path, capsys):
    (path := tmp_path / "runs.csv").write_bytes(runs("Café {},").encode("cp1252"))
    for declared in ([], ["--encoding", "cp1252"]):
        main(["estimate", str(path), "--value", "wait", "--per", "row", *declared])
        assert ("Windows-1252" in capsys.readouterr().out) == (not declared)
