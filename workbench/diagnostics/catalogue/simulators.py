"""Findings from reading what a particular simulator writes."""

from workbench.results.findings import Kind

SIMULATORS = (
    Kind("stan_warmup", "Saved warm-up draws were left out."),
    Kind("lammps_block", "The log has several thermo blocks, and the last was read.", "Set `block` for another."),
    Kind(
        "stan_method",
        "The file does not come from CmdStan's sampler. Its draws may not follow the true posterior, and the interval "
        "does not allow for that.",
        "Run CmdStan with `method=sample`.",
    ),
    Kind(
        "lammps_printed",
        "Lines from `fix print` may be among the thermo rows, and cannot be told from them.",
        "Give `fix print` the options `file NAME screen no`.",
    ),
    Kind(
        "seed_variable",
        'A variable has "seed" in its name. The message says whether it was taken for a random seed or for a factor.',
        "If that is wrong, list the real factors in `scenario`.",
        always_shown=True,
    ),
    Kind(
        "repeated_seeds",
        "Runs with the same seed gave the same results, but each was counted as a new run.",
        "Run each seed once.",
    ),
    Kind(
        "netlogo_plots",
        "The file is an export of NetLogo's plots, and was read as the curves of one run.",
        "Give a file for each of several runs, or use BehaviorSpace.",
        always_shown=True,
    ),
    Kind(
        "netlogo_pens",
        "Pens of a NetLogo plot that draw bars, or go back along x, were left out.",
        "Record those quantities with BehaviorSpace.",
        always_shown=True,
    ),
    Kind(
        "damaged_line",
        "A line of a LAMMPS log or of OMNeT++ results is garbled or missing.",
        "Mend the line, or run the simulation again.",
    ),
    Kind(
        "silent_runs",
        "Some OMNeT++ runs recorded nothing, so the results describe only the others.",
        "Run them again if they failed. Otherwise record a count or a zero in every run.",
    ),
    Kind(
        "iteration_variables",
        "OMNeT++'s iteration variables became columns. The message gives the names by which a spec can use them.",
    ),
    Kind(
        "jaamsim_layout",
        "The JaamSim file holds only means of runs, or does not mark where a run begins.",
        "In JaamSim, set PrintReplications to TRUE to get each run, or SeparateFiles to TRUE to keep the runs apart.",
    ),
)
