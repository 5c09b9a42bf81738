"""A chain of steps with their options, and the rules on which step can follow which."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from workbench.methods.step import EstimatorOptions, Options, Step
from workbench.options import Precision


@dataclass(frozen=True)
class Link:
    step: Step
    options: Options

    @property
    def precision(self) -> Precision | None:
        return self.options.precision if isinstance(self.options, EstimatorOptions) else None


Chain = Sequence[Link]
_PER_ROW = "replication: {per: row}"


def expressions_of(chain: Chain) -> list[str]:
    return list(dict.fromkeys(text for link in chain for text in link.options.expressions()))


def faults(chain: Chain, *, time_weighted: bool, single_run: bool, one_row_each: bool) -> Iterator[tuple[int, str]]:
    """The position and cause of everything that keeps a chain from working, whatever the numbers turn out to be."""
    rows_from = _PER_ROW if one_row_each else None
    for index, link in enumerate(chain):
        if fault := _fault(link, rows_from, time_weighted, single_run):
            yield index, fault
        if link.step.leaves_rows:
            rows_from = link.step.name
    if not chain or chain[-1].step.estimates is None:
        yield max(0, len(chain) - 1), "a chain must end with an estimator. Add one, such as `auto`"


def _fault(link: Link, rows_from: str | None, time_weighted: bool, single_run: bool) -> str | None:
    step, name = link.step, link.step.name
    reads_within_runs = step.needs_observations or link.options.needs_observations()
    if rows_from and reads_within_runs and not (step.takes_run_results and rows_from == _PER_ROW):
        return f"`{name}` needs the observations of each run, but after `{rows_from}` only independent rows are left"
    if own := link.options.fault_after(rows_from):
        return own
    if step.needs_runs and single_run and not rows_from:
        return f"`{name}` needs several runs, but the source has one. Raise `replications`, or use `auto`"
    if time_weighted and not step.time_weighted:
        return f"`{name}` cannot use time-weighted values. Sample the value at equal steps of time"
    return None
