"""What NetLogo, JaamSim, OMNeT++ and CmdStan write that could be misread. The files follow the programs' sources."""

import csv
import io

import polars as pl
import pytest
from support import codes, read, samples

from workbench import DataError
from workbench.readers.files import DataFile
from workbench.readers.reading import read_files
from workbench.readers.simulators import stretches
from workbench.readers.simulators.seeds import is_seed
from workbench.spec.keys import Shaping


def quoted(rows):
    csv.writer(stream := io.StringIO(), quoting=csv.QUOTE_ALL, lineterminator="\n").writerows(rows)
    return stream.getvalue()


def netlogo(*rows):
    return quoted([["BehaviorSpace results (NetLogo 6.1.1)"], ["m.nlogo"], ["e"], ["date"], ["x"], ["0"], *rows])


def runs(folder, text, value, **keys):
    found = samples(folder, text, value, **keys)
    return [(item.scenario, [run.tolist() for run in item.sample.split()]) for item in found]


@pytest.mark.parametrize("name", ["SEED", "random-seed", "rngSeed", "seedset", "seed0", "network-seed", "seed_value"])
def test_names_of_random_seeds(name):
    assert is_seed(pl.Series(name, [1, 2]))
    assert not is_seed(pl.Series(name, [0.1, 0.2]))


@pytest.mark.parametrize("name", ["initial-seeds", "numSeeds", "seed-rate", "seeders", "initial-seed", "proceed"])
def test_names_of_factors(name):
    assert not is_seed(pl.Series(name, [1, 2]))


@pytest.mark.parametrize(
    ("name", "levels", "results", "scenario", "warnings"),
    [
        ("seed", [1, 2, 3, 4], [5, 6, 7, 8], [], set()),
        ("initial-seeds", [1, 2, 3, 4], [5, 6, 7, 8], ["initial-seeds"], set()),
        ("seed", [1, 1, 2, 2], [5, 6, 7, 8], ["seed"], set()),
        ("seed", [1, 1, 2, 2], [5, 5, 7, 7], [], {"repeated_seeds"}),
    ],
)
def test_netlogo_seeds_are_told_by_name_and_by_what_they_do(tmp_path, name, levels, results, scenario, warnings):
    rows = [[run, level, 9, result] for run, (level, result) in enumerate(zip(levels, results, strict=True), 1)]
    text = netlogo(["[run number]", name, "[step]", "plants"], *rows)
    table = read(tmp_path, text)
    assert (table.scenario, codes(table, "warning"), codes(table, "note")) == (scenario, warnings, {"seed_variable"})
    assert len(runs(tmp_path, text, "plants", scenario=[])) == 1  # as the note advises


TABLE = [
    ["[run number]", "rule", "[step]", "sheep", "wolves"],
    *([1, '"a b"', step, 10 + step, 20 + step] for step in range(3)),
    *([2, '"c"', step, 30 + step, 40 + step] for step in range(2)),
]
NEW_SHEET = [
    ["[run number]", 1, 1, 1, 2, 2, 2],
    ["rule", '"a b"', "", "", '"c"', "", ""],
    ["[reporter]", *["[step]", "sheep", "wolves"] * 2],
    ["[final]", 2, 12, 22, 1, 31, 41],
    ["[total steps]", 2, 2, 2, 1, 1, 1],
    [],
    ["[all run data]", *["[step]", "sheep", "wolves"] * 2],
    ["", 0, 10, 20, 0, 30, 40],
    ["", 1, 11, 21, 1, 31, 41],
    ["", 2, 12, 22, "", "", ""],
]
OLD_TOP = [["[run number]", 1, 1, 2, 2], ["rule", '"a b"', "", '"c"', ""], ["[steps]", 2, 2, 1, 1], []]
OLD_SHEET = [
    *OLD_TOP,
    ["[all run data]", *["sheep", "wolves"] * 2],
    ["", 10, 20, 30, 40],
    ["", 11, 21, 31, 41],
    ["", 12, 22, "", ""],
]
OLD_FINAL = [*OLD_TOP, ["[initial & final values]", *["sheep", "wolves"] * 2], ["", 12, 22, 31, 41]]
NEW_FINAL = [*NEW_SHEET[:2], *NEW_SHEET[4:6], ["[final value]", *NEW_SHEET[6][1:]], ["", *NEW_SHEET[3][1:]]]


def test_netlogo_strings_lose_their_own_quotes(tmp_path):
    assert runs(tmp_path, netlogo(*TABLE), "sheep", where='rule == "a b"') == [({"rule": "a b"}, [[10, 11, 12]])]


@pytest.mark.parametrize("wrapped", [False, True])
@pytest.mark.parametrize(
    ("sheet", "rows"), [(NEW_SHEET, range(5)), (OLD_SHEET, range(5)), (NEW_FINAL, [2, 4]), (OLD_FINAL, [2, 4])]
)
def test_a_netlogo_spreadsheet_gives_the_table_of_table_output(tmp_path, sheet, rows, wrapped):
    text = netlogo(*sheet)
    table = read(tmp_path, quoted([line] for line in text.splitlines()) if wrapped else text)
    assert table.frame.equals(read(tmp_path, netlogo(*TABLE)).frame[list(rows)])
    assert (table.format, table.scenario, table.time, table.findings) == ("netlogo", ["rule"], "[step]", [])


