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
