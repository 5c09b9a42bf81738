"""OMNeT++'s iteration variables as it writes them in one piece of text: `$0=500, $mode="a b"`."""

import re
from collections.abc import Iterable
from dataclasses import replace

import polars as pl

from workbench.errors import listing
from workbench.readers.cells import typed
from workbench.readers.table import Table
from workbench.results.findings import note

_VARIABLE = re.compile(r'\$(\w+)=("(?:[^"\\]|\\.)*"|.*?)(?=, \$|$)')
_START = r"\$\w+="


def levels_in(text: str) -> dict[str, str]:
    """The level of each variable, by its name. Those without a name are 0, 1 and so on."""
    return {variable: level.strip('"') for variable, level in _VARIABLE.findall(text)}


def prefixed(variable: str) -> str:
    """The name for a variable whose own is a number, or is taken."""
    return f"itervar_{variable}"


def are_mentioned(text: str) -> bool:
    """Whether a cell of this delimited text begins with a variable."""
    return "$" in text and bool(re.search(rf'(^|[,;\t|])"?{_START}', text, re.MULTILINE))


def with_names_for_unnamed(table: Table, variables: Iterable[str]) -> Table:
    """Let `itervar_0` stand for the column "0", which an expression would take for a number."""
    aliases = {prefixed(variable): variable for variable in variables if variable.isdigit()}
    if not aliases:
        return table
    names = listing(f"{alias} for ${variable}" for alias, variable in aliases.items())
    message = f"{table.origin} has iteration variables without names. In a spec, write {names}."
    return replace(table, aliases=aliases, findings=[*table.findings, note("iteration_variables", message)])


def with_variables_split(table: Table) -> Table:
    """Add a column for each variable in the first column that holds nothing else. That column stays."""
    texts = (column for column in table.frame if column.dtype == pl.String)
    packed = next(filter(_holds_variables, texts), None)
    if packed is None:
        return table
    cells = packed.drop_nulls().unique(maintain_order=True)
    levels = [levels_in(cell) for cell in cells]
    added = []
    for variable in dict.fromkeys(variable for own in levels for variable in own):
        name = prefixed(variable) if variable.isdigit() else variable
        if not table.find(name):
            values = typed(pl.Series([own.get(variable) for own in levels], dtype=pl.String), ".")
            added.append(packed.replace_strict(cells, values, default=None).alias(name))
    if not added:
        return table
    message = (
        f'{table.origin}: "{packed.name}" holds OMNeT++\'s iteration variables. They are also in the columns '
        f"{listing(column.name for column in added)}."
    )
    findings = [*table.findings, note("iteration_variables", message)]
    return replace(table, frame=table.frame.with_columns(added), preview=None, findings=findings)


def _holds_variables(column: pl.Series) -> bool:
    filled = column.filter(column != "")
    return not filled.is_empty() and filled.str.contains(f"^{_START}").all()
