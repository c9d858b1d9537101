"""The game of Cinderella and her stepmother, bounded. Size: the number of rounds.

Five empty buckets stand in a circle. In each round the stepmother shares one unit of water among
them, and then Cinderella empties two neighbours. The sentence says that Cinderella can keep
every bucket within its capacity for all the rounds.
"""

from collections.abc import Iterator
from fractions import Fraction

from families.notation import binders, call, number

BUCKETS = range(5)
CAPACITIES = (Fraction(3), Fraction(2), Fraction(9, 5), Fraction(3, 2), Fraction(7, 5))


def status(rounds: int, capacity: Fraction) -> str:
    """The answer, where it is known without a solver."""
    # Two halves in buckets that are not neighbours leave a half to pour a whole unit onto.
    if capacity < (1 if rounds == 1 else Fraction(3, 2)):
        return "unsat"
    # Emptying the fullest bucket leaves at most a half; a capacity of 2 is known to last for ever.
    return "sat" if rounds <= 2 or capacity >= 2 else "unknown"


def emptying(first: int, before: list[str], after: list[str]) -> str:
    emptied = (first, (first + 1) % len(BUCKETS))
    return call("and", (f"(= {after[i]} {0 if i in emptied else before[i]})" for i in BUCKETS))


def game(rounds: int, capacity: Fraction) -> Iterator[str]:
    yield "(set-logic LRA)"
    yield f"(set-info :status {status(rounds, capacity)})"
    yield "(assert"
    levels = ["0" for _ in BUCKETS]
    for turn in range(rounds):
        poured = [f"pour{turn}_{i}" for i in BUCKETS]
        filled = [f"(+ {levels[i]} {poured[i]})" for i in BUCKETS]
        levels = [f"level{turn}_{i}" for i in BUCKETS]
        legal = [*(f"(>= {amount} 0)" for amount in poured), f"(= {call('+', poured)} 1)"]
        yield f" (forall {binders(poured)} (=> {call('and', legal)}"
        yield f" (exists {binders(levels)} (and"
        yield from (f"  (<= {level} {number(capacity)})" for level in filled)
        yield "  " + call("or", (emptying(first, filled, levels) for first in BUCKETS))
    yield "))))" * rounds + ")"
    yield "(check-sat)"


def script(size: int, seed: int) -> Iterator[str]:
    """The game has no chance in it, so the seed picks the capacity."""
    return game(size, CAPACITIES[seed % len(CAPACITIES)])
