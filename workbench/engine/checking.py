"""A study's cross-checks: which jobs R is given, and what its answers mean for each result."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count

from workbench.chain.runner import Case, Outcome
from workbench.crosscheck.job import Job
from workbench.crosscheck.jobs import Level, estimate_job
from workbench.crosscheck.recipes import Recipe, Recipes
from workbench.crosscheck.session import Checked, RSession, call_seconds, check_findings
from workbench.crosscheck.witness import UsersR
from workbench.engine.cases import ShapedCase, request_of
from workbench.questions.asking import Begun
from workbench.questions.table import is_questioned
from workbench.results.crosschecks import Crosscheck
from workbench.results.findings import Finding, warning, warnings_first
from workbench.results.study import titled
from workbench.shaping.request import Request
from workbench.spec.keys import Witness
from workbench.spec.load import PlannedAnalysis, Spec
from workbench.workers import awaited

MOST_SENT_VALUES = 2_000_000  # after which no further estimate joins a call to R


@dataclass(frozen=True)
class _Task:
    """R's job for one outcome of a case."""

    case: ShapedCase
    place: int
    is_last: bool
    job: Job


class Checker:
    """With `collect`, the jobs are kept for export, even if R is not asked."""

    def __init__(self, spec: Spec, stack: ExitStack, *, collect: bool) -> None:
        self.spec, self.stack, self.collect = spec, stack, collect
        self.session = None if spec.header.crosscheck == "off" else stack.enter_context(closing(RSession()))
        self.jobs: list[tuple[str, Job]] = []
        self._numbers = count(1)
        self._recipes: Recipes | None = None

    @cached_property
    def _users_r(self) -> UsersR:
        return self.stack.enter_context(closing(UsersR(self.spec.folder, call_seconds())))

    def begin_cases(self, analysis: PlannedAnalysis, cases: Sequence[ShapedCase], level: Level) -> Begun[None]:
        """Have their outcomes replaced by checked ones, in as few calls to R as their size allows."""
        waiting, size = [], 0
        for task in self._tasks(analysis, cases, level):
            waiting.append(task)
            size += sum(map(len, task.job.data.values()))
            if size >= MOST_SENT_VALUES:
                self._begin_tasks(analysis, waiting)()
                waiting, size = [], 0
        return self._begin_tasks(analysis, waiting)

    def _tasks(self, analysis: PlannedAnalysis, cases: Sequence[ShapedCase], level: Level) -> Iterator[_Task]:
        request, questioned = request_of(analysis), is_questioned(analysis)
        for case in cases:
            recipe = self._recipe(request, case) if case.outcomes else None
            for place, outcome in enumerate(case.outcomes):
                is_last = place == len(case.outcomes) - 1 and not case.error
                is_needed = questioned or outcome.original.runs > 1  # several runs have a spread
                job = estimate_job(outcome, level, recipe, next(self._numbers) if is_last and is_needed else None)
                case.fit_in_r = job.tuning.get("keep")
                if self.collect:
                    title = titled(analysis.name, case.scenario | case.group)
                    self.jobs.append((f"{title}: {outcome.estimate.method}", job))
                yield _Task(case, place, is_last, job)

    def _begin_tasks(self, analysis: PlannedAnalysis, tasks: Sequence[_Task]) -> Begun[None]:
        if self.session is None or not tasks:
            return lambda: None
        answers = self.session.begin([task.job for task in tasks])

        def finish() -> None:
            for task, checked in zip(tasks, awaited(answers), strict=True):
                outcomes, witness = task.case.outcomes, analysis.keys.witness if task.is_last else None
                outcomes[task.place] = self._checked(outcomes[task.place], checked, witness)

        return finish

    def _checked(self, outcome: Outcome, checked: Checked, witness: Witness | None) -> Outcome:
        (checks, opinions), findings = checked, outcome.estimate.findings
        if witness:
            checks += (witnessed := self._users_r.check(witness, outcome),)
            if witnessed.status == "failed":
                findings = (warning("r_required", witnessed.message), *findings)
        findings = self.with_checks(checks, findings)
        estimate = replace(outcome.estimate, crosschecks=checks, second_opinions=opinions, findings=findings)
        return replace(outcome, estimate=estimate)

    def _recipe(self, request: Request, case: ShapedCase) -> Recipe | None:
        assert case.dataset and case.prepared
        if self._recipes is None or self._recipes.dataset is not case.dataset:
            self._recipes = Recipes(case.dataset, next(self._numbers))
        return self._recipes.of(request, case.prepared)

    def fit_of(self, case: Case) -> int | None:
        """The number under which R keeps its own fit, if it made one of all the data."""
        number = case.fit_in_r if isinstance(case, ShapedCase) else None
        return number if self.session is None or number in self.session.kept else None

    def check(self, title: str, job: Job) -> tuple[Crosscheck, ...]:
        return self.begin([(title, job)])()[0]

    def begin(self, jobs: Sequence[tuple[str, Job]]) -> Begun[list[tuple[Crosscheck, ...]]]:
        """Ask for the checks of each titled job, in one call to R."""
        if self.collect:
            self.jobs += jobs
        if self.session is None or not jobs:
            return lambda: [()] * len(jobs)
        answers = self.session.begin([job for _, job in jobs])
        return lambda: [checks for checks, _ in awaited(answers)]

    def with_checks(self, checks: Sequence[Crosscheck], findings: Sequence[Finding]) -> tuple[Finding, ...]:
        """The findings, with those that the checks give rise to."""
        return warnings_first([*check_findings(checks, required=self.spec.header.crosscheck == "require"), *findings])
