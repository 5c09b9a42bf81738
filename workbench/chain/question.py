"""The question that an estimate answers: its horizon, and its estimand in words."""

import re
from collections.abc import Sequence

from workbench.chain.links import Link
from workbench.diagnostics.losses import capped
from workbench.errors import plural
from workbench.expressions.syntax import as_name, parsed_or_none
from workbench.expressions.tree import ALWAYS, Aggregate, terms_in
from workbench.methods.fit import Fit
from workbench.numerics.sample import Sample
from workbench.results.estimate import Horizon
from workbench.results.findings import Finding, note, warning

_PER_CENT = re.compile(r"%|per ?cent\b", re.IGNORECASE)
_PLAIN_NAME = re.compile(r"[\w .%]+")


def horizon_of(declared: Horizon | None, original: Sample, links: Sequence[Link]) -> Horizon | None:
    """`links` are the transforms so far, and then the estimator. None if nothing settles it."""
    if declared:
        return declared
    if original.independent_rows:
        return None
    if original.horizon == "terminating":
        return "terminating"
    if (original.runs == 1 and not original.meaning.empty_runs) or (original.meaning.warmup and original.horizon):
        return "steady_state"
    return next((link.step.horizon for link in links if link.step.horizon), original.horizon)


def estimand(link: Link, fit: Fit, original: Sample, horizon: Horizon | None) -> str:
    """Say what is estimated, and of which rows."""
    where = original.meaning.where
    clock = f", with times in {original.meaning.clock}" * bool(original.meaning.clock)
    return _quantity(link, fit, original, horizon) + f", where {where}" * bool(where) + clock


def is_function_of_means(original: Sample, per: str | None) -> bool:
    """Whether the value is one like mean(a) / mean(b) with each mean taken across runs, which are the rows."""
    name = original.meaning.name.partition(" weighted by ")[0]
    return original.meaning.of_means or (per == "row" and bool(terms_in(parsed_or_none(name) or ALWAYS, Aggregate)))


def estimand_of_means(original: Sample) -> str:
    """Say what a function of means estimates. It is not itself a mean over runs."""
    where = original.meaning.where
    return f"{original.meaning.name}, with each mean taken across runs" + f", where {where}" * bool(where)


def _quantity(link: Link, fit: Fit, original: Sample, horizon: Horizon | None) -> str:
    name = original.meaning.name
    value = name if _PLAIN_NAME.fullmatch(name) or name.endswith(")") else f"({name})"
    own = link.options.subject(value)
    warmup = f", {original.meaning.warmup}" if original.meaning.warmup else ""
    if original.independent_rows:
        share = original.meaning.outcomes == (0, 1) and not own
        what = f"the share of runs with {value}" if share else f"the {own or f'mean of {value}'} across runs"
        return what + " that have one" * bool(original.meaning.empty_runs) + warmup
    what = own or _mean_words(original, value)
    if own and original.durations is not None:
        what += " over time"
    if horizon == "steady_state":
        return f"the long-run {what}{warmup}"
    extent = (
        "after the warm-up"
        if fit.sample.n_deleted > original.n_deleted
        else original.meaning.warmup or "over whole runs"
    )
    if fit.runs_count_equally:
        return f"the {what} in a run, {extent}, with runs counting equally"
    each = "" if original.durations is not None else f" per {original.meaning.row}"
    return f"the {what}, {extent}" if own or original.meaning.outcomes == (0, 1) else f"the {what}{each}, {extent}"


def _mean_words(sample: Sample, value: str) -> str:
    if sample.meaning.outcomes == (0, 1):
        return f"share of {plural(sample.meaning.row) if sample.durations is None else 'time'} with {value}"
    return f"mean of {value}" if sample.durations is None else f"time average of {value}"


def misread_chain(chain: Sequence[Link], sample: Sample) -> list[Finding]:
    """Say where an estimate is not what it reads like. `chain` ends with the estimator at hand."""
    last = chain[-1]
    level = last.options.arguments().get("p") if last.step.estimates == "quantile" else None
    return [*capped(sample, level), *_separate_estimates(chain, sample)]


def _separate_estimates(chain: Sequence[Link], sample: Sample) -> list[Finding]:
    """[quantile, replications] reads like the mean of each run's quantile."""
    *earlier, last = chain
    if (
        sample.independent_rows
        or not last.step.needs_runs
        or all(link.step.estimates != "quantile" for link in earlier)
    ):
        return []
    message = (
        f"`{last.step.name}` gives the plain mean here: the quantile before it is a separate estimate. For the mean of "
        f"each run's quantile, use `value: quantile({as_name(sample.meaning.name)}, p)`."
    )
    return [note("separate_estimates", message)]


def share_as_percent(original: Sample, unit: str) -> list[Finding]:
    """Warn if a share from 0 to 1 has the unit %, which only labels it. Other values in that range get a note."""
    if not _PER_CENT.match(unit):
        return []
    name = original.meaning.name
    remedy = f"Write `value: 100 * ({name})`, and give any target in per cent too. Or leave the unit out."
    if original.meaning.is_share:
        message = f'`{name}` gives a share from 0 to 1, so the unit "{unit}" would show a half as 0.5%. {remedy}'
        return [warning("share_as_percent", message)]
    if original.values.any() and original.values.min() >= 0 and original.values.max() <= 1:
        message = f'The unit is "{unit}", but no value of `{name}` is above 1. Is it a share from 0 to 1? {remedy}'
        return [note("share_as_percent", message)]
    return []
