"""What a reader of a comparison should know about its scenarios and their pairing."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from workbench.chain.runner import Case, kept_share
from workbench.diagnostics.losses import uneven_losses
from workbench.diagnostics.settling import still_settling
from workbench.diagnostics.starts import MATERIAL_BIAS
from workbench.errors import counted, listing
from workbench.questions.comparison import Field
from workbench.questions.contrasts.doubts import could_move
from workbench.questions.groups import is_absent
from workbench.questions.pairing import Match, Side, move_together
from workbench.results.digits import scenario_text
from workbench.results.findings import Finding, note, warning
from workbench.results.naming import Naming
from workbench.results.study import Contrast
from workbench.roles.vocabulary import DEMAND, named

Places = tuple[int, int]  # of two scenarios among the cases


class Doubts:
    """The findings of a comparison, and those among them that bear on each pair of scenarios."""

    def __init__(self, cases: Sequence[Case], field: Field, naming: Naming) -> None:
        self.cases, self.field, self.naming = cases, field, naming
        self.unreliable = {place for place, case in enumerate(cases) if not case.outcomes[-1].estimate.reliable}
        self.counting: set[int] = set()  # those of them whose doubt has mattered to a contrast
        self._losing = losing_scenarios(cases, naming)
        self._found: dict[
            tuple[str, str], tuple[Finding, dict[Places, None]]
        ] = {}  # the first of a kind, and its pairs

    def about(self, places: Places, contrast: Contrast, measure: str) -> list[Finding]:
        """Find and keep what bears on one contrast."""
        cases, match = [self.cases[place] for place in places], self.field.match(*places)
        findings = [
            *(self._losing[place] for place in places if place in self._losing),
            *lost_rows(cases, match, self.naming),
            *unsettled_gap(cases, match, self.naming),
            *match.pair.findings(),
            *unbounded_ratio(contrast, measure, self.naming),
        ]
        for finding in findings:
            self._found.setdefault((finding.code, finding.severity), (finding, {}))[1][places] = None
        moving = self._moving(places, contrast, measure)
        self.counting.update(moving)
        return [*unreliable_scenarios([self.cases[place] for place in moving], self.naming), *findings]

    def _moving(self, places: Places, contrast: Contrast, measure: str) -> list[int]:
        one, other = (self.field.sides[place] for place in places)
        below = abs(other.fit.interval.estimate)
        scales = (1 / below, abs(contrast.estimate) / below) if measure == "ratio" else (1.0, 1.0)
        return [
            place
            for place, side, partner, scale in zip(places, (one, other), (other, one), scales, strict=True)
            if place in self.unreliable and could_move(side, partner, contrast, scale)
        ]

    def findings(self, failed: Sequence[Case]) -> list[Finding]:
        """One of each kind, for the comparison as a whole."""
        counting, harmless = (
            [self.cases[place] for place in sorted(places)]
            for places in (self.counting, self.unreliable - self.counting)
        )
        return [
            *unreliable_scenarios([*counting, *failed], self.naming),
            *harmless_doubts(harmless, self.naming),
            *(self._placed(finding, list(pairs)) for finding, pairs in self._found.values()),
        ]

    def _placed(self, finding: Finding, pairs: Sequence[Places]) -> Finding:
        """Say which pair a finding is about, where there are several."""
        if len(self.cases) == 2:
            return finding
        one, other = (self.naming.several([self.cases[place].scenario]) for place in pairs[0])
        more = f", and in {counted(len(pairs) - 1, 'other comparison')}" * (len(pairs) > 1)
        return replace(finding, message=f"{finding.message} This was found when comparing {one} with {other}{more}.")


def unreliable_scenarios(doubted: Sequence[Case], naming: Naming) -> list[Finding]:
    if not doubted:
        return []
    message = (
        f"The results for {naming.several([case.scenario for case in doubted])} failed or are not reliable. So the "
        "parts of this comparison that use them are not reliable either. See their findings."
    )
    return [warning("unreliable_scenarios", message)]


def harmless_doubts(doubted: Sequence[Case], naming: Naming) -> list[Finding]:
    if not doubted:
        return []
    message = (
        f"The results for {naming.several([case.scenario for case in doubted])} are not reliable by themselves, but "
        "what is in doubt is too small to move this comparison."
    )
    return [note("harmless_doubt", message)]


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


def unbounded_ratio(contrast: Contrast, measure: str, naming: Naming) -> list[Finding]:
    if measure != "ratio" or not math.isinf(contrast.upper - contrast.lower):
        return []
    message = (
        f"The estimate for {naming.phrase(contrast.reference)} is too near zero, for the size of its error, to put "
        "bounds on a ratio to it. Make more runs, or use `measure: difference`."
    )
    return [warning("unbounded_ratio", message)]


def pairing_findings(field: Field, pairs: Sequence[Places]) -> list[Finding]:
    if field.has_draws:
        return draw_notes([field.match(*pair) for pair in pairs])
    return pairing_notes([field.match(*pair) for pair in pairs]) if field.shares_seeds else unused_pairing(field.sides)


def losing_scenarios(cases: Sequence[Case], naming: Naming) -> dict[int, Finding]:
    """Find the places of the cases that lose clearly more of their rows than another does."""
    tallies = [case.outcomes[-1].original.meaning.tally for case in cases]
    demands = [tuple(case.scenario[name] for name in named(case.scenario, DEMAND)) for case in cases]
    return uneven_losses(tallies, [naming.several([case.scenario]) for case in cases], demands)


def lost_rows(pair: Sequence[Case], found: Match, naming: Naming) -> list[Finding]:
    """A loss too small to matter to either estimate can still decide a paired contrast."""
    meanings = [case.outcomes[-1].original.meaning for case in pair]
    shift = abs(meanings[0].lost_shift - meanings[1].lost_shift)
    if not (shift and shift > MATERIAL_BIAS * found.pair.difference(0.5).std_error):
        return []
    shares = (
        f"{meaning.tally.missing_share:.1%} with {naming.several([case.scenario])}"
        for case, meaning in zip(pair[::-1], meanings[::-1], strict=True)
    )
    message = (
        f"Rows are missing unevenly ({listing(shares)}), by enough to make or hide a difference. Let the "
        "model run on until everyone is served, or keep with `where` only those who arrive in good time."
    )
    return [warning("lost_rows", message)]


def unsettled_gap(pair: Sequence[Case], found: Match, naming: Naming) -> list[Finding]:
    """Pairing cancels the noise that hides a faint start in each scenario, and so the start can decide a contrast."""
    one, other = (case.outcomes[-1] for case in pair)
    first, second = one.original, other.original
    is_steady = all(side.estimate.horizon == "steady_state" and side.fit.averages_rows for side in (one, other))
    in_step = first.durations is None and np.array_equal(first.bounds, second.bounds)
    if not (found.count and is_steady and in_step and list(first.run_labels) == list(second.run_labels)):
        return []
    share = max(kept_share(side.original, side.fit) for side in (one, other))
    gaps, error = replace(first, values=first.values - second.values), found.pair.difference(0.5).std_error
    if not (error and still_settling(gaps, share, error)):
        return []
    message = (
        f"The difference between {naming.several([case.scenario for case in pair])} is still "
        "changing in what is kept of the runs. Run at least 4 times as long, with the same longer `warmup`."
    )
    return [warning("warmup_too_short", message)]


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


def draw_notes(matches: Sequence[Match]) -> list[Finding]:
    if not matches:
        return []
    count = min(found.count for found in matches)
    if any(found.partial for found in matches):
        message = (
            f"Some draws of the inputs are not in every scenario. Each contrast is over the draws that both have (at "
            f"least {count:,}), so it is not exactly the difference of the estimates."
        )
        return [note("partly_paired", message)]
    return [note("paired", f"Scenarios are paired over {count:,} draws of the inputs, which the intervals allow for.")]


def unused_pairing(sides: Sequence[Side]) -> list[Finding]:
    if not move_together(sides[0], sides[1]):
        return []
    message = "The scenarios' runs move together. If they share seeds, set `common_random_numbers: true` on the source."
    return [note("looks_paired", message)]
