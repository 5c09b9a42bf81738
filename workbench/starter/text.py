"""A proposed study as the text of a spec."""

import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from itertools import starmap
from pathlib import Path
from typing import Any

from workbench.errors import listing
from workbench.expressions.writing import in_yaml
from workbench.roles.account import Reading
from workbench.starter.plan import Key, Plan

_REMARK_COLUMN, _WIDTH = 42, 110
_LONGEST_NAME = 60
_MOST_LISTED = 200


def starter_spec(plan: Plan, paths: Sequence[str], options: Mapping[str, Any]) -> str:
    """Write the plan as YAML. `options` are the keys with which the files were read."""
    lines = [
        "# Save this in the folder where you ran `workbench init`: paths are relative to the spec.",
        "# Then: workbench run THIS_FILE",
        *(_comment(f"The file has {plan.sentence}.") if plan.sentence else ()),
        *(line for doubt in plan.doubts for line in _comment(f"CANNOT TELL: {doubt}")),
        "version: 1",
        _line(0, Key("title", f"Analysis of {Path(paths[0]).name}")),
        *_sources(plan, {"path": paths[0] if len(paths) == 1 else list(paths), **options}),
        *_analyses(plan),
        _line(0, Key("outputs", ["json", "html", "latex"], "also pdf, csv, markdown, rds")),
    ]
    return "\n".join(lines) + "\n"


def _sources(plan: Plan, shared: Mapping[str, Any]) -> Iterator[str]:
    yield "sources:"
    for name, keys in plan.sources.items():
        yield f"  {name}:"
        yield from (_line(4, key) for key in (*starmap(Key, shared.items()), *keys))
        if name == "data":
            yield from (line for reading in plan.readings for line in _offer(reading))
    for reason, columns in plan.left_out.items():
        yield from _comment(f"Not analysed ({reason}): {listing(columns, most=_MOST_LISTED)}")


def _analyses(plan: Plan) -> Iterator[str]:
    yield "analyses:"
    for name, item in zip(_unique([item.name for item in plan.analyses]), plan.analyses, strict=True):
        yield f"  {in_yaml(name)}:"
        yield from (_line(4, key) for key in (Key("source", item.source), Key("value", item.value), *item.keys))
    yield _line(4, Key("unit", "minutes", "any analysis can have these, and a label", offered=True))
    yield _line(4, Key("precision", {"relative": 0.05}, "says how much more to simulate", offered=True))
    if any(key.name == "scenario" for key in plan.sources["data"]):
        yield _line(4, Key("compare", {"best": "lowest"}, "which scenario is best?", offered=True))


def _line(indent: int, key: Key) -> str:
    text = f"{' ' * indent}{'# ' * key.offered}{key.name}: {in_yaml(key.value)}"
    return f"{text:{_REMARK_COLUMN}}  # {key.remark}" if key.remark else text


def _offer(reading: Reading) -> list[str]:
    """Write another reading of the table as keys that need only lose their #."""
    keys = (Key(name, value, offered=True) for name, value in reading.keys.items())
    return [*("    " + line for line in _comment(f"If {reading.meaning}, use:")), *(_line(4, key) for key in keys)]


def _comment(text: str) -> list[str]:
    """Wrap text as a comment. A line break in a column's name would end it, so it becomes a space."""
    shown = "".join(character if character.isprintable() else " " for character in text)
    return textwrap.wrap(shown, _WIDTH, initial_indent="# ", subsequent_indent="#   ", break_on_hyphens=False)


def _unique(names: Sequence[str]) -> Iterator[str]:
    """Plain names, of which no two differ only in case."""
    taken = set()
    for name in names:
        base = candidate = re.sub(r"[^\w.]+", "_", name)[:_LONGEST_NAME].strip("_.") or "value"
        copy = 1
        while candidate.casefold() in taken:
            copy += 1
            candidate = f"{base}_{copy}"
        taken.add(candidate.casefold())
        yield candidate
