"""The numbers behind a figure, which results keep so that reports can be drawn again."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Layer:
    """One set of marks. `band`, `ranges` and `profile` have `low` and `high`; `vline` only `x`, `hline` only `y`.

    A `target` has its value in `x`, and is drawn across whichever axis the estimates are on.
    """

    kind: Literal["line", "guide", "points", "band", "ranges", "profile", "vline", "hline", "target"]
    x: tuple[float | None, ...] = ()
    y: tuple[float | None, ...] = ()
    low: tuple[float | None, ...] = ()
    high: tuple[float | None, ...] = ()
    label: str = ""


@dataclass(frozen=True)
class Plot:
    """The numbers behind a figure. In an axis label, `{value}` stands for the analysed quantity."""

    title: str
    x_label: str
    y_label: str
    caption: str
    layers: tuple[Layer, ...]
    log_x: bool = False
    rows: tuple[str, ...] = ()  # names of the rows of a forest plot
