"""Numbers and names keep their meaning when they are put into a sentence."""

import numpy as np
import pytest
from support import rng

import workbench
from workbench.questions.increments.report import ratio_texts
from workbench.results.choices import Bounds
from workbench.results.naming import within_sentence


def test_a_vague_model_does_not_round_away_what_was_observed():
    drawn = rng().normal(size=200)
    source = {"data": {"x": drawn, "y": 100 * np.exp(drawn)}, "replication": {"per": "row"}, "uncertain": ["x"]}
    analysis = {"source": "s", "value": "y", "observed": {"mean": 0.1, "std_error": 0.01, "margin": 0.5}}
    found = workbench.run({"version": 1, "crosscheck": "off", "sources": {"s": source}, "analyses": {"y": analysis}})
    assert "against 0.100," in found.analyses[0].validation.message


def test_a_lopsided_ratio_is_rounded_by_its_shorter_arm():
    assert ratio_texts(Bounds(78.4, 70, 25.5, 389.2)) == ("78", "26 to 389")


@pytest.mark.parametrize(("given", "shown"), [("W*q-cost", "W*q-cost"), ("Follow-up time", "follow-up time")])
def test_an_expression_keeps_its_capitals(given, shown):
    assert within_sentence(given) == shown
