"""From a table to its account, in named steps."""

from collections.abc import Sequence

from workbench.roles import patterns, vocabulary
from workbench.roles.account import Account, Certainty, Evidence, Judgement, Known, Role
from workbench.roles.clocks import clock_of
from workbench.roles.columns import IDLE
from workbench.roles.design import FEWEST_INPUTS, SPREAD_EVENLY, OfRuns
from workbench.roles.doubts import doubt_of
from workbench.roles.keys import Key, keys_of
from workbench.roles.kinds import MOST_KINDS, entity_of, kinds_of, names_kinds
from workbench.roles.panels import Steps
from workbench.roles.patterns import CLOCK_NAMES, FEW_LABELS
from workbench.roles.response import Response
from workbench.roles.runs import FEWEST_RUNS, choose_run, recount_of
from workbench.roles.view import Column, Partition, View
from workbench.roles.wide import columns_named_as_runs

_NEW_RUNS = (Evidence.RESTARTS, Evidence.TELLS_APART, Evidence.ADDED)
_NOTICEABLY = 0.2  # share of a result's variance
_BANDS = 5  # of an input's values, between which the results are compared
_CARRIES_ON = Judgement(Role.CLOCK, "takes even steps, and at each the runs carry on from the last")
_FOLLOWS = Judgement(Role.RESULT, "is fixed by the settings, as every result in this table is")


def known_from_format(view: View) -> Known:
    """Collect what the table's format says of it."""
    table = view.table
    return Known(
        run=table.replication,
        clock=table.time,
        settings=[column.name for column in view.chosen(table.scenario) if column.levels > 1],
        has_all_settings=bool(table.scenario) or table.format == "model",
        kinds=[column.name for column in view.chosen(table.signal) if column.levels > 1],
        horizon=table.horizon,
    )


def account_of(view: View, known: Known) -> Account:
    """Work out which columns give the table its structure, and what a row is."""
    if not known.run and not known.run_is and view.files.count == 1 and (names := columns_named_as_runs(view)):
        return _account_of_columns(view, known, names)
    found = _Inference(view, known).account()
    return _Inference(view, known, found.recount).account() if found.recount and not known.run else found


def _account_of_columns(view: View, known: Known, names: list[str]) -> Account:
    """Give the account of a table whose runs are columns. Text beside them says what each row is of."""
    judgements = dict.fromkeys(names, Judgement(Role.RUN, "is one of several columns named like runs", Certainty.SURE))
    labels = [own for own in view.columns.values() if own.name not in names and own.is_text and own.is_complete]
    judgements |= {column.name: Judgement(Role.KIND, "says what each row is of") for column in labels}
    scenarios = view.everything.by(*labels)
    account = Account(view, known, scenarios, scenarios, judgements, factors=labels, run_columns=names)
    if found := clock_of(account):
        account.clock, account.judgements[found[0].name] = found
    return account


