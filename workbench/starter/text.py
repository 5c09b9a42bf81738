"""A proposed study as the text of a spec."""

import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from workbench.errors import listing
from workbench.expressions.writing import in_yaml
from workbench.roles.account import Reading
from workbench.starter.plan import Key, Plan

_REMARK_COLUMN, _WIDTH = 42, 110
_LONGEST_NAME = 60
_MOST_LISTED = 200


def starter_spec(plan: Plan, paths: Sequence[str], reading: Mapping[str, Any]) -> str:
    lines = [
        "# Save this in the folder where you ran `workbench init`: paths are relative to the spec.",
        "# Then: workbench run THIS_FILE",
        *(_comment(f"The file has {plan.sentence}.") if plan.sentence else ()),
        *(line for doubt in plan.doubts for line in _comment(f"CANNOT TELL: {doubt}")),
        "version: 1",
        _line(0, Key("title", f"Analysis of {Path(paths[0]).name}")),
        "sources:",
    ]
    own = [Key("path", paths[0] if len(paths) == 1 else list(paths)), *(Key(*item) for item in reading.items())]
    for name, keys in plan.sources.items():
        lines += [f"  {name}:", *(_line(4, key) for key in (*own, *keys))]
        if name == "data":
            lines += [line for reading in plan.readings for line in _offer(reading)]
    for reason, columns in plan.left_out.items():
        lines += _comment(f"Not analysed ({reason}): {listing(columns, most=_MOST_LISTED)}")
    lines.append("analyses:")
    for name, item in zip(_unique([item.name for item in plan.analyses]), plan.analyses, strict=True):
        keys = [Key("source", item.source), Key("value", item.value), *item.keys]
        lines += [f"  {in_yaml(name)}:", *(_line(4, key) for key in keys)]
    offers = [Key("unit", "minutes", "any analysis can have these, and a label")]
    offers.append(Key("precision", {"relative": 0.05}, "says how much more to simulate"))
    if any(key.name == "scenario" for key in plan.sources["data"]):
        offers.append(Key("compare", {"best": "lowest"}, "which scenario is best?"))
    lines += [_line(4, key._replace(offered=True)) for key in offers]
    lines.append(_line(0, Key("outputs", ["json", "html", "latex"], "also pdf, csv, markdown, rds")))
    return "\n".join(lines) + "\n"


def _line(indent: int, key: Key) -> str:
    text = f"{' ' * indent}{'# ' * key.offered}{key.name}: {in_yaml(key.value)}"
    return f"{text:{_REMARK_COLUMN}}  # {key.remark}" if key.remark else text


def _offer(reading: Reading) -> list[str]:
    """Write another reading of the table as keys that need only lose their #."""
    keys = (Key(name, value, offered=True) for name, value in reading.keys.items())
    return [*("    " + line for line in _comment(f"If {reading.meaning}, use:")), *(_line(4, key) for key in keys)]


def _comment(text: str) -> list[str]:
    """A column's name may hold a line break, which would end the comment."""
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
