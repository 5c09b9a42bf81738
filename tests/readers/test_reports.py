"""Arena, AMBER, CODA, netCDF and the kinds that are refused. scripts/fixtures/ writes the files in real/."""

import gzip
import io
import pickle
import shutil
import tarfile
import zipfile
from pathlib import Path

import h5py
import matplotlib.figure
import numpy as np
import pandas as pd
import pytest
import scipy.io
from support import read, samples

from workbench import DataError
from workbench.readers.files import find_files
from workbench.readers.reading import read_files
from workbench.spec.keys import Shaping

REAL = Path(__file__).parent / "real"


def codes(table, severity="warning"):
    return [finding.code for finding in table.findings if finding.severity == severity]


def arena_run(number, wait, ended=480.0):
    return f"""
                              ARENA Simulation Results
                          Summary for Replication {number} of 3

Project: Bay 7                               Run execution date : 1/2/2024
Replication ended at time      : {ended} Minutes

                                   TALLY VARIABLES

Identifier                  Average   Half Width  Minimum    Maximum   Observations
___________________________________________________________________________________

Desk 2.Queue.WaitingTime    {wait:<10} (Insuf)    .00000     9.0000         93
Slack                       -1.2500E-045.0000E-05 -3.000     .10000         12
Never                          --         --         --         --           0

                                     COUNTERS

Identifier                    Count   Limit
_____________________________________________

Record 1                        {40 + number}  Infinite
Slack                            7       100

                                    FREQUENCIES

Identifier        Category     Number   AvgTime    Percent    Percent
_____________________________________________________________________

STATE(Desk 2)     BUSY             12   3.0000     75.00      75.00

                                      OUTPUTS

Identifier                   Value
_____________________________________________

System.NumberOut            {90 + number}.000
"""