@pytest.mark.parametrize("sheet", [NEW_SHEET, OLD_SHEET])
def test_a_netlogo_spreadsheet_that_lacks_its_last_steps(tmp_path, sheet):
    assert codes(read(tmp_path, netlogo(*sheet[:-1])), "warning") == {"truncated_line"}
    with pytest.raises(DataError, match="no whole row of values"):
        read(tmp_path, netlogo(*sheet[:-3]))


WAITS = [[1.5, 2.25, 6.0], [7.0, 9.5, 7.5]]


def unlabelled(waits, half_width):
    blank, filled = ("\t", "\t0.7") if half_width else ("", "")
    lines = [f"[Q].Wait{blank}\t[Q].Size{blank}"]
    for own in waits:
        lines += [f"{wait}[min]{blank}\t3.0{blank}" for wait in own]
        lines.append(f"{sum(own) / len(own)}{filled}\t3.0{filled}")
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize("half_width", [True, False])
@pytest.mark.parametrize("waits", [WAITS, [[1.5, 2.25, 6.1], [7.0, 9.54321]], [[2, 4, 3, 7], [1, 1, 1, 5]]])
def test_jaamsim_summary_rows_without_labels_end_their_scenarios(tmp_path, waits, half_width):
    expected = [({"Scenario": number}, [[wait] for wait in own]) for number, own in enumerate(waits, 1)]
    assert runs(tmp_path, unlabelled(waits, half_width), "[Q].Wait") == expected


def test_jaamsim_rows_that_are_no_means_are_all_kept(tmp_path):
    table = read(tmp_path, "[Q].Size\n2\n4\n3\n9\n1\n")
    assert (table.frame["[Q].Size"].to_list(), table.findings) == ([2, 4, 3, 9, 1], [])


def test_jaamsim_means_without_their_runs_are_a_warning(tmp_path):
    assert codes(read(tmp_path, "Scenario\t[Q].Wait\t\n1\t2.5\t0.3\n2\t3.5\t0.4\n")) == {"jaamsim_layout"}
    assert not codes(read(tmp_path, "Scenario\tReplication\t[Q].Wait\t\n1\t1\t2.5\t\n2\t1\t3.5\t\n"))


@pytest.mark.parametrize("written", ['[S].Times("Idle")', '[S].Times(""Idle"")', '"[S].Times(""Idle"")"'])
@pytest.mark.parametrize("text", ["fast", '"fast"', '""fast""', '"""fast"""'])
def test_jaamsim_quotes(tmp_path, written, text):
    table = read(tmp_path, f"Scenario\tReplication\t{written}\t[S].Mode\n1\t1\t2.5\t{text}\n")
    assert table.frame.row(0, named=True) == {
        "Scenario": 1,
        "Replication": 1,
        '[S].Times("Idle")': 2.5,
        "[S].Mode": "fast",
    }
    assert table.find(written) == '[S].Times("Idle")'


def jaamsim_log(scenario, replication):
    numbers = f"Simulation\tScenarioNumber\t{scenario}.0\t-\nSimulation\tReplicationNumber\t{replication}.0\t-\n"
    return f"{numbers}\nthis.SimTime/1[h]\t[Q].Size\n0.0\t{scenario}.25\n0.5\t{replication}.75\n"


def test_a_jaamsim_log_for_each_run(tmp_path):
    labels, files = [(1, 1), (1, 2), (2, 1)], []
    for index, label in enumerate(labels):
        (tmp_path / str(index)).write_text(jaamsim_log(*label))
        files.append(DataFile(tmp_path / str(index), str(index)))
    joined = read(tmp_path, "".join(jaamsim_log(*label) for label in labels))
    for table in (read_files(files, Shaping()), joined):
        assert table.frame.select(*table.scenario, table.replication).rows()[::2] == labels
        assert not table.findings
    assert codes(read(tmp_path, jaamsim_log(1, 1) + "0.0\t4.25\n")) == {"jaamsim_layout"}


def scalars(variable):
    run = "run R{0}\nattr configname C\nitervar {1} {0}\nscalar Net.q delay {0}.125\n"
    return "version 3\n" + "".join(run.format(level, variable) for level in (1, 2, 3))


def test_an_omnetpp_seed_makes_replications(tmp_path):
    assert runs(tmp_path, scalars("seed"), "value") == [({}, [[1.125], [2.125], [3.125]])]
    assert len(runs(tmp_path, scalars("numSeeds"), "value")) == 3
    assert len(runs(tmp_path, scalars("seed"), "value", scenario=["seed"])) == 3


