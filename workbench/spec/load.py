"""A spec file or mapping to a checked Spec, with all its problems reported together."""

import hashlib
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from workbench import limits
from workbench.chain.links import PER_ROW, Chain, Link, faults, value_for
from workbench.chain.table import STEPS
from workbench.errors import SpecError, suggest
from workbench.options import Precision
from workbench.spec.choosing import with_named_analyses
from workbench.spec.document import Document, Given, Place
from workbench.spec.figures import check_figures
from workbench.spec.keys import Analysis, Experiment, Header, Quantity, Source
from workbench.spec.measures import measure_faults
from workbench.spec.model_inputs import check_observed_sources
from workbench.spec.models import MODELS
from workbench.spec.observed import observed_faults, observed_keys, observed_steps
from workbench.spec.planned import PlannedAnalysis as PlannedAnalysis
from workbench.spec.problems import validated
from workbench.spec.sources import check_source, scenarios_of_model
from workbench.text import LEGACY, detect_encoding


@dataclass(frozen=True)
class PlannedExperiment:
    name: str
    keys: Experiment
    chains: Mapping[str, Chain]


@dataclass(frozen=True)
class Spec:
    header: Header
    sources: Mapping[str, Source]
    analyses: Sequence[PlannedAnalysis]
    experiments: Sequence[PlannedExperiment]
    folder: Path
    file: Path | None
    sha256: str
    overrides: Sequence[str]

    def accepted_by(self, analysis: PlannedAnalysis) -> dict[str, str]:
        """The reason for each finding that the analysis or its source accepts."""
        return self.sources[analysis.keys.source].accept | analysis.keys.accept


def load_spec(spec: str | os.PathLike[str] | Mapping[str, Any], overrides: Sequence[str] = ()) -> Spec:
    """Read and check a spec. Paths in a file are relative to that file, and in a mapping to the working directory."""
    if isinstance(spec, Mapping):
        document, file = Document("spec", _plain_but_for_data(spec)), None
        content = repr(document.value).encode(errors="replace")
    elif isinstance(spec, str | os.PathLike):
        from workbench.spec.yaml_text import parse_yaml

        file = Path(spec)
        content = _read(file)
        document = parse_yaml(_decoded(content, file), str(file))
    else:
        raise SpecError(f"A spec is a path or a mapping, not {type(spec).__name__}.")
    if not isinstance(document.value, dict):
        raise SpecError(
            f"{document.name} is not a spec: it has no `version`, `sources` or `analyses`. Try `workbench init`."
        )
    for override in overrides:
        _apply(override, document)
    header = validated(Header, document.value, document, ())
    sources = {name: check_source(raw, document, ("sources", name)) for name, raw in _section(document, "sources")}
    check_observed_sources(sources, document)
    varied = {name for name, source in sources.items() if source and source.vary}
    analyses = [
        item for name, raw in _section(document, "analyses") for item in _analyses(name, raw, sources, document)
    ]
    experiments = [_experiment(name, raw, sources, document) for name, raw in _section(document, "experiments")]
    if header:
        _check_whole(header, sources, analyses, document)
        analyses = with_named_analyses(header, sources, analyses, document)
        _check_labels(header, document)
        drawn = check_figures(header, sources, analyses, document)
        uncertain = {name for name, source in sources.items() if source and (source.uncertain or source.draw)}
        analyses = [
            replace(
                item,
                is_drawn=item.name in drawn,
                is_varied=item.keys.source in varied,
                is_uncertain=item.keys.source in uncertain,
            )
            for item in analyses
        ]
    document.raise_problems()
    assert header is not None
    return Spec(
        header,
        {name: source for name, source in sources.items() if source},
        analyses,
        [experiment for experiment in experiments if experiment],
        file.parent if file else Path(),
        file,
        hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest(),  # git may change the line ends
        tuple(overrides),
    )


def load_inline(spec: Mapping[str, Any]) -> Spec:
    """Check a spec made from flags or arguments, with one source and one analysis. Errors name only their keys."""
    try:
        return load_spec(spec)
    except SpecError as error:
        names = [f"{section}.{name}" for section in ("sources", "analyses") for name in spec[section]]
        place = rf"^spec, (({'|'.join(map(re.escape, names))})(\.chain\[\d+\])?(\.|: ))?"
        raise SpecError(re.sub(place, "", str(error), flags=re.MULTILINE)) from None


def _read(file: Path) -> bytes:
    try:
        with file.open("rb") as stream:
            content = stream.read(limits.SPEC_BYTES + 1)
    except OSError as error:
        raise SpecError(f"{file}: {error.strerror}. Give the path of a YAML spec.") from None
    if len(content) > limits.SPEC_BYTES:
        raise SpecError(f"{file} is over the limit of {limits.SPEC_BYTES:,} bytes for a spec. Is it a data file?")
    return content


