"""Waiting by polling."""

import time
from collections.abc import Callable
from typing import TypeVar

# Generous, because only a failing run waits this long and a busy machine must not fail one.
DEADLINE_SECONDS = 60.0
LONGEST_PAUSE_SECONDS = 0.05

Value = TypeVar("Value")


def wait_until(
    probe: Callable[[], Value | None], what: str = "a condition", seconds: float = DEADLINE_SECONDS
) -> Value:
    """Returns the first true value of `probe`."""
    deadline = time.monotonic() + seconds
    pause = 0.002
    while not (value := probe()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {seconds:g} s for {what}")
        time.sleep(pause)
        pause = min(pause * 1.5, LONGEST_PAUSE_SECONDS)
    return value
