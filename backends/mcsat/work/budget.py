"""The cheap call that every long loop makes, so that limits are polled often enough."""

from __future__ import annotations

from mcsat.hints import Callable, Final
from mcsat.work.limits import Limits, OverQuota, Paused

STEPS_PER_POLL: Final = 2000
_CHEAP_BITS: Final = 4096  # A product with a factor that is no longer than this takes linear time.


class Budget:
    """Counts steps of about a microsecond, and polls `limits` once in `STEPS_PER_POLL`."""

    def __init__(self) -> None:
        self.limits = Limits()
        # Methods that take turns are timed in steps, so that equal runs give equal answers.
        self._quota = 0  # Unless this is 0, `OverQuota` is raised soon after `spent` passes it.
        self.pause = 0  # Unless this is 0, an engine raises `Paused` soon after `spent` passes it.
        self._last_step = 0  # Unless this is 0, the work is given up soon after so many steps.
        self._spent = 0  # So many steps had been spent at the last poll.
        self._steps_left = STEPS_PER_POLL

    def spend(self, steps: int) -> None:
        self._steps_left -= steps
        if self._steps_left < 0:
            self._poll()

    def pay_for_product(self, bits: int, other_bits: int, has_fractions: bool) -> None:
        """Spend, before two numbers of these lengths are multiplied, what that will take.

        Repeated squaring soon reaches products that take hours, and nothing can interrupt one. So
        one that cannot end in time is not begun.
        """
        shorter, longer = min(bits, other_bits), max(bits, other_bits)
        if shorter > _CHEAP_BITS:
            # Python multiplies by Karatsuba's method, but its gcd takes quadratic time.
            per_bit = shorter / 200_000 if has_fractions else float(shorter) ** 0.585 / 40_000
            steps = int(longer * per_bit)
            self.spend(steps)
            self.limits.require_time(steps / 1e6)

    def spent(self) -> int:
        return self._spent + STEPS_PER_POLL - self._steps_left

    def limit_steps(self, steps: int) -> None:
        """Give up after about so many steps from now, or never if that is 0."""
        self._last_step = self.spent() + steps if steps else 0

    def within(self, steps: int, work: Callable[[], None]) -> bool:
        """Do `work`, and return True; or abandon it after about so many steps, unless that is 0."""
        outer, own = self._quota, self.spent() + steps
        if steps and (not outer or own < outer):
            self._quota = own
        try:
            work()
        except OverQuota:
            if 0 < outer < self._spent:
                raise
            return False
        finally:
            self._quota = outer
        return True

    def pausing(self, steps: int, work: Callable[[], None]) -> None:
        """Do `work`, unless an engine pauses it after about so many steps, which loses nothing."""
        outer, self.pause = self.pause, self.spent() + steps
        try:
            work()
        except Paused:
            pass
        finally:
            self.pause = outer

    def uncounted(self, work: Callable[[], None]) -> None:
        """Do `work` as if it took no steps. Only the limits of time and memory can stop it."""
        saved = self._spent, self._steps_left, self._quota, self._last_step
        self._quota = self._last_step = 0
        try:
            work()
        finally:
            self._spent, self._steps_left, self._quota, self._last_step = saved

    def _poll(self) -> None:
        self._spent, self._steps_left = self.spent(), STEPS_PER_POLL
        self.limits.poll()
        if 0 < self._quota < self._spent:
            # A large step is paid for beforehand. It will not be taken now, so it costs nothing.
            self._spent = min(self._spent, self._quota + STEPS_PER_POLL)
            raise OverQuota
        if 0 < self._last_step < self._spent:
            raise self.limits.stop("resourceout")
