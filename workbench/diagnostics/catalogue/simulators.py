"""Findings from reading what a particular simulator writes."""

from workbench.results.findings import Kind

SIMULATORS = (
    Kind("stan_warmup", "Saved warm-up draws were left out."),
    Kind("lammps_block", "The log has several thermo blocks, and the last was read.", "Set `block` for another."),
)
