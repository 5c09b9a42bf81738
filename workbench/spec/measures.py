"""The combinations of a value, its groups and its chain that cannot work, whatever the data are."""

from collections.abc import Iterator

from workbench.chain.links import Chain, expressions_of, faults
from workbench.errors import SpecError
from workbench.expressions.syntax import expanded, parse, parsed_or_none, starts_with_aggregate, with_constants
from workbench.expressions.tree import ALWAYS, Active, Aggregate, Name, names_in, spans_rows, terms_in
from workbench.methods.warmup.steps import Warmup
from workbench.spec.document import Fault
from workbench.spec.keys import Analysis, Source
from workbench.spec.sweeps import levels_of

WEIGHT_OF_STATE = "a state is already weighted by time. Remove `weight`, and write mean(w * x) / mean(w) as the value"


def unweighable_step(chain: Chain) -> str | None:
    """Say what keeps a chain from estimating a weighted mean, if anything does."""
    links = chain[1:] if isinstance(chain[0].options, Warmup) else chain
    for link in links:
        if isinstance(link.options, Warmup) or link.options.deleted():
            return "the start must be deleted first. Do that with one `warmup` step at the head of the chain"
        if link.options.expressions() or link.step.estimates not in ("mean", None):
            return f"`{link.step.name}` cannot estimate that. Use `auto`, `replications` or a method for batch means"
    if len({link.step.needs_runs for link in links if link.step.estimates}) > 1:
        return "`replications` counts runs equally, and the other steps do not. Give it an analysis of its own"
    return None


def measure_faults(value: str, keys: Analysis, source: Source, chain: Chain, *, single_run: bool) -> Iterator[Fault]:
    """Yield each fault, with its key within the analysis."""
    yield from _group_faults(keys, source, chain)
    yield from _sweep_faults(keys, source, chain)
    value = with_constants(value, levels_of(keys.sweep)[0])
    if keys.weight and keys.time_weighted:
        yield ("weight",), WEIGHT_OF_STATE
    if source.per == "row":
        if keys.after_end is not None:
            yield ("after_end",), "a run of one row has no clock. Remove this key"
        return  # "max(wait)" may well be the name of a column here
    try:
        node = expanded(parse(value), source.derive)
    except SpecError as error:
        if parsed_or_none(value) or (starts_with_aggregate(value) and source.path is None):
            yield ("value",), str(error)
        return
    per_run, is_state = bool(terms_in(node, Aggregate)), bool(terms_in(node, Active))
    if keys.initial is not None and (is_state or not keys.time_weighted or source.since is None):
        yield (
            ("initial",),
            "this needs `time_weighted: true` on a column, and `since` on the source. Add those, or remove it",
        )
    if per_run and single_run and (keys.horizon or source.horizon) != "terminating":
        remedy = "Raise `replications`, or set `horizon: terminating` for its value without an interval"
        yield ("value",), f"`{value}` gives one value for each run, but the source has one run. {remedy}"
    if not (per_run or is_state):
        return
    skipped = int(per_run and isinstance(chain[0].options, Warmup))
    rows_from = value if per_run else None
    for index, fault in faults(
        chain[skipped:], time_weighted=not per_run, single_run=False, run_results_from=rows_from
    ):
        yield ("chain", index + skipped), fault


def _sweep_faults(keys: Analysis, source: Source, chain: Chain) -> Iterator[Fault]:
    texts = [*([keys.value] if isinstance(keys.value, str) else keys.value), keys.where or ""]
    taken = {*source.derive, *source.parameters, *(source.model or ()), *(source.scenario or ()), *keys.by}
    taken |= source.changed_by_scenarios
    taken |= {"window"} if keys.window else set()
    others = filter(None, [*source.derive.values(), source.where, keys.weight, *keys.by, *expressions_of(chain)])
    elsewhere = {name for text in others for name in names_in(parsed_or_none(text) or ALWAYS)}
    first = levels_of(keys.sweep)[0]
    for name in keys.sweep:
        rest = {other: level for other, level in first.items() if other != name}
        if name in taken:
            yield ("sweep", name), f'"{name}" is already a column, a parameter or a group. Give it another name'
        elif name in elsewhere:
            yield ("sweep", name), f'"{name}" is used outside `value` and `where`, where it has no level. Move it there'
        elif all(with_constants(text, first) == with_constants(text, rest) for text in texts):
            yield ("sweep", name), f'neither `value` nor `where` uses "{name}". Use it there, or remove it'


def _group_faults(keys: Analysis, source: Source, chain: Chain) -> Iterator[Fault]:
    for text in keys.by:
        if text in (source.scenario or ()) or text == source.replication:
            yield ("by",), f'"{text}" already splits the source into scenarios or runs. Remove it here'
        elif text in source.derive and spans_rows(expanded(Name(text), source.derive)):
            yield ("by",), f'"{text}" is an aggregate, which has no value in a single row. Group by a column'
    if keys.where and spans_rows(expanded(parse(keys.where), source.derive)):
        yield ("where",), "this uses a derived aggregate, which has no value in a single row. Test a column"
    if keys.window is None:
        return
    if "window" in keys.by:
        yield ("by",), '"window" is the name that `window` gives its groups. Rename the column with `derive`'
    if source.per == "row":
        yield ("window",), "a run of one row has no clock. Remove this key, or use `by`"
    if keys.window.period is None and (keys.horizon or source.horizon) == "steady_state":
        yield ("window",), "a steady state has no clock. Add a `period`, or set `horizon: terminating` on this analysis"
    if isinstance(head := chain[0].options, Warmup) and head.rule:
        yield ("chain", 0), "a rule cannot choose a warm-up for windows. Give its `time`"
