"""The columns that analyses name, checked against a model's first replications before the rest are spent."""

import logging
from collections.abc import Iterator, Sequence

from workbench.engine.cases import request_of
from workbench.errors import DataError
from workbench.expressions.syntax import parsed_or_none
from workbench.expressions.tree import ALWAYS, Aggregate, Call, walk
from workbench.readers.table import Table
from workbench.shaping.columns import Columns
from workbench.simulation.simulator import FIRST_FEW, Effort, Simulator
from workbench.spec.keys import Source
from workbench.spec.load import PlannedAnalysis

_log = logging.getLogger(__name__)


def check_columns(simulator: Simulator, analyses: Sequence[PlannedAnalysis], effort: Effort) -> None:
    """Raise if no analysis can work for want of a column. If some still may, say so at once and go on."""
    source = simulator.source
    if not source.runs_code or effort.replications <= FIRST_FEW:
        return
    for count in (1, FIRST_FEW):  # a model need not give the same columns every time
        tables = simulator.first_tables(effort, count)
        faults = [fault for analysis in analyses if (fault := _lacking_in_all(tables, source, analysis))]
        if not faults:
            return
    said = "\n".join(dict.fromkeys(faults))
    if len(faults) == len(analyses) and not any(_allows_gaps(source, analysis) for analysis in analyses):
        raise DataError(f"{said} The run was stopped, as none of the first {FIRST_FEW} replications has that column.")
    _log.warning(f"So far, {said} The run goes on; press Ctrl-C if the name is a mistake.")


def _lacking_in_all(tables: Sequence[Table], source: Source, analysis: PlannedAnalysis) -> str | None:
    """The first scenario's complaint, if every scenario lacks a column."""
    faults = []
    for table in tables:
        columns = Columns(table, source)
        try:
            for text in _expressions(source, analysis):
                columns.node(text)
        except DataError as error:
            faults.append(str(error))
        else:
            return None
    return faults[0] if faults else None


def _expressions(source: Source, analysis: PlannedAnalysis) -> Iterator[str]:
    """What is read from the model's own columns. With `entities`, an analysis reads columns that are made later."""
    if source.entities:
        return filter(None, [*source.entities.id, source.entities.event])
    request = request_of(analysis)
    of_source = [source.time, source.where, *(source.scenario or ())]
    return filter(None, [request.value, request.where, *request.others, *request.by, *of_source])


def _allows_gaps(source: Source, analysis: PlannedAnalysis) -> bool:
    """Whether the analysis could work with a column that only a few replications give."""
    if source.missing == "drop" or source.where or analysis.keys.where:
        return True
    texts = [*_expressions(source, analysis), *source.derive.values()]
    parts = (part for text in texts for part in walk(parsed_or_none(text) or ALWAYS))
    return any(isinstance(part, Call | Aggregate) and part.function in ("is_missing", "count") for part in parts)
