"""The reasons for `unknown` where a result may depend on how functions are interpreted."""

from __future__ import annotations

from mcsat.hints import Final
from mcsat.terms.functions import is_uninterpreted
from mcsat.terms.nonlinear import is_by_zero
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, TermTable
from mcsat.work.limits import GaveUp

_DEPENDS: Final = "the result may depend on a function, an array or a declared sort"


def dependence(table: TermTable, formulas: list[Term], otherwise: str = _DEPENDS) -> GaveUp:
    """Why there is no result: division by zero if that is the only function, or `otherwise`."""
    if is_only_division(table, formulas):
        is_root = any(
            each.name == "^" and is_by_zero(each) for each in free_variables(table, formulas)
        )
        what = (
            "an even root of a negative number" if is_root else "the result of a division by zero"
        )
        return GaveUp(f"the answer may depend on {what}")
    return GaveUp(otherwise)


def is_only_division(table: TermTable, formulas: list[Term]) -> bool:
    symbols = [each for each in free_variables(table, formulas) if is_uninterpreted(each.sort)]
    return len(symbols) > 0 and all(is_by_zero(symbol) for symbol in symbols)


def unsettled(name: str) -> str:
    """The reason for `unknown`, if the quantifier of this name is still open."""
    what = f"the quantifier {name}" if name else "a quantifier over functions or arrays"
    return f"instantiation did not settle {what}"
