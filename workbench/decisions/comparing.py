"""The scenarios of one analysis compared, with a sentence for whoever must choose."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

from workbench.chain.runner import Case
from workbench.decisions.contrasts import Arm, against_the_best, contrast
from workbench.decisions.pairing import arms_of
from workbench.decisions.summary import scenario_names, summary
from workbench.errors import AnalysisError
from workbench.numerics.arrays import Floats
from workbench.results.digits import scenario_text
from workbench.results.findings import warning
from workbench.results.study import Comparison, Contrast, Standing
from workbench.spec.keys import Compare
from workbench.spec.load import PlannedAnalysis

MOST_CONTRASTS = 5000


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
    arms, units, findings = arms_of(cases, shares_seeds)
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
        message = f"The results for {scenario_names([case.scenario for case in doubted])} failed or are not reliable"
        findings.insert(
            0, warning("unreliable_scenarios", f"{message}, so neither is this comparison. See their findings.")
        )
    result = replace(empty, contrasts=tuple(contrasts), standings=tuple(standings), findings=tuple(findings))
    return Compared(replace(result, summary=summary(result, analysis, keys)), arms, units, pairs, level)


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
            f"The scenarios are: {scenario_names([case.scenario for case in cases], most=12)}."
        )
    return found[0]
