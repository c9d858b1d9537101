"""Linear programming over one fixed polyhedron, by the primal simplex on a dense tableau.

Ties in the ratio test are broken by an infinitesimal perturbation (Charnes). That makes cycling
improbable, not impossible; the long operations yield their work, so that the caller can give up.
"""

from __future__ import annotations

from mcsat.hints import Final, Generator, Iterator, final
from mcsat.terms.integers import gcd, lcm, product
from mcsat.terms.linear import EQ, GE
from mcsat.terms.rational import ZERO, Rational, ratio
from mcsat.terms.row import Row
from mcsat.terms.term import Term
from mcsat.theories.arithmetic.linear.double_description import Vector, primitive
from mcsat.theories.arithmetic.linear.facts import Fact

# A row has these three entries, and then a coefficient for each nonbasic variable.
_DENOMINATOR: Final = 0
_CONSTANT: Final = 1
_PERTURBATION: Final = 2
_FIRST_COLUMN: Final = 3


@final
class Tableau:
    """A non-empty polyhedron of non-strict facts, projected on the `kept` variables.

    Vectors are homogeneous: `[t, *x]` is the point x / t, or the direction x if t is zero.
    """

    def __init__(self, facts: list[Fact], kept: list[Term], others: list[Term]) -> None:
        self.lines: list[Vector] = []  # The polyhedron is unbounded both ways along these.
        self._variables = kept + others
        self._column_of = {v: _FIRST_COLUMN + i for i, v in enumerate(self._variables)}
        # A variable with a bound of its own is measured from there, which saves a row.
        self._bounds: dict[Term, Fact] = {}
        self._equations: list[Vector] = []
        self._slacks: list[Vector] = []  # These rows must not be negative.
        rest: list[Fact] = []
        for fact in facts:
            first = fact.row.variables[0]
            if fact.relation == GE and len(fact.row.variables) == 1 and first not in self._bounds:
                self._bounds[first] = fact
            else:
                rest.append(fact)
        for fact in rest:
            (self._equations if fact.relation == EQ else self._slacks).append(self._dense(fact.row))
        self._coordinates = [self._dense(Row([variable], [1], 0)) for variable in kept]

    def start(self) -> Iterator[int]:
        """Reach a vertex. From then on every nonbasic variable is zero, and may only rise."""
        free = [False] * _FIRST_COLUMN + [v not in self._bounds for v in self._variables]
        while self._equations:
            row = self._equations.pop()
            columns = [c for c in range(_FIRST_COLUMN, len(row)) if row[c] != 0]
            if columns:
                column = ([c for c in columns if free[c]] or columns)[0]
                yield self._pivot(row, column)
                if not free.pop(column):
                    self._slacks.append(row)
                self._delete(column)
        for column in range(len(free) - 1, _FIRST_COLUMN - 1, -1):
            if free[column]:
                yield self._enter_for_good(column)
        noise = 1
        for row in self._slacks:
            noise = noise * 75 % 65537  # This is Lehmer's random number generator.
            row[_PERTURBATION] = row[_DENOMINATOR] * (1 + noise % 1024)
        for row in self._slacks:
            while _is_negative(row):
                column = _steepest(row)
                assert column != 0, "the facts have no solution"
                yield self._pivot(self._blocker(column) or row, column)

    def minimize(self, form: Vector) -> Generator[int, None, Vector]:
        """A point at which `form` is least, or a direction in which it falls without end."""
        gain = self._negated(form)
        while True:
            column = _steepest(gain)
            if column == 0:
                return self._vector(_CONSTANT)
            row = self._blocker(column)
            if row is None:
                return self._vector(column)
            yield self._pivot(row, column)
            _substitute(gain, column, row)

    def _dense(self, row: Row) -> Vector:
        dense = [0] * (_FIRST_COLUMN + len(self._variables))
        origin: list[Rational] = []
        for variable, coefficient in zip(row.variables, row.coefficients, strict=True):
            bound = self._bounds.get(variable)
            slope = 1 if bound is None else bound.row.coefficients[0]
            origin.append(ZERO if bound is None else ratio(-bound.row.constant, slope))
            dense[self._column_of[variable]] = coefficient if slope > 0 else -coefficient
        constant = row.value(origin)
        dense[_DENOMINATOR] = 1
        dense = [product(entry, constant.denominator) for entry in dense]
        dense[_CONSTANT] = constant.numerator
        return dense

    def _enter_for_good(self, column: int) -> int:
        """Make a free variable basic; it needs no row then. If nothing bounds it, it is a line."""
        for index in range(len(self._slacks)):
            if self._slacks[index][column] != 0:
                return self._pivot(self._slacks.pop(index), column)
        self.lines.append(self._vector(column))
        self._delete(column)
        return len(self._slacks)

    def _delete(self, column: int) -> None:
        for row in self._equations + self._slacks + self._coordinates:
            row.pop(column)

    def _common_denominator(self) -> int:
        denominator = 1
        for row in self._coordinates:
            denominator = lcm(denominator, row[_DENOMINATOR])
        return denominator

    def _vector(self, column: int) -> Vector:
        """The vertex, for the column of constants; or else the direction of the column's edge."""
        common = self._common_denominator()
        entries = [product(row[column], common // row[_DENOMINATOR]) for row in self._coordinates]
        return primitive([common if column == _CONSTANT else 0, *entries])

    def _negated(self, form: Vector) -> Vector:
        """A row that rises as `form` falls."""
        common = self._common_denominator()
        result = [0] * len(self._coordinates[0])
        for index, row in enumerate(self._coordinates):
            factor = product(form[index + 1], common // row[_DENOMINATOR])
            for column in range(_FIRST_COLUMN, len(row)):
                result[column] -= product(factor, row[column])
        return result

    def _blocker(self, column: int) -> Vector | None:
        """The ratio test: of the slacks that are not negative, the first to fall to zero."""
        best: Vector | None = None
        for row in self._slacks:
            if row[column] >= 0 or _is_negative(row):
                continue
            if best is not None:
                a, b = row[column], best[column]
                lead = product(row[_CONSTANT], b) - product(best[_CONSTANT], a)
                if lead == 0:
                    lead = product(row[_PERTURBATION], b) - product(best[_PERTURBATION], a)
                if lead <= 0:
                    continue
            best = row
        return best

    def _pivot(self, row: Vector, column: int) -> int:
        """Solve `row`, in place, for the variable of `column`. Return the work done."""
        slope, denominator = row[column], row[_DENOMINATOR]
        if slope > 0:
            for index in range(len(row)):
                row[index] = -row[index]
        row[_DENOMINATOR], row[column] = abs(slope), denominator if slope > 0 else -denominator
        work = 0
        for other in self._equations + self._slacks + self._coordinates:
            work += 1
            if other[column] != 0 and other is not row:
                _substitute(other, column, row)
                work += len(row)
        return work


def _is_negative(row: Vector) -> bool:
    return row[_CONSTANT] < 0 or (row[_CONSTANT] == 0 and row[_PERTURBATION] < 0)


def _steepest(row: Vector) -> int:
    """Dantzig's rule: the column with the greatest positive coefficient, or else 0."""
    best, greatest = 0, 0
    for column in range(_FIRST_COLUMN, len(row)):
        if row[column] > greatest:
            best, greatest = column, row[column]
    return best


def _substitute(row: Vector, column: int, value: Vector) -> None:
    shared = gcd(row[column], value[_DENOMINATOR])
    weight, scale = row[column] // shared, value[_DENOMINATOR] // shared
    row[column] = 0
    divisor = row[_DENOMINATOR] = product(scale, row[_DENOMINATOR])
    for index in range(_CONSTANT, len(row)):
        entry = row[index] = product(scale, row[index]) + product(weight, value[index])
        if divisor != 1:
            divisor = gcd(entry, divisor)
    if divisor > 1:
        for index in range(len(row)):
            row[index] //= divisor
