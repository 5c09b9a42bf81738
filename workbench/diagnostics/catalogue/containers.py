"""Findings from reading workbooks and binary files."""

from workbench.results.findings import Kind

CONTAINERS: tuple[Kind, ...] = ()
