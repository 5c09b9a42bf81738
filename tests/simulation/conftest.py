"""Ways to wait for an event instead of for a length of time, so that the speed of the machine does not matter."""

import time

import pytest

from workbench.workers import Worker

PATIENCE_SECONDS = 90  # reached only by a test that fails


@pytest.fixture
def wait_until():
    def wait(condition):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.005)

    return wait


@pytest.fixture
def timeout_counts_from_hang(monkeypatch, tmp_path, wait_until):
    """Start the clock of a `timeout` when the model makes the folder `hanging`, so that sound work never exceeds it."""
    sign, reply = tmp_path / "hanging", Worker._reply

    def patient_reply(worker, timeout):
        wait_until(lambda: sign.exists() or not worker._replies.empty())
        if sign.exists():
            sign.rmdir()
        return reply(worker, timeout)

    monkeypatch.setattr(Worker, "_reply", patient_reply)
