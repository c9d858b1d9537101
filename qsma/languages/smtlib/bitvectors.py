"""The bit-vector functions of SMT-LIB, expressed by the engine's smaller set of operators."""

from __future__ import annotations

from mcsat.hints import Final
from mcsat.terms.boolean import BOOL, conjunction, iff, ite, negate
from mcsat.terms.operator import OPERATORS
from mcsat.terms.term import Sort, Term, TermTable
from mcsat.terms.word_rewriting import (
    apply,
    complement,
    constant,
    extend,
    extract,
    linear,
    negative,
    word_sort,
)
from mcsat.terms.words import BVEQUAL, BVSLT, BVUDIV, BVULT, BVUREM, CONCAT, width_of
from qsma.languages.smtlib.operators import Application
from qsma.languages.smtlib.syntax import Expr, parse_integer

WIDEST: Final = 1 << 20
# These take two arguments or more, and associate to the left.
_CHAINS: Final = ("bvadd", "bvsub", "bvand", "bvor", "bvxor", "bvmul", "bvxnor", "concat")
_BITWISE: Final = ("bvand", "bvor", "bvxor")
_SHIFTS: Final = ("bvshl", "bvlshr", "bvashr")
# The engine has an operator of the same name for each of these.
_PRIMITIVE: Final = frozenset([*_BITWISE, *_SHIFTS, "bvmul", "bvudiv", "bvurem", "concat"])
_COMPLEMENTED: Final = {"bvnand": "bvand", "bvnor": "bvor", "bvxnor": "bvxor"}
_COMPARISONS: Final = [f"bv{kind}{order}" for kind in "us" for order in ("lt", "le", "gt", "ge")]
_OVERFLOWS: Final = [f"bv{kind}{name}o" for kind in "us" for name in ("add", "sub", "mul")]
_UNARY: Final = ("bvnot", "bvneg", "bvnego", "bvredor", "bvredand")
_OTHERS: Final = ("bvcomp", "bvsdiv", "bvsrem", "bvsmod", "bvsdivo", "bvite", "mkbv")
# These are z3's own: tests that a product is in range, rotations by a term, and divisions.
_IN_RANGE: Final = ("bvumul_noovfl", "bvsmul_noovfl", "bvsmul_noudfl")
_ROTATIONS: Final = ("ext_rotate_left", "ext_rotate_right")
_DIVISIONS: Final = ("bvudiv_i", "bvurem_i", "bvsdiv_i", "bvsrem_i", "bvsmod_i")
_BINARY: Final = [*_PRIMITIVE, *_COMPLEMENTED, *_COMPARISONS, *_OVERFLOWS, *_IN_RANGE, *_ROTATIONS]
FUNCTIONS: Final = frozenset([*_UNARY, *_BINARY, *_DIVISIONS, *_CHAINS, *_OTHERS])
_RESIZING: Final = ("extract", "zero_extend", "sign_extend", "repeat")
INDEXED: Final = frozenset([*_RESIZING, "rotate_left", "rotate_right", "bit2bool"])


def checked_width(expr: Expr, width: int) -> int:
    if not 0 < width <= WIDEST:
        raise expr.error(f"the width of a bit-vector must be from 1 to {WIDEST}")
    return width


def read_sort(expr: Expr) -> Sort:
    """`(_ BitVec n)`."""
    return word_sort(checked_width(expr, expr.items[2].numeral()))


def literal(table: TermTable, expr: Expr) -> Term:
    """`#b01`, `#xff` or `(_ bv5 8)`."""
    if expr.items:
        name, width = expr.arguments(2, "(_ bvN width)")
        return constant(table, parse_integer(name.text[2:]), checked_width(width, width.numeral()))
    digits, size = expr.text[2:], 1 if expr.text.startswith("#b") else 4
    allowed = "01" if size == 1 else "0123456789abcdefABCDEF"
    if expr.text[:2] not in ("#b", "#x") or not digits or digits.strip(allowed):
        raise expr.error(f"{expr.brief()} is not a binary or hexadecimal constant")
    return constant(table, int(digits, 1 << size), checked_width(expr, size * len(digits)))


def function(call: Application, name: str) -> Term:
    table = call.table
    if name == "bvite":
        call.require_count(3, 3)
        call.require_sort(0, word_sort(1))
        call.require_sort(2, word_argument(call, 1).sort)
        return ite(table, _is_set(table, call.args[0], 0), call.args[1], call.args[2])
    if name == "mkbv":  # Its arguments are formulas, the lowest bit first.
        word, *bits = [_as_bit(table, formula) for formula in call.all_of(BOOL, 1)]
        for bit in bits:
            word = apply(table, CONCAT, bit, word)
        return word
    count = 1 if name in _UNARY else 2
    call.require_count(count, -1 if name in _CHAINS else count)
    result = word_argument(call, 0)
    if name == "bvnot":
        return complement(table, result)
    if name == "bvneg":
        return negative(table, result)
    if name == "bvredor":
        return _as_bit(table, negate(_has_value(table, result, 0)))
    if name == "bvredand":
        return _as_bit(table, _has_value(table, result, -1))
    if name == "bvnego":
        return _has_value(table, result, 1 << (width_of(result) - 1))
    for index in range(1, len(call.args)):
        if name == "concat":
            checked_width(call.expr, width_of(result) + width_of(word_argument(call, index)))
        else:
            call.require_sort(index, call.args[0].sort)
        result = binary(table, name.removesuffix("_i"), result, call.args[index])
    return result


