"""Measures by scenario, in one table: for the first page, the terminal, a CSV file and a DataFrame."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from workbench.errors import counted
from workbench.presentation.blocks import Row, Status, Table
from workbench.presentation.wording import HELD_BACK, held_back, label_of, unit_of
from workbench.report.amounts import ROUGHER, Amounts
from workbench.results.choices import Scenario
from workbench.results.digits import percent, scenario_text, to_precision
from workbench.results.estimate import accepted_column
from workbench.results.naming import Naming, joined_with_and
from workbench.results.study import AnalysisResult, Contrast, StudyResult

MOST_COLUMNS = 6  # of scenarios, that fit across a page
MOST_MEASURE_COLUMNS = 4
_TARGET_WORDS = {"met": "meets target", "missed": "misses target", "undecided": "target undecided"}
_MARKS: dict[str, Status] = {"met": "ok", "missed": "error", "undecided": "note"}


@dataclass(frozen=True)
class Cell:
    result: AnalysisResult
    change: Contrast | None  # against the baseline
    is_ratio: bool

    def lines(self, amounts: Amounts) -> list[str]:
        """Give one fact to a line. The last is the one that `mark` colours, so a change is never good or bad news."""
        found, target, change = self.result.headline, self.result.target, self.change
        if found is None:
            return ["failed"]
        lines = [amounts.short(found.estimate), amounts.interval(found), self._change_words(amounts)]
        lines += ["accepted limitation"] if found.reliable and found.verdict.limitations else []
        lines += [_TARGET_WORDS[target.verdict]] if target else []
        lines += ["change not reliable"] if found.reliable and change and not change.reliable else []
        return list(filter(None, [*lines, "" if found.reliable else "not reliable"]))

    def _change_words(self, amounts: Amounts) -> str:
        if (change := self.change) is None:
            return ""
        if not change.distinct:
            return "no change" if change.lower == change.upper == self.is_ratio else "no clear change"
        if self.is_ratio:
            return f"{to_precision(change.estimate, ROUGHER * change.std_error)} × baseline"
        return amounts.change(change)

    @property
    def mark(self) -> Status:
        if not self.result.verdict.reliable:
            return self.result.verdict.status
        if self.change and not self.change.reliable:
            return "warning"
        return _MARKS[self.result.target.verdict] if self.result.target else ""


@dataclass(frozen=True)
class Line:
    """One analysis, or one of its subgroups, in every scenario."""

    cells: Sequence[Cell | None]
    first: AnalysisResult
    naming: Naming

    @cached_property
    def results(self) -> list[AnalysisResult]:
        return [cell.result for cell in self.cells if cell]

    @cached_property
    def amounts(self) -> Amounts:
        return Amounts.of(self.results or [self.first])

    @property
    def is_constant(self) -> bool:
        """Whether one cell can stand for every scenario."""
        is_changed = any(cell and cell.change and cell.change.distinct for cell in self.cells)
        return len(self.results) == len(self.cells) > 1 and are_alike(self.results) and not is_changed

    @property
    def title(self) -> str:
        """Its name in the reader's words."""
        return label_of(self.first) + (f", {self.naming.scenario(self.first.group)}" if self.first.group else "")

    @property
    def name(self) -> str:
        return label_of(self.first) + (f", {scenario_text(self.first.group)}" if self.first.group else "")

    @property
    def heading(self) -> str:
        target, unit = self.first.target, "" if self.amounts.ruler else unit_of(self.first)
        return flat(self.title + unit) + (f"\ntarget: {target.wording}" if target else "")

    def texts(self) -> list[str]:
        return ["\n".join(cell.lines(self.amounts)) if cell else "" for cell in self.cells]

    def marks(self) -> list[Status]:
        return [cell.mark if cell else "" for cell in self.cells]


