"""Real roots of polynomials whose coefficients are terms. The engine takes none: a client first
replaces each by a variable with its `characterisation`."""

from __future__ import annotations

from mcsat.hints import Final, cast, final
from mcsat.terms.boolean import conjunction, disjunction, ite, negate
from mcsat.terms.linear import EQ, GE, GT, REAL, add, as_number, compare, number, scale, to_real
from mcsat.terms.nonlinear import multiply, open_power, real_constant
from mcsat.terms.operator import Operator
from mcsat.terms.quantifier import exists
from mcsat.terms.rational import ONE, ZERO, Rational
from mcsat.terms.reals import Real
from mcsat.terms.term import Term, TermTable, Value
from mcsat.work.budget import Budget
from mcsat.work.limits import GaveUp


@final
class RootOf(Term):
    """The distinct real root at `index` of the polynomial whose coefficients are `args`, from the
    constant term up. The least root has the index 1, and the greatest -1. It is 0 if there is no
    such root, or if the polynomial is zero."""

    def __init__(self, index: int, args: list[Term], radicand: Term | None) -> None:
        super().__init__(ROOT_OF, REAL, args)
        self.index = index
        self.radicand = radicand  # If it is the greatest root of x^n - a, this is a.

    def rebuild(self, table: TermTable, args: list[Term]) -> Term:
        return root_of(table, self.index, args)

    def head(self) -> object:
        return (self.operator, self.index)

    def definition(self, table: TermTable) -> list[Term]:
        raise GaveUp("a root is the argument of a function")

    def exists_and_is(self, table: TermTable, value: Term) -> Term:
        """The formula that there is such a root, and that it is `value`."""
        zero = number(table, ZERO)
        if self.radicand is not None:
            signs = [compare(table, value, GE, zero)] * (len(self.args) % 2)
            return conjunction(table, [self._is_root(table, value), *signs])
        # The roots before it are listed, and no other lies before it.
        roots = [table.variable("root", REAL) for _ in range(abs(self.index) - 1)]
        chain, other = [*roots, value], table.variable("other", REAL)
        parts = [self._is_root(table, each) for each in chain]
        parts += [self._precedes(table, chain[i], chain[i + 1]) for i in range(len(roots))]
        is_new = [negate(compare(table, other, EQ, each)) for each in roots]
        missed = [self._is_root(table, other), self._precedes(table, other, value), *is_new]
        parts.append(negate(exists(table, [other], conjunction(table, missed))))
        return exists(table, roots, conjunction(table, parts))

    def is_defined(self, table: TermTable) -> Term:
        """The formula that there is such a root."""
        if self.radicand is not None:
            is_even = len(self.args) % 2 == 1
            return compare(
                table, self.radicand if is_even else self.args[-1], GE, number(table, ZERO)
            )
        value = table.variable("root", REAL)
        return exists(table, [value], self.exists_and_is(table, value))

    def characterisation(self, table: TermTable, value: Term) -> Term:
        """The formula that `value` equals this term."""
        is_zero = compare(table, value, EQ, number(table, ZERO))
        is_default = conjunction(table, [negate(self.is_defined(table)), is_zero])
        return disjunction(table, [self.exists_and_is(table, value), is_default])

    def _is_root(self, table: TermTable, value: Term) -> Term:
        result = zero = number(table, ZERO)
        for coefficient in self.args[::-1]:
            result = add(table, [multiply(table, result, value), coefficient])
        return compare(table, result, EQ, zero)

    def _precedes(self, table: TermTable, a: Term, b: Term) -> Term:
        return compare(table, b, GT, a) if self.index > 0 else compare(table, a, GT, b)


def root_value(budget: Budget, index: int, coefficients: list[Real]) -> Real:
    budget.limits.expect_native_calls()
    from mcsat.theories.arithmetic.nonlinear.point import roots_at  # for a quick start

    roots = roots_at(budget, coefficients)
    return roots[index - 1 if index > 0 else index] if abs(index) <= len(roots) else ZERO


def _meaning(term: RootOf, values: list[Real]) -> Value:
    return root_value(Budget(), term.index, values)


ROOT_OF: Final = Operator("root", "Real* -> Real", _meaning)


def root_of(table: TermTable, index: int, coefficients: list[Term]) -> Term:
    """The term that `RootOf` describes. The index must not be 0."""
    args = [to_real(table, each) for each in coefficients]
    values = [as_number(each) for each in args]
    if all(each is not None for each in values):
        return real_constant(table, root_value(table.budget, index, cast(list[Real], values)))
    is_pure = index == -1 and values[1:] == [*[ZERO] * (len(args) - 2), ONE]
    radicand = scale(table, Rational(-1), args[0]) if is_pure else None
    key = (ROOT_OF, index, *args)
    return table.find(key) or table.add(key, RootOf(index, args, radicand))


def radical(table: TermTable, radicand: Term, degree: int) -> Term:
    """The root of this degree. An even root is not negative, and that of a negative number is 0."""
    middle = [number(table, ZERO)] * (degree - 1)
    return root_of(table, -1, [scale(table, Rational(-1), radicand), *middle, number(table, ONE)])


def open_radical(table: TermTable, radicand: Term, degree: int) -> Term:
    """As `radical`, but an even root of a negative number is left open, as z3 leaves it."""
    root = radical(table, radicand, degree)
    if degree % 2:
        return root
    is_real = compare(table, radicand, GE, number(table, ZERO))
    return ite(table, is_real, root, open_power(table, radicand, Rational(1, degree)))
