"""Findings from reading simulators' reports and structured output."""

from workbench.results.findings import Kind

REPORTS: tuple[Kind, ...] = ()
