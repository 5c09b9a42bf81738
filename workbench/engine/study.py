"""Runs a whole spec."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import chain, groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any

from workbench.chain.question import estimand_of_means, is_function_of_means
from workbench.chain.runner import Case, Settings
from workbench.engine.cases import ShapedCase, analyse, request_of
from workbench.engine.provenance import Provenance
from workbench.errors import DataError, SpecError, WorkbenchError
from workbench.questions.asking import Asking, Axis, Begun, one_ahead
from workbench.questions.table import is_questioned, with_answers, with_own_answers
from workbench.readers.files import DataFile, find_files
from workbench.readers.in_memory import as_table
from workbench.readers.reading import read_files
from workbench.readers.table import Table
from workbench.results.digits import percent
from workbench.results.findings import Finding, note, warnings_first
from workbench.results.study import AnalysisResult, StudyResult, named_findings
from workbench.shaping.curves import axis_of
from workbench.shaping.dataset import Dataset
from workbench.shaping.request import Request, wanted_columns
from workbench.shaping.samples import TooManyResultsError
from workbench.simulation.progress import phase
from workbench.spec.accepting import unused_acceptances
from workbench.spec.load import PlannedAnalysis, Spec, precision_of

if TYPE_CHECKING:
    from workbench.crosscheck.job import Job
    from workbench.engine.checking import Checker
    from workbench.simulation.draws import Draws
    from workbench.simulation.executors import Executor


_MOST_ERRORS = 10
Analysed = tuple[PlannedAnalysis, Case]


@dataclass(frozen=True)
class Policy:
    """How to run, as opposed to what. None of this changes a number."""

    allow_code: bool = False
    workers: int | None = None
    scheduler: str | None = None
    cache: Path | bool = True  # whether replications are kept, or where
    plots: bool = True
    provenance: bool = True
    collect_r_jobs: bool = False


@dataclass
class Finished:
    study: StudyResult
    files: list[DataFile] = field(default_factory=list)
    r_jobs: list[tuple[str, "Job"]] = field(default_factory=list)


def run_study(spec: Spec, policy: Policy) -> Finished:
    """A failing analysis is reported in its result. Only if bad data leave no result at all is an error raised."""
    used = {item.keys.source for item in spec.analyses} | {item.keys.source for item in spec.experiments}
    if not policy.allow_code and (
        coded := [
            name
            for name in spec.sources
            if name in used and (spec.sources[name].model_file or spec.sources[name].command)
        ]
    ):
        raise SpecError(
            f'{spec.file or "spec"}: the source "{coded[0]}" runs code on this machine. If you trust it, '
            "add --allow-code (in Python, allow_code=True)."
        )
    witnesses = [item.name for item in spec.analyses if item.keys.witness and spec.header.crosscheck != "off"]
    if witnesses and not policy.allow_code:
        raise SpecError(
            f'{spec.file or "spec"}: the `witness` of "{witnesses[0]}" runs code on this machine. If you trust it, '
            "add --allow-code (in Python, allow_code=True)."
        )
    with phase("Analysing"), ExitStack() as stack:
        return _Study(spec, policy, stack).run()


def _with_unused_acceptances(study: StudyResult, spec: Spec) -> StudyResult:
    """Note what is accepted in vain. A source's acceptance is of use if any of its analyses has the finding."""
    found, notes = named_findings(study), {}
    for analysis in filter(spec.accepted_by, spec.analyses):
        source = analysis.keys.source
        of_source = {item.name for item in spec.analyses if item.keys.source == source}
        # The analyses of a listed `value` share one `accept`.
        of_entry = {item.name for item in spec.analyses if item.declared_name == analysis.declared_name}
        notes[analysis.name] = [
            unused
            for accept, names in ((spec.sources[source].accept, of_source), (analysis.keys.accept, of_entry))
            for unused in unused_acceptances(accept, (finding for name, finding in found if name in names))
        ]

    def noted(result: AnalysisResult) -> AnalysisResult:
        estimates = (
            replace(item, findings=warnings_first([*item.findings, *notes[result.name]])) for item in result.estimates
        )
        return replace(result, estimates=tuple(estimates))

    return replace(study, analyses=tuple(noted(item) if notes.get(item.name) else item for item in study.analyses))


