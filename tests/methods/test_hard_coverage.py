from support import assert_covers, rng, waits

from workbench import estimate


def test_auto_covers_a_busy_queue_on_a_run_that_has_missed_its_peaks():
    """Here `auto` needs both its long batches and its allowance for unseen skew.

    Each is worth only two to four points of coverage, so it takes thousands of trials to miss one. Flagged trials
    count, as they do in docs/auto.md.
    """
    assert_covers((estimate(waits(rng(trial), 4000, 0.9)) for trial in range(2500)), 9, 0.94)
