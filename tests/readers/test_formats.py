"""One small file for each format. Those whose programs install are written by them; the rest follow their manuals."""

import contextlib
import io
import shutil
import sqlite3
import subprocess
import sys
import typing
import zipfile

import ciw
import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import need, read, samples

from workbench import DataError, WorkbenchError
from workbench.readers.formats import FORMATS
from workbench.spec.keys import Format


def omnet_run(name, rate, repetition, version):
    variables = f'attr iterationvars "$rate={rate}, $mode=\\"a b\\""\n' + (
        f"itervar rate {rate}\n" if version == 3 else ""
    )
    return f"run {name}\nattr configname General\n{variables}attr repetition {repetition}\nparam **.x 1\n\n"


VECTORS = (
    'vector 0 Net.q "queue length" ETV\nattr repetition 9\nvector 1 Net.q delay\n0\t1\t0\t2\n1\t0.5\t7\n0\t2\t1.5\t4\n'
)
SCALARS = "scalar Net.q sent\\ count 5\nscalar Net.q lost nan\nstatistic Net.q delay\nfield mean 2.5\nbin\t-inf\t0\n"
JAAMSIM_HEADER = "this.SimTime/1[h]\tthis.obj\t[Queue1].QueueLength\n"
LAMMPS_BLOCK = "Per MPI rank memory allocation (min/avg/max) = 3 | 3 | 3 Mbytes\n{}Loop time of 1 on 1 procs\n"
# name: the text, the format, the value, source keys, and the runs expected in each scenario
TEXTS = {
    **{
        f"vec {version}": (
            f"version {version}\n"
            + "".join(omnet_run(f"R-{i}", i // 2 + 1, i % 2, version) + VECTORS for i in range(4)),
            "omnetpp",
            "value",
            {"where": 'name == "queue length"'},
            [({"rate": 1}, [[2, 4], [2, 4]]), ({"rate": 2}, [[2, 4], [2, 4]])],
        )
        for version in (2, 3)
    },
    "sca": (
        "version 3\n" + omnet_run("R-0", 1, 0, 3) + SCALARS + omnet_run("R-1", 1, 1, 3) + SCALARS,
        "omnetpp",
        "value",
        {"where": 'name in ["sent count", "delay:mean"]', "scenario": "name"},
        [({"name": "sent count"}, [[5], [5]]), ({"name": "delay:mean"}, [[2.5], [2.5]])],
    ),
    "csv-r": (
        "run,type,module,name,attrname,attrvalue,vectime,vecvalue\n"
        + "".join(
            f'R-{i},itervar,,,n,{i},,\nR-{i},vector,Net.q,qlen,,,"0 1 2","{i} 5 6"\nR-{i},attr,Net.q,qlen,unit,s,,\n'
            for i in (1, 2)
        ),
        "omnetpp_csv",
        "value",
        {},
        [({"n": 1}, [[1, 5, 6]]), ({"n": 2}, [[2, 5, 6]])],
    ),
    "netlogo": (
        '"BehaviorSpace results (NetLogo 6.4.0)","Table version 2.0"\n"Fire.nlogo"\n"experiment"\n"01/02/2024"\n'
        '"min-pxcor","max-pxcor","min-pycor","max-pycor"\n"-5","5","-5","5"\n'
        '"[run number]","density","size","[step]","count turtles with [color = ""red""]"\n'
        '"2","50","3","0","1"\n"1","50","3","0","2"\n"3","60","3","0","3"\n"1","50","3","1","4"\n"2","50","3","1","5"\n',
        "netlogo",
        'count turtles with [color = "red"]',
        {},
        [({"density": 50}, [[1, 5], [2, 4]]), ({"density": 60}, [[3]])],
    ),
    "jaamsim dat": (
        "Scenario\tReplication\t[Q].Wait\t\t[Q].Length\t\n"
        "1\t1\t1.5[min]\t\t3\t\n1\t2\t2.5[min]\t\t4\t\n"
        "1\t\t2.0\t6.3\t3.5\t6.3\n2\t1\t9[min]\t\t1\t\n",
        "jaamsim",
        "[Q].Wait",
        {},
        [({"Scenario": 1}, [[1.5], [2.5]]), ({"Scenario": 2}, [[9]])],
    ),
    "jaamsim log": (
        "Simulation\tSoftwareName\tJaamSim\t-\nSimulation\tRunDuration\t8.0\th\n"
        + "".join(
            f"\n##### SCENARIO 1 - REPLICATION {i} #####\n\n{JAAMSIM_HEADER}0.5\tE1\t{i}\n0.75\tE2\t7\n" for i in (1, 2)
        ),
        "jaamsim",
        "[Queue1].QueueLength",
        {},
        [({}, [[1, 7], [2, 7]])],
    ),
    "cmdstan": (
        "# stan_version_major = 2\n#  save_warmup = 1\nlp__,mu.1\n-1,99\n"
        "# Adaptation terminated\n# 0.5\n-1,1\n-2,2\n# Elapsed\n",
        "cmdstan",
        "mu.1",
        {},
        [({}, [[1, 2]])],
    ),
    "cmdstan without adaptation": (
        "# stan_version_major = 2\n# num_warmup = 3\n# save_warmup = true\n# thin = 2\nlp__,mu\n-1,99\n-1,98\n-1,1\n",
        "cmdstan",
        "mu",
        {},
        [({}, [[1]])],
    ),
    "xvg": (
        '# gmx energy\n@TYPE xy\n@ s0 legend "Bond"\n@ s1 legend "Coul\\sSR\\N"\n 0.0  1  -5.5\n 2.0  2  -6.5\n&\n',
        "xvg",
        "CoulSR",
        {},
        [({}, [[-5.5, -6.5]])],
    ),
    "lammps log": (
        "LAMMPS (2 Aug 2023)\n"
        + LAMMPS_BLOCK.format("Step Press\n0 9\n")
        + LAMMPS_BLOCK.format("  Step Temp Press\n10 1.5 3\nWARNING: x (a.cpp:1)\n20 2.5 4\n"),
        "lammps",
        "Temp",
        {},
        [({}, [[1.5, 2.5]])],
    ),
    "lammps vectors": (
        "# Time-averaged data for fix 1\n# TimeStep Number-of-rows\n# Row c_r\n100 2\n1 0.5\n2 7\n200 2\n1 1.5\n2 8\n",
        "lammps",
        "c_r",
        {"where": "Row == 2"},
        [({}, [[7, 8]])],
    ),
    "ns-3": (
        "+1e+08ns 536\n+2.00001e+08ns 1072\n+2e+09ns 536\n",
        "ns3",
        "value + time",
        {},
        [({}, [[536.1, 1072.200001, 538]])],
    ),
    "ns-3 events": (
        "+ 2 /NodeList/0/DeviceList/0/TxQueue/Enqueue ns3::Ipv4Header (ttl 64 length: 1052)\n"
        "r 2.1 /NodeList/1/MacRx (length: 40)\n",
        "ns3",
        "length",
        {"where": 'event == "r"'},
        [({}, [[40]])],
    ),
    "jsonl": (
        '{"run": 1, "s": {"wait": 1}}\n\n{"run": 2, "s": {"wait": 2.5}, "x": [1]}\n{"ru',
        "jsonl",
        "s.wait",
        {"replication": "run"},
        [({}, [[1], [2.5]])],
    ),
}


def test_the_spec_and_the_table_know_the_same_formats():
    assert set(typing.get_args(Format)) == {format.name for format in FORMATS} - {"refused"} | {"csv", "tsv"}


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize("name", TEXTS)
def test_text_formats_are_detected_and_give_their_runs_and_scenarios(tmp_path, name, line_end):
    text, format, value, keys, expected = TEXTS[name]
    text = text.replace("\n", line_end)
    assert read(tmp_path, text).format == format
    found = samples(tmp_path, text, value, **keys)
    assert [(item.scenario, [run.round(9).tolist() for run in item.sample.split()]) for item in found] == expected


@pytest.mark.parametrize("name", TEXTS)
@given(data=st.data())
def test_a_damaged_file_gives_a_table_or_a_workbench_error(tmp_path, name, data):
    text, format, value, keys, _ = TEXTS[name]
    start = data.draw(st.integers(0, len(text)))
    damaged = (
        text[:start] + data.draw(st.text('1a \t\n",#', max_size=3)) + text[start + data.draw(st.integers(0, 400)) :]
    )
    with contextlib.suppress(WorkbenchError):
        assert all(len(item.sample.values) for item in samples(tmp_path, damaged, value, format=format, **keys))


def test_mixed_signals_are_a_warning(tmp_path):
    assert "mixed_signals" in {finding.code for finding in samples(tmp_path, TEXTS["vec 3"][0], "value")[0].findings}


def test_an_earlier_lammps_block(tmp_path):
    assert samples(tmp_path, TEXTS["lammps log"][0], "Press", block=1)[0].sample.values.tolist() == [9]


FRAME = pl.DataFrame({"run": [1, 1, 2], "wait": [0.1234567890123456, 2.0, 3.5]})
WRITERS = {
    "parquet": FRAME.write_parquet,
    "arrow": FRAME.write_ipc,
    "arrow stream": FRAME.write_ipc_stream,
    "json": FRAME.write_json,
    "npy": lambda stream: np.save(stream, FRAME.to_numpy(structured=True)),
    "npz": lambda stream: np.savez(stream, run=FRAME["run"], wait=FRAME["wait"]),
    "xlsx": lambda stream: pd.DataFrame(FRAME.to_dict(as_series=False)).to_excel(
        stream, startrow=2, startcol=1, index=False
    ),
}


@pytest.mark.parametrize("name", WRITERS)
def test_binary_formats_whole_and_cut_short(tmp_path, name):
    WRITERS[name](stream := io.BytesIO())
    content = stream.getvalue()
    sample = samples(tmp_path, content, "wait", replication="run")[0].sample
    assert (sample.values.tolist(), sample.lengths.tolist()) == (FRAME["wait"].to_list(), [2, 1])
    with pytest.raises(DataError, match=r"data\.csv"):
        samples(tmp_path, content[: len(content) // 2], "wait")


def test_a_pickle_in_an_npy_file_is_refused(tmp_path):
    np.save(stream := io.BytesIO(), np.array([{}], dtype=object))
    with pytest.raises(DataError, match="not a valid npy"):
        read(tmp_path, stream.getvalue())


def test_a_workbook_with_a_cover_sheet_two_header_rows_and_a_wrong_size(tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    book.active.append(["About this export"])
    sheet = book.create_sheet("Results")
    for row in (
        ["", "Triage", None, "Ward", None],
        ["Run", "Mean", "Max", "Mean", "Max"],
        [1, 2.5, 9, 3, 8],
        [2, 3.5, 9, 4, 7],
    ):
        sheet.append(row)
    book.save(saved := io.BytesIO())
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(wrong := io.BytesIO(), "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b'ref="A1:E4"', b'ref="A1"'))
    assert samples(tmp_path, wrong.getvalue(), "Ward Mean")[0].sample.values.tolist() == [3, 4]
    with pytest.raises(DataError, match='Did you mean "Results"'):
        read(tmp_path, wrong.getvalue(), sheet="Result")
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(DataError, match=r"pip install '\.\[excel\]'"):
        read(tmp_path, wrong.getvalue())


def test_sqlite(tmp_path):
    with contextlib.closing(sqlite3.connect(tmp_path / "db")) as database:
        database.executescript('create table "a ""b" (x); insert into "a ""b" values (1), (2.5); create table c (y);')
    content = (tmp_path / "db").read_bytes()
    with pytest.raises(DataError, match=r"holds 2 tables\. Set `table`"):
        read(tmp_path, content)
    assert samples(tmp_path, content, "x", table='a "b')[0].sample.values.tolist() == [1, 2.5]


def test_files_written_by_r(tmp_path):
    need(shutil.which("Rscript"), "Rscript")
    script = """d <- data.frame(run = c(1L, 1L, 2L, NA), ward = factor(c("A b", "C", "A b", "C")),
        wait = c(0.5, NA, 1e-5, 2))
        write.csv(d, "1"); write.csv2(d, "2"); write.table(d, "3"); saveRDS(d, "4"); saveRDS(d, "5", compress = FALSE)
        tibble <- structure(d, class = c("tbl_df", "tbl", "data.frame"))
        saveRDS(list(seed = 1, visits = tibble), "6", compress = "xz")"""
    subprocess.run(["Rscript", "--vanilla", "-e", script], cwd=tmp_path, check=True)
    for name in "123456":
        (found,) = samples(tmp_path, (tmp_path / name).read_bytes(), "wait", replication="run", where='ward == "A b"')
        assert (found.sample.values.tolist(), found.sample.runs) == ([0.5, 1e-5], 2)


def test_ciw_records_are_put_in_order_of_arrival(tmp_path):
    ciw.seed(1)
    times = {"arrival_distributions": [ciw.dists.Exponential(2)], "service_distributions": [ciw.dists.Exponential(1)]}
    simulation = ciw.Simulation(ciw.create_network(number_of_servers=[3], **times))
    simulation.simulate_until_max_time(50)
    records = pd.DataFrame(simulation.get_all_records())
    assert not records.arrival_date.is_monotonic_increasing
    (found,) = samples(tmp_path, records.to_csv(), "waiting_time", time="arrival_date")
    assert found.sample.values.tolist() == records.sort_values("arrival_date").waiting_time.tolist()


def test_the_example_csv_is_what_the_simpy_model_writes(tmp_path, root):
    subprocess.run([sys.executable, shutil.copy(root / "specs/clinic/model.py", tmp_path)], check=True)
    assert (tmp_path / "visits.csv").read_text() == (root / "specs/clinic/visits.csv").read_text()
