"""Columns with one value in each run: telling a setting, a seed or a sampled input from a result."""

import math
from collections.abc import Container, Iterator, Sequence
from itertools import combinations

import numpy as np

from workbench.numerics.arrays import Floats, Ints
from workbench.roles import patterns, vocabulary
from workbench.roles.account import Certainty, Evidence, Judgement, Known, Role
from workbench.roles.patterns import CLOCK_NAMES, FEW_LABELS, MOST_COLUMNS, MOST_LEVELS, may_be_key
from workbench.roles.view import NEARLY_ALL, Column, Partition, as_flag

_FEWEST_CROSSED = 18  # runs; with fewer, two yes/no results are too often evenly crossed by chance
_FEWEST_IN_SWEEP = 4
_STEADY_RUNS = 10  # at the two ends of a long table; a result seldom keeps one value for so many
_FEWEST_SEEDS, _SEED_RANGE = 8, 10_000
_GENERATORS_LIMITS = (2**15, 2**16, 2**31, 2**32, 2**63)
_NEAR_LIMIT = 4  # usual gaps between the values
_FEWEST_DRAWS, _FEWEST_STRATA = 50, 20
_STRATIFIED = 1.2  # strata by which a value of a Latin hypercube may stray from its place
_UNIFORM = 1.63  # Kolmogorov's statistic at the 1% level
_FLAT = 2.2  # a kurtosis between the uniform distribution's 1.8 and the normal's 3
_INDEPENDENT = 3.5  # standard errors of a correlation
_EXPLAINED = 0.5  # share of a result's variance
FEWEST_INPUTS = 3
_MOST_DIGITS = 4  # of a number that somebody chose
SPREAD_EVENLY = "is spread evenly between two round limits"
_IDS = (vocabulary.ENTITY, vocabulary.RUN, vocabulary.SEED, vocabulary.DRAW, vocabulary.COMPUTER, vocabulary.EVENT)