class _Inference:
    def __init__(self, view: View, known: Known, run: Column | None = None) -> None:
        self.view, self.known = view, known
        self.keys = keys_of(view, known, run)
        taken = {key.column.name for key in self.keys} | {known.clock}
        others = [column for column in view.columns.values() if column.name not in taken]
        ids = (vocabulary.IDENTIFIER, vocabulary.RUN, vocabulary.SEED, *CLOCK_NAMES)
        self.response = Response([own for own in others if own.name in known.results or not own.is_named(*ids)])
        restarting = next((key.restarting for key in self.keys if key.restarting), None)
        self.has_named_clock = bool(known.clock or view.named(*CLOCK_NAMES))
        self.found = Account(view, known, view.files, view.everything, restarting=restarting)

    def account(self) -> Account:
        found = self.found
        for role, names in ((Role.SETTING, self.known.settings), (Role.KIND, self.known.kinds)):
            for column in self.view.chosen(names):
                found.judgements[column.name] = Judgement(role, Evidence.STATED, Certainty.STATED)
        choice = choose_run(self.view, self.known, self.keys, self.response)
        if choice:
            found.run, found.judgements[choice.column.name] = choice.column, choice.judgement
        self._judge_other_keys()
        steps = Steps.among_settings(found, self.response)
        if steps and steps.is_clock:
            found.judgements[steps.column.name] = _CARRIES_ON
        self._group_runs()
        self._judge_columns_of_runs()
        self._judge_what_settings_fix()
        self._find_what_rows_are()
        found.sweep = steps.column if steps and steps.column in found.factors and not found.clock else None
        found.recount = recount_of(found, self.response)
        found.doubt = doubt_of(found, choice.rival if choice else None, steps)
        return found

    def _judge_other_keys(self) -> None:
        """Give a role to each key that is still needed. What the others fix is judged later, as any column is."""
        needed = [key for key in self.keys if key.column.name not in self.found.judgements]
        base = self.view.files.by(*self.view.chosen(self.found.judgements))
        for key in sorted(needed, key=lambda key: key.column.levels):
            others = [own for own in needed if own is not key and not _counts_all_rows(own.column)]
            if (self.found.run or others) and base.by(*(own.column for own in others)).fixes(key.column):
                needed.remove(key)
        for key in sorted(needed, key=lambda key: key.column.changes):
            beside = base.by(*(own.column for own in needed if own.column.changes < key.column.changes))
            self.found.judgements[key.column.name] = self._role_of_key(key, beside)

    def _role_of_key(self, key: Key, outside: Partition) -> Judgement:
        """Judge a key that is not the run. `outside` groups the rows by the keys that change less often."""
        column, run, reason = key.column, self.found.run, str(key.evidence)
        is_outer = column.changes < run.changes if run else not self._is_innermost(key)
        if not column.is_named(vocabulary.SCENARIO) and self._keeps_time(column, is_outer, outside):
            return Judgement(Role.CLOCK, reason, Certainty.SURE if column.is_named(*CLOCK_NAMES) else Certainty.LIKELY)
        if role := self._role_by_name(column):
            return Judgement(role, reason, Certainty.SURE)
        is_numbering = column.is_text or patterns.counts_from_start(column) or column.is_named(vocabulary.IDENTIFIER)
        if is_numbering and column.is_named(vocabulary.PLACE, vocabulary.CLASS):
            return self._kind_or_label(key, outside)
        if self._numbers_many(column, is_outer):
            return Judgement(Role.ID, reason)
        if is_numbering and not is_outer and self._lies_inside_runs(key) and not self._completes_grid(column, outside):
            return self._kind_or_label(key, outside)
        return Judgement(Role.SETTING, reason)

    def _numbers_many(self, column: Column, is_outer: bool) -> bool:
        """Whether it has too many values to be a setting or a kind of row."""
        is_long_counter = patterns.is_counter(column) and column.levels >= patterns.FEWEST_TICKS and not column.is_text
        return bool(self.found.run and column.levels > len(column) / 2) or (is_long_counter and not is_outer)

    def _lies_inside_runs(self, key: Key) -> bool:
        """Whether something further out makes the runs, and no new run starts where this key changes."""
        has_outer_key = any(own.column.changes < key.column.changes for own in self.keys)
        has_runs = bool(self.found.run) or self.has_named_clock or self.view.files.count > 1 or has_outer_key
        starts_anew = key.evidence in _NEW_RUNS or self._has_clock_inside(key)
        return has_runs and (not starts_anew or key.column.is_named(vocabulary.IDENTIFIER))

    def _completes_grid(self, column: Column, outside: Partition) -> bool:
        """Whether it is the last factor of a grid of single runs. A number that only counts repeats has no effect."""
        if self.found.run or self.has_named_clock or self.view.files.count > 1 or not outside.by(column).is_single_rows:
            return False
        if self.found.having(Role.CLOCK, Role.ID):
            return False
        return (column.is_text and column.stem is None) or bool(self.response.share_moved(column, outside))

    def _role_by_name(self, column: Column) -> Role | None:
        if column.is_named(vocabulary.SCENARIO):
            return Role.SETTING
        if names_kinds(column):
            return Role.KIND
        if _names_entities(column) or (self.known.run_is and column.is_named(vocabulary.RUN)):
            return Role.ID
        return Role.SETTING if column.is_named(vocabulary.SETTING) else None

    def _is_innermost(self, key: Key) -> bool:
        clocks = self.view.chosen([self.known.clock]) or self.view.named(*CLOCK_NAMES)
        inner = [own.column for own in self.keys]
        inner += [own for own in clocks if patterns.mostly_rises(own, self.view.files)]
        return all(own.changes <= key.column.changes for own in inner)

    def _has_clock_inside(self, key: Key) -> bool:
        inner = [own.column for own in self.keys if own.column.changes > key.column.changes]
        return any(own.is_named(*CLOCK_NAMES) or patterns.ticks(own) for own in inner)

    def _keeps_time(self, column: Column, is_outer: bool, outside: Partition) -> bool:
        """Whether a key is the clock. A closing time may be a setting too, but over few values."""
        if column.name == self.known.clock:
            return True
        if not column.is_numeric:
            return False
        if column.is_named(*CLOCK_NAMES, vocabulary.DRAW, vocabulary.CHAIN_STATE) or column.holds_times:
            is_few = column.levels < FEWEST_RUNS and not patterns.counts_from_start(column)
            may_be_setting = bool(is_outer and self.found.run) or column.is_named(vocabulary.CHAIN_STATE)
            return not (is_few and may_be_setting)
        has_other_clock = self.known.clock or self.view.named(vocabulary.TIME)
        has_other_name = column.is_named(vocabulary.IDENTIFIER, vocabulary.SETTING, vocabulary.RUN)
        if is_outer or has_other_clock or has_other_name or not patterns.ticks(column):
            return False
        is_ragged = patterns.recurrence(column, outside) < 1
        return self.response.follows_order(column, outside) or not is_ragged

    def _kind_or_label(self, key: Key, outside: Partition) -> Judgement:
        """Judge a label inside the runs: a kind of row, unless it shows no effect and so may be pooled."""
        if key.column.levels > MOST_KINDS and not key.column.is_text:
            return Judgement(Role.ID, str(key.evidence))
        others = [own.column for own in self.keys if own is not key and own.column is not self.found.run]
        labels = self.found.having(Role.SETTING, Role.KIND) + [own for own in others if own.levels <= FEW_LABELS]
        cells = self.view.everything.by(*labels)
        if any(self.response.share_moved(key.column, groups) for groups in (cells, outside)):
            return Judgement(Role.KIND, f"{key.evidence}, and the results differ with it")
        if key.column.is_text or key.column.is_named(vocabulary.PLACE, vocabulary.CLASS, vocabulary.IDENTIFIER):
            return Judgement(Role.ID, f"{key.evidence}, and has no clear effect on the results")
        return Judgement(Role.KIND, f"{key.evidence}, and may be a setting")

    def _group_runs(self) -> None:
        found = self.found
        found.runs = self.view.files.by(*found.having(Role.SETTING, Role.RUN))
        if self.known.run_is == "row":
            found.runs = Partition(self.view.rows)

    def _judge_columns_of_runs(self) -> None:
        """Find the settings, seeds and inputs among the columns that have one value in each run."""
        found, view = self.found, self.view
        is_unnumbered = not found.run and view.files.count == 1 and not self.known.run_is
        has_order = self.has_named_clock or found.having(Role.CLOCK)
        units = Partition(view.rows) if is_unnumbered and not has_order else found.runs
        of_runs = OfRuns(found.unjudged, units, self.known, view.is_whole)
        found.judgements |= self._without_echoes(of_runs.settings(), units)
        found.judgements = of_runs.seeds() | found.judgements
        self._judge_inputs(of_runs)
        if is_unnumbered and has_order:
            self._judge_phases()
        self._group_runs()
        found.scenarios = view.everything.by(*found.having(Role.SETTING))
        found.factors = fewest_factors(found.having(Role.SETTING), view.everything, self.known.settings)
        found.factors.sort(key=lambda column: column.name == vocabulary.SECTION)

    def _judge_inputs(self, of_runs: OfRuns) -> None:
        """Take columns for sampled inputs only if some result is left beside them."""
        found = self.found
        inputs = of_runs.inputs(list(found.judgements))
        results = [own for own in found.unjudged if own.name not in inputs and not own.is_text and not own.holds_times]
        if not inputs or all(column.levels == 1 for column in results):
            return
        inputs = {name: own for name, own in inputs.items() if not self._differs_by_setting(name)}
        is_design = len(inputs) >= FEWEST_INPUTS or any(own.reason != SPREAD_EVENLY for own in inputs.values())
        results.sort(key=lambda column: column.name not in self.known.results)
        response = Response(results, of_runs.runs)
        matter = is_design or any(self._moves(own, response, of_runs.runs) for own in self.view.chosen(inputs))
        found.judgements |= inputs if matter else dict.fromkeys(inputs, IDLE)

    def _moves(self, column: Column, response: Response, runs: Partition) -> bool:
        """Whether the runs' results differ between low and high values of a column that has one for each run."""
        bands = Partition(column.codes[runs.firsts] * _BANDS // column.levels)
        scenarios = self.view.everything.by(*self.found.having(Role.SETTING))
        groupings = (Partition(own.codes[runs.firsts]) for own in (scenarios, self.view.everything))
        return any(response.share_moved(bands, groups) for groups in groupings)

    def _judge_what_settings_fix(self) -> None:
        """Give back the results that looked like settings, since without noise they repeat just as the settings do."""
        found = self.found
        numbers = [column for column in found.unjudged if column.is_numeric and not column.holds_times]
        if not self.view.is_whole or not all(map(found.scenarios.fixes, numbers)):
            return
        for column in found.having(Role.SETTING):
            is_spare = column not in found.factors and found.is_guess(column)
            if is_spare and column.is_numeric and not any(_is_set_with(column, own) for own in found.factors):
                found.judgements[column.name] = _FOLLOWS

    def _differs_by_setting(self, name: str) -> bool:
        """Whether a column differs between the scenarios, as a result would and a sampled input would not."""
        everything, labels = self.view.everything, self.found.having(Role.SETTING, Role.KIND)
        return Response(self.view.chosen([name])).share_moved(everything.by(*labels), everything) > _NOTICEABLY

    def _without_echoes(self, settings: dict[str, Judgement], units: Partition) -> dict[str, Judgement]:
        """Drop the columns that only recur with the runs: their numbers, and results that shared seeds make equal."""
        run, earlier = self.found.run, self.view.everything.by(*self.found.having(Role.SETTING))
        if run and run.levels < units.count:  # the scenarios are where the run numbers are used anew
            columns = self.view.chosen(settings)
            kept = [own for own in columns if self._is_of_scenarios(own, earlier)]
            return {own.name: settings[own.name] for own in kept if not self._comes_with_seed(own, run, columns)}
        found = dict(settings)
        columns = sorted(self.view.chosen(settings), key=lambda column: -column.changes)
        if earlier.by(*columns).count < units.count:
            return found
        for column in columns:
            others = earlier.by(*(own for own in columns if own.changes < column.changes))
            if column.is_named(vocabulary.SCENARIO, vocabulary.SETTING) or others.fixes(column):
                continue
            if not patterns.could_be_chosen(column) and column.levels > 2:
                del found[column.name]
            elif self._counts_repeats(column, others):
                found[column.name] = Judgement(Role.ID, "counts the runs of each scenario")
        return found

    def _counts_repeats(self, column: Column, scenarios: Partition) -> bool:
        """Whether it numbers each scenario's runs. Where the spec says what a run is, a long count is taken to."""
        if not patterns.counts_from_start(column) or column.levels < FEWEST_RUNS:
            return False
        is_declared = bool(self.known.run or self.known.run_is) and column.levels > FEW_LABELS
        return is_declared or not self.response.follows_order(column, scenarios)

    def _is_of_scenarios(self, column: Column, scenarios: Partition) -> bool:
        """Whether it describes the scenarios, or at least keeps each value for a block of their run numbers."""
        if scenarios.fixes(column) or column.is_named(vocabulary.SCENARIO):
            return True
        is_repeated = self.found.runs.count >= 2 * scenarios.by(column).count
        return is_repeated and patterns.could_be_chosen(column)

    def _comes_with_seed(self, column: Column, run: Column, candidates: Sequence[Column]) -> bool:
        """Whether its pattern is gone once it is counted just once for all the scenarios that share its value.

        What is drawn from a seed comes again wherever that seed is used, and so seems to be arranged.
        """
        settings = self.found.having(Role.SETTING)
        if self.view.files.by(*settings).fixes(column):
            return False
        needed: list[Column | Partition] = [self.view.files, *settings]
        for spare in list(needed):
            others = [own for own in needed if own is not spare]
            if self.view.everything.by(run, *others).fixes(column):
                needed = others
        draws = self.view.everything.by(*needed, run)
        is_shared = draws.count < self.found.runs.count
        return is_shared and column.name not in OfRuns(candidates, draws, self.known, self.view.is_whole).settings()

    def _judge_phases(self) -> None:
        """Find labels that cut one long series into a few blocks with different results."""
        for column in self.found.unjudged:
            is_label = column.is_text or column.is_named(vocabulary.SCENARIO, vocabulary.SETTING)
            if is_label and column.name not in self.known.results and self._is_phase(column):
                self.found.judgements[column.name] = Judgement(Role.SETTING, Evidence.BLOCKS)

    def _is_phase(self, column: Column) -> bool:
        if not column.is_complete or not 1 < column.levels <= FEW_LABELS:
            return False
        if column.is_named(vocabulary.SCENARIO):
            return column.is_text or patterns.lies_in_blocks(column, self.view.everything)
        is_in_blocks = patterns.lies_in_blocks(column, self.view.everything)
        return is_in_blocks and self.response.share_moved(column, self.found.runs) > _NOTICEABLY

    def _find_what_rows_are(self) -> None:
        """Find the clock, the entity and the kinds of row."""
        found = self.found
        if clock := clock_of(found):
            found.clock, found.judgements[clock[0].name] = clock
        if entity := entity_of(found):
            found.entity, found.judgements[entity[0].name] = entity
        found.judgements |= kinds_of(found, self.response)
        found.kinds = fewest_factors(found.having(Role.KIND), found.scenarios, self.known.kinds)


def fewest_factors(columns: Sequence[Column], groups: Partition, stated: Sequence[str] = ()) -> list[Column]:
    """Drop the columns that the others fix: first those with most levels, then with odd values, then from the right."""

    def spareness(column: Column) -> tuple[int, bool, int]:
        return column.levels, column.is_numeric and not patterns.has_few_digits(column), columns.index(column)

    kept = list(columns)
    for column in sorted(columns, key=spareness, reverse=True):
        others = (own for own in kept if own is not column and own.name != vocabulary.SECTION)
        if column.name not in stated and groups.by(*others).fixes(column):
            kept.remove(column)
    return kept


def _is_set_with(column: Column, factor: Column) -> bool:
    """Whether it has a round value for each of the factor's, as a width has beside a height."""
    is_twin = column.levels == factor.levels and Partition(factor.codes).fixes(column)
    return is_twin and patterns.has_few_digits(column)


def _counts_all_rows(column: Column) -> bool:
    """Whether it is an id that is used only once, and so fixes every other key without explaining it."""
    return column.levels == len(column) or column.is_named(vocabulary.ENTITY)


def _names_entities(column: Column) -> bool:
    """Whether it is named for entities. A "name" of patient1, patient2 is, and one of "delay:mean" is not."""
    if not column.is_text:
        return column.is_named(vocabulary.ENTITY, vocabulary.AGENT) or patterns.numbers_rows(column)
    if column.stem is not None:
        is_many = column.levels > MOST_KINDS
        return is_many or column.is_named(vocabulary.ENTITY) or vocabulary.is_named(column.stem, vocabulary.ENTITY)
    is_named = column.is_named(vocabulary.ENTITY) and vocabulary.words(column.name) != "name"
    return is_named or (column.is_named(vocabulary.IDENTIFIER) and column.levels > MOST_KINDS)
