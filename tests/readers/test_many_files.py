"""A file means the same whether it is read in full or as one of many that are written alike."""

import random
import statistics

import pytest

from workbench.errors import DataError
from workbench.readers import footer
from workbench.readers.alike import AlikeFiles
from workbench.readers.files import DataFile, find_files
from workbench.readers.layout import Layout
from workbench.readers.reading import read_file, read_files
from workbench.spec.keys import Reading

COLUMNS = {
    "customer": lambda rng, row: str(row + 1),
    "wait": lambda rng, row: f"{rng.expovariate(1):.4f}",
    "tiny": lambda rng, row: f"{rng.random() * 1e-7:.3e}",
    "count": lambda rng, row: str(rng.randrange(4)),
    "scenario": lambda rng, row: rng.choice(["1.1", "2.50"]),
    "ward": lambda rng, row: rng.choice(["north", "high load", "Run 7"]),
    "quoted": lambda rng, row: f'"{row}"',
    "served": lambda rng, row: rng.choice(["True", "false"]),
    "day": lambda rng, row: f"2024-01-{row % 28 + 1:02} 08:00",
}
ODD_CELLS = [
    "",
    "NA",
    "nan",
    "inf",
    "n/a",
    "Total",
    "mean",
    "#3",
    "1.10",
    "01",
    "1,5",
    "1.234",
    " 7 ",
    '"',
    "é",
    "9" * 20,
]
ODD_LINES = ["", "# done", "Total", "Loop time of 3", ",,", "1"]


def summary_of(rows, statistic):
    def of(cells):
        try:
            return f"{statistic([float(cell) for cell in cells]):.6g}"
        except ValueError:
            return cells[-1]

    return [of(cells) for cells in zip(*rows, strict=True)]


def written(rng, names, dialect, spoilt):
    delimiter, decimal, line_end = dialect
    rows = [[COLUMNS[name](rng, row) for name in names] for row in range(rng.choice([2, 5, 30]))]
    fault = rng.randrange(8) if spoilt else None
    if fault == 0:
        rows.append(summary_of(rows, rng.choice([statistics.mean, sum, statistics.stdev])))
    elif fault in (1, 2, 3, 4):
        rng.choice([rows[-1], rng.choice(rows)])[rng.randrange(len(names))] = rng.choice(ODD_CELLS)
    lines = [delimiter.join(cell.replace(".", decimal) for cell in row) for row in [names, *rows]]
    if fault == 5:
        lines.insert(rng.randint(1, len(lines)), rng.choice([*ODD_LINES, lines[0]]))
    elif fault == 6:
        lines[-1] += f"{delimiter}1"
    text = line_end.join([*lines, ""])
    return text[:-4] if fault == 7 else text


def meaning(read, file):
    try:
        table = read(file)
    except DataError as error:
        return str(error)
    facts = {key: value for key, value in vars(table).items() if key not in ("frame", "locate")}
    return table.frame.schema, table.frame.rows(), list(map(table.place, range(table.frame.height))), facts


def counting_reader():
    in_full = []
    return AlikeFiles(Reading(), lambda file: in_full.append(file) or read_file(file, Reading())), in_full


@pytest.mark.parametrize(
    "dialect", [(",", ".", "\n"), (",", ".", "\r\n"), ("\t", ".", "\n"), (";", ",", "\n"), (" ", ".", "\n")]
)
def test_both_ways_give_the_same_table_or_the_same_error(tmp_path, dialect):
    rng, (reader, in_full) = random.Random(repr(dialect)), counting_reader()
    file, tried = DataFile(tmp_path / "run.csv", "run.csv"), 0
    for _ in range(8):
        names = rng.sample(list(COLUMNS), rng.randint(1, 4))
        for number in range(15):
            file.path.write_bytes(written(rng, names, dialect, spoilt=number > 4).encode())
            assert meaning(reader.read, file) == meaning(lambda file: read_file(file, Reading()), file)
            tried += 1
    assert len(in_full) < 0.9 * tried


def test_only_the_first_and_the_odd_files_are_read_in_full_and_rows_keep_their_places(tmp_path):
    rng = random.Random(1)
    for run in range(12):
        rows = [[COLUMNS["wait"](rng, row) for _ in "ab"] for row in range(10)]
        rows += [summary_of(rows, statistics.mean)] if run == 7 else []
        (tmp_path / f"run{run}.csv").write_text("".join(f"{a},{b}\n" for a, b in [("wait", "stay"), *rows]))
    files, (reader, in_full) = find_files(["*.csv"], tmp_path), counting_reader()
    assert [reader.read(file).frame.height for file in files] == [10] * 12
    assert [file.name for file in in_full] == ["run0.csv", "run7.csv"]
    table = read_files(files, Reading())
    assert (table.place(93), table.frame["file"][93]) == ("run9.csv, line 5", "run9.csv")
    assert [finding.message for finding in table.findings] == [
        "run7.csv: left out 1 summary or remark line, from line 12."
    ]


def test_labels_that_are_equal_as_numbers_stay_apart_across_files(tmp_path):
    for run, label in enumerate(["1.1", "1.1", "1.10"]):
        (tmp_path / f"run{run}.csv").write_text(f"scenario,wait\n{label},0.5\n{label},0.75\n")
    table = read_files(find_files(["*.csv"], tmp_path), Reading())
    assert table.frame["scenario"].to_list() == ["1.1"] * 4 + ["1.10"] * 2


def test_the_quick_look_for_summaries_misses_none_that_the_full_one_finds(monkeypatch):
    rng, tables = random.Random(2), []
    for _ in range(150):
        offset, digits = rng.choice([0, 1e9]), rng.choice([0, 2, 6])
        rows = [[f"{offset + rng.gauss(0, 3):.{digits}f}" for _ in "abc"] for _ in range(rng.randint(4, 30))]
        chosen = rng.sample([statistics.mean, statistics.stdev, statistics.median, sum, max], rng.randrange(3))
        columns = [list(map(float, column)) for column in zip(*rows, strict=True)]
        tables.append(rows + [[f"{statistic(column):.{digits}f}" for column in columns] for statistic in chosen])
    layout = Layout(list("abc"), 0, [0, 1, 2])
    quick = [footer.data_rows(rows, layout, whole=True) for rows in tables]
    monkeypatch.setattr(footer, "_is_labelled_as_usual", lambda *_: False)
    assert quick == [footer.data_rows(rows, layout, whole=True) for rows in tables]
    assert sum(end < len(rows) for end, rows in zip(quick, tables, strict=True)) > 30
