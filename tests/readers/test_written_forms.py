import workbench

KEYS = {"replication": "run", "horizon": "terminating"}


def rows(label, level):
    return "".join(f"{label},{run},{level + run % 3 + 0.25}\n" for run in range(12))


def test_versions_in_different_files_stay_apart(tmp_path):
    for name, label, level in (("a", "1.1", 10), ("b", "1.10", 20)):
        (tmp_path / f"{name}.csv").write_text("version,run,y\n" + rows(label, level))
    study = workbench.analyse(str(tmp_path / "*.csv"), "y", scenario="version", **KEYS)
    found = {item.scenario["version"]: item.headline.estimate for item in study.analyses}
    assert found == {"1.1": 11.25, "1.10": 21.25}


def test_versions_that_only_by_names_stay_apart(tmp_path):
    (tmp_path / "a.csv").write_text("version,run,y\n" + rows("1.1", 10) + rows("1.10", 20))
    study = workbench.analyse(tmp_path / "a.csv", "y", by="version", **KEYS)
    assert [item.group["version"] for item in study.analyses] == ["1.1", "1.10"]


def test_digits_with_a_fraction_of_a_second_and_losses_in_brackets(tmp_path):
    lines = [f"20250319225959.25,2025031923000{run}.75,{'($4.50)' if run % 2 else '$6.50'}\n" for run in range(10)]
    (tmp_path / "a.csv").write_text("start,end,profit\n" + "".join(lines))
    study = workbench.analyse(tmp_path / "a.csv", ["end - start", "profit"], replication={"per": "row"})
    assert [item.headline.estimate for item in study.analyses] == [6, 1]
