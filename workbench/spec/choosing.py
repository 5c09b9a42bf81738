"""The rules on a `decision` and on `compare: {per: ...}`, both of which name other analyses."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from workbench.errors import WorkbenchError, suggest
from workbench.expressions.syntax import parse
from workbench.expressions.tree import names_in
from workbench.spec.document import Document
from workbench.spec.keys import Header, Source
from workbench.spec.planned import PlannedAnalysis
from workbench.spec.sources import scenarios_of_model

Analyses = Sequence[PlannedAnalysis]
Sources = Mapping[str, Source | None]
_NOT_INHERITED = {"compare": None, "target": None, "precision": None, "witness": None, "label": None, "unit": ""}


def constraints_of(header: Header, analyses: Analyses) -> list[PlannedAnalysis]:
    """List the analyses whose targets the decision must meet."""
    if header.decision is None:
        return []
    names = header.decision.subject_to
    return [item for item in analyses if item.target and (names is None or {item.name, item.declared_name} & {*names})]


def with_named_analyses(
    header: Header, sources: Sources, analyses: Analyses, document: Document
) -> list[PlannedAnalysis]:
    """Check the keys that name analyses, and mark those analyses. A `per` that names a value gets an analysis."""
    if document.problems:
        return list(analyses)
    by_name = {item.name: item for item in analyses}
    for item in analyses:
        if (per := item.keys.compare and item.keys.compare.per) and (partner := _partner(item, per, by_name, document)):
            by_name[per] = replace(partner, is_divisor=True)
    for name in _check_decision(header, sources, list(by_name.values()), document):
        by_name[name] = replace(by_name[name], in_objective=True)
    return list(by_name.values())


def _partner(
    analysis: PlannedAnalysis, per: str, by_name: Mapping[str, PlannedAnalysis], document: Document
) -> PlannedAnalysis | None:
    """Find the analysis that `per` names, or make one of that value, measured in the same way."""
    place = ("analyses", analysis.declared_name, "compare", "per")
    if per not in by_name:
        try:
            parse(per)
        except (WorkbenchError, ValueError):
            document.complain(place, f'there is no analysis "{per}". {suggest(per, by_name)}')
            return None
        keys = analysis.keys.model_copy(update=_NOT_INHERITED | {"value": per})
        return replace(analysis, name=per, declared_name=per, value=per, keys=keys, named=None)
    partner = by_name[per]
    if per == analysis.name:
        document.complain(place, "it names this analysis itself. Name the measure to divide by")
    elif any(getattr(partner.keys, key) != getattr(analysis.keys, key) for key in ("source", "by", "window", "sweep")):
        document.complain(place, f'"{per}" must have the same `source`, `by`, `window` and `sweep` as this analysis')
    return partner


def _check_decision(header: Header, sources: Sources, analyses: Analyses, document: Document) -> list[str]:
    """Complain of what is wrong with the decision, and give the names of the analyses in its objective."""
    if header.decision is None or document.problems:
        return []
    constraints, names = constraints_of(header, analyses), names_in(parse(header.decision.objective))
    _check_subject_to(header, constraints, document)
    named = [item for item in analyses if item.name in names]
    first = sources[(constraints or named or analyses)[0].keys.source] if analyses else None
    settings = _settings(first) if first else set()
    measured = [item for item in named if item.name not in settings]
    used = [sources[name] for name in {item.keys.source for item in (*constraints, *measured)}]
    if not constraints and not measured and not document.problems:
        document.complain(
            ("decision",),
            "there is no target to meet, and no analysis in the objective. Give an analysis a `target`, or name one",
        )
    if len(used) > 1 and any(source and source.budget for source in used):
        document.complain(("decision",), "with a `budget`, all its targets must be on analyses of one source")
    if header.decision.indifference and not measured:
        document.complain(("decision", "indifference"), "the objective names no analysis, so it is exact. Remove this")
    known = sorted(settings | {item.name for item in analyses})
    all_are_known = first and first.simulated  # a table's columns are not, until it is read
    for name in (name for name in names if all_are_known and name not in known):
        document.complain(
            ("decision",),
            f'the objective uses "{name}", which is no factor or parameter, nor an analysis. {suggest(name, known)}',
        )
    _check_measured(measured, document)
    return [item.name for item in measured]


def _check_subject_to(header: Header, constraints: Analyses, document: Document) -> None:
    assert header.decision
    with_targets = {name for item in constraints for name in (item.name, item.declared_name)}
    for name in header.decision.subject_to or ():
        if name not in with_targets:
            absent = f'there is no analysis "{name}". {suggest(name, header.analyses)}'
            fault = f'"{name}" has no `target`. Add one' if name in header.analyses else absent
            document.complain(("decision", "subject_to"), fault)


def _settings(source: Source) -> set[str]:
    """Give the names that have one value in each scenario, as far as the spec tells."""
    if not source.simulated:
        return set(source.scenario or ())
    parameters = {name for levels, parameters in scenarios_of_model(source) for name in levels | parameters}
    return parameters | {*(source.scenario or ()), *source.derive}


def _check_measured(measured: Analyses, document: Document) -> None:
    if len({item.keys.source for item in measured}) > 1:
        document.complain(("decision",), "the analyses in the objective must all be of one source")
    for item in (item for item in measured if item.keys.by or item.keys.window or item.keys.sweep):
        document.complain(
            ("decision",),
            f'the objective needs one result for each scenario, and "{item.name}" has one for each group. Name an '
            "analysis without `by`, `window` or `sweep`. For the best in each group, use `compare: {best: ...}`",
        )
