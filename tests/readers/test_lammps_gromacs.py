"""Molecular dynamics, on files that LAMMPS and GROMACS wrote (see scripts/fixtures), and on made-up faults."""

from pathlib import Path

import numpy as np
import pytest
from support import codes, read

from workbench import DataError
from workbench.readers.simulators import stretches

REAL = Path(__file__).parent / "real"
VERSIONS = ["lammps-2021", "lammps-2025"]
START = "LAMMPS (2 Aug 2023)\nPer MPI rank memory allocation (min/avg/max) = 3 | 3 | 3 Mbytes\n"
END = "Loop time of 1 on 1 procs\n"


def real(version, name="styles.log"):
    return (REAL / version / name).read_text()


@pytest.fixture(params=[64, 1_000_000], ids=["many batches", "one batch"])
def any_size(request, monkeypatch):
    monkeypatch.setattr(stretches, "PIECE_BYTES", request.param)


@pytest.mark.parametrize("block", [1, 2, 3, 4, 5], ids=["custom", "multi", "yaml or one", "no step", "pre no"])
@pytest.mark.parametrize("version", VERSIONS)
def test_every_style_gives_the_temperatures_that_lammps_wrote_apart(tmp_path, version, block, any_size):
    truth = np.loadtxt(REAL / version / "temperature.dat")[4 * (block - 1) :][:5]
    table = read(tmp_path, real(version), block=block)
    assert table.frame["Temp"].to_list() == pytest.approx(truth[:, 1], abs=5e-5)
    assert (table.detected["block"], codes(table, "warning")) == (f"{block} of 6", set())
    if table.time:
        assert table.frame[table.time].to_list() == truth[:, 0].tolist()


def test_printed_lines_that_look_like_rows_are_a_warning_until_deleted(tmp_path):
    assert read(tmp_path, real("lammps-2021")).frame.height == 5  # whose rows always end in a space
    version = "lammps-2025"
    assert codes(read(tmp_path, real(version)), "warning") == {"lammps_printed"}
    lines = real(version).splitlines(keepends=True)
    cleaned = "".join(line for line in lines if "127.9317697228" not in line and "fix numbers" not in line)
    table = read(tmp_path, cleaned)
    assert (table.frame["Step"].to_list(), codes(table, "warning")) == ([200, 210, 220, 230, 240], set())


@pytest.mark.parametrize(("options", "expected"), [("", {"lammps_printed"}), (" file a screen no", set())])
def test_without_steps_or_padding_the_fix_itself_gives_the_doubt(tmp_path, options, expected):
    log = f'fix 2 all print 10 "$a $(v_b + 1)"{options}\n'.join(["LAMMPS (2 Aug 2023)\n", START])
    assert codes(read(tmp_path, f"{log}Temp Press\n1.5 2\n1.25 3\n{END}"), "warning") == expected


def test_rows_whose_cells_fill_their_width_are_kept(tmp_path):
    rows = ["  99999990   0             -0.00072088573", "100000000000   1.5            0.25         "]
    table = read(tmp_path, f"{START}Step Temp Press\n{rows[0]}\n100000000000 7 7\n{rows[1]}\n{END}")
    assert table.frame["Temp"].to_list() == [0, 1.5]
    assert table.place(1) == "data.csv, line 6"


def test_a_row_with_nan_is_missing_and_not_left_out(tmp_path):
    table = read(tmp_path, f"{START}Step Temp\n   0  1.5\n  10  -nan\n\n  20  2\n  30  2.1.1\n{END}")
    assert table.frame.rows() == [(0, 1.5), (10, None), (20, 2)]


@pytest.mark.parametrize("block", [1, 2, 3])
@pytest.mark.parametrize("version", VERSIONS)
def test_a_killed_log_loses_only_its_last_row(tmp_path, version, block):
    whole = read(tmp_path, real(version), block=block).frame
    text = "Loop time".join(real(version).split("Loop time")[:block]).removesuffix("...\n").rstrip()
    table = read(tmp_path, text[:-3])
    assert table.frame.equals(whole.head(-1))
    assert codes(table, "warning") == {"truncated_line"}


def test_the_files_of_fixes(tmp_path):
    averages, printed = (read(tmp_path, real("lammps-2025", name)) for name in ("temperature.dat", "printed.dat"))
    assert averages.frame.to_numpy().tolist() == np.loadtxt(REAL / "lammps-2025/temperature.dat").tolist()
    assert (averages.time, printed.time) == ("TimeStep", None)  # the printed file begins with the pressure


def test_a_step_that_lacks_some_of_its_rows_is_a_warning(tmp_path):
    text = "# Time-averaged data for fix 1\n# TimeStep Number-of-rows\n# Row c\n100 2\n1 0.5\n2 7\n200 2\n1 1.5\n"
    assert codes(read(tmp_path, text)) == {"truncated_line"}
    assert not codes(read(tmp_path, text + "2 8\n"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_xvg_gives_the_averages_that_gromacs_prints(tmp_path, encoding, any_size):
    table = read(tmp_path, real("gromacs", "energy.xvg").replace("\n", "\r\n").encode(encoding))
    for line in real("gromacs", "averages.txt").splitlines():
        assert table.frame[line[:24].strip()].mean() == pytest.approx(float(line[24:].split()[0]), rel=1e-5)
    assert not table.findings


def test_xvg_cut_anywhere_in_its_last_line(tmp_path, any_size):
    text = real("gromacs", "energy.xvg")
    whole = read(tmp_path, text).frame
    for lost in (2, 5, 7, 8, 10, 20):
        table = read(tmp_path, text[:-lost])
        assert codes(table, "warning") == {"truncated_line"}
        assert table.frame.head(20).equals(whole.head(20))
    unended = read(tmp_path, text[:-1])
    assert unended.frame.equals(whole)
    assert not codes(unended, "warning")


def test_xvg_with_sets_words_and_a_short_row(tmp_path, any_size):
    rows = "".join(f"{time} 0.5 ALA-2\n\n" for time in range(20))
    table = read(tmp_path, f"@TYPE xy\n{rows}&\n{rows}&\n")
    assert table.frame.rows() == [(time, 0.5, "ALA-2", set) for set in (1, 2) for time in range(20)]
    assert table.place(20) == "data.csv, line 43"
    with pytest.raises(DataError, match="line 42: the row has 2 fields, not 3"):
        read(tmp_path, f"@TYPE xy\n{rows}1 2\n{rows}")
