"""The scenarios of one analysis compared, with a sentence for whoever must choose."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np

from workbench.engine.cases import Case
from workbench.errors import AnalysisError, listing
from workbench.results.digits import percent, scenario_text, span, to_precision
from workbench.results.estimate import Finding, note, warning
from workbench.results.study import Comparison, Contrast, Standing
from workbench.spec.keys import Compare
from workbench.spec.load import PlannedAnalysis
from workbench.stats.comparison import Arm, against_the_best, contrast
from workbench.stats.sample import Floats, Sample, last_batches

MOST_CONTRASTS = 5000
ENOUGH_RUNS = 10
_NOT_PLAIN_MEANS = ("control_variates", "fishman", "regenerative")


@dataclass(frozen=True)
class Compared:
    """A comparison with its inputs, for R. `units` are the run or batch means behind each arm, where there are any."""

    comparison: Comparison
    arms: Sequence[Arm] = ()
    units: Sequence[Floats | None] = ()
    pairs: Sequence[tuple[int, int]] = ()
    level: float = 0.0


def compare(analysis: PlannedAnalysis, cases: Sequence[Case], shares_seeds: bool, confidence: float) -> Compared:
    keys = analysis.keys.compare
    assert keys is not None
    empty = Comparison(analysis.name, keys.measure, confidence, keys.best)
    try:
        return _compared(empty, analysis, keys, cases, shares_seeds)
    except AnalysisError as error:
        return Compared(replace(empty, error=str(error)))


def _compared(
    empty: Comparison, analysis: PlannedAnalysis, keys: Compare, given: Sequence[Case], shares_seeds: bool
) -> Compared:
    cases = [case for case in given if case.error is None]
    if len(cases) < 2:
        raise AnalysisError("There are not two scenarios with results to compare. Set `scenario` on the source.")
    if keys.baseline is None:
        pairs = [(later, earlier) for earlier, later in combinations(range(len(cases)), 2)]
    else:
        base = _baseline(keys.baseline, cases)
        pairs = [(index, base) for index in range(len(cases)) if index != base]
    if len(pairs) > MOST_CONTRASTS:
        raise AnalysisError(
            f"{len(pairs):,} pairs are too many to compare (the limit is {MOST_CONTRASTS:,}). Set a `baseline`."
        )
    arms, units, findings = _arms(cases, shares_seeds)
    if keys.measure == "ratio" and any(arms[other].estimate == 0 for _, other in pairs):
        raise AnalysisError("A scenario's estimate is zero, so there is no ratio to it. Use `measure: difference`.")
    level, neutral = 1 - (1 - empty.confidence) / len(pairs), 0 if keys.measure == "difference" else 1
    contrasts = []
    for one, other in pairs:
        found = contrast(arms[one], arms[other], keys.measure, level)
        contrasts.append(
            Contrast(
                cases[one].scenario,
                cases[other].scenario,
                **{key: float(value) for key, value in vars(found).items()},
                paired=arms[one].matched is not None,
                distinct=not found.lower <= neutral <= found.upper,
            )
        )
    ranked = against_the_best(arms, keys.best == "highest", empty.confidence) if keys.best else []
    standings = [Standing(case.scenario, *row) for case, row in zip(cases, ranked, strict=False)]
    doubted = [case for case in given if case.error or not case.outcomes[-1].estimate.reliable]
    if doubted:
        message = f"The results for {_names([case.scenario for case in doubted])} failed or are not reliable"
        findings.insert(
            0, warning("unreliable_scenarios", f"{message}, so neither is this comparison. See their findings.")
        )
    result = replace(empty, contrasts=tuple(contrasts), standings=tuple(standings), findings=tuple(findings))
    return Compared(replace(result, summary=_summary(result, analysis, keys)), arms, units, pairs, level)


def _baseline(wanted: dict[str, Any], cases: Sequence[Case]) -> int:
    def same(one: Any, other: Any) -> bool:
        words = {"yes": "true", "on": "true", "no": "false", "off": "false"}
        return one == other or len({words.get(str(level).lower(), str(level).lower()) for level in (one, other)}) == 1

    found = [
        i for i, case in enumerate(cases) if all(same(case.scenario.get(key), level) for key, level in wanted.items())
    ]
    if len(found) != 1:
        raise AnalysisError(
            f"The baseline ({scenario_text(wanted)}) matches {len(found)} scenarios, and must match one. "
            f"The scenarios are: {_names([case.scenario for case in cases], most=12)}."
        )
    return found[0]


def _arms(cases: Sequence[Case], shares_seeds: bool) -> tuple[list[Arm], list[Floats | None], list[Finding]]:
    estimates = [case.outcomes[-1].estimate for case in cases]
    if any(np.isinf(estimate.std_error) for estimate in estimates):
        raise AnalysisError("A scenario's interval is unbounded, so it cannot be compared. Make more runs.")
    arms = [Arm(estimate.estimate, estimate.std_error, estimate.df or 1e6) for estimate in estimates]
    matched = _matched(cases)
    if shares_seeds and matched is not None:
        count = len(matched[0])
        paired = [Arm(float(m.mean()), float(m.std(ddof=1) / np.sqrt(count)), count - 1, m) for m in matched]
        what = "replications" if count <= len(cases[0].labels) else "batches"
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
    plain = estimates[0].method in ("replications", "replication_deletion")
    return arms, [case.outcomes[-1].fit.sample.run_means() if plain else None for case in cases], findings


def _matched(cases: Sequence[Case]) -> list[Floats] | None:
    """Means that pair up: of the runs that all scenarios have, or of batches within those if they are few."""
    outcomes = [case.outcomes[-1] for case in cases]
    samples, step = [outcome.fit.sample for outcome in outcomes], outcomes[0].link.step
    if step.estimates != "mean" or step.name in _NOT_PLAIN_MEANS or any(s.row == "cycle" for s in samples):
        return None
    if all(sample.row == "batch" for sample in samples):
        return [sample.values for sample in samples] if len({sample.runs for sample in samples}) == 1 else None
    single_runs = all(sample.runs == 1 for sample in samples)
    labels = [[0] if single_runs else case.labels for case in cases]
    if any(sample.runs != len(own) for sample, own in zip(samples, labels, strict=True)):
        return None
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


def _names(scenarios: Sequence[dict[str, Any]], most: int = 4) -> str:
    return listing((f"({text})" if "," in (text := scenario_text(s)) else text for s in scenarios), most=most)


def _summary(result: Comparison, analysis: PlannedAnalysis, keys: Compare) -> str:
    label, unit = analysis.keys.label or analysis.value, f" {analysis.keys.unit}".rstrip()
    label = f"{label[0].lower()}{label[1:]}" if label[1:2].islower() else label
    sure = f"With {percent(result.confidence)} confidence"
    sentences = []
    if result.standings:
        leaders = [standing.scenario for standing in result.standings if standing.could_be_best]
        if len(leaders) == 1:
            sentences.append(f"{sure}, {scenario_text(leaders[0])} gives the {result.best} {label}.")
        else:
            sentences.append(
                f"{len(leaders)} of the {len(result.standings)} scenarios could still give the {result.best} {label}: "
                f"{_names(leaders)}. More simulation may separate them."
            )
    clear = [item for item in result.contrasts if item.distinct]
    if not clear:
        sentences.append(f"The data show no clear difference in {label}; that does not prove there is none.")
    elif len(result.contrasts) <= 3:
        sentences += [_effect(item, result.measure, label, unit) for item in clear]
        unclear = [f"{_names([c.scenario])} and {_names([c.reference])}" for c in result.contrasts if not c.distinct]
        sentences += [f"There is no clear difference between {', or between '.join(unclear)}."] if unclear else []
    else:
        largest = max(clear, key=lambda item: abs(item.estimate - (result.measure == "ratio")))
        what = "pairs differ clearly" if keys.baseline is None else "scenarios differ clearly from the baseline"
        sentences.append(f"{len(clear)} of {len(result.contrasts)} {what}. The largest difference:")
        sentences.append(_effect(largest, result.measure, label, unit))
    return " ".join(sentences)


def _effect(item: Contrast, measure: str, label: str, unit: str) -> str:
    one, other = _names([item.scenario]), _names([item.reference])
    if measure == "ratio":
        size, bounds = to_precision(item.estimate, item.std_error), span(item.lower, item.upper, item.std_error)
        return f"With {one}, {label} is {size} times that with {other} ({bounds})."
    low, high = sorted(map(abs, (item.lower, item.upper)))
    size, side = to_precision(abs(item.estimate), item.std_error), "higher" if item.estimate > 0 else "lower"
    return f"With {one}, {label} is {size}{unit} {side} than with {other} ({span(low, high, item.std_error)})."