def _decoded(content: bytes, file: Path) -> str:
    """Decode a spec. Windows-1252 is accepted only as Western text, with its accented letters among plain ones."""
    encoding = detect_encoding(content)
    doubtful = encoding == LEGACY and re.search(
        rb"[\x80-\xff]{3}|[\xc2-\xdf][\x80-\xbf]|[\x81-\x90].[\x81-\x9f]", content
    )
    try:
        return content.decode("utf-8" if doubtful else encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise SpecError(f"{file}, line {line}: the text is not UTF-8. Save the spec as UTF-8.") from None


def plain(value: Any, depth: int = 0) -> Any:
    """A copy made of the types that YAML gives."""
    if depth > limits.SPEC_DEPTH:
        raise SpecError(f"The spec nests more than {limits.SPEC_DEPTH} levels deep, which is the limit.")
    if isinstance(value, Mapping):
        return {str(key): plain(item, depth + 1) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item, depth + 1) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.tolist() if hasattr(value, "tolist") else value


def _plain_but_for_data(spec: Mapping[str, Any]) -> Any:
    def marked(source: Any) -> Any:
        if not isinstance(source, Mapping):
            return source
        held = {"data": source.get("data") is not None, "python": callable(source.get("python"))}
        return {key: Given(item) if held.get(key) else item for key, item in source.items()}

    sources = spec.get("sources")
    if not isinstance(sources, Mapping):
        return plain(spec)
    return plain({**spec, "sources": {name: marked(source) for name, source in sources.items()}})


def _apply(override: str, document: Document) -> None:
    """`a.b.c=value` sets one key; a number among the keys counts the items of a list from 1."""
    dotted, equals, text = override.partition("=")
    if not equals or not dotted:
        raise SpecError(f"--set {override}: write key=value, as in --set sources.queue.length=1e6.")
    *parents, last = dotted.strip().split(".")
    holder = document.value
    place: list[str | int] = []
    for key in (*parents, last):
        index: Any = key
        if isinstance(holder, list) and key.isdecimal() and 1 <= int(key) <= len(holder):
            index = int(key) - 1
        elif not isinstance(holder, dict):
            raise SpecError(f'--set {override}: there is no "{key}" to set there. Set the whole of its parent.')
        elif len(place) == 1 and len(parents) > 1 and key not in holder:
            raise SpecError(f'--set {override}: there is no "{key}" under `{place[0]}`. {suggest(key, holder)}')
        place.append(index)
        if len(place) > len(parents):
            from workbench.spec.yaml_text import parse_yaml

            holder[index] = parse_yaml(text, f"--set {dotted}", tuple(place)).value
        else:
            holder = holder.setdefault(index, {}) if isinstance(holder, dict) else holder[index]
    document.lines = {known: line for known, line in document.lines.items() if known[: len(place)] != tuple(place)}
    document.lines[tuple(place)] = 0


def _section(document: Document, key: str) -> list[tuple[str, Any]]:
    section = document.value.get(key)
    return list(section.items()) if isinstance(section, dict) else []


def build_chain(entries: Sequence[Any], document: Document, place: Place, *, numbered: bool = True) -> Chain | None:
    links = []
    for index, entry in enumerate(entries):
        here = (*place, index) if numbered else place
        if isinstance(entry, str):
            entry = {entry: {}}
        if not isinstance(entry, dict) or len(entry) != 1:
            message = "a step is a name, or one name with its options, as in `- batch_means: {batches: 20}`"
            document.complain(here, f"{message}. Check the indentation")
            continue
        ((name, given),) = entry.items()
        if name not in STEPS:
            document.complain(here, f'unknown step "{name}". {suggest(name, STEPS, most=40)}')
            continue
        options = validated(STEPS[name].options, {} if given is None else given, document, (*here, name))
        if options is not None:
            links.append(Link(STEPS[name], options))
    return links if len(links) == len(entries) else None


def _checked_chain(
    entries: Sequence[Any], keys: Quantity | None, source: Source | None, document: Document, place: Place
) -> Chain | None:
    chain = build_chain(entries, document, place)
    if chain is None:
        return None
    terminating = source is not None and source.model is not None and MODELS[source.model["name"]].terminating
    for index, fault in faults(
        chain,
        time_weighted=bool(keys and keys.time_weighted),
        single_run=source is not None and _is_single_run(source),
        run_results_from=PER_ROW if terminating or (source is not None and source.per == "row") else None,
        horizon=(keys.horizon if keys else None) or (source.horizon if source else None),
    ):
        document.complain((*place, index), fault)
    return chain


def _is_single_run(source: Source) -> bool:
    grows = source.budget is not None and source.budget.replications is not None
    return source.simulated and not grows and (source.replications or 1) == 1


def _source_of(raw: Any, sources: Mapping[str, Source | None], document: Document, place: Place) -> Source | None:
    name = raw.get("source") if isinstance(raw, dict) else None
    if isinstance(name, str) and name not in sources:
        document.complain((*place, "source"), f'there is no source "{name}". {suggest(name, sources)}')
    return sources.get(name) if isinstance(name, str) else None


def _analyses(name: str, raw: Any, sources: Mapping[str, Source | None], document: Document) -> list[PlannedAnalysis]:
    place = ("analyses", name)
    keys, source = validated(Analysis, raw, document, place), _source_of(raw, sources, document, place)
    entries = keys.chain if keys else raw.get("chain") if isinstance(raw, dict) else None
    chain = _checked_chain(entries, keys, source, document, (*place, "chain")) if isinstance(entries, list) else None
    if keys is None or chain is None:
        return []
    if source and source.budget and source.budget.length and (keys.horizon or source.horizon) == "terminating":
        message = (
            "`budget.length` would lengthen runs that end naturally, and change the question. Use `budget.replications`"
        )
        document.complain((*place, "source"), message)
    if keys.time_weighted and source and source.per == "row":
        document.complain((*place, "time_weighted"), "a run of one row has no time to weight by. Remove this key")
    if isinstance(keys.value, str):
        value = keys.value if "value" in keys.model_fields_set else value_for(chain, keys.value)
        planned = [PlannedAnalysis(name, name, value, keys, chain)]
    else:
        listed = keys.value if isinstance(keys.value, dict) else dict.fromkeys(keys.value)
        planned = [
            PlannedAnalysis(f"{name}[{value}]", name, value, keys, chain, named) for value, named in listed.items()
        ]
    if source:
        for item in planned:
            document.complain_of(
                place, measure_faults(item.value, keys, source, chain, single_run=_is_single_run(source))
            )
    return _with_observed(planned, sources, document) if keys.observed else planned


def _with_observed(
    planned: list[PlannedAnalysis], sources: Mapping[str, Source | None], document: Document
) -> list[PlannedAnalysis]:
    keys, place = planned[0].keys, ("analyses", planned[0].declared_name, "observed")
    document.complain_of(place, observed_faults(keys, sources))
    source = sources.get(keys.observed.source or "") if keys.observed else None
    if source is None or document.problems:
        return planned
    own, steps = observed_keys(keys, source), observed_steps(keys, planned[0].chain, source)
    chain = _checked_chain(steps, own, source, document, (*place, "chain"))
    for item in planned if chain else ():
        for _, fault in measure_faults(item.value, own, source, chain or (), single_run=False):
            document.complain((*place, "source"), fault)
    return [replace(item, observed=replace(item, keys=own, chain=chain or (), named=None)) for item in planned]


def _experiment(
    name: str, raw: Any, sources: Mapping[str, Source | None], document: Document
) -> PlannedExperiment | None:
    place = ("experiments", name)
    keys, source = validated(Experiment, raw, document, place), _source_of(raw, sources, document, place)
    if keys is None:
        return None
    if source and (not source.simulated or source.budget or source.scenario or len(scenarios_of_model(source)) > 1):
        document.complain((*place, "source"), "an experiment needs a model with one scenario and no `budget`")
    if source and source.drawn:
        document.complain((*place, "source"), "an experiment needs one known truth. Remove `uncertain` from its source")
    for label in sorted(keys.published.keys() - keys.chains.keys()):
        document.complain((*place, "published", label), f"there is no such chain. {suggest(label, keys.chains)}")
    chains = {
        label: _checked_chain(entries, keys, source, document, (*place, "chains", label))
        for label, entries in keys.chains.items()
    }
    return PlannedExperiment(name, keys, {label: chain for label, chain in chains.items() if chain})


def _check_whole(
    header: Header, sources: Mapping[str, Source | None], analyses: Sequence[PlannedAnalysis], document: Document
) -> None:
    if not header.analyses and not header.experiments:
        document.complain(("analyses",), "there is nothing to do. Add an analysis or an experiment")
    for name in header.simultaneous if isinstance(header.simultaneous, list) else ():
        if name not in header.analyses:
            document.complain(("simultaneous",), f'there is no analysis "{name}". {suggest(name, header.analyses)}')
    for name, source in sources.items():
        wanted = (precision_of(item) or item.target or item.selects for item in analyses if item.keys.source == name)
        if source and source.budget and not document.problems and not any(wanted):
            document.complain(
                ("sources", name, "budget"),
                "no analysis of this source has a `precision`, a `target` or an `indifference` to reach. Add one",
            )


def precision_of(analysis: PlannedAnalysis) -> Precision | None:
    return analysis.chain[-1].precision or analysis.keys.precision


def _check_labels(header: Header, document: Document) -> None:
    for factor, label in header.labels.items():
        if isinstance(label, Mapping) and len(set(label.values())) < len(label):
            document.complain(("labels", factor), "two levels have the same label. Give each its own")
