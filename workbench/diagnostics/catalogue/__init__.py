"""What each finding means, for those that belong to no one method or question. The manual lists them from here."""

from collections.abc import Sequence
from dataclasses import replace

from workbench.diagnostics.catalogue.containers import CONTAINERS
from workbench.diagnostics.catalogue.estimating import ESTIMATING
from workbench.diagnostics.catalogue.losses import LOSSES
from workbench.diagnostics.catalogue.measures import MEASURES
from workbench.diagnostics.catalogue.reports import REPORTS
from workbench.diagnostics.catalogue.running import RUNNING
from workbench.diagnostics.catalogue.shaping import SHAPING
from workbench.diagnostics.catalogue.simulators import SIMULATORS
from workbench.diagnostics.catalogue.text_files import TEXT_FILES
from workbench.diagnostics.catalogue.times import TIMES
from workbench.results.findings import Kind


def _about_the_data(kinds: Sequence[Kind]) -> tuple[Kind, ...]:
    """Mark these as acceptable, except where one says otherwise or means that there are too few data."""
    return tuple(replace(kind, acceptable=not kind.cured_by) if kind.acceptable is None else kind for kind in kinds)


READING = (*TEXT_FILES, *CONTAINERS, *SIMULATORS, *REPORTS)
SECTIONS = {
    "Reading files": _about_the_data(READING),
    "From rows to runs": _about_the_data(SHAPING),
    "Rows and runs that are lost": _about_the_data(LOSSES),
    "States and weights": _about_the_data(MEASURES),
    "Times and windows": _about_the_data(TIMES),
    "Any estimator": ESTIMATING,
    "Running models and R": RUNNING,
}
