"""Waiting for other processes without fixed sleeps."""

import time

import psutil


def eventually(condition, seconds=60):
    """The first true value of `condition()`. The limit is only there to end a test that has failed."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.02)
    return value


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def pid_in(marker):
    """The id of the process that `tests.core.pool.chores.spin` runs in, once it does."""
    eventually(marker.exists)
    return int(marker.read_text())
