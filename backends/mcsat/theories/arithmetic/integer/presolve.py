"""The exact steps of Pugh's Omega test: equalities, and eliminations that lose nothing."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.linear import EQ, GE, GT, INT, holds, is_integral, tightened
from mcsat.terms.rational import ZERO, Rational, simplest_between
from mcsat.terms.row import Row, cancel, combine
from mcsat.terms.term import Term, TermTable
from mcsat.theories.arithmetic.integer.lattice import nearest
from mcsat.theories.arithmetic.linear.projection import EXTRA_ROWS


@final
class Line:
    """`row` in `relation` to zero. It follows from the input literals in the mask `origins`."""

    def __init__(self, row: Row, relation: int, origins: int) -> None:
        self.row = row
        self.relation = relation
        self.origins = origins
        self.alive = True

    def direction(self) -> object:
        """A key that is the same for lines that differ only in their constants."""
        return (*self.row.variables, *self.row.coefficients)

    def opposite_direction(self) -> object:
        return (*self.row.variables, *[-c for c in self.row.coefficients])


@final
class Presolver:
    def __init__(self, table: TermTable) -> None:
        self.conflict = 0  # It holds the origins of a false line, once one is found.
        self._table = table
        self._lines: dict[object, Line] = {}  # Each direction keeps its strongest line.
        self._uses: dict[Term, list[Line]] = {}  # The lists may still have dead lines.
        self._equalities: list[Line] = []
        self._removed: list[tuple[Term, list[Line]]] = []  # A variable comes with its last bounds.

    def add(self, row: Row, relation: int, origins: int) -> None:
        self._table.budget.spend(2 + len(row.variables))
        if not row.variables:
            if not holds(relation, row.constant):
                self.conflict = self.conflict or origins
            return
        if not is_integral(row):
            row = row.primitive()
        elif relation == EQ and row.constant % row.content(0) != 0:
            self.conflict = self.conflict or origins
            return
        else:
            row = tightened(row, GT if relation == GT else GE)
            relation = GE if relation == GT else relation
        line = Line(row, relation, origins)
        if relation == EQ:
            self._equalities.append(line)
        elif not self._keep(line):
            return
        for variable in row.variables:
            self._uses.setdefault(variable, []).append(line)

    def run(self) -> list[Line]:
        """The inequalities that remain."""
        progress = True
        while progress and not self.conflict:
            progress = False
            for variable in list(self._uses):
                while self._equalities and not self.conflict:
                    progress = True
                    self._solve(self._equalities.pop())
                progress = (not self.conflict and self._eliminate(variable)) or progress
            progress = progress or bool(self._equalities)
        return [line for line in self._lines.values() if line.alive]

    def extend(self, values: dict[Term, Rational]) -> None:
        """Add the removed variables to a solution of what remains."""
        for variable, lines in reversed(self._removed):
            self._table.budget.spend(len(lines))
            low: Rational | None = None
            high: Rational | None = None
            for line in lines:
                row = line.row
                point = [ZERO if v is variable else values.get(v, ZERO) for v in row.variables]
                slope = row.coefficient(variable)
                root = ZERO.plus_multiple(-1, slope, row.value(point))
                if (slope > 0 or line.relation == EQ) and (low is None or root.compare(low) > 0):
                    low = root
                if (slope < 0 or line.relation == EQ) and (high is None or root.compare(high) < 0):
                    high = root
            values[variable] = _value_between(low, high, variable.sort is INT)

    def _keep(self, line: Line) -> bool:
        """Keep an inequality unless a known one implies it, or is its opposite and meets it."""
        row, key = line.row, line.direction()
        rival = self._lines.get(key)
        if rival is not None and rival.alive:
            margin = rival.row.constant - row.constant
            if margin < 0 or (margin == 0 and line.relation == GE):
                return False
            rival.alive = False
        opposite = self._lines.get(line.opposite_direction())
        if opposite is not None and opposite.alive and opposite.row.constant + row.constant <= 0:
            origins = line.origins | opposite.origins
            if opposite.row.constant + row.constant < 0 or GT in (line.relation, opposite.relation):
                self.conflict = self.conflict or origins
            else:
                opposite.alive = False
                self.add(row, EQ, origins)
            return False
        self._lines[key] = line
        return True

    def _take(self, variable: Term) -> list[Line]:
        lines = [line for line in self._uses.pop(variable, []) if line.alive]
        for line in lines:
            line.alive = False
        return lines

    def _solve(self, equality: Line) -> None:
        """Remove a variable by the equality, or else take a step of Euclid's algorithm."""
        if not equality.alive:
            return
        row = equality.row
        variable = min(row.variables, key=lambda each: self._cost(each, row))
        slope = row.coefficient(variable)
        pivot = equality
        if variable.sort is INT and abs(slope) != 1:
            fresh = self._table.variable("euclid", INT)
            factors = [nearest(coefficient, slope) for coefficient in row.coefficients]
            kept = [index for index, factor in enumerate(factors) if factor != 0]
            step = Row(row.variables, factors, 0).part(kept, 0)
            pivot = Line(combine(1, step, -1, Row([fresh], [1], 0)), EQ, 0)
        self._removed.append((variable, [pivot]))
        for line in self._take(variable):
            if line is not pivot:
                origins = line.origins | pivot.origins
                self.add(cancel(variable, line.row, pivot.row), line.relation, origins)

    def _cost(self, variable: Term, row: Row) -> int:
        """A real costs least; then a small coefficient counts, and then few uses."""
        size = abs(row.coefficient(variable)) if variable.sort is INT else 0
        return (size << 20) + min(len(self._uses[variable]), 1000000)

    def _eliminate(self, variable: Term) -> bool:
        """Fourier-Motzkin, if it adds few rows. An integer needs one side with unit slopes."""
        lines = [line for line in self._uses.get(variable, []) if line.alive]
        self._table.budget.spend(1 + len(lines))
        if not lines:
            return False
        self._uses[variable] = lines
        lowers = [line for line in lines if line.row.coefficient(variable) > 0]
        uppers = [line for line in lines if line.row.coefficient(variable) < 0]
        if len(lowers) * len(uppers) > len(lines) + EXTRA_ROWS:
            return False
        if variable.sort is INT and not (
            all(is_integral(line.row) for line in lines)
            and (_all_units(variable, lowers) or _all_units(variable, uppers))
        ):
            return False
        self._removed.append((variable, self._take(variable)))
        for lower in lowers:
            for upper in uppers:
                relation = GT if GT in (lower.relation, upper.relation) else GE
                origins = lower.origins | upper.origins
                self.add(cancel(variable, lower.row, upper.row), relation, origins)
        return True


def _all_units(variable: Term, lines: list[Line]) -> bool:
    return all(abs(line.row.coefficient(variable)) == 1 for line in lines)


def _value_between(low: Rational | None, high: Rational | None, whole: bool) -> Rational:
    if not whole:
        return low if low is not None and low == high else simplest_between(low, high)
    if low is not None and low.numerator > 0:
        return Rational(-low.negated().floor())
    return Rational(high.floor()) if high is not None and high.numerator < 0 else ZERO
