"""A study's cross-checks: which jobs R is given, and what its answers mean for each result."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import cached_property
from itertools import count

from workbench.chain.runner import Case
from workbench.crosscheck.deciding import comparison_jobs, target_job
from workbench.crosscheck.job import Job
from workbench.crosscheck.jobs import Level, estimate_job
from workbench.crosscheck.recipes import Recipe, Recipes
from workbench.crosscheck.session import Checked, RSession, call_seconds, check_findings
from workbench.crosscheck.witness import UsersR
from workbench.decisions.comparing import Compared, Terms
from workbench.decisions.targets import Risks
from workbench.engine.cases import ShapedCase, request_of
from workbench.results.choices import TargetResult
from workbench.results.crosschecks import Crosscheck
from workbench.results.findings import Finding, warning, warnings_first
from workbench.results.study import Comparison, titled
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
            keep = next(self._numbers) if is_last and (analysis.keys.compare or analysis.target) else None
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
                estimate, crosschecks=checks, second_opinions=opinions, findings=self._with(checks, estimate.findings)
            )
            case.outcomes[place] = replace(outcome, estimate=estimate)

    def _recipe(self, analysis: PlannedAnalysis, case: ShapedCase) -> Recipe | None:
        assert case.dataset and case.prepared
        if self._recipes is None or self._recipes.dataset is not case.dataset:
            self._recipes = Recipes(case.dataset, next(self._numbers))
        return self._recipes.of(request_of(analysis), case.prepared)

    def _fit_of(self, case: Case) -> int | None:
        number = case.fit_in_r if isinstance(case, ShapedCase) else None
        return number if self.session is None or number in self.session.kept else None

    def comparison(self, done: Compared, terms: Terms) -> Comparison:
        comparison = done.comparison
        if comparison.error:
            return comparison
        jobs = comparison_jobs(done, terms, list(map(self._fit_of, done.cases)))
        title = titled(comparison.analysis, comparison.group)
        checks = tuple(check for job in jobs for check in self._ask(f"{title}: {job.method}", job)[0])
        return replace(comparison, crosschecks=checks, findings=self._with(checks, comparison.findings))

    def target(self, name: str, case: Case, verdicts: Mapping[str, tuple[TargetResult, Risks | None]]) -> TargetResult:
        """The result's own verdict, which is withdrawn if R comes to another."""
        result, fit = verdicts["own"][0], self._fit_of(case)
        if fit is None or case.error:
            return result
        checks, _ = self._ask(f"{titled(name, case.scenario | case.group)}: target", target_job(case, fit, verdicts))
        if disputes := [check.message for check in checks if check.status == "disagrees"]:
            outcome = case.outcomes[-1]
            findings = self._with(checks, outcome.estimate.findings)
            case.outcomes[-1] = replace(outcome, estimate=replace(outcome.estimate, findings=findings))
            result = replace(result, verdict="undecided", message=disputes[0])
        return replace(result, crosschecks=checks)

    def _ask(self, title: str, job: Job) -> Checked:
        if self.collect:
            self.jobs.append((title, job))
        return self.session.check(job) if self.session else ((), ())

    def _with(self, checks: Sequence[Crosscheck], findings: Sequence[Finding]) -> tuple[Finding, ...]:
        return warnings_first([*check_findings(checks, required=self.spec.header.crosscheck == "require"), *findings])
