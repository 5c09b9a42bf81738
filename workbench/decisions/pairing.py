"""Lining up the runs or batches of scenarios that share random numbers."""

from collections.abc import Sequence

import numpy as np

from workbench.chain.runner import Case
from workbench.decisions.contrasts import Arm
from workbench.errors import AnalysisError
from workbench.numerics.arrays import Floats, last_batches
from workbench.numerics.sample import Sample
from workbench.results.findings import Finding, note

ENOUGH_RUNS = 10


def arms_of(cases: Sequence[Case], shares_seeds: bool) -> tuple[list[Arm], list[Floats | None], list[Finding]]:
    estimates = [case.outcomes[-1].estimate for case in cases]
    if any(np.isinf(estimate.std_error) for estimate in estimates):
        raise AnalysisError("A scenario's interval is unbounded, so it cannot be compared. Make more runs.")
    arms = [Arm(estimate.estimate, estimate.std_error, estimate.df or 1e6) for estimate in estimates]
    matched = _matched(cases)
    if shares_seeds and matched is not None:
        count = len(matched[0])
        paired = [Arm(float(m.mean()), float(m.std(ddof=1) / np.sqrt(count)), count - 1, m) for m in matched]
        what = "replications" if count <= cases[0].outcomes[-1].original.runs else "batches"
        return (
            paired,
            list(matched),
            [
                note(
                    "paired", f"Scenarios share random numbers, and are paired over the {count:,} {what} that all have."
                )
            ],
        )
    findings = []
    if shares_seeds:
        findings.append(note("unpaired", "These results cannot be paired, so they are compared as if independent."))
    elif matched is not None and len(matched[0]) >= 8 and _move_together(matched):
        message = (
            "The scenarios' runs move together. If they share seeds, set `common_random_numbers: true` on the source."
        )
        findings.append(note("looks_paired", message))
    fits = [case.outcomes[-1].fit for case in cases]
    return arms, [fit.units.values if fit.by_runs and fit.averages_rows else None for fit in fits], findings


def _matched(cases: Sequence[Case]) -> list[Floats] | None:
    """Means that pair up: of the runs that all scenarios have, or of batches within those if they are few."""
    outcomes = [case.outcomes[-1] for case in cases]
    samples = [outcome.fit.sample for outcome in outcomes]
    if not all(outcome.fit.averages_rows for outcome in outcomes) or any(s.row == "cycle" for s in samples):
        return None
    if all(sample.row == "batch" for sample in samples):
        return [sample.values for sample in samples] if len({sample.runs for sample in samples}) == 1 else None
    single_runs = all(sample.runs == 1 for sample in samples)
    labels = [[0] if single_runs else sample.run_labels for sample in samples]
    places = [{label: index for index, label in enumerate(own)} for own in labels]
    shared = [label for label in places[0] if all(label in other for other in places)]
    chosen = [[own[label] for label in shared] for own in places]
    # A few long runs would leave few degrees of freedom, so they are cut as finely as the slowest scenario allows.
    batches = min(20, max(5, 1 + min(outcome.estimate.df or 20 for outcome in outcomes)))
    by_runs = any(outcome.fit.replications or outcome.link.step.needs_runs for outcome in outcomes)
    if not by_runs and 0 < len(shared) < ENOUGH_RUNS and (per_run := round(batches / len(shared))) > 1:
        return _matched_batches(samples, chosen, per_run)
    return [s.run_means()[own] for s, own in zip(samples, chosen, strict=True)] if len(shared) >= 2 else None


def _matched_batches(samples: Sequence[Sample], chosen: Sequence[list[int]], per_run: int) -> list[Floats] | None:
    """Runs are lined up at their ends, since their warm-ups may differ."""
    weights = [sample.run_weights()[own] for sample, own in zip(samples, chosen, strict=True)]
    commons, matched = np.min(weights, axis=0), []
    for sample, own, weight in zip(samples, chosen, weights, strict=True):
        runs = list(sample.as_series().split())
        sizes = [round(len(runs[index]) * share) // per_run for index, share in zip(own, commons / weight, strict=True)]
        if not min(sizes):
            return None
        means = [last_batches(runs[index], per_run, size).mean(axis=1) for index, size in zip(own, sizes, strict=True)]
        matched.append(np.concatenate(means))
    return matched


def _move_together(matched: list[Floats]) -> bool:
    first, second = (values - values.mean() for values in matched[:2])
    return bool(first @ second * np.sqrt(len(first) - 1) > 2.5 * np.sqrt((first @ first) * (second @ second)))
