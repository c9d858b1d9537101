"""A decision procedure for conjunctions of linear constraints over integers and reals.

After Bromberger (IJCAR 2018). The rows split into those that are bounded over the solutions and
the rest. In suitable coordinates the first kind has only bounded variables, so branching on them
ends. Beyond any solution of those, the rest holds cubes of any size, and so an integer point.
The bounded coordinates are a reduced basis, in which thin polyhedra take few branches.
"""

from __future__ import annotations

from mcsat.core.theory import Host
from mcsat.hints import Final, cast, final
from mcsat.terms.boolean import FALSE, atom_of
from mcsat.terms.linear import EQ, GE, GT, INT, NE, REAL, Constraint, constraint, oriented
from mcsat.terms.model import Model
from mcsat.terms.rational import ZERO, Rational
from mcsat.terms.row import Row
from mcsat.terms.term import Term, TermTable, term_id
from mcsat.theories.arithmetic.integer.lattice import (
    Vector,
    add_multiple,
    echelon,
    nearest,
    reduce_basis,
)
from mcsat.theories.arithmetic.integer.presolve import Line, Presolver
from mcsat.theories.arithmetic.linear.facts import facts_of

_LARGEST_REDUCED: Final = 60  # LLL costs about the fourth power of so many dimensions.


@final
class Outcome:
    """A model of the literals, or else an unsatisfiable core of them."""

    def __init__(self, model: dict[Term, Rational] | None, core: list[Term]) -> None:
        self.model = model
        self.core = core


def solve_conjunction(host: Host, literals: list[Term], fixed: dict[Term, Rational]) -> Outcome:
    """Every term in a row counts as a variable, a floor too. Disequalities are split on demand."""
    cases: list[list[tuple[int, int]]] = [[]]  # A case picks a sign for some disequalities.
    origins = 0
    while cases:
        sides = dict(cases.pop())
        presolver = Presolver(host.table)
        open_rows: list[tuple[int, Row]] = []
        for place, literal in enumerate(literals):
            atom = atom_of(literal)
            if not isinstance(atom, Constraint):
                presolver.add(Row([], [], -int(literal is FALSE)), GE, 1 << place)
                continue
            row, relation = oriented(atom, atom is literal)
            row = row.at(fixed) if fixed else row
            if relation != NE:
                presolver.add(row, relation, 1 << place)
            elif place in sides:
                presolver.add(row.scaled(sides[place]), GT, 1 << place)
            else:
                open_rows.append((place, row))
        values: dict[Term, Rational] = {}
        lines = presolver.run()
        conflict = presolver.conflict or _solve_inequalities(host, lines, values)
        origins |= conflict
        if not conflict:
            presolver.extend(values)
            failed = [place for place, row in open_rows if _value(row, values).numerator == 0]
            if not failed:
                return Outcome(_completed(values, literals, fixed), [])
            cases += [[*sides.items(), (failed[0], side)] for side in (-1, 1)]
    return Outcome(None, [each for place, each in enumerate(literals) if origins >> place & 1])


def _completed(
    values: dict[Term, Rational], literals: list[Term], fixed: dict[Term, Rational]
) -> dict[Term, Rational]:
    """Give zero to each variable that dropped out of the rows, as the presolver assumed. Left
    without a value, a product would be computed from its factors instead."""
    for literal in literals:
        for variable in atom_of(literal).args:
            if variable not in fixed:
                values.setdefault(variable, ZERO)
    return values


def maximum(host: Host, literals: list[Term], objective: Row, start: int) -> int | None:
    """The greatest value of an integer row, or None if unbounded. It takes the value `start`.

    If the relaxation is unbounded then so are the integer points (Meyer, 1974).
    """
    table = host.table
    facts = facts_of(literals)  # A literal such as 2x != 1 is built as `true`, and has no row.
    relaxed = _Relaxation(table, [fact.row for fact in facts] + [objective])
    cone = [relaxed.cone(f.row, EQ if f.relation == EQ else GE) for f in facts if f.relation != NE]
    if host.subproblem().solve([*cone, relaxed.cone(objective, GT)]) is not None:
        return None
    best, step, growing = start, 1, True
    while step > 0:
        goal = constraint(table, objective.shifted(-best - step), GE)
        values = solve_conjunction(host, [*literals, goal], {}).model
        if values is not None:
            best = _value(objective, values).numerator
        growing = growing and values is not None
        step = 4 * step if growing else step if values is not None else step // 2
    return best


def _solve_inequalities(host: Host, lines: list[Line], values: dict[Term, Rational]) -> int:
    """Fill in `values` and return 0, or return the origins of a conflict."""
    if not lines:
        return 0
    table = host.table
    relaxed = _Relaxation(table, [line.row for line in lines])
    bounded, others = _split_by_boundedness(host, relaxed, lines)
    basis = _Basis(table, relaxed.variables, bounded, others)
    inner = host.subproblem()
    found = inner.solve(
        [constraint(table, basis.row(i), bounded[i].relation) for i in range(len(bounded))]
    )
    if found is None:
        origins = 0
        for place in inner.core():
            origins |= bounded[place].origins
        return origins
    point = {v: cast(Rational, found.value(v)) for v in basis.bounded}
    cubes: list[Term] = []
    for place, line in enumerate(others, len(bounded)):
        row = basis.row(place)
        margin = sum(abs(row.coefficient(variable)) for variable in basis.rounded)
        cubes.append(constraint(table, row.scaled(2).shifted(-margin).at(point), line.relation))
    centre = host.subproblem().solve(cubes)
    assert centre is not None, "an unbounded polyhedron holds a unit cube"
    basis.read_back(found, centre, values)
    return 0


