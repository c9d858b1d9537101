"""Tells which library a value belongs to, without importing any that the user has not."""

from __future__ import annotations

import sys
from typing import Any

TEXT, PYSMT, Z3, SYMPY = "SMT-LIB text", "pySMT formulas", "z3py expressions", "SymPy expressions"


def _is(value: object, module: str, *names: str) -> bool:
    loaded = sys.modules.get(module)
    return isinstance(value, tuple(getattr(loaded, name, ()) for name in names))


def is_node(value: object) -> bool:
    """Whether `value` is a pySMT formula."""
    return _is(value, "pysmt.fnode", "FNode")


def is_z3_collection(value: object) -> bool:
    """Whether `value` is an object of z3 that stands for the assertions in it."""
    return _is(value, "z3", "Solver", "Optimize", "Goal", "AstVector")


def is_z3_construction(value: Any) -> bool:
    """Whether `value` is z3's application of a datatype's constructor to its fields."""
    z3 = sys.modules.get("z3")
    return z3 is not None and bool(z3.is_app_of(value, z3.Z3_OP_DT_CONSTRUCTOR))


def library_of(value: object) -> str | None:
    if isinstance(value, str):
        return TEXT
    if is_node(value):
        return PYSMT
    if _is(value, "z3", "ExprRef", "FuncDeclRef") or is_z3_collection(value):
        return Z3
    is_function = _is(value, "sympy.core.function", "UndefinedFunction")
    return SYMPY if is_function or _is(value, "sympy", "Basic") else None


def name_of(key: Any) -> object:
    """The name of a symbol of any library. Anything else is returned as it is."""
    library = library_of(key)
    if library == PYSMT:
        return key.symbol_name() if key.is_symbol() else key
    if library == SYMPY:
        return key.name if isinstance(key, type) or key.is_Symbol else key
    if library != Z3 or is_z3_collection(key):
        return key
    z3, declaration = sys.modules["z3"], z3_declaration(key)
    is_symbol = z3.is_func_decl(declaration) and declaration.kind() == z3.Z3_OP_UNINTERPRETED
    return declaration.name() if is_symbol else key


def z3_declaration(item: Any) -> Any:
    """The declaration of a constant of z3. Anything else is returned as it is."""
    return item.decl() if sys.modules["z3"].is_const(item) else item


def constant_of(value: Any) -> Any:
    """The Python value of a numeral or a truth value of z3py or SymPy, and else `value`."""
    library = library_of(value)
    if library == SYMPY:
        sympy = sys.modules["sympy"]
        return bool(value) if value is sympy.true or value is sympy.false else value
    if library != Z3 or is_z3_collection(value):
        return value
    z3 = sys.modules["z3"]
    if z3.is_true(value) or z3.is_false(value):
        return z3.is_true(value)
    if z3.is_int_value(value) or z3.is_bv_value(value):
        return value.as_long()
    return value.as_fraction() if z3.is_rational_value(value) else value
