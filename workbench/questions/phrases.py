"""Phrases and look-ups that the sentences and reports of several questions share."""

from workbench.presentation.page import Page
from workbench.results.digits import percent
from workbench.results.study import AnalysisResult

OTHERS_TOO = " Others have one of this kind too."


def unit_of_change(unit: str) -> str:
    """Give the unit in which two results differ."""
    return "percentage points" if unit == "%" else unit


def whole_percent(share: float) -> str:
    return percent(round(share, 2))


def first_result(page: Page, name: str) -> AnalysisResult:
    """Find a result of the analysis with this name, for its label and unit."""
    return next(group[0] for group in page.groups if group[0].name == name)
