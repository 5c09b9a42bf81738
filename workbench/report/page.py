"""What the parts of one report share."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from workbench.report.keys import Keys
from workbench.report.wording import grouped, place_of
from workbench.results.naming import Naming
from workbench.results.study import AnalysisResult, Comparison, StudyResult

LARGE_STUDY = 4  # analyses; with more, the PDF leaves the finer evidence to the HTML report


@dataclass(frozen=True)
class Page:
    study: StudyResult
    groups: Sequence[Sequence[AnalysisResult]]  # the results of each analysis
    naming: Naming
    files: Keys = field(default_factory=Keys)
    fragments: Keys = field(default_factory=Keys)

    @classmethod
    def of(cls, study: StudyResult) -> "Page":
        return cls(study, grouped(study), Naming(study.labels))

    @property
    def large(self) -> bool:
        return len(self.groups) > LARGE_STUDY

    def comparisons(self, name: str) -> list[Comparison]:
        return [item for item in self.study.comparisons if item.analysis == name]

    def name(self, analysis: AnalysisResult) -> str:
        return self.naming.scenario(place_of(analysis))
