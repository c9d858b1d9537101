"""Formulas over the signs of irreducible polynomials, without negation. Equal ones are one object.

Invariant: no variable is bound within its own scope, or both free and bound.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable

from mcsat.work.budget import Budget
from qsma.methods.reals.polynomials import Expanded, Factor, Polynomials, by_number

# A set of signs is a bit mask.
NEGATIVE, ZERO, POSITIVE = 1, 2, 4
NONZERO, ANY = NEGATIVE | POSITIVE, NEGATIVE | ZERO | POSITIVE


def only(sign: int) -> int:
    """The set that has just this sign, which is -1, 0 or 1."""
    return 1 << (sign + 1)


def mirrored(signs: int) -> int:
    return signs & ZERO | signs >> 2 | (signs & NEGATIVE) << 2


def product_signs(left: int, right: int) -> int:
    zero = ZERO if left & ZERO and right else 0
    return zero | (right if left & POSITIVE else 0) | (mirrored(right) if left & NEGATIVE else 0)


class Formula:
    number = 0  # Older formulas have lower numbers.
    free = 0
    bound = 0  # These variables are bound anywhere in it.
    negation: Formula | None = None


class Atom(Formula):
    """The product of `factors` has one of `signs`. An equation or disequation has one factor."""

    def __init__(self, factors: tuple[Factor, ...], signs: int) -> None:
        self.factors, self.signs = factors, signs
        for each in factors:
            self.free |= each.variables


class Junction(Formula):
    """A conjunction or a disjunction."""

    def __init__(self, is_and: bool, parts: tuple[Formula, ...]) -> None:
        self.is_and, self.parts = is_and, parts
        for each in parts:
            self.free |= each.free
            self.bound |= each.bound


class Block(Formula):
    def __init__(self, is_exists: bool, variables: int, body: Formula) -> None:
        self.is_exists, self.variables, self.body = is_exists, variables, body
        self.free, self.bound = body.free & ~variables, body.bound | variables


TRUE, FALSE = Junction(True, ()), Junction(False, ())


def truth(value: bool) -> Formula:
    return TRUE if value else FALSE


def parts_of(formula: Formula, is_and: bool) -> tuple[Formula, ...]:
    """Its conjuncts, or its disjuncts."""
    is_alike = isinstance(formula, Junction) and formula.is_and == is_and
    return formula.parts if is_alike and isinstance(formula, Junction) else (formula,)


def equation_in(formula: Formula) -> Factor | None:
    return formula.factors[0] if isinstance(formula, Atom) and formula.signs == ZERO else None


class Formulas(Polynomials):
    def __init__(self, budget: Budget, count: int) -> None:
        super().__init__(budget, count)
        self._formulas: dict[object, Formula] = {}

    def sign(self, signs: int, *product: Expanded) -> Formula:
        """The formula that the product of these polynomials has one of `signs`."""
        exponents: dict[Factor, int] = {}
        for value in product:
            unit, factors = self.factorisation(value)
            if unit == 0:
                return truth(signs & ZERO != 0)
            signs = signs if unit > 0 else mirrored(signs)
            for factor, exponent in factors:
                exponents[factor] = exponents.get(factor, 0) + exponent
        odd = [factor for factor, exponent in exponents.items() if exponent % 2]
        return self.atom(signs, odd, [each for each in exponents if each not in odd])

    def atom(
        self, signs: int, factors: Iterable[Factor], squared: Iterable[Factor] = ()
    ) -> Formula:
        """The product of `factors`, and of the squares of `squared`, has one of `signs`."""
        key, is_weak = tuple(sorted(factors, key=by_number)), signs & ZERO != 0
        if signs in (ZERO, NONZERO) and len(key) > 1:
            key, squared = (), [*key, *squared]
        if not key or signs in (0, ANY):
            main = truth(signs & POSITIVE != 0)
        else:
            main = self._shared((key, signs), lambda: Atom(key, signs))
        zeros = [self.atom(ZERO if is_weak else NONZERO, [each]) for each in squared]
        return self.junction(not is_weak, [main, *zeros]) if zeros else main

    def junction(self, is_and: bool, formulas: Iterable[Formula]) -> Formula:
        """`formulas` is consumed only until the result is known."""
        found: dict[Formula, None] = {}
        for formula in formulas:
            if formula is truth(not is_and):
                return formula
            found.update(dict.fromkeys(parts_of(formula, is_and)))
        self.budget.spend(3 + len(found))
        parts = tuple(sorted(found, key=lambda each: each.number))
        if len(parts) <= 1:
            return parts[0] if parts else truth(is_and)
        return self._shared((is_and, parts), lambda: Junction(is_and, parts))

    def both(self, *formulas: Formula) -> Formula:
        return self.junction(True, formulas)

    def either(self, *formulas: Formula) -> Formula:
        return self.junction(False, formulas)

    def block(self, is_exists: bool, variables: int, body: Formula) -> Formula:
        used = variables & body.free
        key = (is_exists, used, body)
        return self._shared(key, lambda: Block(is_exists, used, body)) if used else body

    def negate(self, formula: Formula) -> Formula:
        if formula is TRUE or formula is FALSE:
            return truth(formula is FALSE)
        if formula.negation is None:
            if isinstance(formula, Atom):
                result = self.atom(ANY ^ formula.signs, formula.factors)
            elif isinstance(formula, Junction):
                result = self.junction(not formula.is_and, map(self.negate, formula.parts))
            else:
                assert isinstance(formula, Block)
                body = self.negate(formula.body)
                result = self.block(not formula.is_exists, formula.variables, body)
            formula.negation, result.negation = result, formula
        return formula.negation

    def mapped(self, root: Formula, x: int, replace: Callable[[Atom], Formula]) -> Formula:
        """`root` with each atom that has the free variable `x` replaced."""
        results: dict[Formula, Formula] = {}

        def visit(formula: Formula) -> Formula:
            if not formula.free >> x & 1:
                return formula
            if formula not in results:
                if isinstance(formula, Atom):
                    results[formula] = replace(formula)
                elif isinstance(formula, Junction):
                    results[formula] = self.junction(formula.is_and, map(visit, formula.parts))
                elif isinstance(formula, Block):
                    body = visit(formula.body)
                    results[formula] = self.block(formula.is_exists, formula.variables, body)
            return results[formula]

        return visit(root)

    def subformulas(self, root: Formula) -> list[Formula]:
        found, seen = [root], {root}
        for formula in found:
            self.budget.spend(1)
            parts = formula.parts if isinstance(formula, Junction) else ()
            for part in (formula.body,) if isinstance(formula, Block) else parts:
                if part not in seen:
                    seen.add(part)
                    found.append(part)
        return found

    def atoms(self, root: Formula) -> list[Atom]:
        return [each for each in self.subformulas(root) if isinstance(each, Atom)]

    def factors_in(self, root: Formula) -> list[Factor]:
        return list(dict.fromkeys(p for atom in self.atoms(root) for p in atom.factors))

    def _shared(self, key: object, make: Callable[[], Formula]) -> Formula:
        self.budget.spend(3)
        formula = self._formulas.get(key)
        if formula is None:
            formula = self._formulas[key] = make()
            formula.number = len(self._formulas)
        return formula
