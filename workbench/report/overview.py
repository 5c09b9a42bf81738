"""Measures by scenario, in one table: for the first page, the terminal, a CSV file and a DataFrame."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from workbench.errors import counted
from workbench.presentation.blocks import Row, Status, Table
from workbench.presentation.wording import (
    HELD_BACK,
    are_alike,
    held_back,
    is_unchanged,
    label_of,
    place_in,
    target_words,
    unit_of,
)
from workbench.report.amounts import ROUGHER, Amounts
from workbench.results.choices import Decision, Scenario
from workbench.results.digits import percent, scenario_text, to_precision
from workbench.results.estimate import accepted_column
from workbench.results.importance import Importance, Key, key_of, shown_of
from workbench.results.naming import Naming, is_money, joined_with_and, within_sentence
from workbench.results.study import AnalysisResult, Comparison, Contrast, StudyResult

MOST_COLUMNS = 6  # of scenarios, that fit across a page
MOST_MEASURE_COLUMNS = 4
MOST_GROUPS, FEWEST_GROUPS = 10, 4  # of one measure in a shortened table: when it is alone, and however many others
NO_VARIATION = "Where every run gave the same value, the interval allows for a rare run that would not."
TARGET_WORDS = {"met": "meets target", "missed": "misses target", "undecided": "target undecided"}
TARGET_MARKS: dict[str, Status] = {"met": "ok", "missed": "error", "undecided": "note"}


@dataclass(frozen=True)
class Cell:
    result: AnalysisResult
    change: Contrast | None  # against the baseline
    measure: str  # of the change
    amounts: Amounts

    @property
    def never_varied(self) -> bool:
        """Whether it has an interval although all its runs agree."""
        found, spread = self.result.headline, self.result.spread
        return bool(found and spread and spread.minimum == spread.maximum and found.lower < found.upper)

    @property
    def is_changed(self) -> bool:
        return bool(self.change and self.change.distinct)

    def lines(self) -> list[str]:
        """Give one fact to a line. The last is the one that `mark` colours, so a change is never good or bad news."""
        found, target, change = self.result.headline, self.result.target, self.change
        if found is None:
            return ["failed"]
        lines = [self.amounts.short(found.estimate), self.amounts.interval(found)]
        lines += ["same in every run" * self.never_varied, self.change_words]
        lines += ["accepted limitation"] if found.reliable and found.verdict.limitations else []
        lines += [TARGET_WORDS[target.verdict]] if target else []
        lines += ["change not reliable"] if found.reliable and change and not change.reliable else []
        return list(filter(None, [*lines, "" if found.reliable else "not reliable"]))

    @property
    def change_words(self) -> str:
        if (change := self.change) is None:
            return ""
        if not change.distinct:
            return "same as baseline" if is_unchanged(change, self.measure) else "no clear change"
        if self.measure == "ratio":
            return f"{to_precision(change.estimate, ROUGHER * change.std_error)} × baseline"
        return self.amounts.change(change)

    @property
    def mark(self) -> Status:
        if not self.result.verdict.reliable:
            return self.result.verdict.status
        if self.change and not self.change.reliable:
            return "warning"
        return TARGET_MARKS[self.result.target.verdict] if self.result.target else ""


@dataclass(frozen=True)
class Line:
    """One analysis, or one of its subgroups, in every scenario."""

    cells: Sequence[Cell | None]
    first: AnalysisResult
    naming: Naming

    @cached_property
    def results(self) -> list[AnalysisResult]:
        return [cell.result for cell in self.cells if cell]

    def cell_of(self, result: AnalysisResult) -> Cell:
        return next(cell for cell in self.cells if cell and cell.result is result)

    @property
    def is_constant(self) -> bool:
        """Whether one cell can stand for every scenario."""
        is_changed = any(cell and cell.is_changed for cell in self.cells)
        return len(self.results) == len(self.cells) > 1 and are_alike(self.results) and not is_changed

    @property
    def title(self) -> str:
        """Its name in the reader's words."""
        return label_of(self.first) + (f", {self.naming.scenario(self.first.group)}" if self.first.group else "")

    @property
    def phrase(self) -> str:
        """Its name within a sentence."""
        group = f" for {self.naming.phrase(self.first.group)}" if self.first.group else ""
        return within_sentence(label_of(self.first)) + group

    @property
    def name(self) -> str:
        return label_of(self.first) + (f", {scenario_text(self.first.group)}" if self.first.group else "")

    @property
    def heading(self) -> str:
        target, unit = self.first.target, self.first.unit
        are_times = any(cell and cell.amounts.ruler for cell in self.cells)
        bounds = f"\ntarget: {target_words(target, unit * is_money(unit))}" if target else ""
        return flat(self.title + unit_of(self.first) * (not are_times)) + bounds

    def texts(self) -> list[str]:
        return ["\n".join(cell.lines()) if cell else "" for cell in self.cells]

    def marks(self) -> list[Status]:
        return [cell.mark if cell else "" for cell in self.cells]