def indexed(call: Application, name: str) -> Term:
    table, head = call.table, call.expr.items[0]
    call.require_count(1, 1)
    word, width = word_argument(call, 0), width_of(call.args[0])
    if name == "extract":
        _, high, low = head.arguments(3, "(_ extract high low)")
        if not width > high.numeral() >= low.numeral():
            raise head.error(f"{head.brief()} does not fit a width of {width}")
        return extract(table, word, low.numeral(), high.numeral() - low.numeral() + 1)
    count = head.arguments(2, f"(_ {name} numeral)")[1].numeral()
    if name == "bit2bool":
        if count >= width:
            raise head.error(f"{head.brief()} does not fit a width of {width}")
        return _is_set(table, word, count)
    if name == "repeat":
        checked_width(head, width * count)
        result = word
        for _ in range(count - 1):
            result = apply(table, CONCAT, result, word)
        return result
    if name.endswith("extend"):
        return extend(table, word, checked_width(head, width + count), name == "sign_extend")
    return rotate_right(table, word, count if name == "rotate_right" else -count)


def rotate_right(table: TermTable, word: Term, count: int) -> Term:
    width = width_of(word)
    cut = count % width
    if cut == 0:
        return word
    low, high = extract(table, word, 0, cut), extract(table, word, cut, width - cut)
    return apply(table, CONCAT, low, high)


def _rotate_by_term(table: TermTable, word: Term, amount: Term, leftward: bool) -> Term:
    """A barrel shifter: bit i of `amount` rotates by 2^i, which is taken modulo the width."""
    width, step = width_of(word), 1
    for place in range(width):
        turned = rotate_right(table, word, -step if leftward else step)
        word, step = ite(table, _is_set(table, amount, place), turned, word), 2 * step % width
    return word


def _has_value(table: TermTable, word: Term, value: int) -> Term:
    return apply(table, BVEQUAL, word, constant(table, value, width_of(word)))


def _is_set(table: TermTable, word: Term, place: int) -> Term:
    return _has_value(table, extract(table, word, place, 1), 1)


def _as_bit(table: TermTable, formula: Term) -> Term:
    return ite(table, formula, constant(table, 1, 1), constant(table, 0, 1))


def word_argument(call: Application, index: int) -> Term:
    if width_of(call.args[index]) == 0:
        raise call.wrong_sort(index, "a bit-vector")
    return call.args[index]


def binary(table: TermTable, name: str, a: Term, b: Term) -> Term:
    width = width_of(a)
    if name in _PRIMITIVE:
        return apply(table, OPERATORS[name], a, b)
    if name == "bvadd" or name == "bvsub":
        return linear(table, [a, b], [1, 1 if name == "bvadd" else -1, 0], width)
    if name in _COMPLEMENTED:
        return complement(table, binary(table, _COMPLEMENTED[name], a, b))
    if name in _COMPARISONS:
        left, right = (a, b) if name[3:] in ("lt", "ge") else (b, a)
        less = apply(table, BVULT if name[2] == "u" else BVSLT, left, right)
        return less if name.endswith("t") else negate(less)
    if name == "bvcomp":
        return _as_bit(table, apply(table, BVEQUAL, a, b))
    if name in _ROTATIONS:
        return _rotate_by_term(table, a, b, name == "ext_rotate_left")
    if name in _IN_RANGE:
        overflows = binary(table, name[:6] + "o", a, b)
        if name == "bvumul_noovfl":
            return negate(overflows)
        # A product out of range is not zero, so the factors' signs tell overflow from underflow.
        upward = iff(table, _is_set(table, a, width - 1), _is_set(table, b, width - 1))
        at_this_end = upward if name == "bvsmul_noovfl" else negate(upward)
        return negate(conjunction(table, [overflows, at_this_end]))
    if name == "bvsdivo":
        is_least = _has_value(table, a, 1 << (width - 1))
        return conjunction(table, [is_least, _has_value(table, b, -1)])
    if name in _OVERFLOWS:  # An overflow occurs if truncation changes the exact, wider result.
        operation, is_signed = "bv" + name[3:-1], name[2] == "s"
        wide = 2 * width if operation == "bvmul" else width + 1
        wide_a, wide_b = extend(table, a, wide, is_signed), extend(table, b, wide, is_signed)
        exact = binary(table, operation, wide_a, wide_b)
        truncated = extend(table, extract(table, exact, 0, width), wide, is_signed)
        return negate(apply(table, BVEQUAL, exact, truncated))
    return _signed_division(table, name, a, b)


def _signed_division(table: TermTable, name: str, a: Term, b: Term) -> Term:
    zero = constant(table, 0, width_of(a))
    a_negative, b_negative = apply(table, BVSLT, a, zero), apply(table, BVSLT, b, zero)
    abs_a = ite(table, a_negative, negative(table, a), a)
    abs_b = ite(table, b_negative, negative(table, b), b)
    same_sign = iff(table, a_negative, b_negative)
    if name == "bvsdiv":
        quotient = apply(table, BVUDIV, abs_a, abs_b)
        return ite(table, same_sign, quotient, negative(table, quotient))
    size = apply(table, BVUREM, abs_a, abs_b)
    remainder = ite(table, a_negative, negative(table, size), size)
    if name == "bvsrem":
        return remainder
    shifted = ite(table, same_sign, remainder, binary(table, "bvadd", remainder, b))
    return ite(table, apply(table, BVEQUAL, size, zero), zero, shifted)
