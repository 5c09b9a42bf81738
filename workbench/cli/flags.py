"""The flags of `workbench estimate`, as a spec."""

from argparse import Namespace
from collections.abc import Iterator, Sequence
from typing import Any

from workbench.cli.shared import given
from workbench.errors import DataError, SpecError, listing
from workbench.spec.load import Spec, load_inline


def spec_of_flags(arguments: Namespace) -> Spec:
    source = _source(arguments)
    value = arguments.value or _only_column(source)
    spec = {"version": 1, "sources": {"data": source}, "analyses": {value: _analysis(arguments, value)}}
    spec |= _given(crosscheck="require" if arguments.crosscheck else "off", confidence=arguments.confidence)
    return load_inline(spec)


def _given(**keys: Any) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if value not in (None, {})}


def _pairs(texts: Sequence[str], flag: str, example: str) -> Iterator[tuple[str, str]]:
    for key, equals, text in (text.partition("=") for text in texts):
        if not equals:
            raise SpecError(f"{flag} {key}: write key=value, as in {flag} {example}.")
        yield key, text


def _source(arguments: Namespace) -> dict[str, Any]:
    if arguments.per and arguments.replication:
        raise SpecError("Give --replication or --per, not both.")
    if (arguments.event or arguments.column) and not arguments.entity:
        raise SpecError("--event and --column need --entity, the column of ids.")
    columns = dict(_pairs(arguments.column, "--column", "'left=max(exit)'"))
    return (
        {"path": arguments.files}
        | given(arguments, "replication", "scenario", "time", "since", "until", "horizon", "where", "missing")
        | _given(replication=_given(per=arguments.per))
        | _given(entities=_given(id=arguments.entity, event=arguments.event, columns=columns))
    )


def _analysis(arguments: Namespace, value: str) -> dict[str, Any]:
    options = {}
    for key, text in _pairs(arguments.option, "--option", "batches=30"):
        from workbench.spec.yaml_text import parse_yaml

        options[key] = parse_yaml(text, f"--option {key}", (key,)).value
    cut = _given(observations=arguments.warmup, time=arguments.warmup_time)
    return _given(
        source="data",
        value=value,
        chain=[*([{"warmup": cut}] if cut else []), {arguments.method: options}],
        time_weighted=arguments.time_weighted,
        initial=arguments.initial,
        after_end=arguments.after_end,
        weight=arguments.weight,
        where=arguments.subset,
        by=arguments.by,
        window=_given(width=arguments.window, period=arguments.period),
        precision=_given(relative=arguments.precision),
    )


def _only_column(source: dict[str, Any]) -> str:
    from workbench.cli.looking import read_table

    table = read_table(source, lambda names: names[:1])
    if len(table.columns) == 1:
        return table.columns[0]
    if table.find("value") or source.get("replication") == {"per": "column"}:
        return "value"
    raise DataError(f"{table.origin} has several columns. Choose one with --value: {listing(table.columns)}.")
