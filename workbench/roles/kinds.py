"""Finding whom and what the rows of a run are about: their entities, and their kinds."""

import numpy as np

from workbench.roles import patterns, vocabulary
from workbench.roles.account import Account, Certainty, Judgement, Role
from workbench.roles.response import STRONGLY, Response
from workbench.roles.view import NEARLY_ALL, Column, Partition

MOST_KINDS = 50  # values of a label that splits rows into kinds
_MOST_RESULTS = 2000  # of one run, in a long table
_RECURRING = 0.55  # labels for each row, if nearly all come in two runs
_STRAY = 0.02  # share of steps
_FEWEST_STEPS = 50
_SMOOTHER = 4  # times
_MOST_ROWS_OF_ENTITY = 20  # on average, for an id that has no name


def entity_of(account: Account) -> tuple[Column, Judgement] | None:
    """Pick the column that tells a run's patients, jobs or agents apart."""
    if account.runs.is_single_rows:
        return None
    keys = [column for column in filter(_may_be_id, account.having(Role.ID)) if not account.runs.fixes(column)]
    free = list(filter(_may_be_id, account.free))
    for column in keys + free:
        if _is_named_entity(column, account.runs):
            return column, Judgement(Role.ID, "is named like the id of an entity", Certainty.SURE)
    if account.clock and account.runs.by(account.clock, *account.having(Role.KIND)).is_single_rows:
        return None
    for column in keys:
        if not patterns.numbers_rows(column) and column.levels > patterns.FEW_LABELS:
            return column, account.judgements[column.name]
    counter = next((column for column in free if _numbers_entities(column, account)), None)
    return (counter, Judgement(Role.ID, "gives the next number to each newcomer")) if counter else None


def _may_be_id(column: Column) -> bool:
    return (column.is_text or column.is_whole) and column.levels > 1


def _is_named_entity(column: Column, runs: Partition) -> bool:
    """Whether it is named like an entity's id, and is no "name" of a few measures that each run has about once."""
    if not column.is_named(vocabulary.ENTITY) or runs.fixes(column):
        return False
    may_name_measures = vocabulary.words(column.name) == "name" and column.is_text and column.stem is None
    return not (may_name_measures and column.levels <= MOST_KINDS and runs.by(column).count > _RECURRING * len(column))


def _numbers_entities(column: Column, account: Account) -> bool:
    """Whether new values come in the order 1, 2, 3, each for a few rows."""
    cells = account.runs.by(column)
    if not patterns.is_counter(column) or column.is_text or cells.count * _MOST_ROWS_OF_ENTITY < len(column):
        return False
    firsts = np.sort(cells.firsts)
    steps = Partition(account.runs.codes[firsts]).steps(column.numbers[firsts])
    if len(steps) < _FEWEST_STEPS or np.mean(steps == 1) < NEARLY_ALL or patterns.numbers_rows(column):
        return False
    labels = (own for own in account.unjudged if _may_label(own))
    return cells.is_single_rows or any(_marks_stages(label, cells) for label in labels)


def _may_label(column: Column) -> bool:
    is_numbered = column.is_named(vocabulary.PLACE, vocabulary.IDENTIFIER) and not column.is_named(vocabulary.STATE)
    return (column.is_text or (is_numbered and column.is_whole)) and 1 < column.levels <= MOST_KINDS


def _marks_stages(label: Column, entities: Partition) -> bool:
    """Whether entities have several rows, and about one for each label."""
    return entities.count < patterns.MOST * len(label) and entities.by(label).count > NEARLY_ALL * len(label)


def names_kinds(column: Column) -> bool:
    """Whether it is named for the node, resource, logger or statistic that each row is about."""
    if column.is_text:
        return column.is_named(vocabulary.KIND_OF_ROW)
    return column.is_named(vocabulary.NUMBERED_KIND) and column.is_whole


def is_named_state(column: Column, account: Account) -> bool:
    """Whether it holds words such as "Working" and "Down", each of which lasts from its row's time."""
    is_log = account.clock is not None and account.clock.is_named(vocabulary.TIME) and column.is_complete
    return is_log and column.is_named(vocabulary.NAMED_STATE) and column.is_text and _may_label(column)


