"""Lemmas of divisibility, from the residues of polynomials and the divisors of a constant."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms.boolean import negate_all
from mcsat.terms.linear import EQ, GE, NE, Floor, constraint
from mcsat.terms.nonlinear import factors
from mcsat.terms.row import Row
from mcsat.terms.term import Term
from mcsat.theories.arithmetic.nonlinear.linearisation.candidate import Candidate
from mcsat.theories.arithmetic.nonlinear.linearisation.planes import Clauses
from mcsat.work.caps import MOST_LISTED, MOST_PARTS

_MODULI: Final = [2, 3, 4, 8, 9, 5, 7, 16]
_MOST_FACTORED_BITS: Final = 100


@final
class _Range:
    """A polynomial over integers, without its constant, and the tightest bounds that it has."""

    def __init__(self, row: Row) -> None:
        self.row = row
        self.low: tuple[int, Term] | None = None
        self.high: tuple[int, Term] | None = None


@final
class _Congruence:
    """A range modulo a number. Its unknowns are places in a list of residues."""

    def __init__(self, summands: list[tuple[int, list[int]]], low: int, width: int) -> None:
        self.summands = summands
        self.low = low
        self.width = width
        self.literals: list[Term] = []
        self.has_failed = False

    def holds(self, residues: list[int], modulus: int) -> bool:
        total = -self.low
        for coefficient, places in self.summands:
            for place in places:
                coefficient *= residues[place]
            total += coefficient
        self.has_failed = self.has_failed or total % modulus > self.width
        return total % modulus <= self.width


def without_residues(candidate: Candidate) -> Clauses:
    """A lemma that some narrow ranges cannot all be met, even modulo a small number."""
    ranges = _ranges(candidate)
    divisors = [
        abs(each.row.coefficient(term))
        for each in ranges
        for term in each.row.variables
        if isinstance(term, Floor)
    ]
    start = [unknown for premise in candidate.violated for unknown in premise.unknowns()]
    for modulus in dict.fromkeys(_MODULI + [d for d in divisors if 1 < d <= MOST_PARTS]):
        stages = _stages(ranges, start, modulus)
        if stages and _is_refuted(candidate, stages, modulus):
            failed = [each for stage in stages for each in stage if each.has_failed]
            return [negate_all(list({e: None for each in failed for e in each.literals}))]
    return []


def between_divisors(candidate: Candidate) -> Clauses:
    """If a product of polynomials equals a constant, each of them is a divisor of it."""
    from mcsat.theories.arithmetic.nonlinear.polynomials import Ring  # for a quick start

    table = candidate.table
    clauses: Clauses = []
    for premise in candidate.violated:
        constant = abs(premise.row.constant)
        if premise.relation != EQ or not premise.integral:
            continue
        if not 0 < constant.bit_length() <= _MOST_FACTORED_BITS:
            continue
        table.budget.limits.expect_native_calls()
        ring = Ring(table)
        for factor in ring.irreducibles(ring.of(premise.row.shifted(-premise.row.constant))):
            value = candidate.value(factor.row).numerator
            if value == 0 or constant % value != 0:
                divisors = _divisors(constant)
                table.budget.spend(100 + len(divisors))
                below = [factor.row.scaled(-1).shifted(d) for d in divisors if d < value][-1:]
                above = [factor.row.shifted(-d) for d in divisors if d > value][:1]
                cases = [constraint(table, row, GE) for row in below + above]
                clauses += [negate_all([premise.literal]) + cases] if divisors else []
    return clauses


def _divisors(number: int) -> list[int]:
    """The divisors of both signs, ascending; or none if they are too many."""
    from flint import fmpz  # for a quick start

    divisors = [1]
    for prime, exponent in fmpz(number).factor():
        divisors = [d * int(prime) ** power for d in divisors for power in range(exponent + 1)]
        if len(divisors) > MOST_LISTED:
            return []
    return sorted(divisors + [-d for d in divisors])


def _ranges(candidate: Candidate) -> list[_Range]:
    ranges: dict[object, _Range] = {}
    for premise in candidate.premises:
        if not premise.integral or premise.relation == NE:
            continue
        is_rising = premise.row.coefficients[0] > 0
        row = premise.row if is_rising else premise.row.scaled(-1)
        own = ranges.setdefault((*row.variables, *row.coefficients), _Range(row))
        if is_rising and (own.low is None or own.low[0] < -row.constant):
            own.low = (-row.constant, premise.literal)
        is_upper = not is_rising or premise.relation == EQ
        if is_upper and (own.high is None or own.high[0] > -row.constant):
            own.high = (-row.constant, premise.literal)
    return [each for each in ranges.values() if each.low is not None and each.high is not None]


def _stages(ranges: list[_Range], start: list[Term], modulus: int) -> list[list[_Congruence]]:
    """The congruences that are linked to `start`, each at the place of its last unknown."""
    users: dict[Term, list[_Range]] = {}
    for each in ranges:
        if each.low and each.high and each.high[0] - each.low[0] + 1 < modulus:
            for _, unknowns in _summands(each.row, modulus):
                for unknown in unknowns:
                    users.setdefault(unknown, []).append(each)
    queue = list(start)
    places: dict[Term, int] = {}
    stages: list[list[_Congruence]] = []
    seen: set[_Range] = set()
    for reached in queue:
        for each in users.pop(reached, []):
            if each not in seen and each.low and each.high:
                seen.add(each)
                summands = _summands(each.row, modulus)
                queue += [unknown for _, unknowns in summands for unknown in unknowns]
                placed = [
                    (c, [places.setdefault(u, len(places)) for u in us]) for c, us in summands
                ]
                congruence = _Congruence(placed, each.low[0], each.high[0] - each.low[0])
                congruence.literals = [each.low[1], each.high[1]]
                stages += [[] for _ in range(len(places) - len(stages))]
                stages[max([max(own) for _, own in placed])].append(congruence)
    return stages


def _summands(row: Row, modulus: int) -> list[tuple[int, list[Term]]]:
    pairs = zip(row.coefficients, row.variables, strict=True)
    return [(c % modulus, factors(term)) for c, term in pairs if c % modulus != 0]


def _is_refuted(candidate: Candidate, stages: list[list[_Congruence]], modulus: int) -> bool:
    """Whether a backtracking search of bounded length shows that no residues meet them all."""
    residues = [0]
    for _ in range(MOST_LISTED):
        stage = stages[len(residues) - 1]
        candidate.table.budget.spend(1 + len(stage))
        if all(each.holds(residues, modulus) for each in stage):
            if len(residues) == len(stages):
                return False
            residues.append(0)
            continue
        while residues and residues[-1] == modulus - 1:
            residues.pop()
        if not residues:
            return True
        residues[-1] += 1
    return False