class OfRuns:
    """The columns that have one value in each run, each cut down to a row for each run in the order of the file."""

    def __init__(self, columns: Sequence[Column], runs: Partition, known: Known, is_whole: bool = True) -> None:
        self.known, self.is_whole, self.runs = known, is_whole, runs
        firsts = np.sort(runs.firsts)
        self.by_number = np.argsort(runs.codes[firsts])  # runs may have been written as they finished
        self.columns = [
            column if runs.is_single_rows else Column(column.series.gather(firsts))
            for column in columns[:MOST_COLUMNS]
            if column.name not in known.results and (runs.is_single_rows or _is_fixed(column, runs))
        ]
        self.everything = Partition(np.zeros(runs.count, np.int64))

    def settings(self) -> dict[str, Judgement]:
        """Find the columns that were varied on purpose."""
        columns = list(filter(self._may_be_setting, self.columns))
        found = {column.name: reason for column in columns if (reason := self._why_setting(column))}
        found = dict.fromkeys(self._crossed(columns), "forms a grid with another setting") | found
        named = vocabulary.named(found, vocabulary.SCENARIO, vocabulary.SETTING)
        return {
            name: Judgement(Role.SETTING, found[name], Certainty.SURE if name in named else Certainty.LIKELY)
            for name in (column.name for column in columns if column.name in found)
        }

    def _may_be_setting(self, column: Column) -> bool:
        if not (may_be_key(column) and column.levels <= MOST_LEVELS) or column.name == vocabulary.SECTION:
            return False
        return column.is_named(vocabulary.SCENARIO) or not (self.known.has_all_settings or _has_other_role(column))

    def _why_setting(self, column: Column) -> str | None:
        fewest, is_named = column.sizes.min(), column.is_named(vocabulary.SETTING)
        could_be_scenario = not column.is_numeric or fewest > 1 or patterns.is_counter(column)
        if could_be_scenario and column.is_named(vocabulary.SCENARIO):
            return "is named like a scenario"
        if any(self._is_arranged(order, column) for order in (column.codes, column.codes[self.by_number])):
            return "keeps each value for a block of runs, or takes them in turn"
        if fewest == column.sizes.max() > 2 and (is_named or (_is_label(column) and not self.runs.is_single_rows)):
            return "has each of its values in equally many runs"
        if column.levels == len(column) >= _FEWEST_IN_SWEEP and _is_sweep(column, is_named):
            return "takes even steps from run to run"
        return "differs between the first and the last rows" if self._differs_between_ends(column) else None

    def _differs_between_ends(self, column: Column) -> bool:
        """Whether it changes as a setting would, in a table of which only the two ends are in view."""
        if self.is_whole or column.changes > max(1, len(column) / 2):
            return False
        is_steady = column.changes == 1 and len(column) >= _STEADY_RUNS
        return is_steady or self.known.runs_recur or column.is_named(vocabulary.SETTING)

    def _is_arranged(self, levels: Ints, column: Column) -> bool:
        """Whether the levels come in blocks or in turn. A result does that only by chance."""
        sizes = column.sizes
        if sizes.min() < 2:
            return False
        starts = np.flatnonzero(np.diff(levels, prepend=-1))
        lengths, turns = np.diff(starts, append=len(levels)), levels[starts]
        is_balanced, in_blocks = not np.ptp(sizes), len(starts) == len(sizes)
        is_periodic = (turns[len(sizes) :] == turns[: -len(sizes)]).all()
        # Runs that failed leave blocks of unequal length.
        in_turn = is_periodic and (not np.ptp(lengths[:-1]) or (len(sizes) > 2 and lengths.min() > 1))
        if not (in_blocks or in_turn):  # a random design still has equally many runs at each point
            log_chance = -(len(lengths) - 1) * math.log(np.gcd.reduce(lengths))
            return log_chance < math.log(patterns.CHANCE) and lengths.min() > 2
        arrangements = math.lgamma(len(levels) + 1) - patterns.log_factorials(sizes)
        chance = math.exp(math.lgamma(len(sizes) + 1) - arrangements)
        limit = patterns.CHANCE_IF_EVEN if is_balanced else patterns.CHANCE
        return chance < limit or (is_balanced and _is_label(column))

    def _crossed(self, columns: Sequence[Column]) -> Iterator[str]:
        """Find columns whose values, or whose combinations, have equally many runs in whatever order."""
        yield from (column.name for column in patterns.grid_with_gaps(columns, self.everything))
        even = [column for column in columns if not np.ptp(column.sizes)]
        yield from (column.name for column in even if patterns.fills_grid(column, self.everything))
        for first, second in combinations(even, 2):
            cells = self.everything.by(first, second)
            is_full = cells.count == first.levels * second.levels and not np.ptp(cells.sizes)
            if is_full and len(first) >= _FEWEST_CROSSED:
                yield from (first.name, second.name)

    def seeds(self) -> dict[str, Judgement]:
        """Find whole numbers that spread evenly over a huge range, as no count or cost does."""
        return {own.name: Judgement(Role.ID, Evidence.SEEDS) for own in self.columns if looks_like_seeds(own)}

    def inputs(self, taken: Sequence[str]) -> dict[str, Judgement]:
        """Find the columns that were drawn at random for the model to use."""
        columns = [column for column in self.columns if column.name not in taken and _may_be_drawn(column)]
        drawn = {column.name: reason for column in columns if (reason := _why_drawn(column))}
        if list(drawn.values()) == [SPREAD_EVENLY] and self.runs.count < MOST_LEVELS:
            drawn = {}  # one result among several may look so by chance
        found = dict.fromkeys(_independent_causes(columns), "varies on its own, and moves the results") | drawn
        among = [own.name for own in self._between(found) if own.name not in taken and own.levels > 1]
        found = dict.fromkeys(among, "stands among the sampled inputs") | found
        return {name: Judgement(Role.INPUT, reason) for name, reason in found.items()}

    def _between(self, inputs: Container[str]) -> list[Column]:
        places = [place for place, column in enumerate(self.columns) if column.name in inputs]
        return self.columns[places[0] : places[-1]] if len(places) >= FEWEST_INPUTS else []


def _is_fixed(column: Column, runs: Partition) -> bool:
    earlier, later = (rows[:MOST_LEVELS] for rows in runs.neighbours)
    return bool(column.series.gather(earlier).eq_missing(column.series.gather(later)).all()) and runs.fixes(column)


def _has_other_role(column: Column) -> bool:
    is_kind = column.is_text and column.is_named(vocabulary.KIND_OF_ROW)
    is_clock = (column.is_named(*CLOCK_NAMES) or column.holds_times) and column.levels > FEW_LABELS / 2
    is_id = column.is_named(*_IDS) or patterns.numbers_rows(column) or column.name == "file"
    is_drawn = column.levels > FEW_LABELS and not _is_round(column)
    return is_kind or is_clock or is_id or is_drawn


def _is_label(column: Column) -> bool:
    return column.is_text and not column.is_named(vocabulary.OUTCOME) and as_flag(column.series) is None


