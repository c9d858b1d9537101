"""The standard's core and arithmetic functions: their sort rules, and the terms they stand for."""

from __future__ import annotations

from mcsat.hints import Callable, Final, final
from mcsat.terms import boolean, linear, nonlinear
from mcsat.terms.boolean import BOOL, FALSE, TRUE, conjunction, negate
from mcsat.terms.linear import EQ, GE, GT, INT, REAL, compare, floor, number, scale
from mcsat.terms.rational import ZERO, Rational
from mcsat.terms.term import Sort, Term, TermTable
from qsma.errors import InputError
from qsma.languages.smtlib.numerals import Numerals
from qsma.languages.smtlib.syntax import Expr

_ANY_NUMBER: Final = -1
_MINUS_ONE: Final = Rational(-1)


@final
class Application:
    """A function's arguments, with the expression that errors about them point to."""

    def __init__(self, table: TermTable, numerals: Numerals, expr: Expr, args: list[Term]) -> None:
        self.table = table
        self.numerals = numerals
        self.expr = expr
        self.args = args

    def require_count(self, least: int, most: int) -> None:
        if len(self.args) < least or _ANY_NUMBER < most < len(self.args):
            wanted = f"{least}" if least == most else f"at least {least}"
            wanted = f"{least} to {most}" if least < most else wanted
            raise self.expr.error(
                f"{self.expr.items[0].brief()} takes {wanted} argument{'s' * (least != 1)}, "
                f"not {len(self.args)}"
            )

    def require_sort(self, index: int, sort: Sort) -> None:
        coerced = self.numerals.coerced(self.args[index], sort)
        if coerced is None:
            raise self.wrong_sort(index, sort.name)
        self.args[index] = coerced

    def wrong_sort(self, index: int, expected: str) -> InputError:
        name, found = self.expr.items[0].brief(), self.args[index].sort.name
        cause = f"argument {index + 1} of {name} has sort {found}, but {expected} is expected"
        return self.expr.items[index + 1].error(cause)

    def all_of(self, sort: Sort | None, least: int, most: int = _ANY_NUMBER) -> list[Term]:
        """The arguments, checked to be of `sort`, or else all of one sort."""
        self.require_count(least, most)
        sort = sort or common_sort(self.args)
        for index in range(len(self.args)):
            self.require_sort(index, sort)
        return self.args

    def fits(self, domain: list[Sort]) -> bool:
        """Whether `of_sorts` would accept the arguments."""
        return len(self.args) == len(domain) and all(
            self.numerals.coerced(self.args[i], domain[i]) is not None for i in range(len(domain))
        )

    def of_sorts(self, domain: list[Sort]) -> list[Term]:
        self.require_count(len(domain), len(domain))
        for index, sort in enumerate(domain):
            self.require_sort(index, sort)
        return self.args

    def numbers(self, least: int, most: int = _ANY_NUMBER) -> list[Term]:
        """The arguments, checked to be arithmetic. Sums may mix sorts, so `Int`s may stay."""
        self.require_count(least, most)
        has_reals = False
        for index in range(len(self.args)):
            if self.args[index].sort is not INT:
                self.require_sort(index, REAL)
                has_reals = True
        return self.numerals.preferring_reals(self.args) if has_reals else self.args

    def compared(self) -> Application:
        """Compare numeral terms as reals: either sort would do, and reals are cheaper to solve."""
        if self.numerals.has_arguments(self.expr, self.args):
            self.args = self.numerals.preferring_reals(self.args)
        return self


def common_sort(terms: list[Term]) -> Sort:
    if terms[0].sort is INT and any(term.sort is REAL for term in terms):
        return REAL
    sort = terms[0].sort
    if sort.is_composite and any(term.sort is not sort for term in terms):
        from qsma.languages.smtlib.instances import common_instance  # for a quick start

        return common_instance(terms)
    return sort


def _implies(call: Application) -> Term:
    args = call.all_of(BOOL, 2)
    return boolean.disjunction(call.table, [*boolean.negate_all(args[:-1]), args[-1]])


def _xor(call: Application) -> Term:
    result = FALSE
    for arg in call.all_of(BOOL, 1):
        result = negate(boolean.iff(call.table, result, arg))
    return result


