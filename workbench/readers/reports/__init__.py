"""Reports and structured output, which must be rearranged to give a table, and the kinds of file that are refused."""

from workbench.readers.recognising import Format, has
from workbench.readers.reports import coda, refusing

REFUSED = "refused"  # not a name for specs: such a file is never read

_ARENA = r"^ *((ARENA|SIMAN) Simulation Results|Summary for Replication +\d+ of +\d+\s*$)"
_ARENA_CSV = r"(?i)^(?=.*\bStatistic[ _]Name\b)(?=.*\bRep[ _]?1\b)"
_MESA_BATCH = r"^(?=.*\bRunId\b)(?=.*\biteration\b)(?=.*\bStep\b)"
_MESA_AGENTS = r'^[",;\t]*Step[",;\t]+AgentID\b'
# A header such as `<E> <M>` is not XML: nothing closes.
_XML = r"\A\s*(<\?xml|<!--|<!DOCTYPE|<[A-Za-z_][\w:.-]*[\s>/][\s\S]*?(</[A-Za-z_]|/>))"
_AMBER = r"^ +Amber +\d+ +(SANDER|PMEMD)|^ NSTEP = *\S+ +TIME\(PS\) ="

OTHER_ARCHIVES = Format(REFUSED, "reports.refusing:refuse", refusing.archive_kind)
FORMATS = (
    Format(REFUSED, "reports.refusing:refuse", refusing.other_kind),
    Format("xml", "reports.xml_tables:read", has(_XML)),
    Format("arena", "reports.arena:read_report", has(_ARENA)),
    Format("arena_csv", "reports.arena:read_statistics", has(_ARENA_CSV)),
    Format("mesa", "reports.mesa:read", has(f"{_MESA_BATCH}|{_MESA_AGENTS}")),
    Format("coda", "reports.coda:read", coda.recognises, "steady_state"),
    Format("amber", "reports.amber:read", has(_AMBER), "steady_state"),
)
