"""The results of a whole spec."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal

from workbench.results.choices import Decision, Effect, Scenario, TargetResult, Tradeoff
from workbench.results.crosschecks import Crosscheck
from workbench.results.curves import Curve, Spread
from workbench.results.digits import scenario_text
from workbench.results.estimate import ROW_FIELDS, Estimate, accepted_column, as_row, showing
from workbench.results.few_runs import few_runs_sentence
from workbench.results.findings import Finding
from workbench.results.inputs import InputShare, Uncertainty
from workbench.results.plots import Plot
from workbench.results.sensitivity import Sensitivity, VariedDecision
from workbench.results.validation import Agreement, Validation
from workbench.results.verdict import Verdict

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure

SCHEMA_VERSION = 1


@dataclass(frozen=True)
class AnalysisResult:
    """One analysis in one scenario and group.

    Attributes
    ----------
    name, label, unit, source, value
        As in the spec.
    scenario
        The level of each factor; empty if the source has no scenarios.
    group
        The level of each column of `by`, and the start of the `window`; empty without those.
    estimates
        One for each estimator of the chain. `headline` is the last.
    target
        If the analysis has one: its bounds, and the `verdict`, which is "met", "missed" or "undecided".
    validation
        With `observed`: the model minus the real system, and the `verdict`: "agrees", "differs" or "undecided".
    spread
        How the results of single runs differ, if the estimate is a mean of several.
    run_values
        Each run's own result, for a scenario that has no groups and at most 100 runs.
    inputs, uncertainty
        With uncertain inputs: the share that each explains, and how the width divides between inputs and runs.
    error
        Why the chain stopped, if it did. Estimates made before that are kept.
    status
        "error" if it stopped, "warning" if any estimate is not reliable, and otherwise "ok".

    Examples
    --------
    >>> import workbench
    >>> sources = {"noise": {"model": {"name": "ar1", "phi": 0.5}, "length": 5000}}
    >>> analyses = {"level": {"source": "noise", "chain": ["batch_means", "auto"]}}
    >>> spec = {"version": 1, "crosscheck": "off", "sources": sources, "analyses": analyses}
    >>> (result,) = workbench.run(spec).analyses
    >>> result.status, len(result.estimates), result.headline.method
    ('ok', 2, 'auto')
    """

    name: str
    scenario: Scenario
    estimates: tuple[Estimate, ...]
    error: str | None = None
    label: str = ""
    unit: str = ""
    source: str = ""
    value: str = ""
    group: Scenario = field(default_factory=dict)
    target: TargetResult | None = None
    spread: Spread | None = None
    run_values: tuple[float, ...] = field(default=(), repr=False)
    validation: Validation | None = None
    inputs: tuple[InputShare, ...] = ()
    uncertainty: Uncertainty | None = None
    status: Literal["ok", "warning", "error"] = field(init=False)

    def __post_init__(self) -> None:
        trusted = all(estimate.reliable for estimate in self.estimates)
        object.__setattr__(self, "status", "error" if self.error else "ok" if trusted else "warning")

    @property
    def headline(self) -> Estimate | None:
        """The last estimate of the chain, unless the chain failed."""
        return None if self.error else self.estimates[-1]

    @property
    def verdict(self) -> Verdict:
        """That of the headline."""
        return Verdict.of(error=self.error) if self.error else self.estimates[-1].verdict


@dataclass(frozen=True)
class Contrast:
    """`scenario` against `reference`: their difference or their ratio.

    It can be `reliable` although its comparison is not, if the doubts are about other contrasts.
    """

    scenario: Scenario
    reference: Scenario
    estimate: float
    std_error: float
    lower: float
    upper: float
    df: float
    paired: bool
    distinct: bool
    reliable: bool | None = None  # if not given, the comparison fills in its own verdict
    likeness: Agreement | None = None  # against the comparison's `margin`, if it has one


@dataclass(frozen=True)
class Standing:
    """Bounds on a scenario's mean minus the best of the others."""

    scenario: Scenario
    estimate: float
    lower: float
    upper: float
    could_be_best: bool
    chance_best: float | None = None  # with uncertain inputs: the share of their draws in which it is the best
    expected_loss: float | None = None  # and by how much it falls short of the best, on average over them


