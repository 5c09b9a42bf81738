"""Whether what was lost on the way to an estimate matters: to that estimate, and to a comparison of scenarios."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from workbench.diagnostics.starts import MATERIAL_BIAS
from workbench.errors import counted, plural
from workbench.expressions.syntax import as_name
from workbench.expressions.writing import as_keys
from workbench.numerics import units
from workbench.numerics.arrays import Floats, Ints, Mask, bounds_where, place_in_run
from workbench.numerics.distributions import t_critical
from workbench.numerics.sample import Sample, Selection, Tally
from workbench.numerics.scaling import standardise
from workbench.numerics.series import running_sums
from workbench.results.findings import Finding, if_meant, warning

ENDING = 0.2  # the last part of a run, in which those who are still waiting bunch
BUNCHED = 3.0  # standard errors by which the ending must lose more than the rest
HIGH_SHARE = 0.99  # an unfinished value may well be as large as this quantile of the finished ones
SCATTERED_SHARE = 0.05  # a loss without a pattern is doubted from here on
SCATTERED_REACH = 1.0  # standard deviations by which such rows are allowed to differ from the rest
UNEVEN_RISK = 0.01  # of calling equal losses uneven, over all the scenarios
UNEVEN_SHARE = 0.01  # of the rows; a smaller gap between scenarios is let pass
LOPSIDED = 10  # times as large a loss is uneven even if a few runs hold all of it, as after a gridlock
FEWEST_LOST = 20  # rows, for a loss to be called lopsided
OPENING = 0.25  # the first part of a run, in which nearly all who arrive will finish
MOST_RIVALS = 5  # of the scenarios with most rows, against which each is set
SAME_ARRIVALS = 0.9  # share of times that two runs with one demand have in common
MOST_BY_CHANCE = 0.7  # share that a coarse clock may make them have in common, for that to be a sign
SLOWER = 1.25  # times as large, for values to show congestion
GROWN = 1.7  # times its level in the second quarter of a run, for a value to show a queue that does not clear
_QUARTERS = 4
_FEWEST_PAIRS = 3
TOTALS = ("count", "sum")
_UNFINISHED_REMEDY = (
    "Let the model run on until everyone is served, or keep with `where` only those who arrive early enough to finish."
    f" {if_meant('lost_rows')}"
)


def excess_at_ends(bounds: Ints, absent: Mask) -> float:
    """How many more rows the ends of runs lack than the rest suggests, as a share of those that should be there."""
    lengths = np.diff(bounds)
    late = np.arange(len(absent)) >= np.repeat(bounds[1:] - np.floor(ENDING * lengths + 0.5), lengths)
    overall = absent.mean()
    if late.all() or not late.any() or overall in (0, 1):
        return 0.0
    early_rate, late_rate = absent[~late].mean(), absent[late].mean()
    error = math.sqrt(overall * (1 - overall) * (1 / late.sum() + 1 / (~late).sum()))
    excess = (late_rate - early_rate) * late.sum()
    return float(excess / (excess + (~absent).sum())) if late_rate - early_rate > BUNCHED * error else 0.0


def rough_error(sample: Sample) -> float:
    """Give a rough standard error of the mean of a sample whose runs may be empty."""
    return units.rough_error(without_empty_runs(sample))


def without_empty_runs(sample: Sample) -> Sample:
    """Leave out the runs that have no rows, and record those that are not already known to be lost."""
    empty = sample.lengths == 0
    if not empty.any():
        return sample
    labels = list(sample.run_labels)
    lost = set(sample.meaning.lost_runs)
    meaning = replace(sample.meaning, empty_runs=[label for label in compress(labels, empty) if label not in lost])
    return replace(sample, bounds=np.unique(sample.bounds), labels=list(compress(labels, ~empty)), meaning=meaning)


@dataclass(frozen=True)
class Loss:
    """The share of rows that is missing, how far that could move the mean, and the warning if that is material."""

    share: float = 0.0
    shift: float = 0.0
    findings: Sequence[Finding] = ()

    @classmethod
    def of(cls, rows: Sample, lost: Mask, hidden: float, use: str, written: str) -> "Loss":
        """Judge the `lost` ones among `rows`.

        `hidden` is the share that a filter took from the ends of runs, and `written` the value as an expression.
        """
        kept, share, name = rows.where(~lost), float(lost.mean()), rows.meaning.name
        outcomes = rows.meaning.outcomes
        if not (share or hidden) or len(kept.values) < 2 or not (outcomes or np.ptp(kept.values) or use in TOTALS):
            return cls(share)
        standard, scaling = standardise(kept.values)
        what = f"{'At least ' * bool(hidden)}{share + hidden:.1%} of the {plural(rows.meaning.row)} have no `{name}`"
        declared = f"not is_missing({written})"
        if bunched := bool(hidden or excess_at_ends(rows.bounds, lost)):
            extremes = np.quantile(standard, [1 - HIGH_SHARE, HIGH_SHARE])
            reach = np.abs((np.array(outcomes) - scaling.centre) / scaling.scale if outcomes else extremes).max()
            cause, remedy = (
                f"{what}, and they look unfinished, like patients still waiting at the end",
                _UNFINISHED_REMEDY,
            )
        else:
            reach = max(_neighbours(standard, lost), SCATTERED_REACH * standard.std() * (share > SCATTERED_SHARE))
            cause = f"{what}, and they may not be like the rest"
            remedy = f"Find out why and record them. {if_meant('lost_rows')}"
        shift = scaling.spread((share + hidden) * reach)
        material, effect = shift > MATERIAL_BIAS * rough_error(kept), f"could move the mean by {shift:.2g} or more"
        if use in TOTALS:  # a total lacks the whole of each lost value
            lacking = lost.sum() / rows.runs * abs(scaling.centre + bunched * scaling.spread(reach))
            totals = np.diff(running_sums(kept.values)[kept.bounds])
            material, effect = lacking > MATERIAL_BIAS * totals.std() / math.sqrt(rows.runs), "lowers the total"
            remedy = f"Record them, or if they should add nothing, say so in the aggregate with where={declared}."
        elif use != "mean":
            effect = "could change the answer"
        message = f"{cause}. Leaving them out {effect}. {remedy}"
        return cls(share + hidden, shift, [warning("lost_rows", message)] if material else [])


def _neighbours(standard: Floats, lost: Mask) -> float:
    """How far the rows just before the lost ones lie from the mean, if by more than chance."""
    before = standard[np.unique(np.cumsum(~lost)[lost] - 1).clip(0)]
    distance = abs(float(before.mean()))
    return distance if distance * math.sqrt(len(before)) > BUNCHED * standard.std() else 0.0


def lost_runs(count: int, total: int, name: str) -> list[Finding]:
    """Warn of runs that are left out, since they lack `name` in every row."""
    if not count:
        return []
    message = (
        f"{counted(count, 'replication')} of {total:,} gave no `{name}` and are left out, which biases the estimate if "
        f"that depends on the outcome. Mend the model and run again. If the question is only about the runs that "
        f"have a value, ask that with `where: not is_missing({as_name(name)})` on the analysis."
    )
    return [warning("failed_replications", message)]


def capped(sample: Sample, level: float | None) -> list[Finding]:
    """Warn of values that pile up at a cap. `level` is that of the quantile, if one is estimated."""
    tally, count = sample.meaning.tally, len(sample.values)
    if (cap := tally.cap) is None:
        return []
    if not (piled := int(np.count_nonzero(sample.values >= cap))):
        return []
    if level is not None and level + BUNCHED * math.sqrt(level * (1 - level) / count) < 1 - piled / count:
        return []
    noun = "run" if sample.independent_rows else sample.meaning.row
    message = (
        f"`{sample.meaning.name}` stops at {cap:g} in {counted(piled, noun)} of {count:,}, as at a limit on steps or "
        "time. Their true values are larger, by an unknown amount. Raise the limit and run again, or estimate the "
        f"share that ends before it, with {as_keys({'value': tally.below_cap})}. {if_meant('capped_values')}"
    )
    return [warning("capped_values", message)]


def uneven_losses(tallies: Sequence[Tally], names: Sequence[str], demands: Sequence[Hashable]) -> dict[int, Finding]:
    """Find the scenarios that lose clearly more of their rows than another does, by their places among `names`.

    Those that differ in `demands` are known not to have the same arrivals.
    """
    confidence = 1 - UNEVEN_RISK / max(1, math.comb(len(tallies), 2))
    return _filtered_unevenly(tallies, names, confidence) or _finished_unevenly(tallies, names, demands, confidence)


def _filtered_unevenly(tallies: Sequence[Tally], names: Sequence[str], confidence: float) -> dict[int, Finding]:
    """Find the scenarios from which a filter takes more than from the one that it spares most."""
    by_cause: dict[str, dict[int, Selection]] = {}
    for place, tally in enumerate(tallies):
        for selection in tally.selections:
            by_cause.setdefault(selection.cause, {})[place] = selection
    found = {}
    for cause, own in by_cause.items():
        _, fullest = min((selection.lost_share, place) for place, selection in own.items())
        for place, selection in own.items():
            if _loses_more(selection, own[fullest], confidence):
                message = (
                    f"{cause} {selection.lost_share:.1%} of the rows with {names[place]}, but "
                    f"{own[fullest].lost_share:.1%} with {names[fullest]}. A scenario can look better just by losing "
                    "its worst cases. Compare the share that is kept, by making the test the `value`, or use a value "
                    f"that every row has. {if_meant('uneven_loss')}"
                )
                found[place] = warning("uneven_loss", message)
    return found


def _loses_more(one: Selection, other: Selection, confidence: float) -> bool:
    if one.lost_share - other.lost_share < UNEVEN_SHARE:
        return False
    is_clear = _exceeds(_kept_shares(other), _kept_shares(one), confidence)
    if not (one.is_sure or other.is_sure):  # as many rows of one class, among more of the others, are no loss
        return is_clear and _exceeds(other.kept, one.kept, confidence)
    is_lopsided = one.lost_share > LOPSIDED * other.lost_share and (one.eligible - one.kept).sum() >= FEWEST_LOST
    return is_clear or bool(is_lopsided)


def _kept_shares(selection: Selection) -> Floats:
    """Give each run's share, linearised so that their mean is the share of all the rows."""
    share = 1 - selection.lost_share
    return share + (selection.kept - share * selection.eligible) / selection.eligible.mean()


