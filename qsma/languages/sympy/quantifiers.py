"""Quantified formulas for SymPy, which has none."""

from __future__ import annotations

from typing import Any

import sympy
from sympy.logic.boolalg import Boolean

from qsma.languages.sympy.cases import without_piecewise


class _Renamed(sympy.Dummy):
    """Stands in for the bound symbol of its name, for as long as that might capture something."""

    def original(self) -> Any:
        return sympy.Symbol(self.name, **self.assumptions0)


class Quantifier(Boolean):
    """Its arguments are a tuple of symbols and a body."""

    sign = ""  # in LaTeX

    def __new__(cls, variables: Any, body: Any) -> Any:
        variables, body = sympy.Tuple(*variables), sympy.sympify(body, strict=True)
        if variables.has(_Renamed):
            free = body.free_symbols - set(variables)
            if not any(each.is_Dummy for each in free):  # else a substitution may be under way
                back = {v: v.original() for v in variables if isinstance(v, _Renamed)}
                back = {v: old for v, old in back.items() if old not in free}
                variables, body = variables.xreplace(back), body.xreplace(back)
        return sympy.Basic.__new__(cls, variables, without_piecewise(body, Quantifier))

    @property
    def bound_symbols(self) -> list[Any]:
        return list(self.args[0])

    @property
    def free_symbols(self) -> set[Any]:
        return set(self.args[1].free_symbols) - set(self.args[0])

    @property
    def binary_symbols(self) -> set[Any]:
        return set()

    def _eval_as_set(self) -> Any:
        raise NotImplementedError("a quantified formula is not a set: apply qsma.eliminate first")

    def _eval_subs(self, old: Any, new: Any) -> Any:
        """Bound symbols are left alone, and renamed if they would capture one of `new`."""
        variables, body = self.args
        if not old.free_symbols.isdisjoint(variables):
            return self
        # A simultaneous substitution puts in dummies first, and later replaces them unseen.
        is_unseen = any(each.is_Dummy for each in new.free_symbols)
        fresh = {
            v: (sympy.Dummy if type(v) is sympy.Dummy else _Renamed)(v.name, **v.assumptions0)
            for v in variables
            if is_unseen or v in new.free_symbols
        }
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