@dataclass(frozen=True)
class Comparison:
    """The scenarios of one analysis compared. All contrasts hold together at `confidence`, as do all standings."""

    analysis: str
    measure: Literal["difference", "ratio"]
    confidence: float
    best: Literal["lowest", "highest"] | None = None
    summary: str = ""
    contrasts: tuple[Contrast, ...] = ()
    standings: tuple[Standing, ...] = ()
    findings: tuple[Finding, ...] = ()
    crosschecks: tuple[Crosscheck, ...] = ()
    error: str | None = None
    group: Scenario = field(default_factory=dict)
    baseline: Scenario | None = None
    indifference: float | None = None
    selected: Scenario | None = None  # surely within `indifference` of the best
    effects: tuple[Effect, ...] = ()
    margin: float | None = None
    tradeoff: Tradeoff | None = None  # with `per`
    reliable: bool = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "reliable", self.verdict.reliable)
        judged = (replace(item, reliable=self.reliable) if item.reliable is None else item for item in self.contrasts)
        object.__setattr__(self, "contrasts", tuple(judged))

    @property
    def verdict(self) -> Verdict:
        numbers = (number for item in self.contrasts for number in (item.estimate, item.lower, item.upper))
        return Verdict.of(self.findings, self.crosschecks, numbers, self.error)

    @property
    def conclusion(self) -> str:
        """The summary, marked if it cannot be relied on, or rests on an accepted limitation."""
        is_plain = self.reliable and not self.verdict.limitations
        in_part = not self.reliable and any(item.reliable for item in self.contrasts)
        mark = self.verdict.word + " in part" * in_part
        return self.error or (self.summary if is_plain else f"{mark}: {self.summary}")


@dataclass(frozen=True)
class Measure:
    """A figure from an experiment. `consistent` says whether a published one lies within their joint error."""

    value: float | None
    std_error: float | None
    published: float | None = None
    consistent: bool | None = None


@dataclass(frozen=True)
class Performance:
    """How one chain did over the macroreplications of an experiment."""

    chain: str
    measures: dict[str, Measure]
    failures: int = 0
    first_failure: str = ""


@dataclass(frozen=True)
class ExperimentResult:
    name: str
    label: str
    truth: float
    confidence: float
    macroreplications: int
    performances: tuple[Performance, ...]
    plots: tuple[Plot, ...] = field(default=(), repr=False)


@dataclass(frozen=True)
class StudyResult:
    """Everything that results.json holds. It prints as text, and shows as a table in a notebook.

    Attributes
    ----------
    title, description, provenance
        Provenance has the versions, the seed, the `design`, and the SHA-256 of the spec and of each file.
    analyses
        One for each analysis and scenario.
    comparisons, experiments
        One for each analysis with `compare`, and for each experiment.
    curves
        One for each scenario and group of an analysis that has windows or a sweep.
    decision
        If the spec has one: the `choice`, whether it is `settled`, and a `summary`.
    sensitivities, varied_decisions
        From `vary`: the `bars` of each result, and the decision under each change.
    figures, figure_errors
        By name, the numbers behind each of the spec's `figures`, or why it could not be made.

    Examples
    --------
    >>> import workbench
    >>> sources = {"noise": {"model": {"name": "ar1", "phi": 0.5, "mean": [0, 10]}, "length": 5000}}
    >>> spec = {"version": 1, "crosscheck": "off", "sources": sources, "analyses": {"level": {"source": "noise"}}}
    >>> workbench.run(spec).to_frame()[["analysis", "mean", "reliable"]]
      analysis  mean  reliable
    0    level     0      True
    1    level    10      True
    """

    title: str
    provenance: dict[str, Any]
    analyses: tuple[AnalysisResult, ...]
    comparisons: tuple[Comparison, ...] = ()
    experiments: tuple[ExperimentResult, ...] = ()
    decision: Decision | None = None
    labels: dict[str, str | dict[str, str]] = field(default_factory=dict)
    curves: tuple[Curve, ...] = field(default=(), repr=False)
    figures: dict[str, Plot] = field(default_factory=dict, repr=False)
    figure_errors: dict[str, str] = field(default_factory=dict)
    sensitivities: tuple[Sensitivity, ...] = ()
    varied_decisions: tuple[VariedDecision, ...] = ()
    description: str = ""

    def __str__(self) -> str:
        return showing("terminal").python_text(self)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str:
        return showing("notebook_table").study_html(self)

    def to_frame(self) -> "pandas.DataFrame":
        """A pandas DataFrame with a row for each estimate, and a column for each scenario factor."""
        import pandas

        return pandas.DataFrame(estimate_rows(self))

    def overview(self) -> "pandas.DataFrame":
        """The estimates, with a row for each measure and a column for each scenario. `to_frame` has their intervals."""
        return showing().overview_frame(self)

    def plot(self, *names: str) -> "Figure":
        """A matplotlib figure with a chart for each analysis, or for those named."""
        return showing().study_figure(self, names)

    def write(self, folder: str | os.PathLike[str], outputs: Sequence[str] | None = None) -> list[str]:
        """Write the spec's `outputs`, or those given, such as ["csv", "pdf"]. Returns the names of the files."""
        if outputs is None:
            outputs = self.provenance.get("outputs", ("json", "html", "latex"))
        return showing().write_study(self, folder, outputs)