def _exceeds(one: Floats | Ints, other: Floats | Ints, confidence: float) -> bool:
    """Whether one mean is above the other by more than chance (Welch's test). A lone count is taken as Poisson."""
    gap = one.mean() - other.mean()
    if min(len(one), len(other)) < 2:
        return bool(gap > BUNCHED * math.sqrt(abs(one.mean()) / len(one) + abs(other.mean()) / len(other)))
    first, second = (float(own.var(ddof=1)) / len(own) for own in (one, other))
    if gap <= 0 or not first + second:
        return bool(gap > 0)
    df = (first + second) ** 2 / (first**2 / (len(one) - 1) + second**2 / (len(other) - 1))
    return bool(gap > t_critical(confidence, df) * math.sqrt(first + second))


def _finished_unevenly(
    tallies: Sequence[Tally], names: Sequence[str], demands: Sequence[Hashable], confidence: float
) -> dict[int, Finding]:
    """Find the scenarios that write fewer rows than another on the same demand, as if the slowest were missing."""
    logs = {place: tally.finishers for place, tally in enumerate(tallies) if tally.finishers is not None}
    fullest_first = sorted(logs, key=lambda place: -logs[place].lengths.mean())
    found = {}
    for place, log in logs.items():
        alike = [other for other in fullest_first if other != place and demands[other] == demands[place]]
        by_start = tallies[place].is_timed_at_start
        rivals = (other for other in alike[:MOST_RIVALS] if _finishes_fewer(log, logs[other], by_start, confidence))
        if (other := next(rivals, None)) is not None:
            message = (
                f"A run has {log.lengths.mean():,.0f} {plural(log.meaning.row)} with {names[place]}, but "
                f"{logs[other].lengths.mean():,.0f} with {names[other]}, though the demand looks the same. If those "
                "who do not finish are not written, the slowest are missing. Let the model run on until everyone has "
                f"finished, or compare `count()` instead. {if_meant('uneven_loss')}"
            )
            found[place] = warning("uneven_loss", message)
    return found


