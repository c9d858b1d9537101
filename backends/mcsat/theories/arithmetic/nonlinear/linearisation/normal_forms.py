"""Linear equations among products that follow from the equations on the trail.

Those become rewrite rules: first each that gives a variable, and then the rest by their leading
monomials. Wherever the normal forms of some terms are linearly dependent, so are the terms. No new
product is needed to say that.
"""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.boolean import negate
from mcsat.terms.linear import EQ, INT, Floor, constraint, is_integral, linear_form
from mcsat.terms.nonlinear import Product, Quotient, expanded, factors
from mcsat.terms.rational import ratio
from mcsat.terms.row import Row, combine
from mcsat.terms.term import Term, TermTable
from mcsat.terms.words import Monomial, Polynomial
from mcsat.theories.arithmetic.nonlinear.linearisation.candidate import Candidate, Premise
from mcsat.theories.arithmetic.nonlinear.linearisation.planes import Clauses
from mcsat.theories.rewriting import Form, Rules, cofactor, divides, graded
from mcsat.work.caps import MOST_PARTS


@final
class NormalForms:
    def __init__(self, candidate: Candidate) -> None:
        self._candidate = candidate
        self._budget = candidate.table.budget
        self._products: list[Term] = [t for t in candidate.values if isinstance(t, Product)]
        self._equations = _connected(candidate, self._products)
        self._rules = Rules(self._budget)

    def lemmas(self) -> Clauses:
        """The dependencies that the candidate breaks."""
        for form in self._solve_for_variables():
            if self._rules.reduced(form).summands and form.is_small():
                lead = max(form.summands, key=graded)
                if not lead:  # The equations make a constant other than zero equal to zero.
                    return [self._premises(form.premises)]
                self._rules.add(lead, form)
        terms = {t: None for each in self._equations for t in each.row.variables}
        terms.update({factor: None for product in self._products for factor in product.args})
        plain = [term for term in terms if not isinstance(term, Product)]
        return self._dependencies(plain + self._products) + self._equal_remainders()

    def _solve_for_variables(self) -> list[Form]:
        """Make a rule of each equation that has a variable in no product. Return the others."""
        in_products = {factor for product in self._products for factor in product.args}
        remaining: list[Form] = []
        for place, equation in enumerate(self._equations):
            form = self._normal(equation.row, 1 << place)
            nonlinear = {factor for each in form.summands if len(each) > 1 for factor in each}
            alone = [each for each in form.summands if len(each) == 1 and each[0] not in nonlinear]
            if alone and form.is_small():
                preferred = [each for each in alone if each[0] not in in_products]
                self._rules.add(max(preferred or alone, key=graded), form)
            else:
                remaining.append(form)
        return remaining

    def _dependencies(self, terms: list[Term]) -> Clauses:
        """Gaussian elimination on the normal forms. Each comes with a row of equal value."""
        basis: dict[Monomial, tuple[Form, Row]] = {(): (Form({(): 1}, 0, 0), Row([], [], 1))}
        clauses: Clauses = []
        for term in terms:
            form = self._normal(Row([term], [1], 0), 0)
            row = Row([term], [form.scale], 0)
            while form.summands and (lead := max(form.summands, key=graded)) in basis:
                self._budget.spend(2 * len(form.summands))
                factor, weight = form.cancel(lead, lead, basis[lead][0])
                row = combine(factor, row, weight, basis[lead][1])
            if form.summands:
                basis[max(form.summands, key=graded)] = (form, row)
            elif self._candidate.value(row).numerator != 0:
                equation = constraint(self._candidate.table, row, EQ)
                clauses.append([*self._premises(form.premises), equation])
        return clauses

    def _equal_remainders(self) -> Clauses:
        """Two remainders by one divisor are equal if their difference is a multiple of it."""
        candidate, table = self._candidate, self._candidate.table
        whole = {term for term in candidate.values if term.sort is INT}
        known: dict[object, tuple[Row, int]] = {}  # A key is a divisor and a reduced remainder.
        clauses: Clauses = []
        for term in candidate.values:
            division = _division(table, term)
            if division is None:
                continue
            remainder, divisor = division
            form, modulus = self._normal(remainder, 0), self._normal(divisor, 0)
            self._reduce(form, modulus, whole)
            key = (divisor.constant, *divisor.variables, *divisor.coefficients)
            known.setdefault((key, frozenset[object]()), (Row([], [], 0), 0))
            rest = frozenset([(each, ratio(c, form.scale)) for each, c in form.summands.items()])
            other, origins = known.setdefault((key, rest), (remainder, form.premises))
            difference = combine(1, remainder, -1, other)
            if candidate.value(difference).numerator and candidate.value(divisor).numerator:
                cases = [constraint(table, row, EQ) for row in (divisor, difference)]
                clauses.append(self._premises(origins | form.premises) + cases)
        return clauses

    def _reduce(self, form: Form, modulus: Form, whole: set[Term]) -> None:
        """Subtract multiples of `modulus`, by integer coefficients and the unknowns in `whole`."""
        lead = max(modulus.summands, key=graded, default=())
        for _ in range(MOST_PARTS if modulus.summands else 0):
            self._budget.spend(len(form.summands))
            for monomial, coefficient in form.summands.items():
                is_whole = coefficient * modulus.scale % (form.scale * modulus.summands[lead]) == 0
                is_whole = is_whole and whole.issuperset(cofactor(monomial, lead))
                if is_whole and divides(lead, monomial):
                    form.cancel(monomial, lead, modulus)
                    break
            else:
                return

    def _normal(self, row: Row, premises: int) -> Form:
        summands: Polynomial = {(): row.constant} if row.constant else {}
        for term, coefficient in zip(row.variables, row.coefficients, strict=True):
            summands[tuple(factors(term))] = coefficient
        return self._rules.reduced(Form(summands, 0, premises))

    def _premises(self, origins: int) -> list[Term]:
        return [negate(each.literal) for i, each in enumerate(self._equations) if origins >> i & 1]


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
            if premise not in found and len(found) < MOST_PARTS:
                found[premise] = None
                queue += premise.unknowns()
    return sorted(found, key=_degree)


def _degree(premise: Premise) -> int:
    return max([len(factors(term)) for term in premise.row.variables])