def _equal(call: Application) -> Term:
    args = call.compared().all_of(None, 2)
    links = [args[0].sort.equal(call.table, args[i - 1], args[i]) for i in range(1, len(args))]
    return conjunction(call.table, links)


def pairwise_distinct(table: TermTable, args: list[Term]) -> Term:
    pairs = [args[0].sort.equal(table, a, b) for i, b in enumerate(args) for a in args[:i]]
    return conjunction(table, boolean.negate_all(pairs))


def _ite(call: Application) -> Term:
    call.require_count(3, 3)
    call.require_sort(0, BOOL)
    sort = common_sort(call.args[1:])
    call.require_sort(1, sort)
    call.require_sort(2, sort)
    return boolean.ite(call.table, call.args[0], call.args[1], call.args[2])


def _subtract(call: Application) -> Term:
    args = call.numbers(1)
    if len(args) == 1:
        return scale(call.table, _MINUS_ONE, args[0])
    return linear.add(call.table, [args[0]] + [scale(call.table, _MINUS_ONE, a) for a in args[1:]])


def _divide(call: Application) -> Term:
    args = call.numerals.preferring_reals(call.numbers(2))
    result = args[0]
    for arg in args[1:]:
        result = nonlinear.divide(call.table, result, arg)
    return result


def _div(call: Application) -> Term:
    result = call.all_of(INT, 2)[0]
    for arg in call.args[1:]:
        result = nonlinear.integer_division(call.table, "div", result, arg)
    return result


def _mod(call: Application) -> Term:
    dividend, divisor = call.all_of(INT, 2, 2)
    return nonlinear.integer_division(call.table, "mod", dividend, divisor)


def divisible(call: Application) -> Term:
    index = call.expr.items[0].arguments(2, "(_ divisible numeral)")[1]
    if index.numeral() == 0:
        raise index.error("divisible takes a positive numeral")
    remainder = linear.mod(call.table, call.all_of(INT, 1, 1)[0], index.numeral())
    return compare(call.table, remainder, EQ, number(call.table, ZERO))


def _is_int(call: Application) -> Term:
    arg = call.numbers(1, 1)[0]
    return compare(call.table, arg, EQ, floor(call.table, arg))


def _abs(call: Application) -> Term:
    arg, table = call.numbers(1, 1)[0], call.table
    is_positive = compare(table, arg, GE, number(table, ZERO))
    return boolean.ite(table, is_positive, arg, scale(table, _MINUS_ONE, arg))


def _descending(table: TermTable, args: list[Term], relation: int) -> Term:
    if len(args) == 2:
        return compare(table, args[0], relation, args[1])
    links = [compare(table, args[i - 1], relation, args[i]) for i in range(1, len(args))]
    return conjunction(table, links)


CONSTANTS: Final[dict[str, Term]] = {"true": TRUE, "false": FALSE}
OPERATORS: Final[dict[str, Callable[[Application], Term]]] = {
    "not": lambda call: negate(call.all_of(BOOL, 1, 1)[0]),
    "and": lambda call: conjunction(call.table, call.all_of(BOOL, 0)),
    "or": lambda call: boolean.disjunction(call.table, call.all_of(BOOL, 0)),
    "=>": _implies,
    "xor": _xor,
    "=": _equal,
    "distinct": lambda call: pairwise_distinct(call.table, call.compared().all_of(None, 1)),
    "ite": _ite,
    "+": lambda call: linear.add(call.table, call.numbers(1)),
    "-": _subtract,
    "*": lambda call: nonlinear.product(call.table, call.numbers(1)),
    "/": _divide,
    "abs": _abs,
    "to_real": lambda call: call.all_of(REAL, 1, 1)[0],
    "to_int": lambda call: floor(call.table, call.numbers(1, 1)[0]),
    "is_int": _is_int,
    "div": _div,
    "mod": _mod,
    ">=": lambda call: _descending(call.table, call.compared().numbers(2), GE),
    ">": lambda call: _descending(call.table, call.compared().numbers(2), GT),
    "<=": lambda call: _descending(call.table, call.compared().numbers(2)[::-1], GE),
    "<": lambda call: _descending(call.table, call.compared().numbers(2)[::-1], GT),
}
# The logic LRA does not have these, so a script is free to give them a meaning of its own.
REDEFINABLE: Final = ("abs", "to_real", "to_int", "is_int", "div", "mod")
