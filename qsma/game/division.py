"""Division by zero: for each operator, an unspecified function of the dividend.

A division with no bound variable becomes a variable of the root, which is exact. The others are
bounded: one choice of the functions can prove sat, and a relaxation can prove unsat.
"""

from __future__ import annotations

from mcsat.hints import Final, cast, final
from mcsat.terms.boolean import (
    BOOL,
    FALSE,
    TRUE,
    And,
    Iff,
    Ite,
    Not,
    conjunction,
    disjunction,
    implies,
    ite,
    negate,
)
from mcsat.terms.linear import EQ, compare, number
from mcsat.terms.model import Model
from mcsat.terms.nonlinear import ByZero, Quotient, multiply
from mcsat.terms.quantifier import Exists
from mcsat.terms.rational import ZERO
from mcsat.terms.term import Sort, Term, TermTable, Value, Variable
from mcsat.terms.walk import subterms, subterms_where

DEPENDS: Final = "the answer may depend on the result of a division by zero"


@final
class _Point:
    """If `condition` holds, the function takes `dividend` to `result`."""

    def __init__(self, condition: Term, dividend: Term, result: Term) -> None:
        self.condition = condition
        self.dividend = dividend
        self.result = result


@final
class Functions:
    """A choice of the functions, in terms of variables: some points, and one result elsewhere."""

    def __init__(self) -> None:
        self.points: dict[str, list[_Point]] = {}
        self.elsewhere: dict[str, Term] = {}  # zero, for an operator that is missing

    def applied(self, table: TermTable, root: Term) -> Term:
        """`root` under this choice."""
        results: dict[Term, Term] = {}
        for term in subterms_where(table, root, _is_unspecified):
            args = [results.get(arg, arg) for arg in term.args]
            if isinstance(term, ByZero):
                result = self.elsewhere.get(term.operator) or number(table, ZERO, term.sort)
                for point in self.points.get(term.operator, []):
                    same = compare(table, args[0], EQ, point.dividend)
                    is_there = conjunction(table, [point.condition, same])
                    result = ite(table, is_there, point.result, result)
                results[term] = result
            else:
                results[term] = term.rebuild(table, args)
        return results.get(root, root)


# A model holds its choice as the value of this variable.
_CHOICE: Final = Variable("functions", Sort("Functions", Functions()))


def functions_of(model: Model) -> Functions:
    return cast(Functions, model.value(_CHOICE))


@final
class Separation:
    """Formulas with a variable for each division that has no bound variable."""

    def __init__(self, table: TermTable, formulas: list[Term]) -> None:
        self.definitions: list[Term] = []  # they can be met whatever the other variables are
        self._table = table
        self._functions = Functions()
        terms = subterms(table, formulas)
        self._variables = [term for term in terms if isinstance(term, Variable)]
        results = self._separate(terms)
        self.formulas = [results.get(formula, formula) for formula in formulas]
        self.exact = not any(formula.unspecified for formula in self.formulas)

    def chosen(self) -> list[Term]:
        """The formulas, for functions that are constant but for finitely many points."""
        table, elsewhere = self._table, self._functions.elsewhere
        for term in [] if self.exact else subterms(table, self.formulas):
            if isinstance(term, ByZero) and term.operator not in elsewhere:
                elsewhere[term.operator] = self._fresh(term.sort)
        return [self._functions.applied(table, formula) for formula in self.formulas]

    def relaxed(self) -> list[Term]:
        return [bounds(self._table, formula)[1] for formula in self.formulas]

    def completed(self, model: Model, assignment: dict[Term, Value]) -> Model:
        """A model of `chosen()`, with the functions that it stands for."""
        values = assignment.copy()
        for variable in self._variables:
            values[variable] = model.value(variable)
        values[_CHOICE] = self._functions
        return Model(self._table, values)

    def _separate(self, terms: list[Term]) -> dict[Term, Term]:
        scoped: set[Term] = {v for term in terms if isinstance(term, Exists) for v in term.bound}
        for term in terms:
            if term.quantified or any(arg in scoped for arg in term.args):
                scoped.add(term)
        whole = {term for term in terms if _is_division(term) and term not in scoped}
        needed = {arg for term in terms for arg in term.args[2 if term in whole else 0 :]}
        results: dict[Term, Term] = {}
        for term in terms:
            if not term.unspecified:
                continue
            args = [results.get(arg, arg) for arg in term.args]
            if term in whole:
                by_zero = cast(ByZero, term.args[1])
                dividend = results.get(by_zero.args[0], by_zero.args[0])
                result = results[term] = self._point(by_zero, args[0], dividend)
                self._define(result, args[0], args[2])
            elif not isinstance(term, ByZero) or term in scoped:
                results[term] = term.rebuild(self._table, args)
            elif term in needed:
                results[term] = self._point(term, TRUE, args[0])
        return results

    def _point(self, by_zero: ByZero, condition: Term, dividend: Term) -> Term:
        """A variable for the result, with Ackermann's constraints: equal dividends agree."""
        table, result = self._table, self._fresh(by_zero.sort)
        points = self._functions.points.setdefault(by_zero.operator, [])
        for point in points:
            same = compare(table, dividend, EQ, point.dividend)
            clash = conjunction(table, [condition, point.condition, same])
            if clash is not FALSE:
                agree = compare(table, result, EQ, point.result)
                self.definitions.append(implies(table, clash, agree))
        points.append(_Point(condition, dividend, result))
        return result

    def _define(self, result: Term, is_by_zero: Term, otherwise: Term) -> None:
        table, left, right = self._table, result, otherwise
        if isinstance(otherwise, Quotient):
            dividend, divisor = otherwise.args
            if is_by_zero is compare(table, divisor, EQ, number(table, ZERO)):
                left, right = multiply(table, result, divisor), dividend
        self.definitions.append(disjunction(table, [is_by_zero, compare(table, left, EQ, right)]))

    def _fresh(self, sort: Sort) -> Term:
        self._variables.append(self._table.variable("quotient", sort))
        return self._variables[-1]