def _axis(key: str, dataset: Dataset, *, is_window: bool) -> Axis:
    """Describe the axis of a curve. Dates, times of day and durations were all read as seconds."""
    time, columns = dataset.time, dataset.columns
    if key != time and not is_window:
        return Axis(key, key)
    in_seconds = time in columns.timestamps | columns.times_of_day | columns.durations
    on_clock = time in columns.times_of_day or (is_window and time in columns.timestamps)
    return Axis(key, time or "time", is_time=True, in_seconds=in_seconds, on_clock=on_clock)


class _Study:
    """What only some studies need is imported when they need it, which keeps a quick look quick."""

    def __init__(self, spec: Spec, policy: Policy, stack: ExitStack) -> None:
        self.spec, self.policy, self.stack = spec, policy, stack
        self.provenance = Provenance(spec, wanted=policy.provenance)
        self.checker: Checker | None = None
        if spec.analyses and (spec.header.crosscheck != "off" or policy.collect_r_jobs):
            from workbench.engine import checking

            self.checker = checking.Checker(spec, stack, collect=policy.collect_r_jobs)
        self.asking = Asking(spec, self.checker)
        if any(analysis.is_varied for analysis in spec.analyses):
            from workbench.engine.varying import planned_variations

            self.asking.variations = planned_variations(spec)
        together = spec.header.simultaneous
        self.family = [a.name for a in spec.analyses if together is True or a.declared_name in (together or ())]

    @cached_property
    def executor(self) -> "Executor":
        from workbench.simulation.executors import Executor

        return self.stack.enter_context(closing(Executor(self.policy.workers, self.policy.scheduler)))

    def run(self) -> Finished:
        spec = self.spec
        results: dict[str, list[AnalysisResult]] = {analysis.name: [] for analysis in spec.analyses}
        errors = []
        self._measure_observed()
        for name in dict.fromkeys(analysis.keys.source for analysis in spec.analyses):
            with phase(f"Analysing {name}") as progress:
                cases = self._cases(name, [item for item in spec.analyses if item.keys.source == name])
                for analysis, case in self._checked(cases):
                    result = with_own_answers(self.asking, analysis, case, self._result(analysis, case))
                    results[analysis.name].append(result)
                    # A case holds its data, so it is kept only if something more is asked of it.
                    self.asking.cases[analysis.name] += [case] if is_questioned(analysis) else []
                    errors.append(case.error)
                    progress.done += 1
        if errors and all(isinstance(error, DataError) for error in errors):
            raise DataError("\n".join(list(dict.fromkeys(map(str, errors)))[:_MOST_ERRORS]))
        analyses = tuple(result for group in results.values() for result in group)
        header = spec.header
        study = StudyResult(header.title, {}, analyses, labels=header.labels, description=header.description)
        study = with_answers(self.asking, study)
        study = _with_unused_acceptances(study, spec)
        experiments = []
        for experiment in spec.experiments:
            from workbench.engine.experiments import run_experiment
            from workbench.simulation.model_files import model_files

            files = model_files(spec.sources[experiment.keys.source], spec.folder)
            self.provenance.add(experiment.keys.source, files)
            experiments.append(run_experiment(experiment, spec, self.executor, files))
        study = replace(study, experiments=tuple(experiments), provenance=self.provenance.record())
        return Finished(study, self.provenance.files, self.checker.jobs if self.checker else [])

    def _measure_observed(self) -> None:
        """Measure the real system first, so that bad data are refused before anything is simulated."""
        planned = [item.observed for item in self.spec.analyses if item.observed]
        for name in dict.fromkeys(item.keys.source for item in planned):
            for analysis, case in self._cases(name, [item for item in planned if item.keys.source == name]):
                self._reword(analysis, case)
                self._begin_check(replace(analysis, name=f"{analysis.name}, observed"), [case])()
                self.asking.observed.setdefault(analysis.name, []).append(case)
        for name, cases in self.asking.observed.items():
            if all(isinstance(case.error, DataError) for case in cases):
                raise DataError(f'What was observed for "{name}" cannot be measured. {cases[0].error}')

    def _confidence(self, analysis: PlannedAnalysis) -> float:
        return analysis.keys.confidence or self.spec.header.confidence

    def _settings(self, analysis: PlannedAnalysis, plots: bool) -> Settings:
        confidence = self._confidence(analysis)
        if analysis.name in self.family and len(self.family) > 1:
            confidence = 1 - (1 - confidence) / len(self.family)
        horizon = analysis.keys.horizon or self.spec.sources[analysis.keys.source].horizon
        seed, accepted = self.spec.header.seed, self.spec.accepted_by(analysis)
        return Settings(confidence, seed, analysis.keys.precision, plots, horizon, accepted, analysis.unit)

    def _family_note(self, analysis: PlannedAnalysis) -> list[Finding]:
        if analysis.name not in self.family or len(self.family) < 2:
            return []
        message = (
            f"The level is raised so that the intervals of {len(self.family)} analyses hold together at "
            f"{percent(self._confidence(analysis))} within a scenario (Bonferroni)."
        )
        return [note("simultaneous", message)]

    def _cases(self, name: str, analyses: Sequence[PlannedAnalysis]) -> Iterator[Analysed]:
        source = self.spec.sources[name]
        try:
            if source.simulated:
                yield from self._simulated(name, analyses)
                return
            table = self._table(name, analyses)
            if self.spec.header.decision:
                self._learn(name, table, {})
        except DataError as error:
            yield from ((analysis, Case({}, error=error)) for analysis in analyses)
            return
        settings = partial(self._settings, plots=self.policy.plots)
        for analysis, case in analyse(table, source, analyses, settings, {}, self._family_note):
            dataset = case.dataset if isinstance(case, ShapedCase) else None
            if dataset and name not in self.provenance.rows and not dataset.account.doubt:
                self.provenance.rows[name] = dataset.what_a_row_is()
            yield analysis, case

    def _learn(self, name: str, table: Table, scenario: dict[str, Any]) -> None:
        """Show a table to the decision, and to those that are made again with a change to another source."""
        for asking in (self.asking, *(item.asking for item in self.asking.variations if item.source != name)):
            asking.deciding.learn(name, table, scenario)

    def _table(self, name: str, analyses: Sequence[PlannedAnalysis]) -> Table:
        requests = [
            *map(request_of, analyses),
            *(self.asking.deciding.requests(name) if self.spec.header.decision else ()),
        ]
        return self._read(name, requests)

    def _read(self, name: str, requests: Sequence[Request]) -> Table:
        source = self.spec.sources[name]
        if source.path is None:
            return as_table(source.data.content, "The data" if name == "data" else f'The data of source "{name}"')
        files = find_files(source.path, self.spec.folder)
        with phase(f"Reading {name}"):
            self.provenance.add(name, files)
            return read_files(files, source, wanted_columns(source, requests))

    def _draws(self, name: str) -> "Draws | None":
        if not self.spec.sources[name].drawn:
            return None
        from workbench.simulation.draws import Draws

        draws = Draws(name, self.spec.sources, self.spec.header.seed, self._read)
        if draws.observations:
            self.provenance.observations[name] = self.asking.observations[name] = draws.observations
        return draws

    def _simulated(self, name: str, analyses: Sequence[PlannedAnalysis]) -> Iterator[Analysed]:
        from workbench.engine.allocating import Allocator
        from workbench.engine.first_runs import check_columns
        from workbench.engine.varying import run_variation
        from workbench.simulation.sequential import grow
        from workbench.simulation.simulator import Simulator

        spec, source = self.spec, self.spec.sources[name]
        draws = self._draws(name)
        simulator = Simulator(name, source, spec.folder, spec.header.seed, self.executor, self.policy.cache, draws)
        self.provenance.add(name, simulator.files)

        allocator = Allocator(simulator, analyses, self.asking.deciding, partial(self._settings, plots=False))
        with phase(f"Simulating {name}"):
            check_columns(simulator, analyses, allocator.allowance.first)
            grown = grow(simulator, allocator.allowance, allocator)
            efforts = {index: effort for index, (effort, _) in grown.items()}
            for variation in (item for item in self.asking.variations if item.source == name):
                run_variation(variation, simulator, efforts, analyses, partial(self._settings, plots=False))
        simulator.replicator.tell_of_reuse()
        for index, (effort, verdicts) in grown.items():
            scenario = simulator.points[index][0]
            try:
                with phase(f"Simulating {name}"):
                    table = simulator.table(index, effort)
            except WorkbenchError as error:
                yield from ((analysis, Case(scenario, error=error)) for analysis in analyses)
                continue
            self._learn(name, table, scenario)
            settings = partial(self._settings, plots=self.policy.plots)
            notes = partial(self._notes, stopping=verdicts)
            for analysis, case in analyse(table, source, analyses, settings, scenario, notes, len(grown)):
                if isinstance(case.error, TooManyResultsError):
                    analyses = [item for item in analyses if item is not analysis]
                yield analysis, case

    def _notes(self, analysis: PlannedAnalysis, stopping: Sequence[Finding]) -> list[Finding]:
        return [*self._family_note(analysis), *(stopping if precision_of(analysis) else ())]

    def _result(self, analysis: PlannedAnalysis, case: Case) -> AnalysisResult:
        error = str(case.error) if case.error else None
        estimates = tuple(outcome.estimate for outcome in case.outcomes)
        return AnalysisResult(
            analysis.name,
            case.scenario,
            estimates,
            error,
            analysis.label,
            analysis.unit,
            analysis.keys.source,
            analysis.value,
            case.group,
        )

    def _reword(self, analysis: PlannedAnalysis, case: Case) -> None:
        """Correct the estimand of a function of means, which a chain sees only as rows to average."""
        for place, outcome in enumerate(case.outcomes):
            if is_function_of_means(outcome.original, self.spec.sources[analysis.keys.source].per):
                estimate = replace(outcome.estimate, estimand=estimand_of_means(outcome.original))
                case.outcomes[place] = replace(outcome, estimate=estimate)

    def _find_axis(self, analysis: PlannedAnalysis, case: Case) -> None:
        dataset = case.dataset if isinstance(case, ShapedCase) else None
        if dataset is None or analysis.name in self.asking.axes:
            return
        if key := axis_of(request_of(analysis), dataset.time):
            self.asking.axes[analysis.name] = _axis(key, dataset, is_window=analysis.keys.window is not None)

    def _checked(self, cases: Iterable[Analysed]) -> Iterator[Analysed]:
        """Have R check each batch. Curves are checked while the next is made; other cases may be too large to keep."""
        for are_curves, batches in groupby(self._batches(cases), lambda batch: batch[0].name in self.asking.axes):
            begun = (self._begin_check(analysis, batch) for analysis, batch in batches)
            yield from chain.from_iterable(one_ahead(begun) if are_curves else (finish() for finish in begun))

    def _batches(self, cases: Iterable[Analysed]) -> Iterator[tuple[PlannedAnalysis, list[Case]]]:
        """Gather the points of a scenario's curves, which R checks together. Any other case goes alone, at once."""
        waiting: tuple[PlannedAnalysis, list[Case]] | None = None
        for analysis, case in cases:
            self._reword(analysis, case)
            self._find_axis(analysis, case)
            if waiting and (waiting[0] is not analysis or waiting[1][0].scenario != case.scenario):
                yield waiting
                waiting = None
            if analysis.name in self.asking.axes:
                waiting = waiting or (analysis, [])
                waiting[1].append(case)
            else:
                yield analysis, [case]
        if waiting:
            yield waiting

    def _begin_check(self, analysis: PlannedAnalysis, cases: Sequence[Case]) -> Begun[list[Analysed]]:
        shaped, begun = [case for case in cases if isinstance(case, ShapedCase)], None
        if self.checker and shaped:
            from workbench.crosscheck.jobs import Level

            family = len(self.family) if analysis.name in self.family else 1
            begun = self.checker.begin_cases(analysis, shaped, Level(self._confidence(analysis), family))

        def finish() -> list[Analysed]:
            if begun:
                begun()
            for case in shaped:
                case.release_data()
            return [(analysis, case) for case in cases]

        return finish
