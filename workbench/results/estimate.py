"""One estimate with everything that is known about it."""

from dataclasses import dataclass, field
from html import escape
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal

from workbench.results.crosschecks import Crosscheck, SecondOpinion
from workbench.results.digits import interval_text, to_precision
from workbench.results.few_runs import few_runs_sentence
from workbench.results.findings import Finding
from workbench.results.plots import Plot
from workbench.results.verdict import Verdict

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure


Horizon = Literal["terminating", "steady_state"]


@dataclass(frozen=True)
class Estimate:
    """A point estimate and its interval, with everything that is known about them.

    Attributes
    ----------
    method
        The step that made it.
    estimate, std_error, lower, upper, confidence, df
        The interval need not be symmetric. An unbounded end is an infinity here, and null in results.json.
    runs, n_used, n_deleted
        The runs, and the observations over all of them.
    details
        The tuning that was used, and diagnostics. The entries depend on the method.
    findings
        Warnings first, then notes.
    crosschecks, second_opinions
        What R made of it, if it comes from a spec.
    estimand, horizon
        What was estimated, in words, and the horizon that was declared or implied.
    on_clock
        Whether it is a time in seconds from a midnight, such as that of a peak.
    reliable
        False if there is a warning, if R disagrees, or if it is not a number.

    Examples
    --------
    >>> import workbench
    >>> result = workbench.estimate([4.1, 5.3, 4.8, 6.0], "replications", replication={"per": "row"})
    >>> round(result.lower, 2), round(result.upper, 2), result.df
    (3.77, 6.33, 3)
    >>> result.to_frame().shape[0]
    1
    """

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
    estimand: str = ""
    horizon: Horizon | None = None
    runs: int | None = None
    on_clock: bool = False
    reliable: bool = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "reliable", self.verdict.reliable)

    @property
    def verdict(self) -> Verdict:
        return Verdict.of(self.findings, self.crosschecks, (self.estimate, self.lower, self.upper))

    def __str__(self) -> str:
        caution = few_runs_sentence([self.runs])
        return "\n".join([*estimate_lines(self), *([f"  {caution}"] if caution else [])])

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str:
        items = "".join(f"<li><b>{f.severity}</b>: {escape(f.text)}</li>" for f in self.findings)
        what = f"<li><b>estimates</b>: {escape(self.estimand)}</li>" if self.estimand else ""
        caution = f"<p>{sentence}</p>" if (sentence := few_runs_sentence([self.runs])) else ""
        return f"<p>{escape(headline(self))}</p><ul>{what}{items}</ul>{caution}"

    def to_frame(self) -> "pandas.DataFrame":
        """A pandas DataFrame of one row."""
        import pandas

        return pandas.DataFrame([as_row(self)])

    def plot(self) -> "Figure":
        """A matplotlib figure of the interval and the diagnostics. `estimate` keeps those if given `plots=True`."""
        return showing().estimate_figure(self)


ROW_FIELDS = (
    *("method", "estimate", "std_error", "lower", "upper"),
    *("confidence", "df", "n_used", "n_deleted", "reliable"),
)


def as_row(estimate: Estimate) -> dict[str, Any]:
    return {name: getattr(estimate, name) for name in ROW_FIELDS} | accepted_column(estimate.verdict)


def accepted_column(verdict: Verdict) -> dict[str, str]:
    """The reasons for any accepted limitations. A table without one has no such column."""
    return {"accepted": " ".join(verdict.limitations)} if verdict.limitations else {}


def estimate_lines(result: Estimate) -> list[str]:
    """The headline, what it estimates, and the findings."""
    what = [f"  estimates: {result.estimand}"] if result.estimand else []
    return [headline(result), *what, *(f"  {finding.severity}: {finding.text}" for finding in result.findings)]


def headline(result: Estimate) -> str:
    return (
        f"{to_precision(result.estimate, result.std_error)} "
        f"({interval_text(result.confidence, result.lower, result.upper, result.std_error)}) by {result.method}, "
        f"{result.verdict.word}"
    )


def showing(module: str = "notebook") -> Any:
    """Results draw and write themselves for a notebook's sake. It is the one call that goes against the layers."""
    return import_module(f"workbench.report.{module}")
