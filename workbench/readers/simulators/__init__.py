"""Tables in the dialect of one simulator."""

from workbench.readers.recognising import Format, has
from workbench.readers.simulators.ns3 import is_ns3

NETLOGO_PLOTS = r'\A"?export-plots? data \(NetLogo'
_JAAMSIM = (
    r"\AScenario\tReplication\t",
    r'\A([^\t\n,;]*\t)*"?\[[^\]\s]+\]\.[A-Za-z][^\t\n,;]*(\t|$)',  # without run labels, only [Entity].Output tells
    r"^this\.SimTime",
    r"^##### (RUN|SCENARIO) ",
)

FORMATS = (
    Format("omnetpp", "simulators.omnetpp:read", has(r"\A(#.*\n|\n)*version [23] *\n(#.*\n|\n)*run ")),
    Format("omnetpp_csv", "simulators.omnetpp_csv:read", has(r"^run,type,module,name,")),
    Format("netlogo", "simulators.netlogo:read", has(r'\A"*BehaviorSpace results|^"*\[run number\]')),
    # With `skip`, the user knows where a plain table starts.
    Format("netlogo", "simulators.netlogo:read", lambda file: not file.options.skip and has(NETLOGO_PLOTS)(file)),
    Format("jaamsim", "simulators.jaamsim:read", has("|".join(_JAAMSIM))),
    Format("cmdstan", "simulators.cmdstan:read", has(r"^#\s*stan_version_major"), "steady_state"),
    Format("xvg", "simulators.gromacs:read", has(r"^@\s*(TYPE|title|xaxis|s0 legend)"), "steady_state"),
    Format(
        "lammps",
        "simulators.lammps:read",
        has(r"\ALAMMPS \(|\A# (Time|Chunk)-averaged data|\A# Fix print|^Per MPI rank memory|^Loop time of "),
        "steady_state",
    ),
    Format("ns3", "simulators.ns3:read", lambda file: is_ns3(file.head)),
)
