"""The value of a decision's objective in a scenario."""

import math
from collections.abc import Mapping
from typing import Any

import polars as pl

from workbench.errors import AnalysisError, DataError, suggest
from workbench.expressions.evaluate import evaluate
from workbench.expressions.syntax import parse
from workbench.expressions.tree import Node
from workbench.readers.table import find_column
from workbench.results.choices import Scenario
from workbench.results.digits import scenario_text

_DIGITS = 12  # so that objectives which differ only by rounding are equal
Key = tuple[tuple[str, Any], ...]


def key_of(scenario: Scenario) -> Key:
    return tuple(sorted(scenario.items()))


def setting_of(name: str, known: Mapping[str, Any]) -> Any:
    if (found := find_column(name, known)) is None:
        raise DataError(
            f'"{name}" is no factor, nor a column with one value in the scenario. {suggest(name, known)} '
            "If it is a parameter, give it a default under `parameters`."
        )
    return known[found]


def value_of(node: Node, known: Mapping[str, Any]) -> float | None:
    return evaluate(node, lambda name, _: pl.Series([setting_of(name, known)]), 1, "number")[0]


def objective_of(text: str, scenario: Scenario, known: Mapping[str, Any]) -> float:
    """Work out the objective from the `known` factors and settings of a scenario."""
    try:
        value = value_of(parse(text), known)
    except (DataError, pl.exceptions.PolarsError) as error:
        raise AnalysisError(
            f"The objective has no value for {scenario_text(scenario) or 'the data'}: {error}"
        ) from None
    if value is None or not math.isfinite(value):
        raise AnalysisError(f"The objective is not a finite number for {scenario_text(scenario)}. Check it.")
    return float(f"{value:.{_DIGITS}g}")