def _finishes_fewer(log: Sample, other: Sample, is_timed_at_start: bool, confidence: float) -> bool:
    """Whether `log` has fewer rows through congestion. Less demand gives fewer from the start, and no slower ones."""
    deficit = 1 - log.lengths.mean() / other.lengths.mean()
    if deficit < UNEVEN_SHARE:
        return False
    are_paired = _are_paired(log, other)
    if not _exceeds_by_run(other.lengths, log.lengths, are_paired, confidence):
        return False
    if _lacks_some_of(log, other):
        return True
    if np.quantile(log.values, HIGH_SHARE) <= SLOWER * abs(np.quantile(other.values, HIGH_SHARE)):
        return False
    if log.times is None or other.times is None:
        return _keeps_growing(log)
    opening_end = other.times.min() + OPENING * np.ptp(other.times)
    early, other_early = _opening(log, opening_end), _opening(other, opening_end)
    early_deficit = 1 - early.kept.mean() / other_early.kept.mean()
    if early_deficit < deficit / 2 and _ends_thinner(early, other_early, are_paired, confidence):
        return True
    return not is_timed_at_start and _keeps_growing(log)


def _lacks_some_of(log: Sample, other: Sample) -> bool:
    """Whether its first run has the other's very arrivals, but for some on the way, as when one stream is blocked."""
    if log.times is None or other.times is None:
        return False
    own, others = (np.unique(next(side.split(side.times))) for side in (log, other))
    if len(own) < FEWEST_LOST or len(others) <= len(own):
        return False
    others = others[others <= own[-1]]  # a shorter day is less demand
    if len(others) < (1 + UNEVEN_SHARE) * len(own) or not (gaps := np.diff(others)).std() > UNEVEN_SHARE * gaps.mean():
        return False
    by_chance = gaps.min() / gaps.mean()  # on a coarse clock
    return bool(by_chance < MOST_BY_CHANCE and np.isin(own, others).mean() > SAME_ARRIVALS)


