"""The options, citations and table rows of this family."""

from typing import ClassVar

from workbench.errors import counted
from workbench.methods.citations import ALEXOPOULOS_2007, Citation
from workbench.methods.step import Details, Presenter, Step, TextbookOptions
from workbench.methods.warmup.steps import deletion_sentence
from workbench.options import Whole, option

WELCH_1983 = Citation(
    "Welch 1983",
    "Welch, P. D. (1983). The statistical analysis of simulation results. In The Computer Performance Modeling"
    " Handbook, ed. S. Lavenberg, 268–328. Academic Press.",
)


class Replications(TextbookOptions):
    lengths: ClassVar[tuple[str, ...]] = ("delete",)
    delete: Whole = option(0, "Observations to delete from each run.")

    def deleted(self) -> int:
        return self.delete


class DeletionPresenter(Presenter):
    def sentences(self, details: Details) -> list[str]:
        return [deletion_sentence(counted(details["delete"], "observation"))] if details.get("delete") else []


STEPS = (
    Step(
        "replications",
        Replications,
        "replications.estimator:replications",
        "t interval on run means, for a model that ends naturally.",
        "Each independent run was reduced to its mean, and a Student t interval was formed from those means.",
        (ALEXOPOULOS_2007,),
        horizon="terminating",
        any_horizon=True,
        needs_runs=True,
        presenter=DeletionPresenter(),
    ),
    Step(
        "replication_deletion",
        Replications,
        "replications.estimator:replications",
        "t interval on run means after a warm-up, for a steady state.",
        "The steady-state mean was estimated by replication and deletion: a Student t interval on the means of "
        "independent runs after their warm-up. Welch's moving average shows the transient.",
        (ALEXOPOULOS_2007, WELCH_1983),
        any_horizon=True,
        needs_runs=True,
        presenter=DeletionPresenter(),
    ),
)
FINDINGS = ()
