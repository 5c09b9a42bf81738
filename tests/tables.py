"""Random tables of a known structure, under telling names, foreign names or none; and what is made of a table."""

import itertools
from dataclasses import dataclass

import numpy as np
import pandas as pd
import yaml
from support import codes

from workbench import analyse
from workbench.readers.in_memory import as_table
from workbench.roles.columns import every_role
from workbench.roles.inference import account_of, known_from_format
from workbench.roles.view import View
from workbench.starter.proposing import plan_of
from workbench.starter.text import starter_spec

NAMES = {
    "telling": {"run": "replicate", "a": "doctors", "b": "policy", "clock": "week", "id": "job_id", "kind": "station"},
    "foreign": {"run": "corrida", "a": "cajas", "b": "regla", "clock": "semana", "id": "pedido", "kind": "zona"},
    "none": {"run": "V4", "a": "V9", "b": "V2", "clock": "V7", "id": "V1", "kind": "V3"},
}
LAYOUTS = ("results", "curves", "ragged curves", "visits", "kinds", "kinds over time", "long run")


@dataclass
class Made:
    """`keys` are those of the right spec, apart from its horizon and clock."""

    table: pd.DataFrame
    keys: dict
    runs: int
    design: list


def one_run(generator, layout, level):
    """The columns of a run whose results lie around `level`."""
    length = {"results": 1, "kinds": 4, "long run": 1500}.get(layout, 24)
    length += generator.integers(-8, 9) * (layout in ("ragged curves", "visits"))
    noise = generator.normal(size=length)
    columns = {}
    if "curves" in layout or layout == "long run":
        columns["clock"] = np.arange(length)
        noise = np.convolve(generator.normal(size=length + 3), np.ones(4) / 2, "valid")
    if layout == "visits":
        columns["id"] = np.arange(1, length + 1)
    if "kinds" in layout:
        columns |= {"clock": np.arange(length) // 2} if layout == "kinds over time" else {}
        kinds = np.arange(length) % (2 if "clock" in columns else 4)
        columns["kind"], level = np.array(["oven", "press", "lathe", "paint"])[kinds], level * (1 + kinds)
    return columns | {"y": (level + noise + 0.3 * generator.normal()).round(3), "z": generator.poisson(60, length)}


def made(generator, layout, naming):
    runs = 1 if layout == "long run" else int(generator.choice([12, 15, 25]))
    levels = {"a": [[3, 4, 5], [0.25, 0.5], [5, 10, 20, 50]][generator.integers(3)], "b": ["fifo", "shortest"]}
    levels = {} if layout == "long run" else dict(list(levels.items())[: generator.integers(layout == "results", 3)])
    through, parts = generator.random() < 0.4, []
    for place, point in enumerate(itertools.product(*levels.values())):
        for run in range(1, runs + 1):
            settings = dict(zip(levels, point, strict=True)) | {"run": run + through * place * runs}
            parts.append(pd.DataFrame(settings | one_run(generator, layout, 20 + 4 * place)))
    table = pd.concat(parts, ignore_index=True)
    order = generator.choice(["as made", "by run", "shuffled runs"])
    if order == "by run":
        table = table.sort_values("run", kind="stable")
    elif order == "shuffled runs":
        table = pd.concat([parts[place] for place in generator.permutation(len(parts))])
    table = table.drop(columns="run") if runs == 1 else table
    names = NAMES[naming]
    keys = {"replication": names["run"]} if runs > 1 else {}
    keys |= {"scenario": [names[name] for name in levels]} if levels else {}
    keys |= {"by": [names["kind"]]} if "kind" in table else {}
    table = table[generator.permutation(table.columns)].rename(columns=names)
    return Made(table, keys, runs, [name for name in table if name not in ("y", "z")])


def account(table):
    view = View(as_table(pd.DataFrame(table), "t"))
    return account_of(view, known_from_format(view))


def roles(table):
    return {name: own.role for name, own in every_role(account(table)).items()}


def written(table):
    """The keys that `init` writes for "y", and all that it analyses."""
    spec = yaml.safe_load(starter_spec(plan_of(account(table)), ["t"], {}))
    keys = spec["sources"]["data"] | next(item for item in spec["analyses"].values() if item["value"] == "y")
    keys = {name: value for name, value in keys.items() if name not in ("path", "source", "value")}
    return keys, [item["value"] for item in spec["analyses"].values()]


def warnings_of(table, value="y", **keys):
    found = analyse(table, value, **keys).analyses
    return set().union(*(codes(item.headline, "warning") if item.headline else {"error"} for item in found))
