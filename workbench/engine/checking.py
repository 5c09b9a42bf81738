"""A study's cross-checks: which jobs R is given, and what its answers mean for each result."""

from collections.abc import Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import cached_property
from itertools import count

from workbench.chain.runner import Case
from workbench.crosscheck.job import Job
from workbench.crosscheck.jobs import Level, estimate_job
from workbench.crosscheck.recipes import Recipe, Recipes
from workbench.crosscheck.session import Checked, RSession, call_seconds, check_findings
from workbench.crosscheck.witness import UsersR
from workbench.engine.cases import ShapedCase, request_of
from workbench.questions.table import is_questioned
from workbench.results.crosschecks import Crosscheck
from workbench.results.findings import Finding, warning, warnings_first
from workbench.results.study import titled
from workbench.spec.load import PlannedAnalysis, Spec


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

    def case(self, analysis: PlannedAnalysis, case: ShapedCase, level: Level) -> None:
        """Replaces its outcomes by checked ones."""
        recipe = self._recipe(analysis, case) if case.outcomes else None
        for place, outcome in enumerate(case.outcomes):
            is_last = place == len(case.outcomes) - 1 and not case.error
            is_needed = is_questioned(analysis) or outcome.original.runs > 1  # several runs have a spread
            keep = next(self._numbers) if is_last and is_needed else None
            job, estimate = estimate_job(outcome, level, recipe, keep), outcome.estimate
            checks, opinions = self._ask(f"{titled(analysis.name, case.scenario | case.group)}: {estimate.method}", job)
            case.fit_in_r = job.tuning.get("keep")
            if is_last and analysis.keys.witness and self.session:
                checks += (witnessed := self._users_r.check(analysis.keys.witness, outcome),)
                if witnessed.status == "failed":
                    estimate = replace(
                        estimate, findings=(warning("r_required", witnessed.message), *estimate.findings)
                    )
            estimate = replace(
                estimate,
                crosschecks=checks,
                second_opinions=opinions,
                findings=self.with_checks(checks, estimate.findings),
            )
            case.outcomes[place] = replace(outcome, estimate=estimate)

    def _recipe(self, analysis: PlannedAnalysis, case: ShapedCase) -> Recipe | None:
        assert case.dataset and case.prepared
        if self._recipes is None or self._recipes.dataset is not case.dataset:
            self._recipes = Recipes(case.dataset, next(self._numbers))
        return self._recipes.of(request_of(analysis), case.prepared)

    def fit_of(self, case: Case) -> int | None:
        """The number under which R keeps its own fit, if it made one of all the data."""
        number = case.fit_in_r if isinstance(case, ShapedCase) else None
        return number if self.session is None or number in self.session.kept else None

    def check(self, title: str, job: Job) -> tuple[Crosscheck, ...]:
        return self._ask(title, job)[0]

    def _ask(self, title: str, job: Job) -> Checked:
        if self.collect:
            self.jobs.append((title, job))
        return self.session.check(job) if self.session else ((), ())

    def with_checks(self, checks: Sequence[Crosscheck], findings: Sequence[Finding]) -> tuple[Finding, ...]:
        """The findings, with those that the checks give rise to."""
        return warnings_first([*check_findings(checks, required=self.spec.header.crosscheck == "require"), *findings])
