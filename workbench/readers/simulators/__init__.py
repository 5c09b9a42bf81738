"""Tables in the dialect of one simulator."""

from workbench.readers.recognising import Format, has
from workbench.readers.simulators.plain import is_ns3

FORMATS = (
    Format("omnetpp", "simulators.omnetpp:read", has(r"\A(#.*\n|\n)*version [23] *\n(#.*\n|\n)*run ")),
    Format("omnetpp_csv", "simulators.omnetpp:read_csv_r", has(r"^run,type,module,name,")),
    Format("netlogo", "simulators.plain:read_netlogo", has(r'\A"?BehaviorSpace results|^"?\[run number\]')),
    Format(
        "jaamsim",
        "simulators.plain:read_jaamsim",
        has(r"\AScenario\tReplication\t|^this\.SimTime|^##### (RUN|SCENARIO) "),
    ),
    Format("cmdstan", "simulators.plain:read_cmdstan", has(r"^#\s*stan_version_major"), "steady_state"),
    Format("xvg", "simulators.plain:read_xvg", has(r"^@\s*(TYPE|title|xaxis|s0 legend)"), "steady_state"),
    Format(
        "lammps",
        "simulators.plain:read_lammps",
        has(r"\ALAMMPS \(|\A# (Time|Chunk)-averaged data|\A# Fix print|^Per MPI rank memory|^Loop time of "),
        "steady_state",
    ),
    Format("ns3", "simulators.plain:read_ns3", lambda file: is_ns3(file.head)),
)
