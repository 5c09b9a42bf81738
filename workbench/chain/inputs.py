"""From a fit of the runs to one of the real system, whose inputs are uncertain."""

from dataclasses import replace
from functools import partial

import numpy as np

from workbench.chain.links import Link
from workbench.chain.precision import Plan
from workbench.errors import AnalysisError
from workbench.methods.fit import Fit, Witness
from workbench.numerics.draws import FEWEST_DRAWS, Draws, grouped, real_interval
from workbench.numerics.sample import Meaning
from workbench.results.digits import plain
from workbench.results.findings import note, warning

# These concern an interval from the standard error of a mean of runs. Percentiles of draws assume no shape.
_OF_THE_PLAIN_INTERVAL = ("chosen", "binomial", "not_normal", "dominant_event", "heavy_tail")
_MOSTLY_INPUTS = 0.8  # of the width


def draws_in(fit: Fit, link: Link, meaning: Meaning) -> Draws | None:
    """Group the runs' results by draw. There are no such results unless the estimate is a plain mean of them."""
    sampling, sample = meaning.sampling, fit.sample
    is_linearised = meaning.of_means or " weighted by " in meaning.name
    is_mean = link.step.estimates == "mean" and (fit.averages_rows or fit.runs_count_equally)
    if sampling is None or is_linearised or not is_mean or sample.row != "observation":
        return None
    if not sampling.draw_of_run.keys() >= set(sample.run_labels):
        return None
    weights = np.ones(sample.runs) if fit.runs_count_equally else sample.run_weights()
    return grouped(sampling, sample.run_labels, sample.run_means(), weights)


def allowing_for_inputs(fit: Fit, link: Link, draws: Draws | None, confidence: float) -> Fit:
    """Replace the interval by that for the real system, or warn that this cannot be done."""
    if draws is None:
        message = (
            "This interval does not allow for the uncertain inputs, since the estimate pools the runs of all draws. "
            "Use `auto` and a `value` that each run has for itself, such as quantile(wait, 0.9) or sum(a) / sum(b)."
        )
        return replace(fit, findings=[warning("inputs_left_out", message), *fit.findings])
    if len(draws) < FEWEST_DRAWS:
        raise AnalysisError(
            f"An interval that allows for uncertain inputs needs at least {FEWEST_DRAWS} draws of them, and this "
            f"result has {len(draws):,}. Make more runs, with new draws; 100 draws are a good start. For a file, also "
            "check `draw` and `replication`."
        )
    if not np.ptp(draws.values):
        return _unmoved(fit, draws)
    givens = {
        **fit.witness.givens,
        "adjustment": None,
        "plain_routine": fit.witness.routine or link.step.name,
        "draw_of_each_run": (draws.places + 1).tolist(),
        "equal_weights": fit.runs_count_equally or None,
    }
    return replace(
        fit,
        interval=real_interval(draws, confidence),
        exact_interval=partial(real_interval, draws),
        findings=[finding for finding in fit.findings if finding.code not in _OF_THE_PLAIN_INTERVAL],
        skew=None,
        bounds_the_unseen=False,
        witness=Witness(givens=givens, routine="real_system"),
    )


def _unmoved(fit: Fit, draws: Draws) -> Fit:
    """A result that no draw changes is usually fixed by design, as the cost of doing nothing is."""
    message = (
        f"The result is {plain(float(draws.values[0]))} in all {len(draws):,} draws of the inputs, so the interval has "
        "no width. If it is meant to vary, check the column, and make more runs in case it changes only rarely."
    )
    findings = [note(finding.code, message) if finding.code == "constant" else finding for finding in fit.findings]
    return replace(fit, findings=findings)


def inputs_part(draws: Draws) -> float:
    """The share of the interval's width that would be left after any number of runs."""
    return float(np.sqrt(draws.input_variance / draws.allowed_variance)) if draws.variance else 1.0


def runs_would_help(draws: Draws) -> bool:
    return inputs_part(draws) < _MOSTLY_INPUTS


def plan_with_inputs(plan: Plan, draws: Draws) -> Plan:
    """Withdraw a forecast of the runs needed, if the inputs alone keep the interval too wide."""
    floor = plan.half_width * inputs_part(draws)
    if floor <= plan.target_half_width:
        return plan
    cause = "The uncertain inputs alone" if draws.has_repeats else "The uncertain inputs and the noise of single runs"
    message = f"{cause} leave about ±{plain(floor, 2)}, so more draws will not give the precision asked for."
    return replace(plan, needs={}, advice=note("precision_not_met", message))
