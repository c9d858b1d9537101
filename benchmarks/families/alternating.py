"""Random LRA sentences with the prefix exists-forall-exists-forall. Size: the number of atoms."""

from collections.abc import Iterator, Sequence
from random import Random

from families.notation import binders, call, number

PREFIX = ("exists", "forall", "exists", "forall")
BLOCK_WIDTH = 2
COEFFICIENTS = (-5, -4, -3, -2, -1, 1, 2, 3, 4, 5)


def atom(random: Random, variables: Sequence[str]) -> str:
    chosen = random.sample(variables, random.randint(2, 3))
    terms = [f"(* {number(random.choice(COEFFICIENTS))} {name})" for name in chosen]
    relation = random.choice(("<", "<=", ">=", ">"))
    return f"({relation} {call('+', terms)} {number(random.randint(-10, 10))})"


def matrix(random: Random, variables: Sequence[str], atoms: int, conjunction: bool) -> str:
    """A balanced tree that alternates `and` with `or`, so that neither player is favoured."""
    if atoms == 1:
        return atom(random, variables)
    halves = (atoms // 2, atoms - atoms // 2)
    operands = [matrix(random, variables, half, not conjunction) for half in halves]
    return call("and" if conjunction else "or", operands)


def script(size: int, seed: int) -> Iterator[str]:
    random = Random(seed)
    variables = []
    yield "(set-logic LRA)"
    yield "(assert"
    for depth, quantifier in enumerate(PREFIX):
        block = [f"x{depth}_{index}" for index in range(BLOCK_WIDTH)]
        variables += block
        yield f" ({quantifier} {binders(block)}"
    yield "  " + matrix(random, variables, size, random.random() < 0.5) + ")" * (len(PREFIX) + 1)
    yield "(check-sat)"
