"""Warnings stay quiet on sound studies, and their advice leads to a reliable, right answer."""

import re

import numpy as np
from support import assert_covers, assert_rate_at_least, codes, rng

from workbench import estimate

ROWS = {"replication": {"per": "row"}}


def message_of(result, code):
    return next(finding.message for finding in result.findings if finding.code == code)


def times_as_much(result, code):
    return int(re.search(r"(\d+) times as", message_of(result, code))[1])


def bad_days(generator, count, share):
    return (generator.random(count) < share) * generator.geometric(0.2, count)


def test_events_on_a_quarter_of_thirty_days_are_enough():
    results = [estimate(bad_days(rng(trial), 30, 0.25), **ROWS) for trial in range(200)]
    assert_rate_at_least((result.reliable for result in results), 0.85)
    assert_covers(results, 1.25)


def test_four_eventful_days_are_too_few_and_the_advice_cures_that():
    first = estimate(np.r_[np.zeros(26), 2, 3, 5, 9], **ROWS)
    assert "few_events" in codes(first, "warning")
    count = 30 * times_as_much(first, "few_events")
    results = [estimate(bad_days(rng(trial), count, 4 / 30), **ROWS) for trial in range(100)]
    assert_rate_at_least((result.reliable for result in results), 0.95)
    assert_covers(results, 5 * 4 / 30)