def _is_round(column: Column) -> bool:
    return not column.is_numeric or patterns.is_evenly_spaced(column) or patterns.has_few_digits(column, _MOST_DIGITS)


def _is_sweep(column: Column, is_named: bool) -> bool:
    steps = np.diff(column.numbers)
    is_even = column.is_numeric and np.allclose(steps, steps[0], rtol=1e-6, atol=0)
    return bool(is_even and (is_named or not (column.is_whole and steps[0] == 1)))


def looks_like_seeds(column: Column) -> bool:
    """Whether the column's levels are whole numbers that spread evenly from zero over a huge range."""
    if not (column.is_whole and column.is_complete) or column.levels < _FEWEST_SEEDS:
        return False
    if column.is_named(vocabulary.MEASURED) or column.holds_times or patterns.is_evenly_spaced(column):
        return False
    levels, sizes = column.distinct, column.sizes
    is_once_each = np.mean(sizes == np.median(sizes)) > NEARLY_ALL or column.levels > NEARLY_ALL * (column.changes + 1)
    if levels[0] < 0 or levels[-1] < max(_SEED_RANGE, len(levels) ** 2 / 10) or not is_once_each:
        return False
    limit = min(own for own in (10 ** math.ceil(math.log10(levels[-1])), *_GENERATORS_LIMITS) if own >= levels[-1])
    reaches_limit = (1 - levels[-1] / limit) * len(levels) < _NEAR_LIMIT
    return bool(reaches_limit or len(levels) >= _FEWEST_DRAWS) and _is_uniform(levels / levels[-1])


def _is_uniform(shares: Floats) -> bool:
    """Whether these sorted values could come from the uniform distribution on 0 to 1."""
    expected = (np.arange(len(shares)) + 0.5) / len(shares)
    return bool(np.abs(shares - expected).max() * math.sqrt(len(shares)) < _UNIFORM)


def _may_be_drawn(column: Column) -> bool:
    """Whether it holds many fractions, of which each new one is unlike the last."""
    is_continuous = column.is_numeric and column.is_complete and not column.is_whole
    if not is_continuous or column.levels < _FEWEST_STRATA or column.is_named(vocabulary.MEASURED):
        return False
    ranks = column.codes[np.diff(column.codes, prepend=-1) != 0]
    return bool(np.corrcoef(ranks[1:], ranks[:-1])[0, 1] <= _INDEPENDENT / math.sqrt(len(ranks)))


def _why_drawn(column: Column) -> str | None:
    levels = column.distinct
    shares = (levels - levels[0]) / np.ptp(levels)
    if patterns.is_evenly_spaced(column):
        return None
    if np.abs(shares - np.linspace(0, 1, len(shares))).max() * len(shares) < _STRATIFIED:
        return "has one value in each of equal ranges, as in a Latin hypercube"
    kurtosis = np.mean((shares - shares.mean()) ** 4) / shares.var() ** 2
    if len(levels) >= _FEWEST_DRAWS and _is_uniform(shares) and kurtosis < _FLAT and _has_round_ends(levels):
        return SPREAD_EVENLY
    return "has each of its many values in equally many runs" if column.sizes.min() == column.sizes.max() > 1 else None


def _has_round_ends(levels: Floats) -> bool:
    """Whether numbers of few digits lie just outside the lowest and the highest level."""
    unit = 10 ** math.floor(math.log10(np.ptp(levels))) / (20 if len(levels) > MOST_LEVELS else 2)
    slack = _NEAR_LIMIT * np.ptp(levels) / len(levels)
    return bool(levels[0] % unit < slack and -levels[-1] % unit < slack)


def _independent_causes(columns: Sequence[Column]) -> list[str]:
    """Find the leading columns that have nothing to do with each other, and together explain a later one."""
    if len(columns) <= FEWEST_INPUTS or len(columns[0]) < _FEWEST_DRAWS:
        return []
    likeness = np.atleast_2d(np.corrcoef([column.codes for column in columns]))
    chance = _INDEPENDENT / math.sqrt(min(column.levels for column in columns))
    count = next((place for place in range(1, len(columns)) if np.abs(likeness[place, :place]).max() > chance), 0)
    if count < FEWEST_INPUTS:
        return []
    shares = likeness[count:, :count] ** 2
    is_explained = (shares.sum(axis=1) > _EXPLAINED) & (shares.max(axis=1) < NEARLY_ALL)
    has_several_causes = (shares > chance**2).sum(axis=1) > 1
    return [column.name for column in columns[:count]] if (is_explained & has_several_causes).any() else []
