"""Hard problems in clauses. A literal is a signed number, as in DIMACS."""

from collections.abc import Callable, Iterator
from itertools import combinations, product
from random import Random

Clauses = list[list[int]]
THRESHOLD = 4.26  # clauses a variable, at which random 3-SAT is hardest


def random_3sat(size: int, seed: int) -> Clauses:
    """Size: the number of variables."""
    random = Random(seed)
    return [
        [variable * random.choice((1, -1)) for variable in random.sample(range(1, size + 1), 3)]
        for _ in range(round(THRESHOLD * size))
    ]


def pigeonhole(size: int, _seed: int) -> Clauses:
    """Size: the number of holes, for one pigeon more. Unsatisfiable."""
    pigeons = [[1 + pigeon * size + hole for hole in range(size)] for pigeon in range(size + 1)]
    holes = zip(*pigeons, strict=True)
    return pigeons + [[-a, -b] for hole in holes for a, b in combinations(hole, 2)]


def multiplier_miter(size: int, _seed: int) -> Clauses:
    """Size: the width of two words whose products a * b and b * a differ. Unsatisfiable."""
    circuit = _Circuit(2 * size)
    a, b = list(range(1, size + 1)), list(range(size + 1, 2 * size + 1))
    pairs = zip(circuit.multiply(a, b), circuit.multiply(b, a), strict=True)
    differences = [circuit.xor(left, right) for left, right in pairs]
    return [*circuit.clauses, differences]


class _Circuit:
    def __init__(self, inputs: int) -> None:
        self.clauses: Clauses = []
        self._count = inputs

    def both(self, a: int, b: int) -> int:
        self._count += 1
        self.clauses += [[-self._count, a], [-self._count, b], [self._count, -a, -b]]
        return self._count

    def xor(self, a: int, b: int) -> int:
        self._count += 1
        self.clauses += [[i * a, j * b, -i * j * self._count] for i, j in product((1, -1), (1, -1))]
        return self._count

    def multiply(self, a: list[int], b: list[int]) -> list[int]:
        """By shifting and adding, modulo the width."""
        total = [self.both(bit, b[0]) for bit in a]
        for shift in range(1, len(b)):
            carry = 0
            for place in range(shift, len(a)):
                bit = self.both(a[place - shift], b[shift])
                half, overflow = self.xor(total[place], bit), self.both(total[place], bit)
                total[place] = self.xor(half, carry) if carry else half
                carry = -self.both(-overflow, -self.both(half, carry)) if carry else overflow
        return total


def dimacs(clauses: Clauses) -> Iterator[str]:
    yield f"p cnf {max(abs(literal) for clause in clauses for literal in clause)} {len(clauses)}"
    for clause in clauses:
        yield " ".join(map(str, [*clause, 0]))


# With the usual size of each, at which no solver ends within seconds.
CNF_FAMILIES: dict[str, tuple[Callable[[int, int], Clauses], int]] = {
    "3sat": (random_3sat, 400),
    "miter": (multiplier_miter, 24),
    "pigeonhole": (pigeonhole, 12),
}