@dataclass(frozen=True)
class Overview:
    """The analyses that have the same factors."""

    scenarios: Sequence[Scenario]
    lines: Sequence[Line]
    baselines: Sequence[Scenario]
    naming: Naming
    left_out: int = 0  # scenarios
    choice: Scenario | None = None

    @property
    def names(self) -> list[str]:
        return [self.naming.scenario(scenario) or "Estimate" for scenario in self.scenarios]

    def only(self, places: Sequence[int]) -> "Overview":
        lines = [replace(line, cells=[line.cells[place] for place in places]) for line in self.lines]
        scenarios = [self.scenarios[place] for place in places]
        return replace(self, scenarios=scenarios, lines=lines, left_out=len(self.scenarios) - len(places))

    def condensed_tables(self) -> list[Table]:
        """Give the tables, with one cell in a table of their own for measures that are the same in every scenario."""
        is_whole = not self.left_out
        varied = [line for line in self.lines if not (is_whole and line.is_constant)]
        constant = [line for line in self.lines if is_whole and line.is_constant]
        tables = replace(self, lines=varied).tables() if varied else []
        if constant:
            firsts = [replace(line, cells=[Cell(line.first, None, False)]) for line in constant]
            rows = [Row([line.heading, *line.texts()], marks=["", *line.marks()]) for line in firsts]
            caption = "" if varied else replace(self, baselines=()).caption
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
            lines += ["(the choice)" * (scenario == self.choice), "(baseline)" * (scenario in self.baselines)]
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
            caption += f" Changes are from the baseline, {'; '.join(map(self.naming.phrase, self.baselines))}."
        if any(cell and held_back(cell.result) for line in self.lines for cell in line.cells):
            caption += f" {HELD_BACK}"
        return caption + f" The other {self.left_out:,} scenarios are under each measure." * bool(self.left_out)

    def tables(self) -> list[Table]:
        """Scenarios go across if they fit and the measures do not. Otherwise a few measures go across at a time."""
        headings = self._headings()
        chosen = self.scenarios.index(self.choice) if self.choice in self.scenarios else None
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


def flat(text: str) -> str:
    return " ".join(text.split())


def are_alike(results: Sequence[AnalysisResult]) -> bool:
    """Tell whether results have the same numbers and verdicts, as when no scenario touches a measure."""
    first = results[0]

    def is_like_first(item: AnalysisResult) -> bool:
        if not (item.headline and first.headline):
            return False
        verdicts = {(own.verdict.title, own.target and own.target.verdict) for own in (first, item)}
        pairs = ((getattr(first.headline, key), getattr(item.headline, key)) for key in ("estimate", "lower", "upper"))
        return len(verdicts) == 1 and all(math.isclose(*pair, rel_tol=1e-12) for pair in pairs)

    return all(map(is_like_first, results))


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
    def key(levels: Scenario) -> tuple[Any, ...]:
        return tuple(levels.items())

    scenarios = {key(item.scenario): item.scenario for item in results}
    lines: dict[tuple[Any, ...], dict[tuple[Any, ...], AnalysisResult]] = {}
    for item in results:
        lines.setdefault((item.name, key(item.group)), {})[key(item.scenario)] = item
    compared = {(item.analysis, key(item.group)): item for item in study.comparisons if item.baseline is not None}
    made = []
    baselines: dict[tuple[Any, ...], Scenario] = {}
    for name, own in lines.items():
        comparison = compared.get(name)
        changes = {key(item.scenario): item for item in comparison.contrasts} if comparison else {}
        baselines |= {key(item.reference): item.reference for item in changes.values()}
        is_ratio = bool(comparison and comparison.measure == "ratio")
        cells = [Cell(own[place], changes.get(place), is_ratio) if place in own else None for place in scenarios]
        made.append(Line(cells, next(iter(own.values())), Naming(study.labels)))
    choice = study.decision.choice if study.decision and study.decision.settled else None
    return Overview(list(scenarios.values()), made, list(baselines.values()), Naming(study.labels), choice=choice)
