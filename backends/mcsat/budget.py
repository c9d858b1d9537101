"""The cheap call that every long loop makes, so that limits are polled often enough."""

from __future__ import annotations

from mcsat.hints import Final
from mcsat.limits import Limits

STEPS_PER_POLL: Final = 2000


class Budget:
    """Counts steps of about a microsecond, and polls `limits` once in `STEPS_PER_POLL`."""

    def __init__(self) -> None:
        self.limits = Limits()
        self._steps_left = STEPS_PER_POLL

    def spend(self, steps: int) -> None:
        self._steps_left -= steps
        if self._steps_left < 0:
            self._steps_left = STEPS_PER_POLL
            self.limits.poll()