WAITS = [".96873", "4.9982E-04", "12.500"]
CLOSING = """
                          Output Summary for 3 Replications
Identifier                 Average    Half-width Minimum    Maximum # Replications
System.NumberOut            92.000     2.4841     91.000     93.000     3
Simulation run complete.
"""
ARENA = "".join(arena_run(number, wait) for number, wait in enumerate(WAITS, 1)) + CLOSING
STATISTICS = (
    '"Statistic Name","Statistic Type","Rep 1","Rep 2","Rep 3"\n"Out","OUTPUT",7,8,9\n"Wait 2","TALLY",1.5,,.25\n'
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_an_arena_report_has_a_row_for_each_replication(tmp_path, encoding):
    table = read(tmp_path, ARENA.replace("\n", "\r\n").encode(encoding))
    assert table.frame.drop("file").to_dict(as_series=False) == {
        "replication": [1, 2, 3],
        "Desk 2.Queue.WaitingTime": [0.96873, 0.00049982, 12.5],
        "Slack": [-0.000125] * 3,
        "Never": [None] * 3,
        "Record 1": [41, 42, 43],
        "Slack_2": [7] * 3,
        "System.NumberOut": [91, 92, 93],
    }
    assert (table.replication, codes(table)) == ("replication", [])
    assert codes(table, "note") == ["skipped_lines", "repeated_name"]


def test_an_arena_report_cut_short_loses_its_last_replication(tmp_path):
    table = read(tmp_path, ARENA[: ARENA.index("93.000") + 1])
    assert (table.frame["System.NumberOut"].to_list(), codes(table)) == ([91, 92], ["truncated_line"])
    mended = read(tmp_path, ARENA[: ARENA.index("Summary for Replication 3")])
    assert (codes(mended), "fewer_replications" in codes(mended, "note")) == ([], True)


def test_arena_replications_on_one_clock_are_not_independent(tmp_path):
    text = "".join(arena_run(number, wait, 480.0 * number) for number, wait in enumerate(WAITS, 1))
    assert codes(read(tmp_path, text)) == ["continued_replications"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ARENA Simulation Results\n" + CLOSING, "summary of all runs gives no interval"),
        (ARENA + ARENA, "a second report starts here"),
        (ARENA.replace("41  Infinite", "41"), "line 22: expected an identifier and 2 numbers"),
        (STATISTICS.replace("1.5", "1,5"), "line 3: the row has 6 fields"),
    ],
)
def test_arena_files_that_are_refused(tmp_path, text, message):
    with pytest.raises(DataError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize("text", [STATISTICS, STATISTICS.replace(",", ";").replace(".", ",")])
def test_arenas_statistics_are_columns_and_not_replications(tmp_path, text):
    table = read(tmp_path, text)
    assert table.frame.drop("file").rows() == [(1, 7, 1.5), (2, 8, None), (3, 9, 0.25)]
    assert not table.findings
    assert codes(read(tmp_path, text[:-2]), "note") == ["truncated_line"]
    assert codes(read(tmp_path, text[:-7])) == ["truncated_line"]


def test_arenas_statistics_saved_again_with_thousands_separators(tmp_path):
    text = STATISTICS.replace("7,8,9", '"1,700",8,9').replace("Statistic Name", " STATISTIC NAME")
    assert samples(tmp_path, text, "Out")[0].sample.values.tolist() == [1700, 8, 9]


def test_each_arena_file_is_a_scenario(tmp_path):
    for name in ("base.csv", "more.csv"):
        (tmp_path / name).write_text(STATISTICS)
    table = read_files(find_files(["*.csv"], tmp_path), Shaping())
    assert table.frame.select(table.scenario).to_series().to_list() == ["base.csv"] * 3 + ["more.csv"] * 3


def amber_step(step, temperature, banner=""):
    return f"""{banner}

 NSTEP = {step:8}   TIME(PS) = {step / 500:11.3f}  TEMP(K) = {temperature:8.2f}  PRESS =-12345.6
 1-4 NB =         9.2337  1-4 EEL =       -54.1394  VDWAALS    = **************
 EAMBER (non-restraint)  =    -2397.9004
                                                    Density    =         0.9869
 Ewald error estimate:   0.1234E-03
 ------------------------------------------------------------------------------
"""


def amber_summary(step):
    averages = amber_step(step, 999, "      A V E R A G E S   O V E R     750 S T E P S")
    return averages + amber_step(step, 1, "      R M S  F L U C T U A T I O N S")


AMBER_TOP = "          Amber 22 PMEMD                              2022\n\n nstlim = 1500, temp0 = 300.0\n"
AMBER = AMBER_TOP + amber_step(500, 301) + amber_summary(750) + amber_step(1000, 302) + amber_step(1500, 303)


def test_ambers_averages_and_fluctuations_are_not_steps(tmp_path):
    table = read(tmp_path, AMBER + amber_summary(1500))
    assert table.frame.select("NSTEP", table.time, "TEMP(K)").rows() == [(500, 1, 301), (1000, 2, 302), (1500, 3, 303)]
    others = table.frame.select("PRESS", "1-4 EEL", "EAMBER (non-restraint)", "Density")
    assert others.row(0) == (-12345.6, -54.1394, -2397.9004, 0.9869)
    assert (table.horizon, codes(table)) == ("steady_state", [])
    with pytest.raises(DataError, match=r'"\*+" is not a number'):
        samples(tmp_path, AMBER, "VDWAALS")


def test_amber_cut_short_or_without_dynamics(tmp_path):
    table = read(tmp_path, AMBER[: AMBER.rindex("69")])
    assert (table.frame.height, codes(table)) == (2, ["truncated_line"])
    with pytest.raises(DataError, match="minimisation"):
        read(tmp_path, AMBER_TOP + "   NSTEP       ENERGY\n      1       3.1E+03\n")


def test_ambers_two_regions_are_not_mixed_in_silence(tmp_path):
    steps = [amber_step(step, 300 + region, f"| TI region  {region}") for step in (1, 2) for region in (1, 2)]
    text = AMBER_TOP + "".join(steps)
    assert "mixed_signals" in codes(samples(tmp_path, text, "TEMP(K)")[0])
    (found,) = samples(tmp_path, text, "TEMP(K)", where="region == 2")
    assert (found.sample.values.tolist(), codes(found)) == ([302, 302], [])


def test_coda_chains_written_by_jags():
    table = read_files(find_files(["CODAchain*.txt"], REAL / "jags"), Shaping())
    frame = table.frame
    assert (table.format, list(table.parts), table.findings) == ("coda", [0, 10], [])
    assert frame["iteration"].to_list() == list(range(101, 120, 2)) * 2
    assert frame["mu"][10:].to_list() == np.loadtxt(REAL / "jags/CODAchain2.txt")[:10, 1].tolist()
    assert [round(frame[name].mean(), -1) for name in ("theta[1]", "theta[2]")] == [100, 200]
    # The model has late = mu + 1000, and it was monitored from the fifth draw.
    assert (frame["late"] - frame["mu"]).round(1).to_list() == ([None] * 4 + [1000] * 6) * 2


def test_coda_needs_its_own_index_and_whole_chains(tmp_path):
    chain = (REAL / "jags/CODAchain1.txt").read_text()
    with pytest.raises(DataError, match="no index beside it"):
        read(tmp_path, chain, "CODAchain1.txt")
    assert read(tmp_path, "1 0.5\n2 0.7\n3 0.1\n", "chain1.txt").format == "delimited"
    index = Path(shutil.copy(REAL / "jags/CODAindex.txt", tmp_path))
    with pytest.raises(DataError, match=r"has 35 lines, but CODAindex\.txt lists 36"):
        read(tmp_path, chain[: chain.rindex("119 ")], "CODAchain1.txt")
    with pytest.raises(DataError, match="Name only the chains"):
        read(tmp_path, index.read_text(), index.name)
    index.write_text("a 1 18\nb 19 36\n")
    with pytest.raises(DataError, match="of another run"):
        read(tmp_path, chain, "CODAchain1.txt")


FIT = gzip.decompress((REAL / "arviz/fit.nc.gz").read_bytes())


def test_netcdf_written_by_arviz(tmp_path):
    for value, element in {"mu": 0, "theta[Süd]": 1, "grid[1, 0]": 3, "grid[0,2]": 2}.items():
        (found,) = samples(tmp_path, FIT, value)
        expected = [[1000 * chain + 10 * draw + element for draw in range(5)] for chain in range(2)]
        assert [run.tolist() for run in found.sample.split()] == expected
    assert "stan_warmup" in codes(found, "note")
    assert read(tmp_path, FIT, table="warmup_posterior").frame["mu"].to_list() == [0, -10, -20, -1000, -1010, -1020]
    assert read(tmp_path, FIT, table="sample_stats").frame["diverging"].arg_true().to_list() == [7]
    with pytest.raises(DataError, match='no table "observed_data"'):
        read(tmp_path, FIT, table="observed_data")


def test_divergences_are_a_warning(tmp_path):
    assert codes(read(tmp_path, FIT)) == ["divergent_draws"]
    with h5py.File(stream := io.BytesIO(FIT), "r+") as stored:
        stored["sample_stats/diverging"][...] = 0
    assert codes(read(tmp_path, stream.getvalue())) == []


def zipped(member):
    def write(path):
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr(member, "a,b\n1,2\n")

    return write


def tarred(path):
    with tarfile.open(path, "w:gz") as archive:
        archive.add(REAL / "mesa/final.csv", "final.csv")


def hdf5(path):
    with h5py.File(path, "w") as stored:
        stored["wait"] = np.arange(3.0)


def holding(content):
    return lambda path: path.write_bytes(content)


FOREIGN = {
    "MATLAB": lambda path: scipy.io.savemat(path, {"x": np.arange(3)}),
    "classic netCDF": lambda path: scipy.io.netcdf_file(path, "w").close(),
    "HDF5": hdf5,
    "pickle": holding(pickle.dumps([1, 2])),
    "PDF": lambda path: matplotlib.figure.Figure().savefig(path, format="pdf"),
    "HTML": holding(pd.DataFrame({"x": [1]}).to_html().encode()),
    "Stata": lambda path: pd.DataFrame({"x": [1]}).to_stata(path, version=117),
    "zip archive": zipped("runs.csv"),
    "OpenDocument": zipped("content.xml"),
    "tar archive": tarred,
    "GROMACS energy": holding((-55555).to_bytes(4, signed=True) + bytes(40)),
    "GROMACS trajectory": holding((1995).to_bytes(4) + bytes(40)),
    "Access": holding(b"\0\x01\0\0Standard Jet DB\0"),
    "Arena": holding(b" 201 Wait\r\n" + bytes(range(1, 9)) * 4),
    "Git LFS": holding(b"version https://git-lfs.github.com/spec/v1\n"),
}


@pytest.mark.parametrize("kind", FOREIGN)
def test_a_known_kind_is_refused_by_name(tmp_path, kind):
    FOREIGN[kind](path := tmp_path / "written")
    with pytest.raises(DataError, match=rf"out\.dat is .*{kind}.* does not read\. \w"):
        read(tmp_path, path.read_bytes(), "out.dat")


@pytest.mark.parametrize("header", ["CDF,x", "<E> <M>", "root,x", "MATLAB,x"])
def test_text_that_only_starts_like_another_kind(tmp_path, header):
    text = f"{header}\n" + ("1,2\n3,4\n" if "," in header else "1 2\n3 4\n")
    assert read(tmp_path, text.encode("utf-16"), "out.dat").frame.rows() == [(1, 2), (3, 4)]
    assert read(tmp_path, text, "out.dat").frame.rows() == [(1, 2), (3, 4)]
