"""The one rule for when work must be stopped from outside, against a clock that the test sets."""

import os

import pytest

from qsma.batch import supervisor

BUSY = [os.getpid()]


@pytest.fixture
def overrun(monkeypatch):
    watcher = supervisor.Supervisor(patience=1)

    def at(now, deadline=None, memory=None, busy=BUSY):
        monkeypatch.setattr(supervisor, "monotonic", lambda: now)
        return watcher.overrun(deadline, memory, busy)

    return at


def test_work_gets_time_to_stop_by_itself(overrun):
    assert [overrun(now, deadline=10) for now in (9, 10, 10.9, 11)] == [None, None, None, "timeout"]


def test_the_patience_runs_from_when_lateness_is_first_seen(overrun):
    assert [overrun(now, deadline=10) for now in (50, 50.5, 51)] == [None, None, "timeout"]


def test_a_new_deadline_starts_the_patience_again(overrun):
    assert [overrun(10, 10), overrun(11, 10.5), overrun(12, 10.5)] == [None, None, "timeout"]


def test_waiting_for_input_or_output_breaks_no_limit(overrun):
    assert [overrun(now, 10, 1, busy=[]) for now in (10, 20)] == [None, None]
    assert [overrun(now, 10) for now in (30, 31)] == [None, "timeout"]


def test_memory_must_stay_too_large(overrun):
    steps = [(0, 1), (0.9, 1 << 50), (1, 1), (1.9, 1), (2, 1)]
    assert [overrun(now, memory=limit) for now, limit in steps] == [None] * 4 + ["memout"]
