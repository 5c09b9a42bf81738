"""A table to samples: one for each scenario, subgroup and window of an analysis."""

from collections.abc import Iterable, Iterator, Sequence

from workbench import limits
from workbench.errors import DataError
from workbench.readers.table import Table
from workbench.results.findings import Finding, warning
from workbench.shaping import mistakes
from workbench.shaping.dataset import Dataset, Scenario
from workbench.shaping.groups import Groups, chooses_whole_runs
from workbench.shaping.measures import Measure
from workbench.shaping.pitfalls import pitfalls
from workbench.shaping.request import Prepared, Request, Unusable
from workbench.shaping.structure import Structure
from workbench.shaping.tracks import Tracker
from workbench.spec.keys import Shaping


def prepare(table: Table, shaping: Shaping, request: Request) -> list[Prepared]:
    """Raises the error of the first scenario or group that gives no sample."""
    return all_usable(samples_of(Dataset(table, shaping, [request]), request))


def all_usable(found: Iterable[Prepared | Unusable]) -> list[Prepared]:
    prepared = []
    for item in found:
        if isinstance(item, Unusable):
            raise item.error
        prepared.append(item)
    return prepared


def samples_of(dataset: Dataset, request: Request) -> list[Prepared | Unusable]:
    """What concerns one scenario or group alone does not stop the others."""
    measure, groups = Measure(dataset, request), Groups(dataset, request)
    shared = [*groups.findings, *measure.gap_findings(), *pitfalls(measure)]
    shared += dataset.absent_runs if measure.fills_empty_runs else ()
    structure = Structure(measure, groups)
    found: list[Prepared | Unusable] = []
    for scenario in dataset.scenarios:
        own = list(_of_scenario(scenario, measure, groups, structure, shared))
        if len(own) > limits.GROUPS:
            raise DataError(
                f"`by` and `window` give {len(own):,} groups, over the limit of {limits.GROUPS:,}. Use fewer."
            )
        nothing = DataError(f"{dataset.table.origin}: no run has a value of `{request.value}`. Check it, and `where`.")
        found += own or [Unusable(scenario.levels, {}, nothing)]
    return found


def _of_scenario(
    scenario: Scenario, measure: Measure, groups: Groups, structure: Structure, shared: Sequence[Finding]
) -> Iterator[Prepared | Unusable]:
    dataset, request = measure.dataset, measure.request
    for group, runs in groups.of(measure.warmed(scenario.runs)):
        try:
            samples = list(measure.samples(Tracker(dataset, request, scenario.runs, runs)))
        except DataError as error:
            yield Unusable(scenario.levels, group, error)
            continue
        findings = [*dataset.findings, *dataset.columns.remarks.values(), *scenario.findings, *shared]
        findings += structure.findings(runs)
        if measure.fills_empty_runs and chooses_whole_runs(scenario.runs, runs):
            message = (
                "This group holds some runs whole and nothing of the others, which then count as zero or idle. If it "
                "marks different settings, use `scenario` or `where` on the source instead."
            )
            findings.append(warning("group_of_runs", message))
        for window, sample, own in samples:
            # A model's runs have their own seeds, and pooled scenarios have their own warning.
            explained = dataset.table.format == "model" or any(item.code == "undeclared_scenario" for item in findings)
            in_order = [] if explained else mistakes.correlated_runs(sample)
            yield Prepared(scenario.levels, group | window, sample, [*findings, *own, *in_order], runs)
