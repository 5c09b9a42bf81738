"""NetLogo's exports of plots and worlds, in files written to match those that NetLogo 5 and 6 save."""

from itertools import zip_longest

import pytest
from support import codes, read, rng

import workbench
from workbench import DataError

LINE, BARS = 0, 1


def line(*cells):
    return ",".join("" if cell is None else '"' + str(cell).replace('"', '""') + '"' for cell in cells) + "\n"


def plot(name, **pens):
    """Each pen is its mode and its points."""
    text = line(f'"{name}"') + line("x min", "x max", "y min", "y max") + line(0, 10, 0, 10) + "\n"
    text += line("pen name", "pen down?", "mode", "interval", "color", "x")
    text += "".join(line(f'"{pen}"', "true", mode, 1, 15, 0) for pen, (mode, _) in pens.items()) + "\n"
    text += line(*[cell for pen in pens for cell in (f'"{pen}"', None, None, None)][:-3])
    text += line(*["x", "y", "color", "pen down?"] * len(pens))
    for row in zip_longest(*(points for _, points in pens.values())):
        text += line(*(cell for point in row for cell in ((*point, 15, "true") if point else [None] * 4)))
    return text + "\n"


def export(*plots, kind="plots", **settings):
    head = line(f"export-{kind} data (NetLogo 6.4.0)") + line("Farm.nlogo") + line("01/02/2024 10:00:00:000 +0000")
    return head + "\n" + line("MODEL SETTINGS") + line(*settings) + line(*settings.values()) + "\n" + "".join(plots)


def curve(values):
    return LINE, list(enumerate(values))


FARM = plot("animals", sheep=curve([5]), idle=curve([]), wolves=curve([2, 3])) + plot("food", grass=curve([7.5]))
POINTS = [
    ("animals", "sheep", 0, 5),
    ("animals", "wolves", 0, 2),
    ("animals", "wolves", 1, 3),
    ("food", "grass", 0, 7.5),
]


@pytest.mark.parametrize("keys", [{}, {"format": "netlogo"}])
@pytest.mark.parametrize("kind", ["plot", "plots"])
def test_each_point_is_a_row(tmp_path, kind, keys):
    table = read(tmp_path, export(FARM, kind=kind, rule='"flee"', x=3), **keys)
    assert table.columns == ["plot", "pen", "x", "y", "rule", "setting_x"]
    assert table.frame.rows() == [(*point, "flee", 3) for point in POINTS]
    assert codes(table) == {"netlogo_plots"}


@pytest.mark.parametrize("change", [lambda text: text.replace(",", ";"), lambda text: text.replace("\n", ",,\r\n")])
def test_a_model_without_settings_saved_from_a_spreadsheet(tmp_path, change):
    assert read(tmp_path, change(export(FARM))).frame.rows() == POINTS


def test_histograms_and_phase_plots_are_left_out_by_name(tmp_path):
    others = plot("ages", bins=(BARS, [(0, 4), (1, 9)])) + plot("phase", orbit=(LINE, [(5, 1), (7, 2), (6, 3)]))
    table = read(tmp_path, export(others, FARM))
    assert table.frame.rows() == POINTS
    assert "ages: bins" in table.findings[1].message and "phase: orbit" in table.findings[1].message
    with pytest.raises(DataError, match="NetLogo's plots, and holds no curve in time"):
        read(tmp_path, export(others))


def test_damage_is_reported(tmp_path):
    text = export(plot("animals", sheep=curve([11, 22, 33])))
    table = read(tmp_path, text[: text.rindex("33") + 1])
    assert list(table.frame["y"]) == [11, 22] and "truncated_line" in codes(table)
    with pytest.raises(DataError, match="line 19: a point's x or y is not a number"):
        read(tmp_path, text.replace('"22"', '"many"'))


def test_one_run_has_no_reliable_long_run_mean(tmp_path):
    path = tmp_path / "plots.csv"
    path.write_text(export(plot("animals", sheep=curve(rng().normal(50, 1, 2000)))))
    (result,) = workbench.analyse(path, "y", horizon="steady_state").analyses
    assert not result.headline.reliable and "not_a_series" in codes(result.headline)
    (result,) = workbench.analyse(path, "y").analyses
    assert not result.headline.reliable and "one_run" in codes(result.headline)


def test_files_are_runs_and_their_settings_make_scenarios(tmp_path):
    sheep = rng().normal(50, 1, (2, 20, 30))
    for fences, runs in enumerate(sheep):
        for seed, run in enumerate(runs):
            drawn = plot("animals", sheep=curve(run), wolves=curve(run / 10))
            (tmp_path / f"{fences}-{seed}.csv").write_text(export(drawn, fences=fences, seed=seed, size=9))
    results = workbench.analyse(tmp_path / "*.csv", "last(y)", where='pen == "sheep"').analyses
    assert [result.scenario for result in results] == [{"fences": 0}, {"fences": 1}]
    assert [result.headline.estimate for result in results] == pytest.approx(sheep[:, :, -1].mean(axis=1))
    assert all(result.headline.reliable for result in results)
    mixed = workbench.analyse(tmp_path / "*.csv", "y", horizon="terminating").analyses
    assert all("mixed_signals" in codes(result.headline, "warning") for result in mixed)


@pytest.mark.parametrize("keys", [{"format": "csv"}, {"skip": 17}])
def test_the_points_can_still_be_read_as_a_plain_table(tmp_path, keys):
    text = export(plot("animals", sheep=curve(range(40)), wolves=curve(range(5, 45))), size=9)
    assert list(read(tmp_path, text, **keys).frame["y_2"]) == list(range(5, 45))


def test_a_world_is_refused_by_name(tmp_path):
    with pytest.raises(DataError, match=r"snapshot of one run.*BehaviorSpace"):
        read(tmp_path, export(FARM, kind="world"))
