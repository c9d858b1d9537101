"""Linear equations among products that follow from the equations on the trail.

Those become rewrite rules: first each that gives a variable, and then the rest by their leading
monomials, with a few critical pairs, as in Buchberger's algorithm. Wherever the normal forms of
some terms are linearly dependent, so are the terms. No new product is needed to say that.
"""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms.boolean import negate
from mcsat.terms.integers import lcm
from mcsat.terms.linear import EQ, INT, Floor, constraint, is_integral, linear_form
from mcsat.terms.nonlinear import Product, Quotient, expanded, factors
from mcsat.terms.rational import ONE, ZERO, Rational
from mcsat.terms.row import Row, combine, total
from mcsat.terms.term import Term, TermTable
from mcsat.theories.arithmetic.nonlinear.linearisation.candidate import Candidate, Premise
from mcsat.theories.arithmetic.nonlinear.linearisation.planes import Clauses

_Monomial = tuple[int, ...]  # the ids of its factors, ascending

_MOST_EQUATIONS: Final = 100
# A polynomial that outgrows either of these is rewritten no further.
_MOST_SUMMANDS: Final = 150
_HIGHEST_DEGREE: Final = 24
_MOST_BITS: Final = 4096  # A chain of squares would double the coefficients with each rule.
_MOST_PAIRS: Final = 30


@final
class _Sum:
    """A polynomial, and the equations that were used to get it, as a bit mask."""

    def __init__(self, summands: dict[_Monomial, Rational], origins: int) -> None:
        self.summands = summands
        self.origins = origins

    def is_small(self) -> bool:
        degree = max([len(monomial) for monomial in self.summands], default=0)
        bits = max([value.bits() for value in self.summands.values()], default=0)
        is_short = len(self.summands) <= _MOST_SUMMANDS and bits <= _MOST_BITS
        return is_short and degree <= _HIGHEST_DEGREE

    def add(self, weight: Rational, multiplier: _Monomial, other: _Sum) -> None:
        self.origins |= other.origins
        for monomial, coefficient in other.summands.items():
            key = tuple(sorted(monomial + multiplier)) if multiplier else monomial
            value = self.summands.get(key, ZERO).plus(weight.times(coefficient))
            if value.numerator == 0:
                del self.summands[key]
            else:
                self.summands[key] = value


