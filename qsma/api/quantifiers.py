"""Quantifiers over the formulas of any library."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from typing import Any

from mcsat.work.budget import Budget
from qsma.api.arguments import flattened
from qsma.api.libraries import PYSMT, SYMPY, TEXT, Z3, library_of, name_of
from qsma.errors import InputError


def forall(variables: Any, body: Any) -> Any:
    """`body` for all values of a symbol, or of several, in the library that they come from."""
    return _quantified(variables, body, True)


def exists(variables: Any, body: Any) -> Any:
    """`body` for some values of a symbol, or of several, in the library that they come from."""
    return _quantified(variables, body, False)


def _quantified(variables: Any, body: Any, is_universal: bool) -> Any:
    is_one = library_of(variables) is not None or not isinstance(variables, Iterable)
    symbols = [variables] if is_one else list(variables)
    for symbol in symbols:
        is_symbol = library_of(symbol) != TEXT and isinstance(name_of(symbol), str)
        if not is_symbol or isinstance(symbol, type) or hasattr(symbol, "arity"):
            raise InputError(f"expected a symbol of pySMT, z3py or SymPy, not {symbol!r}")
    if not symbols:
        return body
    library, parts = library_of(symbols[0]), flattened(Budget(), body)
    if any(library_of(each) != library for each in symbols + parts if not isinstance(each, bool)):
        raise InputError(f"the variables and the body must all be {library}")
    if library == SYMPY:
        from qsma.languages.sympy import quantifiers  # for a quick start

        logic = sys.modules["sympy"].logic.boolalg
        if not all(isinstance(each, bool | logic.Boolean) for each in parts):
            raise InputError("the body must be a formula; for an equation, write Eq(a, b)")
        body = parts[0] if len(parts) == 1 else logic.And(*parts)
        return (quantifiers.Forall if is_universal else quantifiers.Exists)(symbols, body)
    if library == Z3:
        z3, context = sys.modules["z3"], symbols[0].ctx
        parts = [z3.BoolVal(each, context) if isinstance(each, bool) else each for each in parts]
        if not all(map(z3.is_bool, parts)):
            raise InputError("the body must be a formula")
        body = parts[0] if len(parts) == 1 else z3.And(*parts, context)
        return (z3.ForAll if is_universal else z3.Exists)(symbols, body)
    assert library == PYSMT
    from qsma.languages.pysmt.nodes import environment_of  # for a quick start

    manager = environment_of(symbols[0]).formula_manager
    body = manager.And(manager.Bool(each) if isinstance(each, bool) else each for each in parts)
    return (manager.ForAll if is_universal else manager.Exists)(symbols, body)
