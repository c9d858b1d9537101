"""Quantified formulas for SymPy, which has none."""

from __future__ import annotations

from typing import Any

import sympy
from sympy.logic.boolalg import Boolean


class Quantifier(Boolean):
    """Its arguments are a tuple of symbols and a body."""

    sign = ""  # in LaTeX

    def __new__(cls, variables: Any, body: Any) -> Any:
        return sympy.Basic.__new__(cls, sympy.Tuple(*variables), sympy.sympify(body, strict=True))

    @property
    def bound_symbols(self) -> list[Any]:
        return list(self.args[0])

    @property
    def free_symbols(self) -> set[Any]:
        return set(self.args[1].free_symbols) - set(self.args[0])

    @property
    def binary_symbols(self) -> set[Any]:
        return set()

    def _eval_subs(self, old: Any, new: Any) -> Any:
        """Bound symbols are left alone, and renamed if they would capture one of `new`."""
        variables, body = self.args
        if not old.free_symbols.isdisjoint(variables):
            return self
        # A simultaneous substitution puts in dummies first, and later replaces them unseen.
        may_capture = [v for v in variables if new.has(v) or new.has(sympy.Dummy)]
        fresh = {v: sympy.Dummy(v.name, **v.assumptions0) for v in may_capture}
        return self.func(variables.xreplace(fresh), body.xreplace(fresh)._subs(old, new))

    def _sympystr(self, printer: Any) -> str:
        variables, body = printer._print(list(self.args[0])), printer._print(self.args[1])
        return f"{type(self).__name__.lower()}({variables}, {body})"

    def _latex(self, printer: Any) -> str:
        variables = ", ".join(map(printer._print, self.args[0]))
        return rf"\left({self.sign} {variables}.\; {printer._print(self.args[1])}\right)"


class Forall(Quantifier):
    sign = r"\forall"


class Exists(Quantifier):
    sign = r"\exists"
