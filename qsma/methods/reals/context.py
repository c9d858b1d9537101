"""Simplifying a formula by what its surroundings say of signs (Dolzmann and Sturm, 1997)."""

from __future__ import annotations

from collections.abc import Callable

from qsma.methods.reals.formulas import (
    ANY,
    FALSE,
    NEGATIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    Atom,
    Block,
    Formula,
    Formulas,
    Junction,
    equation_in,
    mirrored,
    parts_of,
    product_signs,
    truth,
)
from qsma.methods.reals.polynomials import Factor

# This is given a quantified formula, with the facts around it, and returns an equivalent.
Visit = Callable[[Block, "Facts"], Formula]


class Facts:
    """The signs that some products of factors may still have."""

    def __init__(self, formulas: Formulas, outer: Facts | None = None) -> None:
        self.formulas = formulas
        self.signs: dict[tuple[Factor, ...], int] = dict(outer.signs) if outer else {}
        self._variables: dict[int, int] = dict(outer._variables) if outer else {}
        # A variable may be known to be a root of a polynomial that has no other variable.
        self._roots: dict[int, Factor] = dict(outer._roots) if outer else {}

    def add(self, atom: Atom) -> None:
        signs = self.signs[atom.factors] = self.signs.get(atom.factors, ANY) & atom.signs
        factor, x = atom.factors[0], atom.free.bit_length() - 1
        if len(atom.factors) > 1 or atom.free != 1 << x:
            return
        if signs == ZERO:
            self._roots.setdefault(x, factor)
        if factor.degrees[x] == 1:
            # The variable is the factor plus its root, up to a positive multiple.
            constant = factor.terms.get((0,) * self.formulas.count, 0)
            side = POSITIVE if constant < 0 else NEGATIVE
            own = signs if constant == 0 else ANY if signs & mirrored(side) else side
            self._variables[x] = self._variables.get(x, ANY) & own

    def with_atoms_of(self, formula: Formula) -> Facts:
        facts = Facts(self.formulas, self)
        for part in parts_of(formula, True):
            if isinstance(part, Atom):
                facts.add(part)
        return facts

    def about(self, variables: int) -> Formula:
        """The conjunction of the facts that have no other variables."""
        f = self.formulas
        own = [key for key in self.signs if not any(each.variables & ~variables for each in key)]
        return f.junction(True, [f.atom(self.signs[key], key) for key in own])

    def simplified(self, formula: Formula, visit: Visit | None = None) -> Formula:
        """An equivalent of `formula` wherever the facts hold."""
        if isinstance(formula, Atom):
            return self._atom(formula)
        if isinstance(formula, Block):
            if visit is not None:
                return visit(formula, self)
            body = self.simplified(formula.body)
            return self.formulas.block(formula.is_exists, formula.variables, body)
        assert isinstance(formula, Junction)
        if visit is not None and formula.bound:
            formula = self.simplified(formula)
            if not isinstance(formula, Junction):
                return self.simplified(formula, visit)
            return self._junction(formula, visit)[0]
        result, has_new_atoms = self._junction(formula, None)
        return self.simplified(result) if has_new_atoms else result

    def _junction(self, formula: Junction, visit: Visit | None) -> tuple[Formula, bool]:
        """Each atom is simplified by the smaller ones, and all else by all the atoms. The flag
        says whether that has given new atoms, which may simplify more."""
        f, is_and, inner = self.formulas, formula.is_and, Facts(self.formulas, self)
        f.budget.spend(10 + len(self.signs) // 4)
        atoms = sorted([each for each in formula.parts if isinstance(each, Atom)], key=_simplest)
        kept: dict[tuple[Factor, ...], int] = {}
        others = [each for each in formula.parts if not isinstance(each, Atom)]
        for atom in atoms:
            result = inner._atom(atom if is_and else _negated(f, atom))
            if result is FALSE:
                return truth(not is_and), False
            for part in parts_of(result, True):
                if isinstance(part, Atom):
                    inner.add(part)
                    kept[part.factors] = kept.get(part.factors, ANY) & part.signs
                else:
                    others.append(part if is_and else f.negate(part))
        result = f.junction(is_and, (inner.simplified(each, visit) for each in others))
        has_new_atoms = any(isinstance(each, Atom) for each in parts_of(result, is_and))
        merged = [f.atom(signs if is_and else ANY ^ signs, key) for key, signs in kept.items()]
        return f.junction(is_and, [*merged, result]), has_new_atoms

    def _atom(self, atom: Atom) -> Formula:
        f, signs = self.formulas, atom.signs
        f.budget.spend(8)
        known = self.signs.get(atom.factors, ANY)
        if not known & signs or not known & ~signs:
            return truth(known & signs != 0)
        for x, root in self._roots.items():
            if atom.free >> x & 1 and any(p.degrees[x] >= root.degrees[x] for p in atom.factors):
                rests = [f.remainder(each.value, root, x) for each in atom.factors]
                return self.simplified(f.sign(signs, *rests))
        factors: list[Factor] = []
        squared: list[Factor] = []
        for factor in atom.factors:
            own = self.signs.get((factor,), ANY) & self._by_monomials(factor)
            if not own & NONZERO:
                return truth(signs & ZERO != 0)
            if own & NONZERO == NONZERO:
                factors.append(factor)
            else:
                signs = signs if own & POSITIVE else mirrored(signs)
                squared += [factor] if own & ZERO else []
        if len(factors) == len(atom.factors):
            # An equation is the most useful form, and its negation comes next.
            if known & signs == ZERO or known & ~signs == ZERO:
                return f.atom(ZERO if known & signs == ZERO else NONZERO, factors)
            return atom
        is_weak = signs & ZERO != 0
        zeros = [self._is_zero(each) for each in squared]
        main = self.simplified(f.atom(signs, factors))
        return f.either(main, *zeros) if is_weak else f.both(main, *map(f.negate, zeros))

    def _is_zero(self, factor: Factor) -> Formula:
        """A sum of monomials of one sign is zero only if they all are."""
        f = self.formulas
        if len(factor.terms) == 1 or self._by_monomials(factor) == ANY:
            return f.atom(ZERO, [factor])
        monomials = [f.of({powers: 1}) for powers in factor.terms]
        return self.simplified(f.both(*[f.sign(ZERO, each) for each in monomials]))

    def _by_monomials(self, factor: Factor) -> int:
        """The signs that it can have, judging by those of its variables."""
        total = ZERO
        for powers, coefficient in factor.terms.items():
            self.formulas.budget.spend(3)
            signs = POSITIVE if coefficient > 0 else NEGATIVE
            for x, power in enumerate(powers):
                if power:
                    own = self._variables.get(x, ANY)
                    square = own & ZERO | (POSITIVE if own & NONZERO else 0)
                    signs = product_signs(signs, own if power % 2 else square)
            if (total | signs) & NONZERO == NONZERO and len(factor.terms) > 1:
                return ANY
            total = (total | signs) & NONZERO | total & signs & ZERO
        return total


def _negated(formulas: Formulas, atom: Atom) -> Atom:
    negation = formulas.negate(atom)
    assert isinstance(negation, Atom)
    return negation


def _simplest(atom: Atom) -> tuple[int, bool, int]:
    size = sum(each.size for each in atom.factors)
    return atom.free.bit_count(), equation_in(atom) is None and atom.signs != NONZERO, size
