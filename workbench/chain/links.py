"""A chain of steps with their options, and the rules on which step can follow which."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from workbench.expressions.syntax import parsed_or_none
from workbench.expressions.tree import names_in
from workbench.methods.step import EstimatorOptions, Options, Step, TextbookOptions
from workbench.options import Precision
from workbench.results.estimate import Horizon


@dataclass(frozen=True)
class Link:
    step: Step
    options: Options

    @property
    def precision(self) -> Precision | None:
        return self.options.precision if isinstance(self.options, EstimatorOptions) else None

    @property
    def adjusted(self) -> bool:
        return isinstance(self.options, TextbookOptions) and self.options.interval == "adjusted"


Chain = Sequence[Link]
PER_ROW = "replication: {per: row}"
DEFAULT_VALUE = "value"


def expressions_of(chain: Chain) -> list[str]:
    return list(dict.fromkeys(text for link in chain for text in link.options.expressions()))


def value_for(chain: Chain, value: str) -> str:
    """Return the value to analyse. Estimators that name their own quantities need none: the first stands in."""
    estimators = [link for link in chain if link.step.estimates]
    if value != DEFAULT_VALUE or not estimators or not all(link.options.ignores_value for link in estimators):
        return value
    texts = expressions_of(estimators)
    is_read = any(value in names_in(node) for node in map(parsed_or_none, texts) if node)
    return value if is_read else texts[0]


def faults(
    chain: Chain, *, time_weighted: bool, single_run: bool, run_results_from: str | None, horizon: Horizon | None = None
) -> Iterator[tuple[int, str]]:
    """The position and cause of everything that keeps a chain from working, whatever the numbers turn out to be.

    `run_results_from` is what makes each row the result of a run, if anything does.
    """
    rows_from = run_results_from
    for index, link in enumerate(chain):
        if fault := _fault(link, rows_from, rows_from == run_results_from, time_weighted, single_run):
            yield index, fault
        elif horizon == "terminating" and not rows_from and not link.step.any_horizon:
            yield (
                index,
                (
                    f"`{link.step.name}` is for a steady state, but with `horizon: terminating` only whole runs are "
                    "independent. Use `auto` or `replications`"
                ),
            )
        if link.step.leaves_rows:
            rows_from = link.step.name
    if not chain or chain[-1].step.estimates is None:
        yield max(0, len(chain) - 1), "a chain must end with an estimator. Add one, such as `auto`"


def _fault(link: Link, rows_from: str | None, run_results: bool, time_weighted: bool, single_run: bool) -> str | None:
    step, name = link.step, link.step.name
    reads_within_runs = step.needs_observations or link.options.needs_observations()
    if rows_from and reads_within_runs and not (step.takes_run_results and run_results):
        return f"`{name}` needs the observations of each run, but after `{rows_from}` only independent rows are left"
    if own := link.options.fault_after(rows_from):
        return own
    if step.needs_runs and single_run and not rows_from:
        return f"`{name}` needs several runs, but the source has one. Raise `replications`, or use `auto`"
    if time_weighted and not step.time_weighted:
        return f"`{name}` cannot use time-weighted values. Sample the value at equal steps of time"
    return None
