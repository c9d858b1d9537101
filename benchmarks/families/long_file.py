"""A long, easy file, which tests reading and set-up. Size: the number of constants."""

from collections.abc import Iterator, Sequence
from random import Random

from families.notation import number


def hidden_solution(random: Random, size: int) -> list[int]:
    return [random.randint(0, 100) for _ in range(size)]


def context(random: Random, solution: Sequence[int]) -> Iterator[str]:
    """Bounds and differences that hold at `solution`, each bound within 20 of it."""
    for index in range(len(solution)):
        yield f"(declare-const x{index} Real)"
    for index, value in enumerate(solution):
        low, high = value - random.randint(1, 20), value + random.randint(1, 20)
        yield f"(assert (<= {number(low)} x{index} {high}))"
        if index:
            other = random.randrange(index)
            gap = value - solution[other] + random.randint(1, 20)
            yield f"(assert (<= (- x{index} x{other}) {number(gap)}))"


def script(size: int, seed: int) -> Iterator[str]:
    random = Random(seed)
    yield "(set-logic LRA)"
    yield "(set-info :status sat)"
    yield from context(random, hidden_solution(random, size))
    yield "(check-sat)"
