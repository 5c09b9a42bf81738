"""What the report does behind its front page when there is more than a page can hold, or much to doubt."""

from dataclasses import replace

import numpy as np

import workbench
from workbench.presentation.blocks import Row, Table, unfolded
from workbench.presentation.page import Page
from workbench.report.evidence import crosschecks
from workbench.report.figures.panels import lone_figure
from workbench.report.measures import scenarios_table
from workbench.report.view import build_report
from workbench.results.crosschecks import Crosscheck
from workbench.results.plots import Layer, Plot

KEYS = {"replication": "run", "horizon": "terminating", "crosscheck": "off"}
PAGE_INCHES = 0.92 * 257 / 25.4


def test_a_long_table_is_printed_and_a_cut_keeps_the_missed_target():
    waits = np.tile([1.0, 1.1, 1.2, 1.3, 1.5], 64) + np.repeat(np.arange(64) == 62, 5) * 20
    data = {"store": np.repeat(np.arange(64), 5), "run": np.tile(np.arange(5), 64), "wait": waits}
    page = Page.of(workbench.analyse(data, "wait", scenario="store", target={"at_most": 12}, **KEYS))
    (printed,) = unfolded([scenarios_table(page.groups[0], page)], printed_only=True)
    assert len(printed.rows) == 64
    table = Table("", ["Store"], "l", page.for_print([(item, Row([page.name(item)])) for item in page.groups[0]], 3))
    (printed,), (on_screen,) = unfolded([table], printed_only=True), unfolded([table])
    assert ["store = 62"] in [row.cells for row in printed.rows]
    assert "Of 64 rows, the 3 that matter most" in printed.caption
    assert len(on_screen.rows) == 64


def test_a_figure_with_the_most_rows_fits_a_page_without_shrinking():
    places = tuple(range(60))
    layers = tuple(Layer("ranges", places, places, places, places, f"plan {series}", series) for series in range(3))
    plot = Plot("Stores", "Wait", "Store", "", layers, rows=tuple(f"store {place}" for place in places))
    assert lone_figure(plot).get_figheight() <= PAGE_INCHES


def test_a_figure_names_the_part_that_is_not_reliable():
    values = np.random.default_rng(1).normal(5, 1, (2, 2, 25))
    values[1, 0] = 0
    staff, rooms, run = np.indices(values.shape).reshape(3, -1)
    source = {"data": {"staff": staff, "rooms": rooms, "run": run, "x": values.ravel()}, "scenario": ["staff", "rooms"]}
    spec = {
        "version": 1,
        "crosscheck": "off",
        "sources": {"s": source | {"replication": "run", "horizon": "terminating"}},
        "analyses": {"x": {"source": "s", "value": "x"}},
        "figures": {"x": {"kind": "interval", "analyses": ["x"], "x": "rooms"}},
    }
    sound, doubted = (layer.label for layer in workbench.run(spec).figures["x"].layers)
    assert "reliable" not in sound
    assert doubted.endswith(("(not reliable for rooms = 0)", "(not reliable for 0 rooms)"))


def test_only_checks_that_agree_are_said_to_confirm_anything():
    study = workbench.analyse({"run": np.arange(5), "x": np.arange(5.0)}, "x", **KEYS)

    def opening(*statuses):
        (result,) = study.analyses
        estimate = replace(result.headline, crosschecks=tuple(Crosscheck("R", status) for status in statuses))
        return next(crosschecks(Page.of(replace(study, analyses=(replace(result, estimates=(estimate,)),))))).text

    assert "That shows" in opening("agrees")
    assert "That shows" not in opening("agrees", "failed")
    assert "not confirmed" in opening("agrees", "failed")


def test_a_queue_that_may_have_no_steady_state_gets_no_forecast():
    waits = np.maximum(np.random.default_rng(1).normal(0.1, 1, 1500).cumsum(), 0)
    keys = {"horizon": "steady_state", "crosscheck": "off"}
    (result,) = workbench.analyse({"wait": waits}, "wait", target={"at_most": 10}, **keys).analyses
    assert "no_steady_state" in [finding.code for finding in result.headline.findings]
    assert (result.target.verdict, result.target.effort_factor) == ("undecided", None)
    assert "would likely decide" not in result.target.message


def test_of_many_groups_the_pdf_has_the_comparisons_that_matter_and_the_screen_has_all():
    plan, store, run = np.indices((2, 15, 5)).reshape(3, -1)
    data = {"plan": plan, "store": store, "run": run, "wait": run % 3 + 9.0 * plan * (store == 14)}
    study = workbench.analyse(data, "wait", scenario="plan", by="store", compare={"baseline": 0}, **KEYS)
    report = build_report(study)
    on_screen, printed = (
        [block.caption for block in blocks if block.kind == "table" and block.key.endswith("contrasts")]
        for blocks in (report.blocks, report.printed)
    )
    assert (len(on_screen), len(printed)) == (15, 12)
    assert any("store = 14" in caption for caption in printed)
