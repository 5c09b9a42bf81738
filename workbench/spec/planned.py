"""One value of an analysis, as the engine gets it."""

from dataclasses import dataclass

from workbench.chain.links import Chain
from workbench.questions.targets import Target
from workbench.spec.keys import Analysis, Named


@dataclass(frozen=True)
class PlannedAnalysis:
    """An analysis of one value, with its chain built."""

    name: str
    declared_name: str
    value: str
    keys: Analysis
    chain: Chain

    named: Named | None = None  # its own entry, if the value is one of a mapping
    is_drawn: bool = False  # some entry of `figures` shows it
    is_varied: bool = False  # its source has `vary`
    is_uncertain: bool = False  # its source has `uncertain` or `draw`
    observed: "PlannedAnalysis | None" = None  # the same measure of the source that `observed` names
    in_objective: bool = False  # the decision's objective names it
    is_divisor: bool = False  # the `per` of some comparison names it

    @property
    def label(self) -> str:
        if self.named and self.named.label:
            return self.named.label
        if self.keys.label is None:
            return self.name
        return self.keys.label if self.name == self.declared_name else f"{self.keys.label}: {self.value}"

    @property
    def subject(self) -> str:
        """What a sentence calls it."""
        return self.value if self.label == self.name else self.label

    @property
    def unit(self) -> str:
        return self.keys.unit if self.named is None or self.named.unit is None else self.named.unit

    @property
    def target(self) -> Target | None:
        return (self.named and self.named.target) or self.keys.target

    @property
    def selects(self) -> bool:
        return bool(self.keys.compare and self.keys.compare.indifference)
