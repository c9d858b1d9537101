"""The scheduler, with entrants that only spend steps."""

import pytest

from mcsat.work.budget import Budget
from mcsat.work.limits import INTERNAL_ERROR, GaveUp
from mcsat.work.scheduler import Entrant, Race
from mcsat.work.throttle import Throttle

TURN = 1000


class Worker(Entrant):
    """It answers after `needs` turns, of `length` steps each, unless `ending` ends it then."""

    def __init__(self, budget, share=1.0, delay=0, needs=10**9, length=TURN, ending=None):
        super().__init__(share, delay)
        self.budget, self.needs, self.length, self.ending = budget, needs, length, ending
        self.turns = self.abandoned = 0
        self.first_turn = self.had_to_yield = None
        self.is_steady = False

    def take_turn(self, must_yield):
        if self.first_turn is None:
            self.first_turn = self.budget.spent()
        self.had_to_yield = must_yield
        for _ in range(self.length // 100):
            self.budget.spend(100)
        self.turns += 1
        return self.turns == self.needs and (self.ending is None or self.ending(self))

    def may_be_abandoned(self):
        return not self.is_steady

    def abandon(self):
        self.abandoned += 1


def exhaust(worker):
    worker.is_exhausted = True
    return False


def stall(worker):
    worker.has_stalled = True
    return False


def give_up(reason):
    def ending(_):
        raise GaveUp(reason)

    return ending


@pytest.fixture
def budget():
    return Budget()


def test_time_is_divided_by_the_shares(budget):
    workers = [Worker(budget, 1.0, needs=600), Worker(budget, 1 / 2), Worker(budget, 1 / 6)]
    assert Race(budget, 10 * TURN).run(workers) is workers[0]
    assert [each.turns for each in workers] == pytest.approx([600, 300, 100], abs=1)


def test_a_delay_is_measured_at_a_share_of_one(budget):
    first, late = Worker(budget, 1 / 2), Worker(budget, delay=40 * TURN, needs=1)
    assert Race(budget, 10 * TURN).run([first, late]) is late
    assert late.first_turn == pytest.approx(20 * TURN, abs=TURN)


def test_an_endless_turn_starves_nobody(budget):
    endless, other = Worker(budget, length=10**15), Worker(budget, needs=200)
    assert Race(budget, TURN).run([endless, other]) is other
    assert endless.abandoned > 1 and budget.spent() < 7 * 200 * TURN


def test_a_long_turn_is_finished_in_the_end(budget):
    long, other = Worker(budget, needs=1, length=500 * TURN), Worker(budget)
    assert Race(budget, TURN).run([long, other]) is long
    assert long.abandoned > 1 and budget.spent() < 4 * 500 * TURN


def test_a_steady_or_lone_entrant_is_never_abandoned(budget):
    steady, lone = (Worker(budget, needs=1, length=500 * TURN) for _ in range(2))
    steady.is_steady = True
    assert Race(budget, TURN).run([steady, Worker(budget)]) is steady
    assert Race(budget, TURN).run([Worker(budget, needs=1, ending=exhaust), lone]) is lone
    assert (steady.abandoned, steady.had_to_yield) == (0, True)
    assert (lone.abandoned, lone.had_to_yield) == (0, False)


def test_the_others_go_on_when_one_gives_up(budget):
    second = Worker(budget, needs=5, ending=give_up("second"))
    first = Worker(budget, needs=2, ending=give_up("first"))
    last, race = Worker(budget, needs=9, ending=exhaust), Race(budget, 10 * TURN)
    assert race.run([second, first, last]) is None
    assert (race.failure.reason, second.failure.reason, last.turns) == ("first", "second", 9)
    assert first.abandoned == second.abandoned == 1


def test_a_bug_or_a_limit_ends_the_race(budget):
    with pytest.raises(GaveUp, match=INTERNAL_ERROR):
        faulty = Worker(budget, needs=1, ending=give_up(INTERNAL_ERROR))
        Race(budget, 10 * TURN).run([faulty, Worker(budget, needs=3)])
    budget.limits.interrupted = True
    with pytest.raises(GaveUp, match="interrupted"):
        Race(budget, 10 * TURN).run([Worker(budget), Worker(budget)])


@pytest.mark.parametrize("length", [TURN, 10**15])
def test_after_a_stall_the_race_lasts_as_long_again_plus_the_grace(budget, length):
    stalling = Worker(budget, needs=50, ending=stall)
    other = Worker(budget, delay=60 * TURN, length=length)
    assert Race(budget, 10 * TURN, grace=30 * TURN).run([stalling, other]) is None
    assert other.first_turn is not None
    assert budget.spent() == pytest.approx(130 * TURN, abs=5 * TURN)


def test_an_outer_quota_is_not_taken_for_an_entrants_own(budget):
    workers = [Worker(budget), Worker(budget)]
    assert not budget.within(20 * TURN, lambda: Race(budget, 10 * TURN).run(workers))
    assert [each.abandoned for each in workers] == [0, 0]


def test_throttled_work_keeps_to_a_fifth_of_the_steps():
    budget, side = Budget(), 0
    throttle = Throttle(budget, delay=500)
    assert not throttle.is_due()
    for turn in range(10_000):
        budget.spend(100)
        if throttle.is_due():
            start = budget.spent()
            budget.spend(300 + turn % 2000)
            side += budget.spent() - start
            throttle.charge(start)
    assert 0.18 < side / budget.spent() < 0.21


def test_the_quotas_of_failed_attempts_grow_until_one_ends():
    budget, outcomes = Budget(), []
    throttle = Throttle(budget)

    def work():
        for _ in range(3000):
            budget.spend(1000)

    while True not in outcomes:
        budget.spend(1000)
        if throttle.is_due():
            start = budget.spent()
            outcomes.append(throttle.attempt(work))
            throttle.charge(start)
    assert 3 < len(outcomes) < 8