@dataclass(frozen=True)
class Overview:
    """The analyses that have the same factors."""

    scenarios: Sequence[Scenario]
    lines: Sequence[Line]
    baselines: Sequence[Scenario]
    naming: Naming
    decision: Decision | None = None
    is_whole: bool = True  # it has every scenario
    omissions: str = ""  # for the caption

    @property
    def names(self) -> list[str]:
        """Name the scenarios. If two would look alike, all are spelt out, since the names are keys of records."""
        names = [self.naming.scenario(scenario) or "Estimate" for scenario in self.scenarios]
        return names if len(set(names)) == len(names) else list(map(scenario_text, self.scenarios))

    def shortened(self, importance: Importance, most: int) -> "Overview":
        """Keep the `most` scenarios that matter most, and likewise a few groups of each measure."""
        scenarios, lines = importance.scenarios(self.scenarios, most), self._foremost_lines(importance)
        places = [self.scenarios.index(scenario) for scenario in scenarios]
        omissions = shown_of(len(scenarios), len(self.scenarios), "scenarios")
        kept, groups = (sum(bool(line.first.group) for line in own) for own in (lines, self.lines))
        omissions += shown_of(kept, groups, "groups")
        return replace(
            self,
            scenarios=scenarios,
            lines=[replace(line, cells=[line.cells[place] for place in places]) for line in lines],
            is_whole=len(scenarios) == len(self.scenarios),
            omissions=omissions + " The others are under each measure." * bool(omissions),
        )

    def _foremost_lines(self, importance: Importance) -> list[Line]:
        measures: dict[str, list[Line]] = {}
        for line in self.lines:
            measures.setdefault(line.first.name, []).append(line)
        split = sum(len(lines) > 1 for lines in measures.values())
        most = max(FEWEST_GROUPS, min(MOST_GROUPS, 2 * MOST_GROUPS // max(split, 1)))
        return [line for lines in measures.values() for line in importance.rows(lines, most, lambda own: own.results)]

    def condensed_tables(self) -> list[Table]:
        """Give the tables, with one cell in a table of their own for measures that are the same in every scenario."""
        varied = [line for line in self.lines if not (self.is_whole and line.is_constant)]
        constant = [line for line in self.lines if self.is_whole and line.is_constant]
        tables = replace(self, lines=varied).tables() if varied else []
        if constant:
            firsts = [replace(line, cells=[replace(line.cell_of(line.first), change=None)]) for line in constant]
            rows = [Row([line.heading, *line.texts()], marks=["", *line.marks()]) for line in firsts]
            caption = _never_varied(constant).strip() if varied else replace(self, baselines=()).caption
            tables.append(Table(caption, ["Measure", "The same in every scenario"], "pr", rows, stacked=True))
        return tables

    @cached_property
    def _runs(self) -> list[int]:
        """The most runs that any measure has in each scenario."""
        columns = zip(*(line.cells for line in self.lines), strict=True)
        found = ([cell.result.headline for cell in column if cell] for column in columns)
        return [max((own.runs or 0 for own in column if own), default=0) for column in found]

    def _headings(self) -> list[str]:
        """Name each scenario, with its runs if those differ."""
        headings, is_even = [], len(set(self._runs)) == 1
        for scenario, name, runs in zip(self.scenarios, self.names, self._runs, strict=True):
            lines = [flat(name), "" if is_even or not runs else counted(runs, "run")]
            lines.append(roles_of(scenario, self.decision, self.baselines))
            headings.append("\n".join(filter(None, lines)))
        return headings

    @property
    def caption(self) -> str:
        results = [cell.result.headline for line in self.lines for cell in line.cells if cell]
        levels = joined_with_and(list(dict.fromkeys(percent(found.confidence) for found in results if found)))
        caption = f"Estimates with their {levels} intervals, each of which holds on its own." if levels else ""
        if len(set(self._runs)) == 1 and self._runs[0]:
            caption += (
                f" {'Each scenario has' if len(self._runs) > 1 else 'They rest on'} {counted(self._runs[0], 'run')}."
            )
        if self.baselines:
            caption += f" The baseline is {'; '.join(map(self.naming.phrase, self.baselines))}."
        if any(cell and held_back(cell.result) for line in self.lines for cell in line.cells):
            caption += f" {HELD_BACK}"
        return caption + _never_varied(self.lines) + self.omissions

    def tables(self) -> list[Table]:
        """Scenarios go across if they fit and the measures do not. Otherwise a few measures go across at a time."""
        headings = self._headings()
        choice = self.decision and self.decision.choice
        chosen = next((place for place, scenario in enumerate(self.scenarios) if scenario == choice), None)
        if len(self.scenarios) == 1 or (len(self.scenarios) <= MOST_COLUMNS and len(self.lines) > MOST_MEASURE_COLUMNS):
            rows = [Row([line.heading, *line.texts()], marks=["", *line.marks()]) for line in self.lines]
            head, column = ["Measure", *headings], None if chosen is None else chosen + 1
            return [Table(self.caption, head, "p" + "r" * len(headings), rows, stacked=True, chosen_column=column)]
        tables = []
        for start in range(0, len(self.lines), MOST_MEASURE_COLUMNS):
            lines = self.lines[start : start + MOST_MEASURE_COLUMNS]
            texts, marks = (zip(*map(part, lines), strict=True) for part in (Line.texts, Line.marks))
            rows = [
                Row([name, *own], marks=["", *mark]) for name, own, mark in zip(headings, texts, marks, strict=True)
            ]
            caption = self.caption if start + MOST_MEASURE_COLUMNS >= len(self.lines) else ""
            head = ["Scenario", *(line.heading for line in lines)]
            tables.append(Table(caption, head, "p" + "r" * len(lines), rows, stacked=True, chosen_row=chosen))
        return tables

    def records(self) -> list[dict[str, Any]]:
        """A row for each measure, and several columns for each scenario."""
        records = []
        for line in self.lines:
            target = line.first.target
            record: dict[str, Any] = {
                "measure": line.name,
                "unit": line.first.unit,
                "target": target and target.wording,
            }
            for name, cell in zip(self.names, line.cells, strict=True):
                if cell and (found := cell.result.headline):
                    own = {"lower": found.lower, "upper": found.upper, "runs": found.runs, "reliable": found.reliable}
                    own |= {"change": cell.change.estimate} if cell.change else {}
                    own |= {"change reliable": False} if cell.change and not cell.change.reliable else {}
                    verdict = {"target": cell.result.target.verdict} if cell.result.target else {}
                    record |= {name: found.estimate} | {
                        f"{name}: {key}": value
                        for key, value in (own | verdict | accepted_column(found.verdict)).items()
                    }
            records.append(record)
        return records


def _never_varied(lines: Sequence[Line]) -> str:
    return f" {NO_VARIATION}" * any(cell and cell.never_varied for line in lines for cell in line.cells)


def roles_of(scenario: Scenario, decision: Decision | None, baselines: Sequence[Scenario]) -> str:
    """Say in brackets what a scenario is to the comparison and to the decision, if anything."""
    of_decision = place_in(decision, scenario) if decision else ""
    roles = ", ".join(filter(None, ["baseline" * (scenario in baselines), of_decision]))
    return roles and f"({roles})"


def flat(text: str) -> str:
    return " ".join(text.split())


def is_profile(result: AnalysisResult) -> bool:
    return type(result.group.get("window")) in (int, float)


def overviews(study: StudyResult, *, profiles: bool = False) -> list[Overview]:
    """Windows are left to their figures, unless `profiles` is set or they have a target."""
    shown = [item for item in study.analyses if profiles or item.target or not is_profile(item)]
    by_factors: dict[tuple[str, ...], list[AnalysisResult]] = {}
    for item in shown:
        by_factors.setdefault(tuple(item.scenario), []).append(item)
    return [_overview(study, results) for results in by_factors.values()]


def _overview(study: StudyResult, results: Sequence[AnalysisResult]) -> Overview:
    scenarios = {key_of(item.scenario): item.scenario for item in results}
    of_lines: dict[tuple[str, Key], list[AnalysisResult]] = {}
    for item in results:
        of_lines.setdefault((item.name, key_of(item.group)), []).append(item)
    compared = {(item.analysis, key_of(item.group)): item for item in study.comparisons if item.baseline is not None}
    naming = Naming(study.labels)
    lines = [_line(own, list(scenarios), compared.get(name), naming) for name, own in of_lines.items()]
    changes = (cell.change for line in lines for cell in line.cells if cell and cell.change)
    baselines = {key_of(change.reference): change.reference for change in changes}
    return Overview(list(scenarios.values()), lines, list(baselines.values()), naming, study.decision)


def _line(
    results: Sequence[AnalysisResult], scenarios: Sequence[Key], comparison: Comparison | None, naming: Naming
) -> Line:
    changes = {key_of(item.scenario): item for item in comparison.contrasts} if comparison else {}
    measure = comparison.measure if comparison else ""
    cells = {
        key_of(item.scenario): Cell(item, changes.get(key_of(item.scenario)), measure, amounts)
        for item, amounts in zip(results, Amounts.of_each(results), strict=True)
    }
    return Line([cells.get(scenario) for scenario in scenarios], results[0], naming)
