"""Rows that lack a value: refusing them, or dropping them and judging what that could do to the answer."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from workbench.diagnostics.starts import MATERIAL_BIAS
from workbench.errors import DataError, counted, plural
from workbench.expressions.syntax import as_name
from workbench.expressions.tree import ALWAYS, Call, Constant, Name, Node, as_text, conditions
from workbench.numerics import units
from workbench.numerics.arrays import Floats, Ints, Mask
from workbench.numerics.sample import Sample
from workbench.numerics.scaling import standardise
from workbench.numerics.series import running_sums
from workbench.results.findings import Finding, if_meant, note, warning
from workbench.roles import vocabulary
from workbench.shaping.columns import Columns
from workbench.shaping.runs import Rows, positions

ENDING = 0.2  # the last part of a run, in which those who are still waiting bunch
BUNCHED = 3.0  # standard errors by which the ending must lose more than the rest
HIGH_SHARE = 0.99  # an unfinished value may well be as large as this quantile of the finished ones
SCATTERED_SHARE = 0.05  # a loss without a pattern is doubted from here on
SCATTERED_REACH = 1.0  # standard deviations by which such rows are allowed to differ from the rest
TOTALS = ("count", "sum")
_UNFINISHED_REMEDY = (
    "Let the model run on until everyone is served, or keep with `where` only those who arrive early enough to finish."
    f" {if_meant('lost_rows')}"
)


def dropping(columns: Columns, node: Node, bad: Mask, rows: Rows, among: int) -> list[Finding]:
    """The note for dropping the `bad` ones of these rows, of which `among` were in use, if the source allows it."""
    count, text = int(np.count_nonzero(bad)), as_text(node)
    if not count:
        return []
    cause, noun = columns.why_unusable(node, int(positions(rows)[bad].min())), columns.table.row
    if count == among:
        raise DataError(f"{cause}, and none of the {count:,} {plural(noun)} has a usable `{text}`. Check the column.")
    if columns.shaping.missing == "error":
        raise DataError(
            f"{cause} ({counted(count, f'such {noun}')}). Mend the data, or set `missing: drop` to leave such "
            f"{plural(noun)} out. Note that this biases the answer if they are unfinished, like patients still "
            "waiting at the end."
        )
    message = f"Dropped {counted(count, noun)} of {among:,} without a usable `{text}`. First: {cause}."
    return [note("dropped_rows", message)]


def asks_for_presence(test: Node) -> bool:
    """Whether a filter keeps the rows that have a value or have finished, and so hides those that have not."""
    match test:
        case Call("not", (Call("is_missing"),)):
            return True
        case Name(name) | Call("==", (Name(), Constant(str() as name)) | (Name(name), Constant(1 | True))):
            return vocabulary.is_named(name, vocabulary.ENDED)
        case Call("!=", (Name(), Constant(str() as label))):
            return vocabulary.is_named(label, vocabulary.UNFINISHED_LABEL)
    return False


def without_presence(test: Node) -> Node | None:
    """The test without its conditions that ask for presence. None if it has none."""
    others = [part for part in conditions(test) if not asks_for_presence(part)]
    return Call("and", (ALWAYS, *others)) if len(others) < len(conditions(test)) else None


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
    return units.rough_error(without_empty_runs(sample))


def without_empty_runs(sample: Sample) -> Sample:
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
    def of(cls, rows: Sample, lost: Mask, hidden: float, use: str) -> "Loss":
        """`rows` still holds the `lost` ones. `hidden` is the share that a filter took from the ends of runs."""
        kept, share, name = rows.where(~lost), float(lost.mean()), rows.meaning.name
        outcomes = rows.meaning.outcomes
        if not (share or hidden) or len(kept.values) < 2 or not (outcomes or np.ptp(kept.values) or use in TOTALS):
            return cls(share)
        standard, scaling = standardise(kept.values)
        what = f"{'At least ' * bool(hidden)}{share + hidden:.1%} of the {plural(rows.meaning.row)} have no `{name}`"
        declared = f"not is_missing({as_name(name)})"
        if bunched := bool(hidden or excess_at_ends(rows.bounds, lost)):
            extremes = np.quantile(standard, [1 - HIGH_SHARE, HIGH_SHARE])
            reach = np.abs((np.array(outcomes) - scaling.centre) / scaling.scale if outcomes else extremes).max()
            cause, remedy = (
                f"{what}, and they bunch at the ends of runs, like patients still waiting",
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
    if not count:
        return []
    message = (
        f"{counted(count, 'replication')} of {total:,} gave no `{name}` and are left out, which biases the estimate if "
        f"that depends on the outcome. Mend the model and run again. {if_meant('failed_replications')}"
    )
    return [warning("failed_replications", message)]
