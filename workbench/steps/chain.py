"""A chain of steps with their options, and the rules on which step can follow which."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from workbench.steps.options import Options
from workbench.steps.table import Step


@dataclass(frozen=True)
class Link:
    step: Step
    options: Options


Chain = Sequence[Link]


def expressions_of(chain: Chain) -> list[str]:
    return list(dict.fromkeys(text for link in chain for text in link.options.expressions()))


def faults(chain: Chain, *, time_weighted: bool, single_run: bool, one_row_each: bool) -> Iterator[tuple[int, str]]:
    """The position and cause of everything that keeps a chain from working, whatever the numbers turn out to be."""
    rows = "`replication: {per: row}`" if one_row_each else ""
    for index, link in enumerate(chain):
        step, name = link.step, link.step.name
        start, delete = getattr(link.options, "start", None), getattr(link.options, "delete", 0)
        across_runs = name in ("quantile", "density") and one_row_each and rows.startswith("`rep")
        if rows and (step.needs_observations or start or delete) and not across_runs:
            yield index, f"`{name}` needs the observations of each run, but after {rows} only independent rows are left"
        elif name == "regenerative" and not start and rows != "`cycles`":
            yield index, "`regenerative` needs `start`, an expression true at each regeneration, or `cycles` before it"
        elif step.needs_runs and single_run and not rows:
            yield index, f"`{name}` needs several runs, but the source has one. Raise `replications`, or use `auto`"
        elif time_weighted and not step.time_weighted:
            yield index, f"`{name}` cannot use time-weighted values. Sample the value at equal steps of time"
        if name in ("batch", "cycles"):
            rows = f"`{name}`"
    if not chain or chain[-1].step.estimates is None:
        yield max(0, len(chain) - 1), "a chain must end with an estimator. Add one, such as `auto`"