def _are_paired(log: Sample, other: Sample) -> bool:
    """Whether the runs have the same labels. They may then share their demand, which shows a smaller gap."""
    return log.runs >= _FEWEST_PAIRS and list(log.run_labels) == list(other.run_labels)


def _exceeds_by_run(one: Floats | Ints, other: Floats | Ints, are_paired: bool, confidence: float) -> bool:
    if are_paired:
        return _exceeds(one - other, np.zeros(len(one)), confidence)
    return _exceeds(one, other, confidence)


def _opening(log: Sample, end: float) -> Selection:
    """Count the rows of each run, and those among them that come by the time `end`."""
    assert log.times is not None
    return Selection("", log.lengths, np.diff(bounds_where(log.bounds, log.times <= end)))


def _ends_thinner(opening: Selection, other: Selection, are_paired: bool, confidence: float) -> bool:
    """Whether a larger share of one scenario's rows comes in the opening. A single run cannot gainsay it."""
    if len(opening.kept) == 1 or len(other.kept) == 1:
        return True
    return _exceeds_by_run(_kept_shares(opening), _kept_shares(other), are_paired, confidence)


def _keeps_growing(log: Sample) -> bool:
    """Whether the values rise right through the runs, as in a queue that cannot keep up."""
    progress = place_in_run(log.bounds) / np.repeat(log.lengths, log.lengths)
    quarters = (progress * _QUARTERS).astype(np.int64)
    means = np.bincount(quarters, log.values, _QUARTERS) / np.bincount(quarters, minlength=_QUARTERS).clip(1)
    return bool(0 < means[0] < means[1] and GROWN * means[1] < means[-1])
