"""SymPy's expressions as they are stored in a pickle: flat, and with no private name of ours.

The stored form is a list of entries, in which an expression follows its parts:

| Tag          | Head                        | Operands                                 |
|--------------|-----------------------------|------------------------------------------|
| "atom"       | An expression of SymPy      |                                          |
| "root"       | Our root, as SymPy's own    |                                          |
| "renamed"    | Our symbol, as a `Dummy`    |                                          |
| "plain"      | A class of SymPy            | Its arguments                            |
| "inert"      | The base of an inert class  | Its arguments                            |
| "ours"       | A key of `_OURS`            | Its arguments                            |
| "program"    | Its steps, with no leaves   | Its leaves                               |
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import sympy

from qsma.languages.algebraic import with_plain_roots
from qsma.languages.sympy import inert
from qsma.languages.sympy.nodes import arguments, assembled, bottom_up, kind_of
from qsma.languages.sympy.programs import Step
from qsma.languages.sympy.quantifiers import Exists, Forall, Renamed
from qsma.languages.sympy.roots import RealRoot
from qsma.languages.sympy.shared import Shared, shared

_OURS = {"cases": inert.Cases, "exists": Exists, "forall": Forall, "real-root": RealRoot}
_KEYS = {kind: key for key, kind in _OURS.items()}
_Entry = tuple[str, Any, tuple[int, ...]]


def pack(expression: Any) -> list[_Entry]:
    entries: list[_Entry] = []
    places: dict[int, int] = {}
    for node, parts in bottom_up(expression, _parts):
        places[id(node)] = len(entries)
        entries.append((*_head(node, parts), tuple(places[id(each)] for each in parts)))
    return entries


def unpack(entries: list[_Entry]) -> Any:
    nodes: list[Any] = []
    for tag, head, operands in entries:
        nodes.append(_node(tag, head, [nodes[each] for each in operands]))
    return nodes[-1]


def _parts(node: Any) -> Sequence[Any]:
    if isinstance(node, Shared):
        return [head for head, operands in node.program if not operands]
    return () if isinstance(node, type | sympy.CRootOf) else arguments(node)


def _head(node: Any, parts: Sequence[Any]) -> tuple[str, Any]:
    if isinstance(node, Shared):
        return "program", [tuple(step) if step.operands else None for step in node.program]
    if isinstance(node, inert.ComplexRootOf):
        return "root", with_plain_roots(node)
    if isinstance(node, Renamed):
        return "renamed", sympy.Dummy(node.name, node.dummy_index, **node.assumptions0)
    if not parts:
        return "atom", node
    if type(node) in _KEYS:
        return "ours", _KEYS[type(node)]
    return "plain" if kind_of(node) is type(node) else "inert", kind_of(node)


def _node(tag: str, head: Any, args: list[Any]) -> Any:
    if tag == "atom":
        return head
    if tag == "renamed":
        return Renamed(head.name, head.dummy_index, **head.assumptions0)
    if tag == "root":
        return inert.ComplexRootOf(head.poly, head.index)
    if tag == "program":
        leaves = iter(args)
        return shared(tuple(Step(*step) if step else Step(next(leaves)) for step in head))
    if tag == "plain":
        return inert.rebuilt(head, args)
    return assembled(inert.INERT[head] if tag == "inert" else _OURS[head], args)
