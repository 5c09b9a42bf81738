"""Measures by scenario, in one table: for the first page, the terminal, a CSV file and a DataFrame."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from workbench.errors import counted
from workbench.presentation.blocks import Row, Status, Table
from workbench.presentation.wording import HELD_BACK, held_back, label_of, unit_of
from workbench.results.choices import Scenario
from workbench.results.digits import column_error, percent, scenario_text, signed, span, to_precision
from workbench.results.estimate import accepted_column
from workbench.results.naming import Naming, joined_with_and
from workbench.results.study import AnalysisResult, Contrast, StudyResult

MOST_COLUMNS = 6  # of scenarios, that fit across a page
MOST_MEASURE_COLUMNS = 4
ROUGHER = 3  # the overview rounds as if standard errors were this much larger
_MARKS: dict[str, Status] = {"met": "ok", "missed": "error", "undecided": "note"}


@dataclass(frozen=True)
class Cell:
    result: AnalysisResult
    change: Contrast | None  # against the baseline
    is_ratio: bool

    def lines(self, error: float | None) -> list[str]:
        """The estimate, its interval, and its change with what must be known about it."""
        found, target, change = self.result.headline, self.result.target, self.change
        if found is None:
            return ["failed"]
        remarks = []
        if change:
            ratio = f"×{to_precision(change.estimate, ROUGHER * change.std_error)}"
            remarks.append((ratio if self.is_ratio else signed(change.estimate, error)) + "*" * change.distinct)
            remarks += ["change not reliable"] if found.reliable and not change.reliable else []
        remarks += [*([target.verdict] if target else []), *([] if found.reliable else ["not reliable"])]
        remarks += ["accepted limitation"] if found.reliable and found.verdict.limitations else []
        lines = [to_precision(found.estimate, error), span(found.lower, found.upper, error), ", ".join(remarks)]
        return list(filter(None, lines))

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

    @property
    def name(self) -> str:
        return label_of(self.first) + (f", {scenario_text(self.first.group)}" if self.first.group else "")

    @property
    def heading(self) -> str:
        target = self.first.target
        return flat(self.name + unit_of(self.first)) + (f"\ntarget: {target.wording}" if target else "")

    def texts(self) -> list[str]:
        errors = (cell.result.headline.std_error for cell in self.cells if cell and cell.result.headline)
        error = column_error(ROUGHER * error for error in errors)
        return ["\n".join(cell.lines(error)) if cell else "" for cell in self.cells]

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

    def _headings(self) -> list[str]:
        headings = []
        for place, name in enumerate(self.names):
            results = [cell.result.headline for line in self.lines if (cell := line.cells[place])]
            runs = max((found.runs or 0 for found in results if found), default=0)
            mark = " (the choice)" if self.scenarios[place] == self.choice else ""
            headings.append(flat(name) + (f"\n{counted(runs, 'run')}" if runs else "") + mark)
        return headings

    @property
    def caption(self) -> str:
        results = [cell.result.headline for line in self.lines for cell in line.cells if cell]
        levels = joined_with_and(list(dict.fromkeys(percent(found.confidence) for found in results if found)))
        caption = f"Estimates with their {levels} intervals, each of which holds on its own." if levels else ""
        if self.baselines:
            caption += (
                f" Below are the changes against {'; '.join(map(self.naming.phrase, self.baselines))}; * marks a clear "
                "one."
            )
        if any(cell and held_back(cell.result) for line in self.lines for cell in line.cells):
            caption += f" {HELD_BACK}"
        return caption + f" The other {self.left_out:,} scenarios are under each measure." * bool(self.left_out)

    def tables(self) -> list[Table]:
        """Scenarios go across if they fit and the measures do not. Otherwise a few measures go across at a time."""
        headings = self._headings()
        if len(self.scenarios) == 1 or (len(self.scenarios) <= MOST_COLUMNS and len(self.lines) > MOST_MEASURE_COLUMNS):
            rows = [Row([line.heading, *line.texts()], marks=["", *line.marks()]) for line in self.lines]
            return [Table(self.caption, ["Measure", *headings], "p" + "r" * len(headings), rows, stacked=True)]
        tables = []
        for start in range(0, len(self.lines), MOST_MEASURE_COLUMNS):
            lines = self.lines[start : start + MOST_MEASURE_COLUMNS]
            texts, marks = (zip(*map(part, lines), strict=True) for part in (Line.texts, Line.marks))
            rows = [
                Row([name, *own], marks=["", *mark]) for name, own, mark in zip(headings, texts, marks, strict=True)
            ]
            caption = self.caption if start + MOST_MEASURE_COLUMNS >= len(self.lines) else ""
            tables.append(
                Table(
                    caption, ["Scenario", *(line.heading for line in lines)], "p" + "r" * len(lines), rows, stacked=True
                )
            )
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
        made.append(Line(cells, next(iter(own.values()))))
    choice = study.decision.choice if study.decision and study.decision.settled else None
    return Overview(list(scenarios.values()), made, list(baselines.values()), Naming(study.labels), choice=choice)
