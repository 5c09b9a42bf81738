"""What each finding means, for those that belong to no one method or question. The manual lists them from here."""

from workbench.diagnostics.catalogue.containers import CONTAINERS
from workbench.diagnostics.catalogue.estimating import ESTIMATING
from workbench.diagnostics.catalogue.reports import REPORTS
from workbench.diagnostics.catalogue.running import RUNNING
from workbench.diagnostics.catalogue.shaping import SHAPING
from workbench.diagnostics.catalogue.simulators import SIMULATORS
from workbench.diagnostics.catalogue.text_files import TEXT_FILES

READING = (*TEXT_FILES, *CONTAINERS, *SIMULATORS, *REPORTS)
SECTIONS = {
    "Reading files": READING,
    "From rows to runs": SHAPING,
    "Any estimator": ESTIMATING,
    "Running models and R": RUNNING,
}
