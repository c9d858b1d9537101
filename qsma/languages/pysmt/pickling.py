"""pySMT's formulas as plain data. They come back in the environment that is current then.

A formula pickled as it is overflows the stack if deep, and its copy equals no other formula.
"""

from __future__ import annotations

from typing import Any

from pysmt import operators as op
from pysmt.environment import get_env
from pysmt.fnode import FNode
from pysmt.typing import BOOL, INT, REAL, STRING, PySMTType

from qsma.languages.algebraic import Payload, irrational
from qsma.languages.pysmt.nodes import Step, built

_PLAIN_TYPES = {"Bool": BOOL, "Int": INT, "Real": REAL, "String": STRING}
_KINDS = {op.op_to_str(kind): kind for kind in op.ALL_TYPES}  # pySMT may renumber its operators.


def pack(root: FNode) -> list[tuple[str, list[int], Any]]:
    """For each node: its operator, the places of its operands, and its payload."""
    places: dict[FNode, int] = {}
    steps: list[tuple[str, list[int], Any]] = []
    stack = [root]
    while stack:
        node = stack.pop()
        if node not in places:
            symbols = _symbols_in_payload(node)
            operands = [*node.args(), *symbols]
            if missing := [operand for operand in operands if operand not in places]:
                stack += [node, *missing]
            else:
                places[node] = len(steps)
                payload = None if symbols else _packed_payload(node)
                name = op.op_to_str(node.node_type())
                steps.append((name, [places[each] for each in operands], payload))
    return steps


def unpack(steps: list[tuple[str, list[int], Any]]) -> FNode:
    unpacked: list[Step] = []
    for name, places, payload in steps:
        kind = _KINDS[name]
        if kind == op.SYMBOL:
            payload = payload[0], _type(*payload[1])
        elif kind == op.ARRAY_VALUE:
            payload = _type(*payload)
        elif kind == op.ALGEBRAIC_CONSTANT:
            payload = Payload(*payload)
        unpacked.append((kind, places, payload))
    return built(unpacked)


def _symbols_in_payload(node: FNode) -> list[FNode]:
    if node.is_function_application():
        return [node.function_name()]
    return list(node.quantifier_vars()) if node.is_quantifier() else []


def _packed_payload(node: FNode) -> Any:
    if node.is_symbol():
        return node.symbol_name(), _packed_type(node.symbol_type())
    if node.is_array_value():
        return _packed_type(node.array_value_index_type())
    payload = node._content.payload
    root = irrational(payload) if node.is_algebraic_constant() else None
    return payload if root is None else (root.polynomial(), root.index())


def _packed_type(kind: PySMTType) -> tuple[Any, ...]:
    if kind.is_bv_type():
        return "BitVec", kind.width
    if kind.is_function_type():
        return "Function", *map(_packed_type, [kind.return_type, *kind.param_types])
    if kind.is_array_type():
        return "Array", _packed_type(kind.index_type), _packed_type(kind.elem_type)
    if kind.is_custom_type():
        return "Custom", kind.basename, *map(_packed_type, kind.args or ())
    return (str(kind),)


def _type(family: str, *parts: Any) -> PySMTType:
    manager = get_env().type_manager
    if family == "BitVec":
        return manager.BVType(*parts)
    args = [_type(*part) for part in parts[family == "Custom" :]]
    if family == "Function":
        return manager.FunctionType(args[0], args[1:])
    if family == "Array":
        return manager.ArrayType(*args)
    if family == "Custom":
        declaration = manager.Type(parts[0], len(args))
        return manager.get_type_instance(declaration, *args) if args else declaration
    return _PLAIN_TYPES[family]
