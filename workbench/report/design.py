"""What a reader needs to repeat the experiment, after the STRESS guidelines: scenarios, runs, seeds and measures."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import starmap
from typing import Any, Literal

from workbench.errors import counted, listing
from workbench.presentation.blocks import Block, Paragraph, Row, Table
from workbench.presentation.page import MOST_PRINTED_ROWS, Group, Page
from workbench.presentation.wording import label_of, unit_of
from workbench.results.digits import as_given
from workbench.results.estimate import Estimate
from workbench.results.importance import shown_of
from workbench.results.naming import joined_with_and

Facts = Mapping[str, Any]  # of one source or measure; empty in results that were stored without them
_DIGITS = 12  # of a setting, which is given and not estimated
_MOST_LISTED = 12  # seeds or levels
_HORIZONS = {"terminating": "Terminating", "steady_state": "Steady state", None: "Not declared"}


def experiment(page: Page) -> Iterator[Block]:
    """Describe each source with its scenarios, and then define the measures."""
    provenance = page.study.provenance
    for name in dict.fromkeys(item.source for item in page.study.analyses):
        facts = recorded(page, "sources", name)
        results = [item for item in page.study.analyses if item.source == name]
        rows = provenance.get("rows", {}).get(name)
        sentences = [f'The source "{name}" has {rows}.'] if rows else []
        sentences += [f'The source "{name}" is {facts["model"]}.'] if "model" in facts else []
        sentences += [*_runs(results, facts, rows or ""), *_span_of_windows(results, page), *_draws(results)]
        sentences += [*_seeds(facts, provenance.get("seed")), *_inputs(facts), *_rows(facts)]
        if sentences:
            yield Paragraph(" ".join(sentences))
        yield from _scenarios(name, results, facts, page)
    if observed := [sentence for group in page.groups for sentence in _observed(group, page)]:
        yield Paragraph(" ".join(observed))
    if page.groups:
        yield _measures(page)


def recorded(page: Page, kind: Literal["sources", "measures"], name: str) -> Facts:
    """Look up what results.json holds of the design of one source or measure."""
    facts: Facts = page.study.provenance.get("design", {}).get(kind, {}).get(name, {})
    return facts


def _setting(value: Any) -> str:
    if isinstance(value, dict):
        return f"({settings(value)})"
    if isinstance(value, list):
        return f"[{', '.join(map(_setting, value))}]"
    if isinstance(value, float):
        return f"{value:.{_DIGITS}g}"
    return value if isinstance(value, str) else json.dumps(value)


def settings(values: Facts) -> str:
    return ", ".join(f"{name} = {_setting(value)}" for name, value in values.items())


def _range(numbers: Iterable[float]) -> str:
    """Give whole numbers as "40", or as "20 to 60" if they differ."""
    known = sorted(round(number) for number in numbers)
    return " to ".join(dict.fromkeys(f"{number:,}" for number in (*known[:1], *known[-1:])))


def _headlines(results: Group) -> list[Estimate]:
    return [item.headline for item in results if item.headline]


def _runs_by_scenario(results: Group) -> dict[str, int]:
    """Count the runs of each scenario. A measure may lack some of them, so the largest count is taken."""
    runs: dict[str, int] = {}
    for item in results:
        if item.headline and item.headline.runs:
            runs[repr(item.scenario)] = max(runs.get(repr(item.scenario), 0), item.headline.runs)
    return runs


def _runs(results: Group, facts: Facts, said: str) -> Iterator[str]:
    """Tell how many runs were made, unless that has been said, and how long they were."""
    if (runs := _runs_by_scenario(results)) and f" {_range(runs.values())} run" not in said:
        each = f" in each of {len(runs):,} scenarios" * (len(runs) > 1)
        yield f"The results rest on {_range(runs.values())} run{'s' * (max(runs.values()) > 1)}{each}."
    budget = facts.get("budget", {})
    if "replications" in budget:
        yield f"Runs were added until the answer was clear, up to {budget['replications']:,} in a scenario."
    if "length" in budget:
        yield f"Runs began with a length of {facts['length']:,}, and could grow to {budget['length']:,}."
    elif "length" in facts:
        yield f"Each run had a length of {facts['length']:,}."
    ends = [f"{word} {_setting(facts[key])}" for key, word in (("since", "from"), ("until", "until")) if key in facts]
    if ends:
        yield f"Each run's clock is taken to go {' '.join(ends)}."


def _span_of_windows(results: Group, page: Page) -> Iterator[str]:
    """Tell how long the runs are, by the narrowest windows that follow them from start to end."""
    windows = {name: recorded(page, "measures", name).get("window") for name in {item.name for item in results}}
    widths = {name: own["width"] for name, own in windows.items() if own and "period" not in own}
    curves = [own for own in page.study.curves if own.is_time and own.x and own.analysis in widths]
    curves = [own for own in curves if isinstance(widths[own.analysis], int | float)]
    if curves:
        width = min(widths[own.analysis] for own in curves)
        starts = [x for own in curves if widths[own.analysis] == width for x in (own.x[0], own.x[-1])]
        length = _setting(float(max(starts) + width - min(starts)))
        clock = "seconds" if curves[0].in_seconds else f'on the clock "{curves[0].along}"'
        yield f"The windows follow the runs for a length of {length} {clock}, starting at {_setting(min(starts))}."


def _draws(results: Group) -> Iterator[str]:
    if known := [item.uncertainty for item in results if item.uncertainty]:
        draws, repeats = _range(own.draws for own in known), _range(own.runs / own.draws for own in known)
        yield f"Each result rests on {draws} draws of the inputs, with {repeats} run{'s' * (repeats != '1')} for each."


def _observed(group: Group, page: Page) -> Iterator[str]:
    """Tell what a measure was validated against."""
    if not (keys := recorded(page, "measures", group[0].name).get("observed")):
        return
    sides = [item.validation.observed for item in group if item.validation and item.validation.observed]
    subject = label_of(group[0]) + (f", for {page.naming.phrase(keys['scenario'])}," if "scenario" in keys else "")
    if "source" in keys:
        source = recorded(page, "sources", keys["source"])
        yield f'{subject} was set against the observed source "{keys["source"]}"{_amount_observed(sides, source)}.'
        yield from _rows(source)
    else:
        error = f"with a standard error of {as_given(keys['std_error'])}" if "std_error" in keys else "taken as exact"
        count = f" from {counted(keys['count'], 'observation')}" if "count" in keys else ""
        yield f"{subject} was set against an observed mean of {as_given(keys['mean'])}, {error}{count}."
    if "margin" in keys:
        yield f"The margin for agreement was {as_given(keys['margin'])}."


def _amount_observed(sides: Sequence[Estimate], source: Facts) -> str:
    if not sides:
        return ""
    runs, column = _range(side.runs or 1 for side in sides), source.get("replication")
    each = f' (one for each "{column}")' if isinstance(column, str) else ""
    return f", with {_range(side.n_used for side in sides)} observations in {runs} period{'s' * (runs != '1')}{each}"


def _seeds(facts: Facts, seed: int | None) -> Iterator[str]:
    if not facts:
        return
    seeds = facts.get("seeds")
    if isinstance(seeds, list):
        yield f"The seeds were taken in turn from {listing(map(str, seeds), most=_MOST_LISTED)}."
    elif seeds:
        yield f"The seeds count up from {seeds['from']}."
    elif facts["simulated"]:
        yield f"Each run's random numbers derive from its number and the study's seed, {seed}."
    if not facts["simulated"]:
        yield "The runs were made elsewhere, so their seeds and fixed parameters are not recorded here."
        yield from ["The scenarios are declared to share their random numbers."] * facts["common_random_numbers"]
    elif len(facts["scenarios"]) > 1:
        shared = facts["common_random_numbers"]
        yield "The scenarios share their random numbers." if shared else "Each scenario has its own random numbers."


def _shared_parameters(facts: Facts) -> dict[str, Any]:
    """Find the parameters that no scenario changes, and that are not drawn."""
    first, *others = [item["parameters"] for item in facts.get("scenarios", ())] or [{}]
    return {
        name: value
        for name, value in first.items()
        if name not in facts.get("uncertain", ()) and all(name in own and own[name] == value for own in others)
    }


def _inputs(facts: Facts) -> Iterator[str]:
    if shared := _shared_parameters(facts):
        yield f"The fixed parameters are {settings(shared)}."
    uncertain = facts.get("uncertain")
    if isinstance(uncertain, dict):
        yield f"These inputs were drawn: {'; '.join(starmap(_drawn, uncertain.items()))}."
    elif uncertain:
        yield f"The uncertain inputs are {joined_with_and(uncertain)}."
    if "vary" in facts:
        yield f"These were changed one at a time: {_changes(facts['vary'])}."


def _drawn(name: str, keys: Facts) -> str:
    if "source" in keys:
        return f'{name} as {keys["value"]} of rows resampled from "{keys["source"]}"'
    shape = {key: value for key, value in keys.items() if key != "distribution"}
    return f"{name} from a {keys['distribution']} distribution with {settings(shape)}"


def _changes(vary: Facts) -> str:
    def change(name: str, levels: Any) -> str:
        if isinstance(levels, dict):
            return f"{name} by {_setting(levels['percent'])}% down and up"
        return f"{name} to {joined_with_and(list(map(_setting, levels)))}"

    is_for_all = isinstance(vary.get("percent"), int | float)
    return change("each number among the parameters", vary) if is_for_all else "; ".join(starmap(change, vary.items()))


def _rows(facts: Facts) -> Iterator[str]:
    """Tell what was done to the rows before any measure was taken."""
    if entities := facts.get("entities"):
        columns = f", with {settings(entities['columns'])}" if "columns" in entities else ""
        yield f"The rows of each {joined_with_and(entities['id'])} were merged into one{columns}."
    if "derive" in facts:
        yield f"These columns were derived: {settings(facts['derive'])}."
    if "where" in facts:
        yield f"Only the rows where {facts['where']} were kept."
    if facts.get("missing") == "drop":
        yield "Rows that lack a number were left out."


def _scenarios(source: str, results: Group, facts: Facts, page: Page) -> Iterator[Table]:
    """Tabulate the scenarios, unless their names and the paragraph say it all."""
    shared, runs = _shared_parameters(facts), _runs_by_scenario(results)
    parameters = {repr(item["scenario"]): item["parameters"] for item in facts.get("scenarios", ())}
    scenarios = {repr(item.scenario): item.scenario for item in results}
    changed = {
        key: {name: value for name, value in parameters.get(key, scenario).items() if name not in shared}
        for key, scenario in scenarios.items()
    }
    if len(scenarios) < 2 or (changed == scenarios and not page.study.labels and len(set(runs.values())) < 2):
        factors: dict[str, dict[Any, None]] = {}
        for name, level in (pair for scenario in scenarios.values() for pair in scenario.items()):
            factors.setdefault(name, {})[level] = None
        rows = [Row([name, listing(map(_setting, own), most=_MOST_LISTED)]) for name, own in factors.items()]
        yield from [Table(f'The factors of "{source}".', ["Factor", "Levels"], "pp", rows)] if rows else []
        return
    shown = page.importance.scenarios(list(scenarios.values()), MOST_PRINTED_ROWS)
    rows = [
        Row([page.naming.scenario(scenario), settings(changed[key]), f"{runs[key]:,}" if key in runs else "none"])
        for key, scenario in scenarios.items()
        if scenario in shown
    ]
    caption = f'The scenarios of "{source}".{shown_of(len(rows), len(scenarios))}'
    yield Table(caption, ["Scenario", "Parameters", "Runs"], "ppr", rows)


def _measures(page: Page) -> Table:
    has_several_sources = len({group[0].source for group in page.groups}) > 1
    rows = []
    for group in page.groups:
        first, headlines = group[0], _headlines(group)
        definition = [first.value, *_qualifiers(recorded(page, "measures", first.name))]
        definition += [f'from "{first.source}"'] * has_several_sources
        horizons = ", ".join(dict.fromkeys(_HORIZONS[found.horizon] for found in headlines))
        rows.append(Row([label_of(first) + unit_of(first), "; ".join(definition), horizons, *_lengths(headlines)]))
    caption = (
        "What each measure is. The last two columns count the observations in an average run: those that an estimate "
        "used, and those that were deleted before it. With groups or windows, they are for one of those."
    )
    return Table(caption, ["Measure", "Definition", "Horizon", "Used", "Deleted"], "pplrr", rows)


def _lengths(headlines: list[Estimate]) -> list[str]:
    counted_runs = [(found, found.runs) for found in headlines if found.runs]
    used = _range(max(1, found.n_used / runs) for found, runs in counted_runs)
    deleted = _range(found.n_deleted / runs for found, runs in counted_runs)
    return [used, deleted if any(found.n_deleted for found in headlines) else "none" * bool(headlines)]


def _qualifiers(facts: Facts) -> Iterator[str]:
    """Put a measure's filter, weights and grouping into words."""
    if "where" in facts:
        yield f"only where {facts['where']}"
    if "weight" in facts:
        yield f"weighted by {facts['weight']}"
    if facts.get("time_weighted"):
        yield "weighted by time"
    if "initial" in facts:
        yield f"{_setting(facts['initial'])} before a run's first row"
    if "after_end" in facts:
        yield f"{'the last value' if facts['after_end'] == 'last' else _setting(facts['after_end'])} after a run ends"
    if "by" in facts:
        yield f"by {joined_with_and(facts['by'])}"
    if window := facts.get("window"):
        repeat = f", which repeat after {_setting(window['period'])}" if "period" in window else ""
        yield f"in windows of {_setting(window['width'])}{repeat}"
    for name, levels in facts.get("sweep", {}).items():
        listed = listing(map(_setting, levels), most=_MOST_LISTED) if isinstance(levels, list) else _setting(levels)
        yield f"for {name} = {listed}"
