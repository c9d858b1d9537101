"""The largest amount that two kinds of coin cannot pay. Size: the number of pairs of coins."""

from collections.abc import Iterator
from math import gcd
from random import Random


def payable(amount: str, coins: tuple[int, int]) -> str:
    total = f"(+ (* {coins[0]} i) (* {coins[1]} j))"
    return f"(exists ((i Int) (j Int)) (and (>= i 0) (>= j 0) (= {total} {amount})))"


def coprime_pair(random: Random, largest: int) -> tuple[int, int]:
    while True:
        first, second = random.sample(range(2, largest + 1), 2)
        if gcd(first, second) == 1:
            return first, second


def script(size: int, seed: int) -> Iterator[str]:
    """For coprime a and b the amount is ab - a - b. An odd seed asks for a larger sum of them."""
    random = Random(seed)
    total = seed % 2
    yield "(set-logic LIA)"
    yield f"(set-info :status {'unsat' if seed % 2 else 'sat'})"
    for index in range(size):
        name, coins = f"gap{index}", coprime_pair(random, 4 + size)
        total += coins[0] * coins[1] - sum(coins)
        yield f"(declare-const {name} Int)"
        yield f"(assert (not {payable(name, coins)}))"
        yield f"(assert (forall ((n Int)) (=> (> n {name}) {payable('n', coins)})))"
    yield f"(assert (>= (+ 0 {' '.join(f'gap{index}' for index in range(size))}) {total}))"
    yield "(check-sat)"
