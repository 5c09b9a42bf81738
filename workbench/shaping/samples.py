"""A table to samples: one for each scenario, subgroup and window of an analysis."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from workbench import limits
from workbench.errors import DataError
from workbench.expressions.tree import as_text, names_in
from workbench.numerics.sample import Sample
from workbench.results.naming import joined_with_and
from workbench.shaping.caps import below_cap, cap_of
from workbench.shaping.dataset import Scenario
from workbench.shaping.groups import Groups
from workbench.shaping.ledger import Ledger, filter_words
from workbench.shaping.measures import Measure
from workbench.shaping.missing import without_empty_runs
from workbench.shaping.request import Prepared, Unusable
from workbench.shaping.runs import Runs
from workbench.shaping.tracks import Track, Tracker


def all_usable(found: Iterable[Prepared | Unusable]) -> list[Prepared]:
    """Give the samples, or raise the error of the first scenario or group that has none."""
    prepared = []
    for item in found:
        if isinstance(item, Unusable):
            raise item.error
        prepared.append(item)
    return prepared


class TooManyResultsError(DataError):
    """An analysis is refused as a whole."""


def limit_results(scenarios: int, groups: int) -> None:
    """Refuse an analysis that would have too many results, before the time is spent on them."""
    if scenarios * groups > limits.RESULTS:
        raise TooManyResultsError(
            f"{scenarios:,} scenarios times {groups:,} groups give {scenarios * groups:,} results, over the limit of "
            f"{limits.RESULTS:,} for one analysis. Use fewer scenarios, or fewer groups in `by`, `window` or `sweep`."
        )


def samples_of(measure: Measure, groups: Groups) -> list[Prepared | Unusable]:
    """Make every sample of an analysis. What concerns one scenario or group alone does not stop the others."""
    dataset, request = measure.dataset, measure.request
    limit_results(len(dataset.scenarios), len(groups.levels))
    measure.check_weight_in_groups(runs for own in dataset.scenarios for _, runs in groups.of(own.runs))
    found: list[Prepared | Unusable] = []
    for scenario, unfiltered in zip(dataset.scenarios, dataset.unfiltered, strict=True):
        own = list(_of_scenario(scenario, Ledger(dataset, request, unfiltered, scenario.runs), measure, groups))
        if len(own) > limits.GROUPS:
            raise DataError(
                f"`by` and `window` give {len(own):,} groups, over the limit of {limits.GROUPS:,}. Use fewer."
            )
        limit_results(len(dataset.scenarios), len(own))
        found += own or [Unusable(scenario.levels, {}, _why_empty(measure))]
    return found


def _why_empty(measure: Measure) -> DataError:
    dataset, request = measure.dataset, measure.request
    tested = set(names_in(dataset.columns.node(request.where))) if request.where else set()
    if tested and tested <= set(dataset.factors or ()):
        return DataError(
            f"{dataset.table.origin}: `where: {request.where}` leaves out this whole scenario. To choose scenarios, "
            "move that `where` from the analysis to the source. In `analyse`, name the factors in `scenario`."
        )
    fault = f"{dataset.table.origin}: no run has a value of `{request.value}`"
    if spread := next((item for item in measure.aggregates if item.function == "sd"), None):
        if all(scenario.runs.lengths.max(initial=0) <= 1 for scenario in dataset.scenarios):
            value = as_text(spread.argument)
            square = f"{value}**2" if value.isidentifier() else f"({value})**2"
            return DataError(
                f"{fault}, since sd() is taken within a run, and each run has one row. For the standard deviation "
                f"between runs, write `sqrt(mean({square}) - mean({value})**2)`."
            )
        fault += " (sd() needs two rows of one run)"
    filters = [f"`{key}`" for key in ("where", "by", "window") if getattr(request, key)]
    return DataError(f"{fault}. Check {joined_with_and(['that its columns have values', *filters])}.")


def _of_scenario(scenario: Scenario, ledger: Ledger, measure: Measure, groups: Groups) -> Iterator[Prepared | Unusable]:
    """Make the samples of each group and window in one scenario."""
    dataset = measure.dataset
    for (group, runs), member in zip(groups.of(measure.warmed(scenario.runs)), groups.members, strict=True):
        tracker = Tracker(ledger, runs, member)
        try:
            tracks = measure.tracks(tracker)
            samples = list(measure.samples(tracker, tracks))
        except DataError as error:
            yield Unusable(scenario.levels, group, error)
            continue
        findings = [*dataset.findings, *dataset.columns.remarks.values(), *scenario.findings, *groups.findings]
        findings += [own for own in measure.notes_on_timestamps() if own not in findings]
        averaged = [without_empty_runs(track.sample) for track in tracks if track.is_averaged]
        runs_differ = not measure.request.window and any(track.sample.runs_differ() for track in tracks)
        for window, sample, own in samples:
            described = _described(sample, measure, ledger, runs, tracks)
            described = replace(
                described, meaning=replace(described.meaning, runs_differ=runs_differ, sampling=scenario.sampling)
            )
            yield Prepared(scenario.levels, group | window, described, [*findings, *own], runs, scenario.runs, averaged)


def _described(sample: Sample, measure: Measure, ledger: Ledger, runs: Runs, tracks: Sequence[Track]) -> Sample:
    """Add the filter in words, any cap, and what the filters took from each of the value's aggregates."""
    dataset, request = measure.dataset, measure.request
    node = measure.nodes[request.value]
    selections = [own for track in tracks for own in track.sample.meaning.tally.selections]
    tally = replace(sample.meaning.tally, selections=[*selections, *ledger.denominators(runs, node)])
    if not request.window and (cap := cap_of(dataset, runs, node, sample)) is not None:
        tally = replace(tally, cap=cap, below_cap=below_cap(dataset, runs, request.value, cap))
    where, is_share = filter_words(dataset, request), dataset.columns.is_share(node)
    return replace(sample, meaning=replace(sample.meaning, where=where, tally=tally, is_share=is_share))
