"""One terminating run has values, but no interval."""

import json
import math

import numpy as np
import pytest
from support import codes, rng

import workbench
from workbench.numerics.sample import Sample

ILL = rng().poisson(9, 20)
ONE_RUN = {"day": np.arange(20), "ill": ILL}
KEYS = {"time": "day", "horizon": "terminating"}


@pytest.mark.parametrize(
    ("value", "keys", "expected"),
    [
        ("ill", {}, [ILL.mean()]),
        ("ill", {"time_weighted": True}, [ILL[:-1].mean()]),
        ("max(ill)", {}, [ILL.max()]),
        ("ill", {"window": {"width": 5}}, ILL.reshape(4, 5).mean(axis=1)),
        ("ill", {"window": {"width": 1}, "horizon": None}, ILL),
    ],
)
def test_each_value_is_given_and_is_not_reliable(value, keys, expected):
    found = [item.headline for item in workbench.analyse(ONE_RUN, value, **KEYS | keys).analyses]
    assert [item.estimate for item in found] == pytest.approx(list(expected))
    for item in found:
        assert (item.lower, item.upper, item.reliable) == (-math.inf, math.inf, False)
        assert codes(item, "warning") == {"one_run"}


def test_it_is_stored_and_decides_nothing(tmp_path):
    source = {"data": {"plan": np.repeat(["a", "b"], 10), **ONE_RUN}, "scenario": "plan", **KEYS}
    analysis = {"source": "s", "value": "ill", "target": {"at_most": 1000}, "compare": True}
    spec = {"version": 1, "crosscheck": "off", "sources": {"s": source}, "analyses": {"ill": analysis}}
    study = workbench.run(spec, tmp_path)
    assert {item.target.verdict for item in study.analyses} == {"undecided"}
    assert not study.comparisons[0].contrasts
    (stored,) = json.loads((tmp_path / "results.json").read_text())["analyses"][0]["estimates"]
    assert (stored["estimate"], stored["lower"], stored["upper"]) == (pytest.approx(ILL[:10].mean()), None, None)


def test_r_derives_the_value_and_sees_a_planted_error(lent_r, monkeypatch):
    def statuses():
        study = workbench.analyse(ONE_RUN, "ill", time_weighted=True, crosscheck="auto", **KEYS)
        return {check.status for check in study.analyses[0].headline.crosschecks}

    assert statuses() == {"agrees"}
    monkeypatch.setattr(Sample, "pooled_mean", lambda sample: float(sample.values.mean()) + 1)
    assert "disagrees" in statuses()
