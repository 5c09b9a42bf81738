"""Has R repeat a comparison, from its own fits where it has them."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, islice

from workbench.chain.runner import native
from workbench.crosscheck.job import Job
from workbench.questions.asking import Begun, RChecker
from workbench.questions.best.answer import standings_job
from workbench.questions.comparison import (
    INTERVAL,
    PAIRING,
    Compared,
    Terms,
    magnitude,
    numbered,
    our_vectors,
    pair_choices,
)
from workbench.questions.effects.answer import effects_job
from workbench.results.crosschecks import Crosscheck
from workbench.results.study import Comparison, titled

MOST_CONTRASTS = 30


def begin_checks(compared: Sequence[Compared], terms: Terms, checker: RChecker | None) -> Begun[list[Comparison]]:
    """Have R's checks added to each part of the comparisons, in one call to R."""
    if checker is None:
        return lambda: [done.comparison for done in compared]
    jobs = [_titled_jobs(done, terms, checker) for done in compared]
    begun = checker.begin(list(chain.from_iterable(jobs)))

    def finish() -> list[Comparison]:
        answers = iter(begun())
        return [
            _with_checks(done.comparison, tuple(chain.from_iterable(islice(answers, len(own)))), checker)
            for done, own in zip(compared, jobs, strict=True)
        ]

    return finish


def _titled_jobs(done: Compared, terms: Terms, checker: RChecker) -> list[tuple[str, Job]]:
    comparison, kept = done.comparison, [fit for fit in map(checker.fit_of, done.cases) if fit is not None]
    fits = kept if len(kept) == len(done.cases) else None
    jobs = [_contrasts_job(done, terms, fits)] if done.pairs else []
    jobs += [standings_job(done, terms, fits)] if comparison.standings else []
    jobs += [effects_job(done, done.effect_choices, fits)] if done.effect_choices else []
    title = titled(comparison.analysis, comparison.group)
    return [(f"{title}: {job.method}", job) for job in jobs]


def _with_checks(comparison: Comparison, checks: tuple[Crosscheck, ...], checker: RChecker) -> Comparison:
    if checker.with_checks(checks, ()):  # what R disputes, or had to check and did not, spoils every contrast
        comparison = replace(
            comparison, contrasts=tuple(replace(item, reliable=False) for item in comparison.contrasts)
        )
    return replace(comparison, crosschecks=checks, findings=checker.with_checks(checks, comparison.findings))


def _contrasts_job(done: Compared, terms: Terms, fits: Sequence[int] | None) -> Job:
    comparison, field, count = done.comparison, done.field, len(done.pairs)
    shown, level = comparison.contrasts[:MOST_CONTRASTS], 1 - (1 - terms.confidence) / count
    ratios = [item.estimate if comparison.measure == "ratio" else None for item in shown]
    evidence = [field.match(*pair).pair.evidence(ratio, level) for pair, ratio in zip(done.pairs, ratios, strict=False)]
    if fits is None:
        data, choices = our_vectors(evidence)
    else:
        choices = [pair_choices(field, pair, item, fits) for pair, item in zip(done.pairs, evidence, strict=False)]
        data = {}
    tuning = {"measure": comparison.measure, "declared": terms.confidence, "family": 1, "contrasts": choices}
    tuning |= {"scenarios": len(done.cases), "has_baseline": comparison.baseline is not None}
    remark = f"R checked the first {MOST_CONTRASTS} of {count:,} contrasts." if count > MOST_CONTRASTS else ""
    return Job(
        "contrasts",
        data,
        native(tuning),
        numbered(shown, INTERVAL) | (magnitude(field) if comparison.measure == "difference" else {}),
        remark=remark,
        given="each scenario's runs or interval, as we computed and paired them" if fits is None else PAIRING,
        from_source=fits is not None,
    )