@final
class NormalForms:
    def __init__(self, candidate: Candidate) -> None:
        self._candidate = candidate
        self._budget = candidate.table.budget
        self._products: list[Term] = [
            term for term in candidate.values if isinstance(term, Product)
        ]
        self._equations = _connected(candidate, self._products)
        self._rules: dict[int, list[tuple[_Monomial, _Sum]]] = {}  # by their left side's first id

    def lemmas(self) -> Clauses:
        """The dependencies that the candidate breaks."""
        remaining = self._solve_for_variables()
        contradiction = self._complete(remaining)
        if contradiction is not None:
            return [self._premises(contradiction.origins)]
        terms = {t: None for each in self._equations for t in each.row.variables}
        terms.update({factor: None for product in self._products for factor in product.args})
        plain = [term for term in terms if not isinstance(term, Product)]
        return self._dependencies(plain + self._products) + self._equal_remainders()

    def _solve_for_variables(self) -> list[_Sum]:
        """Make a rule of each equation that has a variable in no product. Return the others."""
        in_products = {factor.id for product in self._products for factor in product.args}
        remaining: list[_Sum] = []
        for place, equation in enumerate(self._equations):
            polynomial = self._normal(_of_row(equation.row, 1 << place))
            nonlinear = {i for each in polynomial.summands if len(each) > 1 for i in each}
            alone = [each for each in polynomial.summands if len(each) == 1]
            alone = [each for each in alone if each[0] not in nonlinear]
            if alone and polynomial.is_small():
                self._add_rule(
                    max([e for e in alone if e[0] not in in_products] or alone), polynomial
                )
            else:
                remaining.append(polynomial)
        return remaining

    def _complete(self, queue: list[_Sum]) -> _Sum | None:
        """Make rules of these too. Return a constant other than zero, if one turns up."""
        rules: list[tuple[_Monomial, _Sum]] = []
        limit = len(queue) + _MOST_PAIRS
        for polynomial in queue:
            self._normal(polynomial)
            if not polynomial.summands or not polynomial.is_small():
                continue
            lead = max(polynomial.summands, key=_graded)
            if not lead:
                return polynomial
            self._add_rule(lead, polynomial)
            for other_lead, other in rules:
                if len(queue) < limit and not set(lead).isdisjoint(other_lead):
                    pair = _Sum({}, 0)
                    pair.add(other.summands[other_lead], _without(other_lead, lead), polynomial)
                    pair.add(polynomial.summands[lead].negated(), _without(lead, other_lead), other)
                    queue.append(pair)
            rules.append((lead, polynomial))
        return None

    def _dependencies(self, terms: list[Term]) -> Clauses:
        """Gaussian elimination on the normal forms. Each carries the combination of `terms` that
        it stands for, as a polynomial whose monomials are their places."""
        basis: dict[_Monomial, tuple[_Sum, _Sum]] = {(): (_Sum({(): ONE}, 0), _Sum({(): ONE}, 0))}
        clauses: Clauses = []
        for place, term in enumerate(terms):
            form = self._normal(_of_row(Row([term], [1], 0), 0))
            combination = _Sum({(place,): ONE}, 0)
            while form.summands and (lead := max(form.summands, key=_graded)) in basis:
                self._budget.spend(2 * len(form.summands))
                pivot, its_combination = basis[lead]
                weight = form.summands[lead].over(pivot.summands[lead]).negated()
                form.add(weight, (), pivot)
                combination.add(weight, (), its_combination)
            if form.summands:
                basis[max(form.summands, key=_graded)] = (form, combination)
                continue
            row = _row_over(terms, combination)
            if self._candidate.value(row).numerator != 0:
                equation = constraint(self._candidate.table, row, EQ)
                clauses.append([*self._premises(form.origins), equation])
        return clauses

    def _equal_remainders(self) -> Clauses:
        """Two remainders by one divisor are equal if their difference is a multiple of it."""
        candidate, table = self._candidate, self._candidate.table
        whole = {term.id for term in candidate.values if term.sort is INT}
        known: dict[object, tuple[Row, int]] = {}  # by divisor, and by what it leaves
        clauses: Clauses = []
        for term in candidate.values:
            division = _division(table, term)
            if division is None:
                continue
            remainder, divisor = division
            form, modulus = self._normal(_of_row(remainder, 0)), self._normal(_of_row(divisor, 0))
            self._reduce(form, modulus, whole)
            key = (divisor.constant, *divisor.variables, *divisor.coefficients)
            known.setdefault((key, frozenset[object]()), (Row([], [], 0), 0))
            rest = frozenset(form.summands.items())
            other, origins = known.setdefault((key, rest), (remainder, form.origins))
            difference = combine(1, remainder, -1, other)
            if candidate.value(difference).numerator and candidate.value(divisor).numerator:
                cases = [constraint(table, row, EQ) for row in (divisor, difference)]
                clauses.append(self._premises(origins | form.origins) + cases)
        return clauses

    def _reduce(self, form: _Sum, modulus: _Sum, whole: set[int]) -> None:
        """Subtract multiples of `modulus`, by integer coefficients and the unknowns in `whole`."""
        lead = max(modulus.summands, key=_graded, default=())
        for _ in range(_MOST_SUMMANDS if modulus.summands else 0):
            self._budget.spend(len(form.summands))
            for monomial, coefficient in form.summands.items():
                rest, weight = _without(monomial, lead), coefficient.over(modulus.summands[lead])
                is_whole = weight.denominator == 1 and whole.issuperset(rest)
                if is_whole and len(rest) == len(monomial) - len(lead):
                    form.add(weight.negated(), rest, modulus)
                    break
            else:
                return

    def _add_rule(self, lead: _Monomial, polynomial: _Sum) -> None:
        self._rules.setdefault(lead[0], []).append((lead, polynomial))

    def _normal(self, polynomial: _Sum) -> _Sum:
        """Rewrite it in place."""
        is_changed = True
        while is_changed and polynomial.is_small():
            is_changed = False
            for monomial in list(polynomial.summands):
                self._budget.spend(2 + len(monomial) // 4)
                rule = self._rule_for(monomial) if monomial in polynomial.summands else None
                if rule is not None:
                    lead, equation = rule
                    self._budget.spend(3 * len(equation.summands))
                    weight = polynomial.summands[monomial].over(equation.summands[lead]).negated()
                    polynomial.add(weight, _without(monomial, lead), equation)
                    is_changed = True
        return polynomial

    def _rule_for(self, monomial: _Monomial) -> tuple[_Monomial, _Sum] | None:
        for first in dict.fromkeys(monomial):
            for rule in self._rules.get(first, []):
                if len(_without(monomial, rule[0])) == len(monomial) - len(rule[0]):
                    return rule
        return None

    def _premises(self, origins: int) -> list[Term]:
        return [
            negate(e.literal) for place, e in enumerate(self._equations) if origins >> place & 1
        ]


def _division(table: TermTable, term: Term) -> tuple[Row, Row] | None:
    """The remainder and the divisor, if the term is a quotient of integers."""
    if not isinstance(term, (Floor, Quotient)) or term.sort is not INT:
        return None
    dividend, denominator = linear_form(term.args[0])
    divisor = linear_form(term.args[1])[0] if term.args[1:] else Row([], [], denominator)
    multiple = expanded(table, divisor, Row([term], [1], 0))
    return (combine(1, dividend, -1, multiple), divisor) if is_integral(dividend) else None


def _connected(candidate: Candidate, products: list[Term]) -> list[Premise]:
    """The equations that are linked to the products, the nearest first; sorted by their degree."""
    users: dict[Term, list[Premise]] = {}
    for premise in candidate.premises:
        for unknown in premise.unknowns() if premise.relation == EQ else []:
            users.setdefault(unknown, []).append(premise)
    queue = [unknown for premise in candidate.violated for unknown in premise.unknowns()]
    queue += [factor for product in products for factor in product.args]
    found: dict[Premise, None] = {}
    for unknown in queue:
        for premise in users.pop(unknown, []):
            if premise not in found and len(found) < _MOST_EQUATIONS:
                found[premise] = None
                queue += premise.unknowns()
    return sorted(found, key=_degree)


def _degree(premise: Premise) -> int:
    return max([len(factors(term)) for term in premise.row.variables])


def _of_row(row: Row, origins: int) -> _Sum:
    summands: dict[_Monomial, Rational] = {(): Rational(row.constant)} if row.constant else {}
    for term, coefficient in zip(row.variables, row.coefficients, strict=True):
        summands[tuple([factor.id for factor in factors(term)])] = Rational(coefficient)
    return _Sum(summands, origins)


def _row_over(terms: list[Term], combination: _Sum) -> Row:
    scale = 1
    for weight in combination.summands.values():
        scale = lcm(scale, weight.denominator)
    rows: list[Row] = []
    for places, weight in combination.summands.items():
        number = weight.numerator * (scale // weight.denominator)
        rows.append(Row([terms[places[0]]], [number], 0) if places else Row([], [], number))
    return total(rows)


def _without(monomial: _Monomial, other: _Monomial) -> _Monomial:
    """`monomial` less the factors that `other` has too."""
    rest = list(monomial)
    for each in other:
        if each in rest:
            rest.remove(each)
    return tuple(rest)


def _graded(monomial: _Monomial) -> tuple[int, _Monomial]:
    return len(monomial), monomial[::-1]
