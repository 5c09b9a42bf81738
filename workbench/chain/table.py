"""Every step, in one table. The spec, its JSON Schema, `workbench methods`, the docs and the reports all read it."""

import pkgutil
from collections.abc import Sequence
from importlib import import_module

from workbench import methods
from workbench.diagnostics.catalogue import SECTIONS
from workbench.methods.step import Step
from workbench.results.findings import Kind

FAMILIES = tuple(module.name for module in pkgutil.iter_modules(methods.__path__) if module.ispkg)
_DECLARATIONS = [import_module(f"{methods.__name__}.{family}.steps") for family in FAMILIES]


def _transforms_first(step: Step) -> bool:
    return step.estimates is not None


STEPS: dict[str, Step] = {
    step.name: step
    for step in sorted((step for family in _DECLARATIONS for step in family.STEPS), key=_transforms_first)
}
FINDING_SECTIONS: dict[str, Sequence[Kind]] = {
    **SECTIONS,
    **{
        ", ".join(f"`{step.name}`" for step in family.STEPS): family.FINDINGS
        for family in _DECLARATIONS
        if family.FINDINGS
    },
}
