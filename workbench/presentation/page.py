"""What the parts of one report share."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from workbench.methods.citations import Citation
from workbench.presentation.blocks import Block, Row
from workbench.presentation.keys import Keys
from workbench.presentation.wording import grouped, label_of, place_of
from workbench.results.choices import Scenario
from workbench.results.curves import Curve
from workbench.results.importance import Importance, key_of
from workbench.results.naming import Naming
from workbench.results.study import AnalysisResult, Comparison, StudyResult

LARGE_STUDY = 4  # analyses; with more, the PDF leaves the finer evidence to the HTML report
MOST_PRINTED_ROWS = 60
Group = Sequence[AnalysisResult]
Cited = tuple[str, tuple[Citation, ...]]  # a sentence, and the works behind it


@dataclass(frozen=True)
class Page:
    study: StudyResult
    groups: Sequence[Group]  # the results of each analysis
    naming: Naming
    files: Keys = field(default_factory=Keys)
    fragments: Keys = field(default_factory=Keys)

    @classmethod
    def of(cls, study: StudyResult) -> "Page":
        return cls(study, grouped(study), Naming(study.labels))

    @property
    def large(self) -> bool:
        return len(self.groups) > LARGE_STUDY

    @cached_property
    def scenarios(self) -> list[Scenario]:
        """The study's scenarios. The place of each is its colour in every figure."""
        return list({key_of(item.scenario): item.scenario for item in self.study.analyses}.values())

    @cached_property
    def importance(self) -> Importance:
        return Importance(self.study)

    def for_print(self, rows: Sequence[tuple[AnalysisResult, Row]], most: int = MOST_PRINTED_ROWS) -> list[Row]:
        """Take each row of a table with the result that it is about. If they are too many, print those that matter."""
        kept = set(self.importance.rows(range(len(rows)), most, lambda place: [rows[place][0]]))
        return [row if place in kept else replace(row, printed=False) for place, (_, row) in enumerate(rows)]

    def comparisons(self, name: str) -> list[Comparison]:
        return [item for item in self.study.comparisons if item.analysis == name]

    def curves(self, name: str) -> list[Curve]:
        return [item for item in self.study.curves if item.analysis == name]

    def series(self, curves: Sequence[Curve]) -> list[int]:
        """Give each curve the colour of its scenario, unless subgroups must be told apart too."""
        if any(curve.group for curve in curves):
            return list(range(len(curves)))
        return [self.scenarios.index(curve.scenario) for curve in curves]

    def label(self, name: str) -> str:
        """Give the label of the analysis with this name."""
        return next((label_of(group[0]) for group in self.groups if group[0].name == name), name)

    def name(self, analysis: AnalysisResult) -> str:
        return self.naming.scenario(place_of(analysis))


def _nothing(*_: object) -> tuple[()]:
    return ()


@dataclass(frozen=True)
class Section:
    """A question's part in the reports. Each field fills one place, and those of `Group` fill it for each analysis."""

    headline: Callable[[Page], Iterable[Block]] = _nothing  # at the top of the first page
    footing: Callable[[Page], Iterable[Block]] = _nothing  # in the small print at its end
    chapter: Callable[[Page], Iterable[Block]] = _nothing  # after the first page, under a heading of its own
    workings: Callable[[Page], Iterable[Block]] = _nothing  # at the top of "Each measure"
    remarks: Callable[[Group, Page], Iterable[Block]] = _nothing  # just below the table of an analysis's scenarios
    evidence: Callable[[Group, Page], Iterable[Block]] = _nothing  # below those
    method: Callable[[Group, Page], Iterable[Cited]] = _nothing  # in the analysis's paragraph of "Method"
    terminal: Callable[[Page], Iterable[tuple[str, str]]] = _nothing  # titles and texts, after the estimates
