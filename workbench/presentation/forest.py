"""Intervals as the layer of a figure."""

import math
from collections.abc import Sequence
from typing import Any

from workbench.results.plots import Layer

MOST_FOREST_ROWS = 60


def ranges(places: Sequence[float], items: Sequence[Any], label: str = "") -> Layer:
    middle, low, high = (
        tuple(value if math.isfinite(value := getattr(item, key)) else None for item in items)
        for key in ("estimate", "lower", "upper")
    )
    return Layer("ranges", tuple(places), middle, low, high, label)
