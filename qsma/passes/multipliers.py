"""Conditions on the parameters under which a requirement has a certificate.

A conjunction of constraints has no solution if a sum of their multiples is the absurd `0 > 0`.
That is Farkas's lemma. For polynomials, the sum may also have products of the constraints
(Handelman) and squares (Putinar).
"""

from __future__ import annotations

from itertools import combinations

from mcsat.hints import Final, final
from mcsat.terms.boolean import BOOL, FALSE, atom_of, conjunction, disjunction, ite, negate
from mcsat.terms.linear import (
    EQ,
    GE,
    GT,
    REAL,
    Constraint,
    add,
    compare,
    number,
    oriented,
    quotient,
    scale,
)
from mcsat.terms.nonlinear import expanded, factors, monomial, multiply
from mcsat.terms.quantifier import Exists, free_variables
from mcsat.terms.rational import ONE, ZERO, ratio
from mcsat.terms.row import Row, combine, total
from mcsat.terms.term import Term, TermTable
from mcsat.work.caps import MOST_PARTS, MOST_TRIED
from qsma.passes.base import SAT_ONLY, Pass
from qsma.passes.cases import cases_of
from qsma.passes.universals import opened, states_of

_ONE: Final = Row([], [], 1)


@final
class _Generator:
    """A polynomial that stands in `relation` to zero wherever the case holds."""

    def __init__(self, row: Row, relation: int, states: set[Term]) -> None:
        self.row = row
        self.relation = relation
        parts = [factors(term) for term in row.variables]
        self.degree = max([0] + [sum([f in states for f in each]) for each in parts])
        self.has_parameters = not all(states.issuperset(each) for each in parts)


