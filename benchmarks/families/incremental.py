"""One big context, then many small quantified queries. Size: the number of queries.

The context grows with the size too, so a solver that revisits all of it for each query takes
quadratic time.
"""

from collections.abc import Iterator
from random import Random

from families.long_file import context, hidden_solution
from families.notation import number

CONSTANTS_PER_QUERY = 2


def script(size: int, seed: int) -> Iterator[str]:
    random = Random(seed)
    solution = hidden_solution(random, CONSTANTS_PER_QUERY * size)
    yield "(set-logic LRA)"
    yield from context(random, solution)
    for _ in range(size):
        first, second = random.sample(range(len(solution)), 2)
        # The hidden solution has this slack, and the bounds let the sum fall by 40 at most.
        status, slack = random.choice((("sat", 1), ("unsat", -41)))
        limit = number(solution[first] + solution[second] + slack)
        yield "(push 1)"
        yield f"(assert (forall ((y Real)) (=> (<= y x{first}) (< (+ y x{second}) {limit}))))"
        yield f"(set-info :status {status})"
        yield "(check-sat)"
        yield "(pop 1)"
