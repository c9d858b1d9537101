"""Deadlines and cancellation.

This module is never compiled. Compiled loops see neither signals nor other threads; entering
`Limits.poll`, an interpreted function, lets Python deliver Ctrl-C and switch threads.
"""

from time import monotonic


class GaveUp(Exception):  # noqa: N818 - an outcome, not a fault
    """The work was abandoned. `reason` says why, such as "timeout" or "interrupted"."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason


class Limits:
    """When to stop. Another thread may set `interrupted`."""

    def __init__(self) -> None:
        self.deadline: float | None = None
        self.interrupted = False

    def set_timeout(self, seconds: float | None) -> None:
        """Stop `seconds` from now, or never."""
        self.deadline = None if seconds is None else monotonic() + seconds

    def poll(self) -> None:
        """Raise `GaveUp` if a limit has been reached."""
        if self.interrupted:
            raise GaveUp("interrupted")
        if self.deadline is not None and monotonic() >= self.deadline:
            raise GaveUp("timeout")
