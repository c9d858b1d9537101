"""Quantified formulas for SymPy, which has none."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import sympy
from sympy.logic.boolalg import Boolean

from qsma.languages.sympy.inert import INERT, Cases, converted
from qsma.languages.sympy.nodes import Stored

_PLACEHOLDERS = ("subs_d", "subs_m")  # A simultaneous `subs` first puts in dummies of these names.


class Renamed(sympy.Dummy):
    """Stands in for a bound symbol, for as long as that might capture something."""

    original: Any = None  # A pickle does not keep it, and the new symbol then stays.


def _renamed(symbol: Any) -> Any:
    fresh = Renamed(symbol.name, **symbol.assumptions0)
    fresh.original = getattr(symbol, "original", None) or symbol
    return fresh


def _has_placeholder(expression: Any) -> bool:
    return any(each.is_Dummy and each.name in _PLACEHOLDERS for each in expression.free_symbols)


def _inert(expression: Any) -> Any:
    """An equivalent that SymPy does not simplify when something is put into it."""
    return converted(expression, INERT | {sympy.Piecewise: Cases}, Quantifier)


class Quantifier(Stored, Boolean):
    """Its arguments are a tuple of symbols and a body."""

    sign = ""  # The sign is in LaTeX.

    def __new__(cls, variables: Any, body: Any) -> Any:
        variables, body = sympy.Tuple(*variables), sympy.sympify(body, strict=True)
        back = {v: v.original for v in variables if getattr(v, "original", None) is not None}
        if back and not _has_placeholder(body):
            taken = body.free_symbols | set(variables)
            back = {v: original for v, original in back.items() if original not in taken}
            variables, body = variables.xreplace(back), _inert(body).xreplace(back)
        body = converted(body, {sympy.Piecewise: Cases}, Quantifier)
        return sympy.Basic.__new__(cls, variables, body)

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
        variables, body = self.args[0], _inert(self.args[1])
        if isinstance(old, sympy.Basic):  # It may be a function, whose `free_symbols` is empty.
            if not old.free_symbols.isdisjoint(variables):
                return self
            old = _inert(old)
        is_unseen = _has_placeholder(new)  # What replaces the placeholder later may be anything.
        fresh = {v: _renamed(v) for v in variables if is_unseen or v in new.free_symbols}
        body = body.xreplace(fresh)
        result = body._subs(old, new)
        return self if result == body else self.func(variables.xreplace(fresh), result)

    def _xreplace(self, rule: Any) -> tuple[Any, bool]:
        if self in rule:
            return rule[self], True
        if isinstance(rule, Mapping):  # It may be a `Transform`, which has no list of keys.
            rule = {_inert(old) if isinstance(old, sympy.Basic) else old: rule[old] for old in rule}
        (variables, is_rebound), (body, is_changed) = (_inert(a)._xreplace(rule) for a in self.args)
        return (self.func(variables, body), True) if is_rebound or is_changed else (self, False)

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
