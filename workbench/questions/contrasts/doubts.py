"""Whether a doubt about one scenario's result could move its contrast with another."""

from workbench.questions.pairing import Side
from workbench.results.study import Contrast

# These say only that the runs show too little of their own scatter. Any other doubt may be a bias of any size.
DOUBTS_OF_SCATTER = frozenset({"few_events", "constant", "dominant_event", "not_normal"})
UNDERSTATED = 3  # how many times too small the standard error of such a result may be
# Standard errors by which one unseen run may move a contrast. A run like the partner's average is a harsh supposition.
MOST_UNSEEN = 1.2


def could_move(side: Side, partner: Side, contrast: Contrast, scale: float) -> bool:
    """Whether a result that is not reliable may be off by enough to matter beside the contrast's own error.

    It may have understated its own error, or have missed one run that is like the partner's average.
    `scale` is how far the contrast moves when this result moves by one.
    """
    fit = side.fit
    codes = {finding.code for finding in side.outcome.estimate.findings if finding.severity == "warning"}
    of_runs = fit.by_runs or fit.sample.independent_rows or fit.sample.whole_runs
    if not (codes and codes <= DOUBTS_OF_SCATTER and of_runs and fit.averages_rows):
        return True
    if not fit.interval.std_error and not _rests_at_a_limit(side, partner):
        return True
    unseen = abs(partner.fit.interval.estimate - fit.interval.estimate) / fit.sample.runs
    return not scale * max(UNDERSTATED * fit.interval.std_error, unseen / MOST_UNSEEN) < contrast.std_error


def _rests_at_a_limit(side: Side, partner: Side) -> bool:
    """Whether a constant result is a floor or ceiling such as 0 or 100, and not the work of a repeated seed."""
    level, others = float(side.fit.interval.estimate), partner.fit.sample.run_means()
    return level.is_integer() and not others.min() < level < others.max()
