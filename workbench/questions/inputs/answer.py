"""What the inputs do to each result, what would narrow its interval, and R's check of both."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from workbench.chain.draws import draws_of
from workbench.chain.inputs import inputs_part, runs_would_help
from workbench.chain.runner import Case
from workbench.crosscheck.job import Job
from workbench.numerics.draws import Draws
from workbench.questions.asking import Asking
from workbench.questions.inputs.shares import draws_differ, shares_of, varying_inputs
from workbench.questions.phrases import whole_percent
from workbench.results.curves import Spread
from workbench.results.findings import Finding, note
from workbench.results.inputs import InputShare, Uncertainty
from workbench.results.study import AnalysisResult, analysis_title
from workbench.spec.load import PlannedAnalysis

MORE_DATA = 4  # times as many observations, which leave a quarter of an input's variance
CORRELATED = 0.5  # beyond which two inputs share much of what they explain
NO_NOISE = 0.995  # of the width


def answer_one(asking: Asking, analysis: PlannedAnalysis, case: Case, result: AnalysisResult) -> AnalysisResult:
    """Add the split of the width and each input's share, if the inputs are uncertain."""
    if (draws := draws_of(case)) is None:
        return result
    outcome = case.outcomes[-1]
    if gaps := list(_missing_inputs(draws)):
        estimate = replace(outcome.estimate, findings=(*outcome.estimate.findings, *gaps))
        outcome = case.outcomes[-1] = replace(outcome, estimate=estimate)
    shares = shares_of(draws, outcome.estimate.confidence)
    resampled = asking.observations.get(analysis.keys.source, {})
    sentences = [_width_sentence(draws), *_input_sentences(shares, draws, resampled)] if draws_differ(draws) else []
    part = inputs_part(draws) if draws.has_repeats else None
    found = Uncertainty(len(draws), len(draws.values), draws.monte_carlo_error, part, " ".join(sentences))
    if asking.checker and draws_differ(draws):
        job = _inputs_job(draws, found, shares, outcome.estimate.confidence, asking.checker.fit_of(case))
        found = replace(found, crosschecks=asking.checker.check(f"{analysis_title(result)}: inputs", job))
        findings = asking.checker.with_checks(found.crosschecks, outcome.estimate.findings)
        case.outcomes[-1] = replace(outcome, estimate=replace(outcome.estimate, findings=findings))
    if result.spread and analysis.name not in asking.axes:  # a curve has its own account of the runs
        result = replace(result, spread=_with_repeats(result.spread, draws))
    return replace(
        result,
        inputs=tuple(sorted(shares, key=lambda item: -item.share)),
        uncertainty=found,
        estimates=tuple(own.estimate for own in case.outcomes),
    )


def _missing_inputs(draws: Draws) -> Iterator[Finding]:
    """Name each input that some draws lack. One that all of them lack does not apply to this scenario."""
    for name, column in draws.inputs.items():
        if 0 < (count := np.count_nonzero(~np.isfinite(column))) < len(draws):
            message = (
                f'The column "{name}" under `uncertain` has no value in {count:,} of {len(draws):,} draws, so it gets '
                "no share. The interval still uses every draw. Fill it in, or leave those rows out with `where`."
            )
            yield note("missing_input", message)


def _with_repeats(spread: Spread, draws: Draws) -> Spread:
    """Lower the chance of holding a further run, since the runs of a draw tell less than independent ones."""
    return replace(spread, share=held_share(spread.share, len(draws))) if draws.has_repeats else spread


def held_share(share: float, draws: int) -> float:
    """Turn the share of these draws' runs that a range holds into that of a further draw's, in whole percent."""
    return math.floor(100 * share * (draws - 1) / (draws + 1)) / 100


def _width_sentence(draws: Draws) -> str:
    if not draws.has_repeats:
        return (
            "Each draw has one run, so any noise of the runs is inside the interval. If the model is random, several "
            "runs for each draw would take it out."
        )
    part = inputs_part(draws)
    if part >= NO_NOISE:
        return "The inputs make all of the width, so more runs will not narrow it."
    split = f"The inputs make {whole_percent(part)} of the width, and the runs {whole_percent(1 - round(part, 2))}"
    outlook = "for each draw would narrow it" if runs_would_help(draws) else "will hardly narrow it"
    return f"{split}, so more runs {outlook}."


def _input_sentences(shares: Sequence[InputShare], draws: Draws, resampled: Mapping[str, int]) -> list[str]:
    clear = [item for item in shares if item.matters]
    sentences = [
        f'No smooth curve follows the effect of "{item.name}", so its share may be as high as '
        f"{whole_percent(item.upper)}."
        for item in shares
        if item.poor_fit
    ]
    if not clear:
        return ["No one input clearly moves the result.", *sentences] if shares else []
    top = max(clear, key=lambda item: item.share)
    bounds = f"{whole_percent(top.lower)} to {whole_percent(top.upper)}"
    share = whole_percent(top.share)
    sentences.insert(0, f'The input "{top.name}" explains the most: {share} of the variance ({bounds}).')
    if partner := next((item for item in clear if item is not top and _are_correlated(draws, top, item)), None):
        sentences.append(
            f'The inputs "{top.name}" and "{partner.name}" are correlated, and their shares leave out what either '
            "could explain. Learn more about both."
        )
    elif top.lower and not top.poor_fit:
        gone = top.share * inputs_part(draws) ** 2 * (1 - 1 / MORE_DATA)
        remedy = _remedy(resampled.get(top.name))
        sentences.append(f"{remedy} would cut the interval by about {whole_percent(1 - math.sqrt(1 - gone))}.")
    return sentences


def _are_correlated(draws: Draws, one: InputShare, other: InputShare) -> bool:
    return bool(abs(np.corrcoef(draws.inputs[one.name], draws.inputs[other.name])[0, 1]) > CORRELATED)


def _remedy(observations: int | None) -> str:
    if observations is None:
        return "Halving its uncertainty"
    return f"Four times as many observations of it ({MORE_DATA * observations:,} in place of {observations:,})"


def _inputs_job(draws: Draws, found: Uncertainty, shares: Sequence[InputShare], level: float, fit: int | None) -> Job:
    """Have R split the variance and fit each input's curve, from its own results of the runs where it has them."""
    inputs = varying_inputs(draws).values()
    data = {f"x{number}": column[draws.places] for number, column in enumerate(inputs, 1)}
    data |= {"draw": draws.places.astype(np.float64) + 1} | ({"value": draws.values} if fit is None else {})
    reported = {"monte_carlo_error": found.monte_carlo_error, "inputs_part": inputs_part(draws), "std_error": 1.0}
    for number, item in enumerate(shares, 1):
        numbers = {"share_estimate": item.share, "lower": item.lower, "upper": item.upper, "matters": item.matters}
        numbers["poor_fit"] = item.poor_fit
        reported |= {f"{key}.{number}": float(value) for key, value in numbers.items()}
    given = "each run's draw and inputs" + ", and its result" * (fit is None)
    tuning = {"declared": level, "family": 1, "fit": fit}
    return Job("inputs", data, tuning, reported, given=given, from_source=fit is not None)
