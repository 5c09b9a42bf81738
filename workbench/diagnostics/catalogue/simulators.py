"""Findings from reading what a particular simulator writes."""

from workbench.results.findings import Kind

SIMULATORS = (
    Kind("stan_warmup", "Saved warm-up draws were left out."),
    Kind("lammps_block", "The log has several thermo blocks, and the last was read.", "Set `block` for another."),
    Kind(
        "stan_method",
        "The file is not from CmdStan's sampler, so the interval does not cover the error of a posterior mean.",
        "Run CmdStan with `method=sample`.",
    ),
    Kind(
        "lammps_printed",
        "Lines from `fix print` may be among the thermo rows, and cannot be told from them.",
        "Give `fix print` the options `file NAME screen no`.",
    ),
    Kind(
        "seed_variable",
        'A variable with "seed" in its name was taken for a random seed, or for a factor.',
        "Set `scenario` if it is the other.",
        always_shown=True,
    ),
    Kind(
        "repeated_seeds",
        "Repetitions with one seed gave the same results, and count as different runs.",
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
        "A line of a LAMMPS log or of OMNeT++ results is not as the simulator writes it, or is absent.",
        "Mend the line, or run the simulation again.",
    ),
    Kind(
        "silent_runs",
        "Some OMNeT++ runs recorded nothing, so the results describe only the others.",
        "Run them again if they failed. Otherwise record a count or a zero in every run.",
    ),
    Kind("iteration_variables", "Gives the names by which a spec can use OMNeT++'s iteration variables."),
    Kind(
        "jaamsim_layout",
        "The JaamSim file holds only means of runs, or does not mark where a run begins.",
        "Set PrintReplications, or SeparateFiles, to TRUE.",
    ),
)
