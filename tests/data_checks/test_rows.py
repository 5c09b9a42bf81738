"""Summaries among the data, appended runs, and runs that are kept in several files."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from support import codes, rng

from workbench import DataError, estimate, run

VISITS = pd.DataFrame(
    {"run": np.repeat(range(12), 20), "patient": [f"P{i}" for i in range(20)] * 12, "w": rng().normal(10, 1, 240)}
)
DAYS = {"replication": "run", "horizon": "terminating"}


def from_file(path, **keys):
    spec = {"version": 1, "crosscheck": "off", "sources": {"s": {"path": str(path), **keys}}}
    return run(spec | {"analyses": {"w": {"source": "s", "value": "w"}}}).analyses[0].headline


@pytest.mark.parametrize("label", ["Total", "Moyenne", "Week 1 average"])
def test_summaries_in_a_column_of_text(label):
    totals = VISITS.groupby("run", as_index=False).w.sum().assign(patient=label)
    table = pd.concat([VISITS, totals]).sort_values("run", kind="stable")
    assert "summary_rows" in codes(estimate(table, value="w", **DAYS), "warning")
    mended = estimate(table, value="w", **DAYS, where=f'patient != "{label}"')
    assert mended.reliable
    assert mended.estimate == pytest.approx(VISITS.w.mean())


def test_a_class_that_is_called_average_is_data():
    table = VISITS.assign(patient=rng().choice(["low", "average", "high"], 240, p=[0.45, 0.15, 0.4]))
    assert estimate(table, value="w", **DAYS).reliable


def test_a_clock_that_starts_again():
    def part(seed):
        return pd.DataFrame({"t": rng(seed).exponential(size=300).cumsum(), "x": rng(seed, 1).normal(size=300)})

    appended = pd.concat([part(1), part(2)])
    assert codes(estimate(appended, value="x", time="t"), "warning") == {"undeclared_replication"}
    assert estimate(appended, value="x", time="t", replication="section").runs == 2
    assert "out_of_order" in codes(estimate(appended.assign(run=1), value="x", time="t", replication="run"), "warning")
    for sound in (appended.sort_values("t"), appended.assign(kind=np.repeat(["a", "b"], 300))):
        assert "out_of_order" not in codes(estimate(sound, value="x", time="t"))


def test_the_files_of_one_run_or_dataset_are_not_runs(tmp_path):
    for place, rows in VISITS.groupby([VISITS.run, VISITS.index % 2]):
        (folder := tmp_path / f"named/run={place[0]}").mkdir(parents=True, exist_ok=True)
        rows[["w"]].to_csv(folder / f"{place[1]}.csv", index=False)
    (tmp_path / "dataset").mkdir()
    for half in (0, 1):
        pl.DataFrame({name: VISITS[name][half::2].to_numpy() for name in ("run", "w")}).write_parquet(
            tmp_path / f"dataset/{half}.parquet"
        )
    wanted = estimate(VISITS, value="w", **DAYS)
    for path in ("named/*/*.csv", "dataset"):
        found = from_file(tmp_path / path, **DAYS)
        assert (found.runs, found.upper) == (12, pytest.approx(wanted.upper))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("run,w\n" + "".join(f"{run},1{run % 3},{run * 37}\n" for run in range(1, 30)), "commas marked both"),
        ("# w x\n" + "1.5 2.5\n1.7 2.1\n" * 9 + "# x w\n2.5 1.5\n", "another order"),
    ],
    ids=["decimal commas", "names reordered"],
)
def test_columns_that_would_shift_are_refused(tmp_path, text, said):
    (tmp_path / "out.csv").write_text(text)
    with pytest.raises(DataError, match=said):
        from_file(tmp_path / "out.csv")


@pytest.mark.parametrize(
    ("columns", "value", "code", "where"),
    [
        ({"warm_up": VISITS.index % 20 < 4}, "w", "warmup_rows", "not warm_up"),
        ({"w": VISITS.w.mask(VISITS.index % 20 < 4, -1)}, "w", "coded_values", "w >= 0"),
        (
            {"arrival": 50, "end": (50 + VISITS.w).mask(VISITS.index % 20 < 4, 0)},
            "end - arrival",
            "coded_values",
            "end - arrival >= 0",
        ),
    ],
)
def test_rows_that_are_marked_as_not_counting(columns, value, code, where):
    table = VISITS.assign(**columns)
    (found,) = (finding for finding in estimate(table, value=value, **DAYS).findings if finding.code == code)
    assert f"`where: {where}`" in found.message
    mended = estimate(table, value=value, **DAYS, where=where)
    assert (mended.reliable, mended.estimate) == (True, pytest.approx(VISITS.w[VISITS.index % 20 >= 4].mean()))


def test_negative_values_that_are_no_code():
    for values in (VISITS.w - 9, rng().poisson(3, 240) - 1):
        assert estimate(VISITS.assign(w=values), value="w", **DAYS).reliable


@pytest.mark.parametrize(
    ("pattern", "pooled"), [("nurses{}_rep{}", True), ("seed{}_rep{}", False), ("out_{}{}", False)]
)
def test_a_setting_in_the_names_of_files(tmp_path, pattern, pooled):
    for number, rows in VISITS.groupby("run"):
        rows[["w"]].to_csv(tmp_path / f"{pattern.format(*divmod(number, 6))}.csv", index=False)
    assert ("undeclared_scenario" in codes(from_file(tmp_path / "*.csv", horizon="terminating"))) == pooled
