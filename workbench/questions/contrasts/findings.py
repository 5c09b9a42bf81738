"""What a reader of a comparison should know about its scenarios and their pairing."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from workbench.chain.runner import Case, kept_share
from workbench.diagnostics.losses import uneven_losses
from workbench.diagnostics.settling import still_settling
from workbench.diagnostics.starts import MATERIAL_BIAS
from workbench.errors import listing
from workbench.questions.comparison import Field
from workbench.questions.groups import is_absent
from workbench.questions.pairing import Match, Side, move_together
from workbench.results.digits import scenario_text
from workbench.results.findings import Finding, note, warning
from workbench.results.naming import Naming
from workbench.results.study import Comparison
from workbench.roles.vocabulary import DEMAND, named


def unreliable_scenarios(cases: Sequence[Case], naming: Naming) -> list[Finding]:
    doubted = [case.scenario for case in cases if case.error or not case.outcomes[-1].estimate.reliable]
    if not doubted:
        return []
    message = f"The results for {naming.several(doubted)} failed or are not reliable, so neither is this comparison."
    return [warning("unreliable_scenarios", f"{message} See their findings.")]


def inherited_limitations(cases: Sequence[Case], own: Sequence[Finding]) -> list[Finding]:
    """What is accepted of a scenario limits the comparison too. `own` are the findings that it already has."""
    accepted = {item.code: item for case in cases for item in case.outcomes[-1].estimate.findings if item.accepted}
    return [
        replace(item, message=f"The comparison rests on results with the finding `{code}`.")
        for code, item in accepted.items()
        if all(code != other.code for other in own)
    ]


def absent_group(cases: Sequence[Case], naming: Naming) -> list[Finding]:
    if not (absent := [case.scenario for case in cases if is_absent(case)]):
        return []
    where = f"{scenario_text(cases[0].group)} in {naming.several(absent)}"
    return [note("absent_group", f"There is no {where}, so only the other scenarios are compared.")]


def unbounded_ratio(result: Comparison) -> list[Finding]:
    unbounded = result.measure == "ratio" and any(math.isinf(item.upper - item.lower) for item in result.contrasts)
    message = "A scenario's interval includes zero, so the ratio to it has no bounds. Use `measure: difference`."
    return [warning("unbounded_ratio", message)] if unbounded else []


def pair_findings(
    cases: Sequence[Case], field: Field, pairs: Sequence[tuple[int, int]], naming: Naming
) -> list[Finding]:
    """What shows only when two scenarios are set against each other."""
    matches = [field.match(*pair) for pair in pairs]
    return [
        *lost_rows(cases, pairs, matches, naming),
        *list(losing_scenarios(cases, naming).values())[:1],
        *unsettled_gaps(cases, pairs, matches, naming),
        *{finding.code: finding for found in matches for finding in found.pair.findings()}.values(),
        *(pairing_notes(matches) if field.shares_seeds else unused_pairing(field.sides)),
    ]


def losing_scenarios(cases: Sequence[Case], naming: Naming) -> dict[int, Finding]:
    """Find the places of the cases that lose clearly more of their rows than another does."""
    tallies = [case.outcomes[-1].original.meaning.tally for case in cases]
    demands = [tuple(case.scenario[name] for name in named(case.scenario, DEMAND)) for case in cases]
    return uneven_losses(tallies, [naming.several([case.scenario]) for case in cases], demands)


def lost_rows(
    cases: Sequence[Case], pairs: Sequence[tuple[int, int]], matches: Sequence[Match], naming: Naming
) -> list[Finding]:
    """A loss too small to matter to either estimate can still decide a paired contrast."""
    meanings = [case.outcomes[-1].original.meaning for case in cases]
    for (one, other), found in zip(pairs, matches, strict=True):
        shift = abs(meanings[one].lost_shift - meanings[other].lost_shift)
        if shift and shift > MATERIAL_BIAS * found.pair.difference(0.5).std_error:
            shares = (
                f"{meaning.tally.missing_share:.1%} with {naming.several([case.scenario])}"
                for case, meaning in zip(cases, meanings, strict=True)
            )
            message = (
                f"Rows are missing unevenly ({listing(shares)}), by enough to make or hide a difference. Let the "
                "model run on until everyone is served, or keep with `where` only those who arrive in good time."
            )
            return [warning("lost_rows", message)]
    return []


def unsettled_gaps(
    cases: Sequence[Case], pairs: Sequence[tuple[int, int]], matches: Sequence[Match], naming: Naming
) -> list[Finding]:
    """Pairing cancels the noise that hides a faint start in each scenario, and so the start can decide a contrast."""
    for places, found in zip(pairs, matches, strict=True):
        one, other = (cases[place].outcomes[-1] for place in places)
        first, second = one.original, other.original
        is_steady = all(side.estimate.horizon == "steady_state" and side.fit.averages_rows for side in (one, other))
        in_step = first.durations is None and np.array_equal(first.bounds, second.bounds)
        if not (found.count and is_steady and in_step and list(first.run_labels) == list(second.run_labels)):
            continue
        share = max(kept_share(side.original, side.fit) for side in (one, other))
        gaps, error = replace(first, values=first.values - second.values), found.pair.difference(0.5).std_error
        if error and still_settling(gaps, share, error):
            message = (
                f"The difference between {naming.several([cases[place].scenario for place in places])} is still "
                "changing in what is kept of the runs. Run at least 4 times as long, with the same longer `warmup`."
            )
            return [warning("warmup_too_short", message)]
    return []


def pairing_notes(matches: Sequence[Match]) -> list[Finding]:
    paired = [found for found in matches if found.count]
    findings = []
    if len(paired) < len(matches):
        message = (
            "Some results cannot be paired, so they are compared as if independent, which is wider. Pairing needs the "
            "same run labels or seeds in each scenario (see `replication`), and a mean or a smooth quantile."
        )
        findings.append(note("unpaired", message))
    if partial := [found.count for found in paired if found.partial]:
        message = (
            f"Some runs have no partner in another scenario. Each contrast is over the runs that both have (at least "
            f"{min(partial):,}), so it is not exactly the difference of the estimates over all runs."
        )
        findings.append(note("partly_paired", message))
    elif paired:
        message = f"Scenarios share random numbers, and are paired over {paired[0].count:,} {paired[0].unit}."
        findings.append(note("paired", message))
    return findings


def unused_pairing(sides: Sequence[Side]) -> list[Finding]:
    if not move_together(sides[0], sides[1]):
        return []
    message = "The scenarios' runs move together. If they share seeds, set `common_random_numbers: true` on the source."
    return [note("looks_paired", message)]
