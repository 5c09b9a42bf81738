"""One estimate with everything that is known about it."""

from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING, Any, Literal

from workbench.results.digits import percent, span, to_precision

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True)
class Finding:
    """Something a reader should know. A warning means that the interval should not be trusted."""

    code: str
    severity: Literal["note", "warning"]
    message: str


def note(code: str, message: str) -> Finding:
    return Finding(code, "note", message)


def warning(code: str, message: str) -> Finding:
    return Finding(code, "warning", message)


@dataclass(frozen=True)
class Layer:
    """One set of marks. `band` and `ranges` run from `low` to `high`; `vline` needs only `x`, `hline` only `y`."""

    kind: Literal["line", "guide", "points", "band", "ranges", "vline", "hline"]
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


@dataclass(frozen=True)
class ComparedValue:
    quantity: str
    ours: float | None
    r: float | None
    difference: float | None


@dataclass(frozen=True)
class Crosscheck:
    """R's independent value for part of a result. `own_code` marks R code that ships with the workbench."""

    reference: str
    status: Literal["agrees", "disagrees", "failed", "not_run"]
    call: str = ""
    own_code: bool = False
    values: tuple[ComparedValue, ...] = ()
    versions: dict[str, str] = field(default_factory=dict)
    n_checked: int | None = None
    message: str = ""


@dataclass(frozen=True)
class SecondOpinion:
    """What a different method in R gives. It need not match, so it is never counted as agreement."""

    reference: str
    call: str
    values: tuple[ComparedValue, ...]


@dataclass(frozen=True)
class Estimate:
    """A point estimate and its interval. An unbounded end is an infinity here and null in results.json."""

    method: str
    estimate: float
    std_error: float
    lower: float
    upper: float
    confidence: float
    df: float | None
    n_used: int
    n_deleted: int
    details: dict[str, Any] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()
    crosschecks: tuple[Crosscheck, ...] = ()
    second_opinions: tuple[SecondOpinion, ...] = ()
    plots: tuple[Plot, ...] = field(default=(), repr=False)
    reliable: bool = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "reliable", all(finding.severity != "warning" for finding in self.findings))

    def __str__(self) -> str:
        return "\n".join([headline(self), *(f"  {f.severity}: {f.message}" for f in self.findings)])

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str:
        items = "".join(f"<li><b>{f.severity}</b>: {escape(f.message)}</li>" for f in self.findings)
        return f"<p>{escape(headline(self))}</p><ul>{items}</ul>"

    def to_frame(self) -> "pandas.DataFrame":
        """A pandas DataFrame of one row."""
        import pandas

        return pandas.DataFrame([as_row(self)])


ROW_FIELDS = (
    *("method", "estimate", "std_error", "lower", "upper"),
    *("confidence", "df", "n_used", "n_deleted", "reliable"),
)


def as_row(estimate: Estimate) -> dict[str, Any]:
    return {name: getattr(estimate, name) for name in ROW_FIELDS}


def headline(result: Estimate) -> str:
    return (
        f"{to_precision(result.estimate, result.std_error)} ({percent(result.confidence)} interval "
        f"{span(result.lower, result.upper, result.std_error)}) by {result.method}, "
        f"{'reliable' if result.reliable else 'NOT RELIABLE'}"
    )