def curve_verdict(points: Sequence[AnalysisResult]) -> Verdict:
    """Give the one verdict of a curve, from the results of its points.

    The engine has judged them together, so a warning that is left on any point is one about the curve.
    """
    headlines = [point.headline for point in points if point.headline]
    return Verdict.of(
        list(dict.fromkeys(finding for result in headlines for finding in result.findings)),
        (check for result in headlines for check in result.crosschecks),
        (number for result in headlines for number in (result.estimate, result.lower, result.upper)),
        next((point.error for point in points if point.error), None),
    )


def few_runs_caution(study: StudyResult) -> str:
    """Say what the study's runs are too few to show, if they are few."""
    return few_runs_sentence(item.headline.runs for item in study.analyses if item.headline)


def titled(name: str, scenario: Scenario) -> str:
    return name + (f" ({scenario_text(scenario)})" if scenario else "")


def analysis_title(result: AnalysisResult) -> str:
    return titled(result.name, result.scenario | result.group)


_OWN_COLUMNS = ("analysis", *ROW_FIELDS, "status", "unit", "estimand", "runs")


def estimate_rows(study: StudyResult) -> list[dict[str, Any]]:
    rows, own_columns = [], (*_OWN_COLUMNS, *(["accepted"] if accepted_findings(study) else []))
    for analysis in study.analyses:
        for estimate in analysis.estimates or (None,):
            own = (as_row(estimate) if estimate else {}) | {"status": analysis.status}
            own |= {"unit": analysis.unit, "estimand": estimate.estimand, "runs": estimate.runs} if estimate else {}
            own |= {"target": analysis.target.verdict} if analysis.target and estimate is analysis.headline else {}
            factors: dict[str, Any] = {}
            for kind, levels in (("scenario", analysis.scenario), ("group", analysis.group)):
                taken = {*own_columns, *(["target"] if analysis.target else []), *factors}
                factors |= {f"{kind}.{name}" if name in taken else name: level for name, level in levels.items()}
            rows.append({"analysis": analysis.name} | factors | own)
    return rows


def contrast_rows(study: StudyResult) -> list[dict[str, Any]]:
    return [
        {"analysis": comparison.analysis, "measure": comparison.measure}
        | ({"group": comparison.group} if comparison.group else {})
        | vars(item)
        | accepted_column(comparison.verdict)
        for comparison in study.comparisons
        for item in comparison.contrasts
    ]


def named_findings(study: StudyResult) -> list[tuple[str, Finding]]:
    """Every finding of an estimate, a comparison or the decision, with the name of its analysis."""
    found = [(item.name, own) for item in study.analyses for estimate in item.estimates for own in estimate.findings]
    found += [(item.analysis, own) for item in study.comparisons for own in item.findings]
    found += [(item.name, own) for item in study.analyses if item.validation for own in item.validation.findings]
    found += [(item.analysis, own) for item in study.sensitivities for own in item.findings]
    accepted = study.decision.accepted if study.decision else {}
    of_decision = [(name, own) for name, findings in accepted.items() for own in findings]
    return found + [pair for pair in of_decision if pair not in found]


def accepted_findings(study: StudyResult) -> list[tuple[str, Finding]]:
    return [(name, finding) for name, finding in named_findings(study) if finding.accepted]


def all_crosschecks(study: StudyResult) -> list[Crosscheck]:
    of_estimates = [check for item in study.analyses for estimate in item.estimates for check in estimate.crosschecks]
    of_estimates += [check for item in study.analyses if item.target for check in item.target.crosschecks]
    of_estimates += [check for item in study.analyses if item.spread for check in item.spread.crosschecks]
    of_estimates += [check for item in study.analyses if item.uncertainty for check in item.uncertainty.crosschecks]
    of_estimates += [check for curve in study.curves for check in curve.crosschecks]
    for validation in (item.validation for item in study.analyses if item.validation):
        of_estimates += [*(validation.observed.crosschecks if validation.observed else ()), *validation.crosschecks]
    of_estimates += [check for item in study.sensitivities for check in item.crosschecks]
    of_estimates += study.decision.crosschecks if study.decision else ()
    return of_estimates + [check for comparison in study.comparisons for check in comparison.crosschecks]


def unchecked(study: StudyResult) -> list[str]:
    """Why R left any result unchecked."""
    return list(
        dict.fromkeys(check.message for check in all_crosschecks(study) if check.status in ("failed", "not_run"))
    )
