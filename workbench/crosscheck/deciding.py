"""The jobs that have R repeat contrasts, standings, effects and targets, from its own fits where it has them."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from workbench.chain.runner import Case, native
from workbench.crosscheck.job import Job
from workbench.decisions.best import ALL_PAIRS_UP_TO, Field
from workbench.decisions.comparing import Compared, Terms
from workbench.decisions.contrasts import Evidence
from workbench.decisions.looks import curable
from workbench.decisions.targets import Risks, trusted
from workbench.results.choices import TargetResult

MOST_CONTRASTS = 30
_OUR_RESULTS = ("correlation", "std_errors")  # which R derives from its own fits
_INTERVAL = ("estimate", "std_error", "df", "lower", "upper")
_VERDICTS = {"met": 1.0, "missed": -1.0, "undecided": 0.0}
_PAIRING = "which runs are paired"


def comparison_jobs(done: Compared, terms: Terms, fits: Sequence[int | None]) -> Iterator[Job]:
    """`fits` are the numbers under which R keeps its fit of each case, where it made one of all the data."""
    comparison, field, own = done.comparison, done.field, [fit for fit in fits if fit is not None]
    assert field is not None
    complete = len(own) == len(fits)
    if done.pairs:
        yield _contrasts(done, field, terms, own if complete else None)
    too_large = "R did not check the {}: it has no results of its own for all the data of each scenario."
    if comparison.standings and len(fits) > ALL_PAIRS_UP_TO:
        yield Job("standings", {}, {}, {}, skipped=f"R checks the standings of at most {ALL_PAIRS_UP_TO} scenarios.")
    elif comparison.standings:
        yield (
            _standings(done, field, terms, own)
            if complete
            else Job("standings", {}, {}, {}, skipped=too_large.format("standings"))
        )
    if done.effect_choices and complete:
        tuning = {**done.effect_choices, "fits": own, "declared": terms.confidence, "family": 1}
        given = f"the levels that each effect is between; {_PAIRING}"
        yield Job(
            "effects",
            {},
            native(tuning),
            _numbered(comparison.effects, _INTERVAL, "e") | _magnitude(field),
            given=given,
        )
    elif done.effect_choices:
        yield Job("effects", {}, {}, {}, skipped=too_large.format("effects"))


def _numbered(items: Sequence[Any], keys: Sequence[str], prefix: str = "") -> dict[str, float]:
    return {f"{key}.{prefix}{index}": float(getattr(item, key)) for index, item in enumerate(items, 1) for key in keys}


def _magnitude(field: Field) -> dict[str, float]:
    return {"magnitude": float(np.abs(field.estimates).max())}


def _choice(field: Field, pair: tuple[int, int], evidence: Evidence, fits: Sequence[int]) -> dict[str, Any]:
    choices = {key: value for key, value in evidence.tuning.items() if key not in _OUR_RESULTS}
    unpaired = evidence.routine == "arms" and not evidence.tuning["correlation"]
    return {
        "routine": evidence.routine,
        "fits": [fits[side] for side in pair],
        **choices,
        **({} if unpaired else field.match(*pair).choices),
    }


def _contrasts(done: Compared, field: Field, terms: Terms, fits: Sequence[int] | None) -> Job:
    comparison, count = done.comparison, len(done.pairs)
    shown, level = comparison.contrasts[:MOST_CONTRASTS], 1 - (1 - terms.confidence) / count
    ratios = [item.estimate if comparison.measure == "ratio" else None for item in shown]
    evidence = [field.match(*pair).pair.evidence(ratio, level) for pair, ratio in zip(done.pairs, ratios, strict=False)]
    data, given = {}, _PAIRING
    if fits is None:
        vectors = [vector for item in evidence for vector in (item.one, item.other)]
        data = {
            "run": np.repeat(np.arange(1.0, len(vectors) + 1), list(map(len, vectors))),
            "value": np.concatenate(vectors),
        }
        choices, given = (
            [{"routine": item.routine, **item.tuning} for item in evidence],
            "each scenario's runs or interval, as we computed them",
        )
    else:
        choices = [_choice(field, pair, item, fits) for pair, item in zip(done.pairs, evidence, strict=False)]
    tuning = {"measure": comparison.measure, "declared": terms.confidence, "family": count, "contrasts": choices}
    remark = f"R checked the first {MOST_CONTRASTS} of {count:,} contrasts." if count > MOST_CONTRASTS else ""
    return Job(
        "contrasts",
        data,
        native(tuning),
        _numbered(shown, _INTERVAL) | (_magnitude(field) if comparison.measure == "difference" else {}),
        remark=remark,
        given=given,
        from_source=fits is not None,
    )


def _standings(done: Compared, field: Field, terms: Terms, fits: Sequence[int]) -> Job:
    comparison = done.comparison
    pairs = [
        _choice(field, (later, earlier), field.match(later, earlier).pair.evidence(None, terms.confidence), fits)
        | {"guard": field.runs_behind(later, earlier)}
        for earlier, later in combinations(range(len(fits)), 2)
    ]
    tuning: dict[str, Any] = {
        "fits": fits,
        "pairs": pairs,
        "highest": comparison.best == "highest",
        "looks": terms.looks,
    }
    reported = _numbered(comparison.standings, ("estimate", "lower", "upper", "could_be_best"), "s")
    reported |= {
        "std_error": max(side.fit.interval.std_error for side in field.sides),
        "estimate": float(np.abs(field.estimates).max()),
    }
    if comparison.selected is not None:
        place = [case.scenario for case in done.cases].index(comparison.selected)
        tuning |= {"selected": place + 1, "indifference": comparison.indifference}
        reported["selection_holds"] = 1.0
    return Job("standings", {}, native(tuning | {"declared": terms.confidence, "family": 1}), reported, given=_PAIRING)


def target_job(case: Case, fit: int, verdicts: Mapping[str, tuple[TargetResult, Risks | None]]) -> Job:
    """`verdicts` has the result's "own", and the one by the stricter test of any "decision"."""
    outcome, (target, _) = case.outcomes[-1], verdicts["own"]
    tuning: dict[str, Any] = {
        "fit": fit,
        "at_most": target.at_most,
        "at_least": target.at_least,
        "guard": outcome.fit.replications or 0,
    }
    tuning |= {
        "reliable": trusted(case),
        "curable": curable(case, lengthening=False),
        "declared": 0,
        "family": 1,
    }
    reported = {}
    for name, (result, risks) in verdicts.items():
        tuning[name] = risks and {
            "declared": risks.confidence,
            "met": risks.met_shares,
            "missed": risks.missed_shares,
            "looks": risks.looks,
        }
        reported["verdict" if name == "own" else f"verdict_in_{name}"] = _VERDICTS[result.verdict]
    return Job("target", {}, tuning, reported, given="whether the estimate has warnings")