@final
class Multipliers(Pass):
    """Replaces each universal block by the claim that it has a certificate for `method`."""

    def __init__(self, table: TermTable, method: str) -> None:
        super().__init__(table, "multipliers", SAT_ONLY)
        self._with_products = method != "farkas"
        self._with_binomials = method == "putinar"  # Otherwise only monomials are squared.
        # A constraint with parameters gets one of these multipliers or zero, which keeps the search
        # linear.
        self._weights = [ONE, ratio(2, 1), ratio(1, 2)] if self._with_binomials else [ONE]
        self._states: set[Term] = set()  # These are the variables of the block in hand.
        self._conditions: dict[Term, Term] = {}

    def rewrite(self, formula: Term) -> Term:
        return opened(self.table, formula, self._condition) or FALSE

    def _condition(self, block: Exists) -> Term:
        """A formula over the parameters and new multipliers that implies `not block`."""
        if block not in self._conditions:
            self._states = set(states_of(self.table, block))
            cases = cases_of(self.table, block.args[0], self._states)
            parts = [FALSE] if cases is None else [self._refuted(case) for case in cases]
            self._conditions[block] = conjunction(self.table, parts)
        return self._conditions[block]

    def _refuted(self, case: list[Term]) -> Term:
        """A literal that is no polynomial constraint is left out, so this may ask too much."""
        table, states = self.table, self._states
        escapes: list[Term] = []  # A literal without states may simply be false.
        given: list[_Generator] = []
        for literal in case:
            atom = atom_of(literal)
            if states.isdisjoint(free_variables(table, [literal])):
                escapes.append(negate(literal))
            elif isinstance(atom, Constraint) and self._is_polynomial(atom):
                given.append(_Generator(*oriented(atom, atom is literal), states))
        given = _without_weaker_bounds(given)
        is_linear = all(each.degree == 1 for each in given)
        generators = [_Generator(_ONE, GT, states), *given]
        if not is_linear and self._with_products:
            generators = self._products(given)
        return disjunction(table, [*escapes, self._absurd_sum(generators)])

    def _is_polynomial(self, atom: Constraint) -> bool:
        others = [f for term in atom.args for f in factors(term) if f not in self._states]
        return self._states.isdisjoint(free_variables(self.table, others))

    def _products(self, given: list[_Generator]) -> list[_Generator]:
        """1, the constraints, and their products with each other and with simple squares."""
        degree = max([each.degree for each in given])
        used = {f: None for each in given for term in each.row.variables for f in factors(term)}
        states = [Row([each], [1], 0) for each in used if each in self._states]
        plain = [each for each in given if not each.has_parameters and each.relation != EQ]
        monomials = self._monomials(states, degree // 2)
        pairs = combinations(monomials if self._with_binomials else [], 2)
        roots = monomials[1:] + [combine(1, a, side, b) for a, b in pairs for side in (1, -1)]
        products = [_Generator(_ONE, GT, self._states)]
        for root in roots[:MOST_PARTS]:
            products.append(_Generator(expanded(self.table, root, root), GE, self._states))
        for factor in plain:
            products += self._multiples(factor, products, degree)
        products = sorted(products, key=lambda each: each.degree)[:MOST_PARTS]
        generators = products + [each for each in plain if each.degree > products[-1].degree]
        for each in given:
            if each.has_parameters and not self._with_binomials:
                generators.append(each)
            elif each.relation == EQ:  # Its multiplier may be any polynomial.
                rows = self._monomials(states, degree - each.degree)
                rows = [expanded(self.table, each.row, row) for row in rows]
                generators += [_Generator(row, EQ, self._states) for row in rows]
            elif each.has_parameters:
                generators += self._multiples(each, products, degree)[:MOST_TRIED]
        return generators

    def _multiples(
        self, one: _Generator, others: list[_Generator], degree: int
    ) -> list[_Generator]:
        return [
            _Generator(
                expanded(self.table, one.row, other.row),
                GT if one.relation == GT and other.relation == GT else GE,
                self._states,
            )
            for other in others
            if one.degree + other.degree <= degree
        ][:MOST_PARTS]

    def _monomials(self, states: list[Row], degree: int) -> list[Row]:
        """The monomials up to this degree, the lowest first, until there are enough."""
        found = [(_ONE, 0, 0)]  # Each comes with its degree and the place of its last factor.
        for row, own, last in found:
            if own < degree and len(found) < MOST_TRIED:
                found += [
                    (expanded(self.table, row, states[place]), own + 1, place)
                    for place in range(last, len(states))
                ]
        return [row for row, _, _ in found]

    def _absurd_sum(self, generators: list[_Generator]) -> Term:
        """Each monomial in the states cancels, and a strict generator takes part."""
        table, zero = self.table, number(self.table, ZERO)
        summands: dict[Term | None, list[Term]] = {}
        signs: list[Term] = []
        strict: list[Term] = []  # These are the free multipliers of strict generators.
        chosen: list[Term] = []  # These choices give a strict generator a multiplier.
        for generator in generators:
            coefficients = self._coefficients(generator.row)
            if generator.has_parameters:
                negatives = [each.negated() for each in self._weights if generator.relation == EQ]
                weights = self._weights + negatives
                choices = [table.variable("weight", BOOL) for _ in weights]
                chosen += choices if generator.relation == GT else []
                for key, coefficient in coefficients.items():
                    summand = zero
                    for choice, weight in zip(choices, weights, strict=True):
                        summand = ite(table, choice, scale(table, weight, coefficient), summand)
                    summands.setdefault(key, []).append(summand)
                continue
            multiplier = table.variable("multiplier", REAL)
            signs += [] if generator.relation == EQ else [compare(table, multiplier, GE, zero)]
            strict += [multiplier] if generator.relation == GT else []
            for key, coefficient in coefficients.items():
                summands.setdefault(key, []).append(multiply(table, multiplier, coefficient))
        cancelled = [compare(table, add(table, each), EQ, zero) for each in summands.values()]
        is_strict = compare(table, add(table, [zero, *strict]), GT, zero)
        return conjunction(table, [*signs, *cancelled, disjunction(table, [*chosen, is_strict])])

    def _coefficients(self, row: Row) -> dict[Term | None, Term]:
        """The coefficient, over the parameters, of each monomial in the states. None is 1."""
        table = self.table
        rows: dict[Term | None, list[Row]] = {None: [Row([], [], row.constant)]}
        for term, weight in zip(row.variables, row.coefficients, strict=True):
            own = [each for each in factors(term) if each in self._states]
            rest = [each for each in factors(term) if each not in self._states]
            part = Row([monomial(table, rest)], [weight], 0) if rest else Row([], [], weight)
            rows.setdefault(monomial(table, own) if own else None, []).append(part)
        return {key: quotient(table, total(parts), 1) for key, parts in rows.items()}


def _without_weaker_bounds(generators: list[_Generator]) -> list[_Generator]:
    """Of inequalities that differ only in their constant, one implies the rest."""
    best: dict[object, _Generator] = {}
    for each in generators:
        row = each.row
        constant = row.constant if each.relation == EQ else 0
        key = (each.relation, constant, *row.variables, *row.coefficients)
        if key not in best or row.constant < best[key].row.constant:
            best[key] = each
    return list(best.values())