def kinds_of(account: Account, response: Response) -> dict[str, Judgement]:
    """Find the labels that say what each row is about, beyond those that the keys showed."""
    labels = [own for own in account.having(Role.ID) + account.free if own is not account.entity]
    labels = [own for own in labels if own.name not in (*account.known.results, *account.known.states)]
    found = dict.fromkeys(_naming_results(labels, account, response), "names the result of each row")
    for column in labels:
        if names_kinds(column) and column.series.drop_nulls().n_unique() > 1:
            found[column.name] = "is named for what each row is about"
        elif _may_label(column) and (reason := _why_kind(column, account)):
            found[column.name] = reason
    return {name: Judgement(Role.KIND, reason) for name, reason in found.items()}


def _why_kind(label: Column, account: Account) -> str | None:
    if account.runs.fixes(label) or is_named_state(label, account) or not label.is_complete:
        return None
    if account.clock and any(_splits_states(label, state, account, account.clock) for state in _states(account, label)):
        return "has a state for each of its values"
    is_unit = label.is_named(vocabulary.IDENTIFIER)  # such as the server that an entity happened to get
    if account.entity and not is_unit and _marks_stages(label, account.runs.by(account.entity)):
        return "has one row of each entity for each of its values"
    return None


def _naming_results(columns: list[Column], account: Account, response: Response) -> list[str]:
    """Find the labels under which each run has one row, if they decide most of its value."""
    labels = [own for own in columns if own.is_text and own.is_complete and 1 < own.levels <= _MOST_RESULTS]
    labels = [own for own in labels if own.stem is None and not account.runs.fixes(own)]
    if account.clock or account.entity or not labels:
        return []
    kinds, rows = account.view.everything.by(*labels), len(account.view)
    if account.scenarios.by(kinds).count > _RECURRING * rows or account.runs.by(kinds).count < NEARLY_ALL * rows:
        return []
    return [own.name for own in labels] if response.share_moved(kinds, account.scenarios) > STRONGLY else []


def _states(account: Account, label: Column) -> list[Column]:
    """The columns that the spec weights by time, or else those that look like states."""
    if stated := account.view.chosen(account.known.states):
        return stated
    if account.clock is None or account.clock.is_named(vocabulary.ARRIVAL):
        return []
    amounts = [own for own in account.view.named(vocabulary.STATE) if own.is_numeric and own.is_complete]
    found = [own for own in amounts if not own.is_named(vocabulary.SEEN_BY_ENTITY) and not account.entity]
    found += [own for own in account.unjudged if is_named_state(own, account)]
    return [own for own in found if own is not label]


def _splits_states(label: Column, state: Column, account: Account, clock: Column) -> bool:
    """Whether the rows of a run hold a state for each label, and not one state between them all."""
    moments = account.runs.by(clock)
    if patterns.recurrence(label, moments) > NEARLY_ALL:
        return True  # all are sampled at the same times
    rows = moments.order[state.present[moments.order]]
    values = state.numbers[rows]
    together, apart = (
        np.abs(Partition(groups.codes[rows]).steps(values)) for groups in (account.runs, account.runs.by(label))
    )
    if not len(apart):
        return False
    repeats = np.mean(together == 0)
    is_one_state = repeats < _STRAY
    if not state.is_text:
        is_one_state = np.mean(together > 1) < _STRAY and (np.ptp(values) > 1 or is_one_state)
    if is_one_state or label.is_named(vocabulary.EVENT):
        return False
    if label.is_named(vocabulary.PLACE):
        return True
    if state.is_text:  # a log of changes has no row like the last one of the same thing
        return len(apart) >= _FEWEST_STEPS and bool(np.mean(apart == 0) < repeats / _SMOOTHER)
    is_smoother = np.mean(apart**2) < np.mean(together**2) / _SMOOTHER or apart.max() <= 1 < together.max()
    return len(apart) >= _FEWEST_STEPS and bool(is_smoother or (apart == 1).all())
