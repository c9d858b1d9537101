"""Functions beyond SMT-LIB 2.6 that z3 and SymPy write: powers, cardinality, and synonyms."""

from __future__ import annotations

from mcsat.hints import Callable, Final
from mcsat.terms import linear
from mcsat.terms.boolean import BOOL, ite
from mcsat.terms.linear import EQ, GE, INT, REAL, as_number, compare, linear_form, number, scale
from mcsat.terms.nonlinear import by_zero, divide, factors, integer_division, power, total_quotient
from mcsat.terms.rational import ONE, ZERO, Rational
from mcsat.terms.term import Term
from mcsat.theories.arithmetic.roots import open_radical, radical, root_of
from mcsat.work.caps import MOST_PARTS
from qsma.languages.smtlib.operators import OPERATORS, Application
from qsma.languages.smtlib.syntax import SYMBOL, Expr, parse_integer

# A power is expanded, so a short text could otherwise ask for any amount of memory in one step.
_HIGHEST_DEGREE: Final = 10_000
_LONGEST_POWER: Final = 1 << 24  # This is in bits.
COUNTING: Final = ("at-most", "at-least", "pble", "pbge", "pbeq")


def _power(call: Application, spelling: str) -> Term:
    """The three spellings differ only in what a negative exponent means."""
    table, (base, written) = call.table, call.numbers(2, 2)
    value = as_number(written)
    if value is None:
        raise call.expr.items[2].unsupported("an exponent that is not a constant")
    exponent = value.numerator
    if value.denominator > MOST_PARTS:
        raise call.expr.items[2].unsupported(f"a root of a degree above {MOST_PARTS}")
    if value.denominator > 1:
        base = open_radical(table, call.numerals.as_real(base), value.denominator)
    if written.sort is REAL or (exponent < 0 and spelling == "pow"):
        base = call.numerals.as_real(base)
    elif exponent < 0:
        base = call.numerals.standing_alone(call.expr.items[1], base)
    _require_expandable(call, base, abs(exponent))
    result, one = power(table, base, abs(exponent)), number(table, ONE, base.sort)
    if exponent >= 0:
        return result
    if base.sort is REAL:  # With z3's ^, a negative power of zero is zero.
        return (total_quotient if spelling == "^" else divide)(table, one, result)
    if spelling == "^":
        raise call.expr.error(
            "a negative power of an Int is ambiguous with ^: "
            "write pow for the fraction, or ** for the integer quotient"
        )
    # The integer quotient of 1 by the power is 0, unless the base is 0, 1 or -1.
    quotient = number(table, ZERO, INT)
    for unit in (1, -1):
        is_unit = compare(table, base, EQ, number(table, Rational(unit)))
        quotient = ite(table, is_unit, base if exponent % 2 else one, quotient)
    is_zero = compare(table, base, EQ, number(table, ZERO))
    return ite(table, is_zero, by_zero(table, "div", one), quotient)


def _require_expandable(call: Application, base: Term, exponent: int) -> None:
    row, denominator = linear_form(base)
    degree = max([0] + [len(factors(monomial)) for monomial in row.variables])
    largest = max([denominator, abs(row.constant)] + [abs(c) for c in row.coefficients])
    if degree * exponent > _HIGHEST_DEGREE:
        raise call.expr.error(f"this power has a degree above the limit of {_HIGHEST_DEGREE:,}")
    if (largest - 1).bit_length() * exponent > _LONGEST_POWER:
        raise call.expr.error(f"this power has more than the limit of {_LONGEST_POWER:,} bits")


def _remainder(call: Application) -> Term:
    """z3's `rem`: `mod`, with the sign of the divisor."""
    table, (dividend, divisor) = call.table, call.all_of(INT, 2, 2)
    size = integer_division(table, "mod", dividend, divisor)
    is_positive = compare(table, divisor, GE, number(table, ZERO))
    return ite(table, is_positive, size, scale(table, Rational(-1), size))


def _extreme(call: Application, greatest: bool) -> Term:
    args, table = call.numbers(1), call.table
    sort = INT if all(arg.sort is INT for arg in args) else REAL
    result, *rest = call.all_of(sort, 1)
    for arg in rest:
        high, low = (result, arg) if greatest else (arg, result)
        result = ite(table, compare(table, high, GE, low), result, arg)
    return result


def root(call: Application) -> Term:
    """`((_ root k) c0 c1 ...)` counts from the least root, and `root-from-top` the other way."""
    head = call.expr.items[0]
    name, index = head.arguments(2, "(_ root numeral)")
    if not 0 < index.numeral() <= MOST_PARTS:
        raise index.error(f"roots count from 1, and to at most {MOST_PARTS}")
    sign = 1 if name.text == "root" else -1
    return root_of(call.table, sign * index.numeral(), call.all_of(REAL, 2))


def _iff(call: Application) -> Term:
    call.all_of(BOOL, 2)
    return OPERATORS["="](call)


def counting(call: Application, name: str) -> Term:
    """`((_ at-most k) p ...)`, or `((_ pble k weight ...) p ...)` with a weight for each p."""
    table, head, formulas = call.table, call.expr.items[0], call.all_of(BOOL, 0)
    bound, *weights = [_integer(index) for index in head.items[2:]]
    if name.startswith("at-"):
        head.arguments(2, f"(_ {name} numeral)")
        weights = [1] * len(formulas)
    elif len(weights) != len(formulas):
        raise head.error(f"{name} takes a bound, and then one weight for each argument")
    # The sum is over the reals, which are cheaper to solve, unless the logic has only integers.
    sort = call.numerals.logic_sort or REAL
    zero, limit = number(table, ZERO, sort), number(table, Rational(bound), sort)
    summands = [
        ite(table, formula, number(table, Rational(weight), sort), zero)
        for formula, weight in zip(formulas, weights, strict=True)
    ]
    total = linear.add(table, [zero, *summands])
    if name == "at-most" or name == "pble":
        return compare(table, limit, GE, total)
    return compare(table, total, EQ if name == "pbeq" else GE, limit)


def _integer(index: Expr) -> int:
    digits = index.text[1:]
    if index.kind == SYMBOL and index.text[0] == "-" and digits.isascii() and digits.isdigit():
        return -parse_integer(digits)
    return index.numeral()


FUNCTIONS: Final[dict[str, Callable[[Application], Term]]] = {
    "^": lambda call: _power(call, "^"),
    "**": lambda call: _power(call, "**"),
    "pow": lambda call: _power(call, "pow"),
    "sqrt": lambda call: radical(call.table, call.all_of(REAL, 1, 1)[0], 2),
    "rem": _remainder,
    "min": lambda call: _extreme(call, False),
    "max": lambda call: _extreme(call, True),
    "implies": OPERATORS["=>"],
    "iff": _iff,
    "if": OPERATORS["ite"],
}