def bounds(table: TermTable, formula: Term) -> tuple[Term, Term]:
    """What implies `formula` whatever the functions are, and what it implies whatever they are."""
    # For a number, the pair is a condition under which it may be unspecified, and its value if not.
    pairs: dict[Term, tuple[Term, Term]] = {}
    for term in subterms_where(table, formula, _is_unspecified):
        args = [pairs.get(arg, (arg if arg.sort is BOOL else FALSE, arg)) for arg in term.args]
        firsts, seconds = [pair[0] for pair in args], [pair[1] for pair in args]
        if isinstance(term, ByZero):
            pairs[term] = (TRUE, number(table, ZERO, term.sort))
        elif isinstance(term, Not):
            pairs[term] = (negate(seconds[0]), negate(firsts[0]))
        elif isinstance(term, (And, Exists)):
            pairs[term] = (term.rebuild(table, firsts), term.rebuild(table, seconds))
        elif isinstance(term, Iff):
            pairs[term] = _branch(table, args[0], args[1], (negate(seconds[1]), negate(firsts[1])))
        elif isinstance(term, Ite) and term.sort is BOOL:
            pairs[term] = _branch(table, args[0], args[1], args[2])
        elif isinstance(term, Ite):
            must, may = args[0]
            undecided = conjunction(table, [may, negate(must)])
            is_open = disjunction(table, [undecided, ite(table, may, firsts[1], firsts[2])])
            value = seconds[2] if firsts[1] is TRUE else term.rebuild(table, seconds)
            pairs[term] = (is_open, value)
        else:
            is_open, value = disjunction(table, firsts), term.rebuild(table, seconds)
            if term.sort is BOOL:
                must = conjunction(table, [negate(is_open), value])
                pairs[term] = (must, disjunction(table, [is_open, value]))
            else:
                pairs[term] = (is_open, value)
    return pairs.get(formula, (formula, formula))


def _branch(
    table: TermTable, test: tuple[Term, Term], then: tuple[Term, Term], other: tuple[Term, Term]
) -> tuple[Term, Term]:
    """The bounds of an if-then-else, from those of its parts."""
    must, may = test
    lower = [implies(table, may, then[0]), disjunction(table, [must, other[0]])]
    upper = [conjunction(table, [may, then[1]]), conjunction(table, [negate(must), other[1]])]
    return conjunction(table, lower), disjunction(table, upper)


def _is_unspecified(term: Term) -> bool:
    return term.unspecified


def _is_division(term: Term) -> bool:
    return isinstance(term, Ite) and isinstance(term.args[1], ByZero)
