"""Cylindrical algebraic decomposition (Collins, 1975), with Lazard's projection and lifting
(McCallum, Parusiński and Paunescu, 2019). Lifting stops where the formula is decided."""

from __future__ import annotations

from collections.abc import Generator
from functools import cmp_to_key
from itertools import combinations, pairwise
from typing import NamedTuple

from mcsat.terms.reals import Real, real_compare
from mcsat.theories.arithmetic.nonlinear.algebraic import rational_between
from mcsat.theories.arithmetic.nonlinear.point import Point, SignTable
from mcsat.theories.arithmetic.nonlinear.polynomials import Polynomial
from qsma.methods.reals.formulas import (
    POSITIVE,
    ZERO,
    Atom,
    Block,
    Formula,
    Junction,
    equation_in,
    only,
    parts_of,
    product_signs,
    truth,
)
from qsma.methods.reals.polynomials import Expanded, Factor, by_number, members
from qsma.methods.reals.translation import Translation


class Cell(NamedTuple):
    """A root, or an interval between roots, on the line above a point."""

    signs: dict[Factor, int]  # Each is a set with one sign.
    roots_of: list[Factor]  # An interval has none.


class Cylinders:
    """It remembers projections, roots and truths, so work that was cut short is quickly redone."""

    def __init__(self, translation: Translation, formula: Formula) -> None:
        self.formulas = f = translation.formulas
        self._translation = translation
        self._point = Point(f.budget, {})
        self._path: list[int] = []  # These variables have values, which they got in this order.
        self._polynomials: dict[object, Polynomial] = {}
        self._shadows: dict[Formula, list[Factor]] = {}
        self._truths: dict[object, bool] = {}
        self._input = f.factors_in(formula)

    def restart(self) -> None:
        """Forget the point. A stack that was abandoned keeps the old path, and so does no harm."""
        self._path = []

    def decided(self, formula: Formula) -> bool:
        """`holds`, for the point of a leaf."""
        values = [(x, self._point.values[self._translation.unknowns[x]]) for x in self._path]
        key = (formula, *values)
        if key not in self._truths:
            self._truths[key] = self.holds(formula)
        return self._truths[key]

    def order(self, variables: int, factors: list[Factor] | None = None) -> list[int]:
        """The variables in the order of lifting. Those of low degree are projected first."""

        def cost(x: int) -> tuple[int, int, int]:
            terms = [p for each in factors or self._input for p in each.terms if p[x]] or [
                (0,) * (x + 1)
            ]
            self.formulas.budget.spend(len(terms))
            return max(p[x] for p in terms), max(map(sum, terms)), len(terms)

        return sorted(members(variables), key=cost, reverse=True)

    def projection(
        self, factors: list[Factor], x: int, equation: Factor | None = None
    ) -> list[Factor]:
        """Factors without `x`. Above a cell that is adapted to them, the roots of `factors` are
        continuous and do not cross. Given an equation, only its own roots are (Nair, Davenport and
        Sankaran, 2019); it must not vanish on a whole line."""
        f, own = self.formulas, [each for each in factors if each.degrees[x]]
        result = [each for each in factors if not each.degrees[x]]
        for factor in [equation] if equation else own:
            result += f.resultant(factor, factor, x)
            if not self._never_vanishes(factor, x):  # See Brown and McCallum, 2020.
                result += f.factors(next(c for c in f.coefficients(factor.value, x) if c != 0))
        for a, b in combinations(own, 2):
            f.budget.spend(2)
            result += f.resultant(a, b, x) if equation in (None, a, b) else []
        return sorted(set(result), key=by_number)

    def shadow(self, formula: Formula) -> list[Factor]:
        """Factors over its free variables, on whose cells its truth does not change."""
        if formula not in self._shadows:
            if isinstance(formula, Atom):
                result = list(formula.factors)
            elif isinstance(formula, Junction):
                result = list({p: None for part in formula.parts for p in self.shadow(part)})
            else:
                assert isinstance(formula, Block)
                x, inner = self._outermost(formula)
                result = self.projection(self.shadow(inner), x, self._equation(formula, x, inner))
            self._shadows[formula] = result
        return self._shadows[formula]

    def stack(
        self, factors: list[Factor], x: int, has_roots: bool = True
    ) -> Generator[Cell, None, None]:
        """The cells of `factors` above the point, in order. While one is looked at, `x` has a value
        in it."""
        own = [each for each in factors if each.degrees[x]]
        tables = {each: self._table(each.value, x, each) for each in own}
        roots: dict[Real, list[Factor]] = {}
        for factor, table in tables.items():
            for root in self._lazard_roots(factor, x) if table.signs == [0] else table.roots:
                roots.setdefault(root, []).append(factor)
        ends: list[Real | None] = [None, *sorted(roots, key=cmp_to_key(real_compare)), None]
        passed = dict.fromkeys(own, 0)  # So many roots of each factor are below the cell.
        path = self._path
        path.append(x)
        try:
            for low, high in pairwise(ends):
                self.formulas.budget.spend(30 + 2 * len(own))
                signs = {p: only(t.signs[min(passed[p], len(t.roots))]) for p, t in tables.items()}
                self._point.values[self._translation.unknowns[x]] = rational_between(low, high)
                yield Cell(signs, [])
                if high is not None:
                    passed.update({each: passed[each] + 1 for each in roots[high]})
                    if has_roots:
                        self._point.values[self._translation.unknowns[x]] = high
                        yield Cell(signs | dict.fromkeys(roots[high], ZERO), roots[high])
        finally:
            path.pop()

    def restricted(self, formula: Formula, x: int, cell: Cell) -> Formula:
        """`formula` without the atoms that the value of `x`, the latest, has decided."""
        known = sum(1 << each for each in self._path)

        def replace(atom: Atom) -> Formula:
            if atom.free & ~known:
                return atom
            signs = POSITIVE
            for factor in atom.factors:
                own = cell.signs.get(factor) or only(
                    self._point.sign(self._polynomial(factor.value, factor))
                )
                signs = product_signs(signs, own)
            return truth(signs & atom.signs != 0)

        return self.formulas.mapped(formula, x, replace)

    def holds(self, formula: Formula) -> bool:
        """The truth at the point of a formula that has been `restricted` for all its variables."""
        if isinstance(formula, Junction):
            return (all if formula.is_and else any)(map(self.holds, formula.parts))
        assert isinstance(formula, Block)
        x, inner = self._outermost(formula)
        # An open set that is not empty has a point off all the roots.
        atoms = self.formulas.atoms(formula)
        is_open = all((each.signs & ZERO == 0) == formula.is_exists for each in atoms)
        equation = self._equation(formula, x, inner)
        factors = [equation] if equation else self.shadow(inner)
        cells = self.stack(factors, x, not is_open or formula.body.bound != 0)
        found = any(self.holds(self.restricted(inner, x, c)) == formula.is_exists for c in cells)
        cells.close()
        return found == formula.is_exists

    def _outermost(self, block: Block) -> tuple[int, Formula]:
        x = self.order(block.variables)[0]
        return x, self.formulas.block(block.is_exists, block.variables & ~(1 << x), block.body)

    def _equation(self, block: Block, x: int, inner: Formula) -> Factor | None:
        """An equation in `x` that the body implies, if no quantifier is left in that."""
        f = self.formulas
        parts = () if inner.bound else parts_of(inner if block.is_exists else f.negate(inner), True)
        found = [
            p for p in map(equation_in, parts) if p and p.degrees[x] and self._never_vanishes(p, x)
        ]
        return min(found, key=lambda each: (each.degrees[x], each.size), default=None)

    def _never_vanishes(self, factor: Factor, x: int) -> bool:
        return any(c.is_constant() and c != 0 for c in self.formulas.coefficients(factor.value, x))

    def _lazard_roots(self, factor: Factor, x: int) -> list[Real]:
        """It vanishes on the whole line, so the first derivative that does not gives its roots."""
        value = factor.value
        for index, y in enumerate(self._path):
            while self._vanishes(value, [x, *self._path[index + 1 :]]):
                value = value.derivative(y)
        return self._table(value, x, None).roots

    def _vanishes(self, value: Expanded, variables: list[int]) -> bool:
        """Whether it is zero for all values of `variables`, with the rest at the point."""
        if not variables:
            return self._point.sign(self._polynomial(value, None)) == 0
        coefficients = self.formulas.coefficients(value, variables[0])
        return all(self._vanishes(each, variables[1:]) for each in coefficients)

    def _table(self, value: Expanded, x: int, factor: Factor | None) -> SignTable:
        if value.degrees()[x] == 0:
            return SignTable([], [self._point.sign(self._polynomial(value, factor))])
        self.formulas.budget.spend(10)
        return self._point.table(self._polynomial(value, factor), self._translation.unknowns[x])

    def _polynomial(self, value: Expanded, factor: Factor | None) -> Polynomial:
        key = factor or tuple(value.terms())
        if key not in self._polynomials:
            self._polynomials[key] = Polynomial(self._translation.row(value))
        return self._polynomials[key]
