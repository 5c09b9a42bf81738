"""A study of daily curves, against the same study without windows, and against pandas and seaborn.

Usage: curves.py [DAYS ...]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import polars as pl
import yaml
from timing import COMMAND, MILLION, Row, processes

SCENARIOS, RUNS = 6, 100
DAYS = (365, 3_650)
# What an analyst would write: a table of intervals, one of differences, and the two charts. Nothing is checked.
PEER = """
import sys
import matplotlib
matplotlib.use("agg")
import pandas as pd
import seaborn as sns
from matplotlib import pyplot as plt
from scipy import stats

data = pd.read_csv(sys.argv[1] + "/days.csv")
table = data.groupby(["plan", "day"])["beds"].agg(["mean", "sem", "count"])
table["arm"] = stats.t.ppf(0.975, table["count"] - 1) * table["sem"]
table["difference"] = table["mean"].sub(table.loc[0, "mean"], level="day")
table["difference_arm"] = (table["arm"] ** 2).add(table.loc[0, "arm"] ** 2, level="day") ** 0.5
table.to_html(sys.argv[1] + "/peer.html")
_, (means, runs) = plt.subplots(2)
sns.lineplot(data, x="day", y="beds", hue="plan", errorbar=("ci", 95), ax=means)
sns.lineplot(data, x="day", y="beds", hue="plan", errorbar=("pi", 90), ax=runs)
plt.savefig(sys.argv[1] + "/peer.svg")
"""


def _write_days(path: Path, days: int) -> None:
    generator = np.random.default_rng(1)
    plan, run, day = np.indices((SCENARIOS, RUNS, days)).reshape(3, -1)
    of_run = np.repeat(generator.normal(0, 2, SCENARIOS * RUNS), days)
    beds = 50 + plan + 10 * np.sin(2 * np.pi * day / 365) + of_run + generator.gamma(4, 2, len(day))
    pl.DataFrame({"plan": plan, "run": run, "day": day, "beds": beds.round(3)}).write_csv(path)


def _running(folder: Path, name: str, keys: dict) -> list[str]:
    source = {"path": "days.csv", "scenario": "plan", "replication": "run", "time": "day", "horizon": "terminating"}
    analysis = {"source": "days", "value": "beds", "compare": {"baseline": 0}} | keys
    spec = {"version": 1, "crosscheck": "require", "sources": {"days": source}, "analyses": {"beds": analysis}}
    (folder / f"{name}.yaml").write_text(yaml.safe_dump(spec))
    return [COMMAND, "run", str(folder / f"{name}.yaml"), "--out", str(folder / name)]


def daily_curves(folder: Path, days: int) -> Row:
    _write_days(folder / "days.csv", days)
    commands = [
        _running(folder, "daily", {"window": {"width": 1}}),
        _running(folder, "whole", {}),
        [sys.executable, "-c", PEER, str(folder)],
    ]
    (daily, _), (whole, _), (peer, _) = processes(commands, 2 if days <= DAYS[0] else 1)
    megabytes = (folder / "daily/results.json").stat().st_size / MILLION
    return (
        f"`run`, curves of {days:,} days, {RUNS} runs and {SCENARIOS} scenarios, with R and reports",
        f"{daily / whole:.1f} times the same without windows ({daily:.1f} s), {daily / peer:.2f} times pandas and "
        f"seaborn; results.json is {megabytes:.1f} MB",
    )


if __name__ == "__main__":
    print("| Work | Measured |\n|---|---|")
    for length in list(map(int, sys.argv[1:])) or DAYS:
        with tempfile.TemporaryDirectory() as scratch:
            print("| {} | {} |".format(*daily_curves(Path(scratch), length)), flush=True)
