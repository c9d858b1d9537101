"""The bounds of an objective, as z3 writes them."""

from __future__ import annotations

from typing import Any, NamedTuple

import z3

from mcsat.terms.linear import INT, REAL
from mcsat.terms.rational import Rational
from mcsat.terms.reals import Irrational
from mcsat.terms.term import Value
from qsma.languages.smtlib.roots import format_root
from qsma.languages.z3py.writing import numeral


class Bound(NamedTuple):
    """The bound `value + side * epsilon`. With no `value` it is infinite, of the sign `side`."""

    value: Value
    side: int = 0

    def coefficients(self, context: Any) -> list[Any]:
        """The coefficients of infinity, of 1 and of epsilon."""
        zero, side = z3.IntVal(0, context), z3.IntVal(self.side, context)
        return [side, zero, zero] if self.value is None else [zero, self._number(context), side]

    def expression(self, context: Any) -> Any:
        if self.side == 0:
            return self._number(context)
        unit = z3.Int("oo", context) if self.value is None else z3.Real("epsilon", context)
        offset = unit if self.side > 0 else -1 * unit
        if self.value is None or self.value == Rational(0):
            return offset
        return self._number(context, is_real=True) + offset

    def _number(self, context: Any, is_real: bool = False) -> Any:
        """z3 makes a whole number an Int, whatever the sort of the objective."""
        value = Rational(self.value) if isinstance(self.value, int) else self.value
        if isinstance(value, Irrational):
            script = f"(assert (= {format_root(value)} 0.0))"
            return z3.parse_smt2_string(script, ctx=context)[0].arg(0)
        assert isinstance(value, Rational)
        return numeral(value, REAL if is_real or value.denominator != 1 else INT, context)
