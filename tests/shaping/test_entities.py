"""Event logs and records of several visits, against pandas and against queueing theory."""

import re

import ciw
import pandas as pd
import pytest
import yaml
from support import clinic, codes, interval

from workbench import DataError, analyse, estimate, run

VISITS = clinic(runs=12).assign(patient=lambda rows: rows.groupby("run").cumcount())
EVENTS = VISITS.melt(["run", "patient", "kind"], ["arrival", "start", "end"], "event", "time").sample(
    frac=1, random_state=1
)
DAYS = {"replication": "run", "horizon": "terminating"}
KEYS = DAYS | {"time": "time", "entities": {"id": "patient", "event": "event"}}


def test_an_event_log_gives_what_its_visits_do():
    from_log = analyse(
        EVENTS.assign(kind=EVENTS.kind.where(EVENTS.event == "end")), "start - arrival", by="kind", **KEYS
    )
    for ours, theirs in zip(from_log.analyses, analyse(VISITS, "wait", by="kind", **DAYS).analyses, strict=True):
        assert interval(ours.headline) == pytest.approx(interval(theirs.headline))
        assert ours.headline.reliable


def test_timestamps_keep_their_clock():
    stamped = EVENTS.assign(time=pd.Timestamp("2025-03-01 08:00") + pd.to_timedelta(EVENTS.time, unit="min"))
    study = analyse(stamped, "sum(active(arrival, start))", window={"width": 3600}, **KEYS)
    assert study.analyses[0].group == {"window": 8 * 3600}
    total = sum(item.headline.estimate for item in study.analyses)
    assert total == pytest.approx(60 * VISITS.wait.sum() / 12, rel=1e-6)


def test_unfinished_entities_are_named_and_then_a_warning_that_a_cohort_clears():
    cut = EVENTS[(EVENTS.time < 300) & ~((EVENTS.event != "arrival") & (EVENTS.time > 250))]
    with pytest.raises(DataError, match=r'the entity \d+ has no event "start".*unfinished'):
        estimate(cut, value="start - arrival", **KEYS)
    for keys in ({"missing": "drop"}, {"where": "not is_missing(start)"}):
        assert "lost_rows" in codes(estimate(cut, value="start - arrival", **KEYS, **keys), "warning")
    cohort = estimate(cut, value="start - arrival", where="arrival < 180", **KEYS)
    assert (cohort.estimate, cohort.reliable) == (pytest.approx(VISITS.wait[VISITS.arrival < 180].mean()), True)


def test_ids_that_repeat_for_want_of_runs_are_a_warning():
    keys = {"time": "time", "entities": KEYS["entities"]}
    assert "repeated_event" in codes(estimate(EVENTS, value="start - arrival", **keys), "warning")
    assert "repeated_event" not in codes(estimate(EVENTS, value="start - arrival", **KEYS))


def test_columns_are_aggregates_in_order_of_time():
    columns = {"stay": "last(time) - first(time)", "final": "last(event)", "steps": 'count(event != "end")'}
    keys = KEYS | {"entities": {"id": "patient", "columns": columns}}
    result = estimate(EVENTS, value='stay * steps * (final == "end")', **keys)
    assert result.estimate == pytest.approx(2 * (VISITS.end - VISITS.arrival).mean())
    with pytest.raises(DataError, match='"event" differs between the rows of an entity'):
        estimate(EVENTS, value='event == "end"', **keys)


def test_an_entity_that_lacks_some_values_is_a_warning_until_that_is_confirmed():
    gappy = EVENTS.assign(left=EVENTS.time.mask((EVENTS.event == "end") & (EVENTS.time > 280)))
    for text, warned in (("max(left)", True), ("max(left, where=not is_missing(left))", False)):
        result = estimate(gappy, value="x - time", **KEYS | {"entities": {"id": "patient", "columns": {"x": text}}})
        assert ("partial_entities" in codes(result, "warning")) == warned


def test_a_jackson_network_from_its_records_alone():
    """Arrivals at rate 1 go to node 1, then half of them to node 2. Both are M/M/1 queues at load 0.5."""
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(1), None],
        service_distributions=[ciw.dists.Exponential(2), ciw.dists.Exponential(1)],
        routing=[[0.0, 0.5], [0.0, 0.0]],
        number_of_servers=[1, 1],
    )
    frames = []
    for seed in range(20):
        ciw.seed(seed)
        simulation = ciw.Simulation(network)
        simulation.simulate_until_max_time(700)
        frames.append(pd.DataFrame(simulation.get_all_records()).assign(run=seed))
    records = pd.concat(frames).query("arrival_date < 650")
    keys = {"replication": "run", "time": "arrival_date", "since": 0, "until": 600, "horizon": "steady_state"}
    keys |= {"method": [{"warmup": {"time": 50}}, "auto"], "confidence": 0.999}
    trips = {"id": "id_number", "columns": {"entered": "min(arrival_date)", "left": "max(exit_date)"}}
    for value, own, truths in [
        ("waiting_time", {"by": "node"}, [0.5, 1]),
        ("active(service_start_date, service_end_date)", {"by": "node"}, [0.5, 0.5]),
        ("left - entered", {"entities": trips, "where": "entered < 600"}, [2]),
        ("active(entered, left)", {"entities": trips}, [2]),  # Little's law, with one arrival in a unit of time
    ]:
        for item, truth in zip(analyse(records, value, **keys, **own).analyses, truths, strict=True):
            assert item.headline.lower < truth < item.headline.upper
            assert item.headline.estimate == pytest.approx(truth, rel=0.15)


def test_every_recipe_in_the_manual_runs(root, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    visits = clinic(runs=12, minutes=600).assign(
        type=lambda rows: rows.kind.replace("b", "trauma"), id=lambda rows: rows.index
    )
    visits.drop(columns="wait").to_csv("visits.csv", index=False)
    events = visits.rename(columns={"id": "patient", "start": "treatment_begins", "end": "depart"})
    events.melt(["run", "patient"], ["arrival", "treatment_begins", "depart"], "event", "time").to_csv(
        "events.csv", index=False
    )
    visits.assign(id=visits.id // 2, arrival_date=visits.arrival, exit_date=visits.end).to_csv(
        "records.csv", index=False
    )
    visits.assign(time=visits.arrival, resource=visits.kind, server=visits.wait > 0, capacity=2).to_csv(
        "states.csv", index=False
    )
    visits.assign(day=visits.arrival // 60, age_group=visits.kind.replace("b", "65+"), ill=1).to_csv(
        "ages.csv", index=False
    )
    sections = (root / "docs/measures.md").read_text(encoding="utf-8").split("## The rules")[0].split("```yaml\n")[1:]
    assert len(sections) == 5
    for section in sections:
        spec = yaml.safe_load(section.split("```")[0])
        recipes = re.findall(r"^\| (.*) \| `(\{.*\})` \|$", section, re.MULTILINE)
        analyses = {
            question: {"source": next(iter(spec["sources"]))} | yaml.safe_load(line) for question, line in recipes
        }
        study = run({"version": 1, "crosscheck": "off", "analyses": analyses} | spec)
        assert [(item.name, item.error) for item in study.analyses if item.error] == []
