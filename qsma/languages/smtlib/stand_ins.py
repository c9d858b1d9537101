"""Sorts that SMT-LIB or other solvers define, and for which qsma has no operations.

Verifiers' preludes name them whether or not a goal needs them. So each is read as a declared sort
that knows its true size.
"""

from __future__ import annotations

from mcsat.hints import Final
from mcsat.terms.boolean import BOOL
from mcsat.terms.functions import StandInSort
from qsma.languages.smtlib.sorts import ARRAY, Pattern, SortDefinition, SortFamily
from qsma.languages.smtlib.syntax import Expr

_INFINITE: Final = 0
# Each name has its number of arguments and its size. None is any number, or a size that varies.
_SORTS: Final[dict[str, tuple[int | None, int | None]]] = {
    "String": (0, _INFINITE),
    "RegLan": (0, _INFINITE),
    "RegEx": (1, _INFINITE),
    "Seq": (1, _INFINITE),
    "Bag": (1, _INFINITE),
    "List": (1, _INFINITE),
    "Unicode": (0, 0x30000),
    "RoundingMode": (0, 5),
    "Tuple": (None, None),
    "Relation": (None, None),
    "->": (None, None),
}
_FLOATS: Final = {
    "Float16": (5, 11),
    "Float32": (8, 24),
    "Float64": (11, 53),
    "Float128": (15, 113),
}
_MOST_BITS: Final = 64  # No model can tell a sort with more values from an infinite one.


def definition_of(expr: Expr, known: dict[str, SortDefinition]) -> SortDefinition | None:
    """What the head of the sort `expr` stands for, if it is such a sort. `known` keeps it."""
    name, count = (expr.items[0] if expr.items else expr).text, max(len(expr.items) - 1, 0)
    if name == "Set":  # z3 defines it so, and cvc5's finite sets are finite just when these are.
        assert isinstance(ARRAY.body, SortFamily)
        return SortDefinition(1, Pattern(ARRAY.body, [0, BOOL]))
    if name in _SORTS:
        arity, size = _SORTS[name]
        return _definition(known, name, count if arity is None else arity, size)
    if name in _FLOATS:
        return _floats(known, *_FLOATS[name])
    if name != "_":
        return None
    if count == 3 and expr.items[1].is_word("FloatingPoint"):
        exponent, significand = expr.items[2].numeral(), expr.items[3].numeral()
        if min(exponent, significand) < 2:
            raise expr.error("a float needs at least 2 bits in its exponent and its significand")
        return _floats(known, exponent, significand)
    if count == 2 and expr.items[1].is_word("FiniteField") and expr.items[2].numeral() > 1:
        return _definition(known, expr.render(), 0, expr.items[2].numeral())
    raise expr.unsupported(f"the sort {expr.brief()}")


def _floats(known: dict[str, SortDefinition], exponent: int, significand: int) -> SortDefinition:
    """The sort of these floats. Its size counts all the bit patterns of NaN as one value."""
    bits = exponent + significand
    size = _INFINITE if bits > _MOST_BITS else (1 << bits) - (1 << significand) + 3
    return _definition(known, f"(_ FloatingPoint {exponent} {significand})", 0, size)


def _definition(
    known: dict[str, SortDefinition], name: str, arity: int, size: int | None
) -> SortDefinition:
    key = f"{name} {arity}"
    if key not in known:
        family = SortFamily(name, True)
        family.new_sort = lambda written: StandInSort(written, size)
        known[key] = SortDefinition(arity, family)
    return known[key]