def _split_by_boundedness(
    host: Host, relaxed: _Relaxation, lines: list[Line]
) -> tuple[list[Line], list[Line]]:
    """A row is bounded if no direction of recession increases it."""
    directions = {line.direction() for line in lines}
    unbounded = [line.opposite_direction() not in directions for line in lines]
    cone = host.subproblem()
    while any(unbounded):
        formulas = [
            relaxed.cone(line.row, GT if unbounded[i] else GE) for i, line in enumerate(lines)
        ]
        if cone.solve(formulas) is not None:
            break
        core = cone.core()
        for place in core:  # Some of these are bounded, and in a minimal core all are.
            if unbounded[place]:
                alone = [relaxed.cone(lines[i].row, GT if i == place else GE) for i in core]
                unbounded[place] = cone.solve(alone) is not None
    return (
        [line for place, line in enumerate(lines) if not unbounded[place]],
        [line for place, line in enumerate(lines) if unbounded[place]],
    )


@final
class _Relaxation:
    """A real variable for each variable of some rows."""

    def __init__(self, table: TermTable, rows: list[Row]) -> None:
        self.variables = sorted({v for row in rows for v in row.variables}, key=term_id)
        self._table = table
        self._reals: dict[Term, Term] = {v: table.variable("relaxed", REAL) for v in self.variables}

    def cone(self, row: Row, relation: int) -> Term:
        reals = [self._reals[variable] for variable in row.variables]
        return constraint(self._table, Row(reals, row.coefficients, 0), relation)


@final
class _Basis:
    """The change of coordinates, as one column for each new variable. A column has three parts:
    weighted coefficients in the bounded rows, coefficients in all rows, and old coordinates."""

    def __init__(
        self, table: TermTable, variables: list[Term], bounded: list[Line], others: list[Line]
    ) -> None:
        self._old = variables
        self._lines = bounded + others
        self._skip = count = len(bounded)
        weights = _weights(bounded)
        columns = {v: [0] * (count + len(self._lines) + len(variables)) for v in variables}
        for place, line in enumerate(self._lines):
            row = line.row
            for variable, coefficient in zip(row.variables, row.coefficients, strict=True):
                columns[variable][count + place] = coefficient
                if place < count:
                    columns[variable][place] = coefficient * weights[place]
        for place, variable in enumerate(variables):
            columns[variable][count + len(self._lines) + place] = 1
        reals = [columns[v] for v in variables if v.sort is not INT]
        integers = [columns[v] for v in variables if v.sort is INT]
        real_rank = echelon(table.budget, reals, count)
        integers, self._scale = _cleared(reals[:real_rank], integers)
        rank = echelon(table.budget, integers, count)
        leading = integers[:rank]
        if rank <= _LARGEST_REDUCED:
            reduce_basis(table.budget, leading, count)
        # The search branches on the first variable, and the last of a reduced basis is thinnest.
        self._columns = leading[::-1] + reals[:real_rank] + integers[rank:] + reals[real_rank:]
        self._new: list[Term] = [
            table.variable("coordinate", INT if i < rank else REAL) for i in range(len(variables))
        ]
        self.bounded = self._new[: rank + real_rank]
        self.rounded = self._new[rank + real_rank : len(integers) + real_rank]

    def row(self, place: int) -> Row:
        """The line at `place`, in the new coordinates."""
        entries = [column[self._skip + place] for column in self._columns]
        live = [index for index, entry in enumerate(entries) if entry != 0]
        constant = self._lines[place].row.constant * self._scale
        return Row(self._new, entries, 0).part(live, constant)

    def read_back(self, bounded: Model, unbounded: Model, values: dict[Term, Rational]) -> None:
        for index, column in enumerate(self._columns):
            model = bounded if index < len(self.bounded) else unbounded
            value = cast(Rational, model.value(self._new[index]))
            if 0 <= index - len(self.bounded) < len(self.rounded):
                value = Rational(nearest(value.numerator, value.denominator))
            for variable, entry in zip(self._old, column[-len(self._old) :], strict=True):
                so_far = values.get(variable, ZERO)
                values[variable] = so_far.plus_multiple(entry, self._scale, value)


def _cleared(reals: list[Vector], integers: list[Vector]) -> tuple[list[Vector], int]:
    """Clear each real column's first row in the integer columns, by moving that real with them.

    The integer columns come back multiplied by the number returned.
    """
    scale = 1
    for real in reals:
        row = next(index for index, entry in enumerate(real) if entry != 0)
        size, sign = abs(real[row]), 1 if real[row] > 0 else -1
        integers = [
            add_multiple([size * entry for entry in column], -sign * column[row], real)
            for column in integers
        ]
        scale *= size
    return integers, scale


def _weights(bounded: list[Line]) -> list[int]:
    """Weights for the reduction. The narrower a row's range of values, the larger its weight."""
    constants = {line.direction(): line.row.constant for line in bounded}
    widths = [
        constants.get(line.opposite_direction(), -1 - line.row.constant) + line.row.constant
        for line in bounded
    ]
    widest = max([1, *widths]) + 1
    return [widest // (width + 1) if width >= 0 else 1 for width in widths]


def _value(row: Row, values: dict[Term, Rational]) -> Rational:
    return row.value([values.get(variable, ZERO) for variable in row.variables])
