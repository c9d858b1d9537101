"""A real root of a polynomial with symbolic coefficients, which SymPy lacks."""

from __future__ import annotations

from typing import Any

import sympy

from mcsat.terms.reals import Irrational
from mcsat.theories.arithmetic.roots import root_value
from mcsat.work.budget import Budget
from qsma.languages.algebraic import Algebraic, exact_value
from qsma.languages.sympy.nodes import Stored


class RealRoot(Stored, sympy.Function):
    """`RealRoot(k, c0, c1, ...)` is the k-th distinct real root of `c0 + c1*x + ...`, from 1 for
    the least or from -1 for the greatest, and 0 if there is none. At numbers it is evaluated."""

    is_real = True

    @classmethod
    def eval(cls, index: Any, *coefficients: Any) -> Any:
        is_rounded = any(each.is_Float for each in coefficients)
        exact = [sympy.Rational(each) if each.is_Float else each for each in coefficients]
        values = [value for value in map(exact_value, exact) if value is not None]
        if len(values) < len(exact):
            return None
        root = root_value(Budget(), int(index), values)
        if isinstance(root, Irrational):
            result = Algebraic(root.polynomial(), root.index()).to_sympy()
        else:
            result = sympy.Rational(root.numerator, root.denominator)
        return result.evalf() if is_rounded else result

    @staticmethod
    def _imp_(index: int, *coefficients: Any) -> float:
        """`lambdify` calls this."""
        return float(RealRoot(index, *coefficients))