@pytest.mark.parametrize("piece", [16, 1_000_000])
@pytest.mark.parametrize(("space", "columns"), [("\t", "ETV"), ("  ", "ETV"), ("\t", "TV")])
def test_omnetpp_vectors_in_any_layout(tmp_path, monkeypatch, piece, space, columns):
    monkeypatch.setattr(stretches, "PIECE_BYTES", piece)
    event = "5 " * (columns == "ETV")
    data = f"0 1 0.5 2\n\n1 {event}1 nan\n0 2 1.5 -4e-3\n".replace(" ", space)
    text = f"version 2\nrun A\nvector 0 m a ETV\nvector 1 m b {columns}\n{data}run B\nvector 0 m b\n0 3 7\n"
    table = read(tmp_path, text)
    expected = [("A", "a", 0.5, 2), ("A", "b", 1, None), ("A", "a", 1.5, -0.004), ("B", "b", 3, 7)]
    assert table.frame.select("run", "name", "time", "value").rows() == expected
    assert table.place(2) == "data.csv, line 8"
    for bad in ("1\t3\t7", "0\t3", "0\t3\t7\t8", "0\t3\t7x"):
        with pytest.raises(DataError, match="line 12"):
            read(tmp_path, f"{text}{bad}\n0\t4\t1\n")


CSV_R = "run,type,module,name,attrname,attrvalue,vectime,vecvalue\n"


def test_omnetpp_cells_of_many_lines_and_many_values(tmp_path):
    numbers, xml = " ".join(map(str, range(50_000))), "<a b=''c,d''/>\n".replace("'", '"') * 200
    text = f'{CSV_R}R,config,,,routes,"{xml}",,\nR,vector,m,a,,,"{numbers}","{numbers}"\n'
    assert read(tmp_path, text).frame["value"].to_list() == list(range(50_000))
    with pytest.raises(DataError, match="line 2: a quote"):
        read(tmp_path, text.replace('",,\n', ",,\n"))


def stan(method):
    return f"# stan_version_major = 2\n# method = {method}\nlp__,mu\n0,9.125\n-1,1.125\n-2,2.125\n"


@pytest.mark.parametrize(
    ("method", "count"), [("variational", 2), ("pathfinder", 3), ("laplace", 3), ("generate_quantities", 3), ("new", 3)]
)
def test_only_the_sampler_gives_a_reliable_mean(tmp_path, method, count):
    (found,) = samples(tmp_path, stan(method), "mu")
    assert (codes(found, "warning"), len(found.sample.values)) == ({"stan_method"}, count)
    assert not codes(read(tmp_path, stan("sample (Default)")))


def test_stan_files_without_one_chain_of_draws_are_refused(tmp_path):
    with pytest.raises(DataError, match="optimiser's iterations"):
        read(tmp_path, stan("optimize"))
    with pytest.raises(DataError, match="line 9: a second chain"):
        read(tmp_path, stan("sample") * 2)


ENDING_IN_A_NUMBER = {
    "netlogo": netlogo(*TABLE),
    "netlogo saved again": netlogo(*TABLE).replace('"', ""),
    "netlogo spreadsheet": netlogo(*NEW_SHEET[:3], ["[final]", *NEW_SHEET[-2][1:]], *NEW_SHEET[4:-1]),
    "jaamsim dat": "Scenario\tReplication\t[Q].Wait\n1\t1\t12.125\n1\t2\t13.375\n",
    "jaamsim log": jaamsim_log(1, 1),
    "cmdstan": stan("sample"),
    "sca": scalars("rate"),
    "vec": "version 3\nrun A\nvector 0 m a ETV\n0\t1\t0.5\t12.125\n0\t2\t1.5\t13.375\n",
    "csv-r vectors": f'{CSV_R}R,vector,m,a,,,"0 1","2 3"\nS,vector,m,a,,,"0 1","2 345"\n',
    "csv-r scalars": "run,type,module,name,attrname,attrvalue,value\nR,scalar,m,a,,,1.125\nS,scalar,m,a,,,2.375\n",
    "ave/time": "# Time-averaged data for fix 1\n# TimeStep c\n10 1.125\n20 2.375\n",
    "ns-3 events": "+ 2 /NodeList/0/Tx (length: 1052)\nr 2.1 /NodeList/1/Rx (length: 1052)\n",
}


@pytest.mark.parametrize("name", ENDING_IN_A_NUMBER)
def test_a_last_line_cut_anywhere_is_a_warning_and_a_whole_one_is_not(tmp_path, name):
    text = ENDING_IN_A_NUMBER[name]
    whole, unended = read(tmp_path, text), read(tmp_path, text[:-1])
    assert unended.frame.equals(whole.frame)
    assert not codes(whole, "warning") | codes(unended, "warning")
    for lost in range(2, len(text.splitlines()[-1]) + 1):
        assert "truncated_line" in codes(read(tmp_path, text[:-lost]), "warning"), text[:-lost]


def test_a_last_number_that_may_be_whole_is_kept_with_a_warning(tmp_path):
    text = "Scenario\tReplication\t[Q].Wait\n1\t1\t2.5\n1\t2\t3.125\n1\t3\t4.5"
    table = read(tmp_path, text)
    assert (table.frame.height, codes(table, "warning")) == (3, {"truncated_line"})
    assert not codes(read(tmp_path, text + "\n"))
