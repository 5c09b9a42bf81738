"""The options, citations, table rows and findings of this family."""

from typing import Literal, Self

from pydantic import model_validator

from workbench.errors import counted
from workbench.methods.step import Details, Options, Presenter, Step
from workbench.options import Number, Whole, option
from workbench.results.digits import plain
from workbench.results.findings import Kind


class Warmup(Options):
    observations: Whole | None = option(None, "Observations to delete from each run.")
    time: Number | None = option(None, "Keep rows from this time on.")
    rule: Literal["auto", "mser", "welch"] | None = option(None, "Choose the cut from the data.")

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        self.at_most_one("observations", "time", "rule", required=True)
        return self


def deletion_sentence(amount: str, rule: str | None = None) -> str:
    chosen = f", chosen by the rule {rule}" if rule else ""
    return f"The first {amount} of each run were deleted as warm-up{chosen}."


class WarmupPresenter(Presenter):
    def sentences(self, details: Details) -> list[str]:
        if "time" in details:
            return [f"Output before time {plain(details['time'], 6)} was deleted as warm-up."]
        if "duration" in details:
            return [deletion_sentence(f"{plain(details['duration'])} time units", details.get("rule"))]
        return [deletion_sentence(counted(details["observations"], "observation"), details.get("rule"))]


STEPS = (
    Step(
        "warmup",
        Warmup,
        "warmup.transform:warmup",
        "Delete the start of each run.",
        estimates=None,
        any_horizon=True,
        needs_observations=True,
        presenter=WarmupPresenter(),
    ),
)
FINDINGS = (
    Kind("warmup_deleted", "Says how much of the start was deleted."),
    Kind("short_runs", "Runs that ended within the warm-up were left out."),
    Kind("mser", "MSER also deletes honest peaks of skewed output.", "Use `rule: auto`."),
)
