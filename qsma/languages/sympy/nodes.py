"""SymPy's nodes, taken apart and put together with no recursion and no simplification."""

from __future__ import annotations

import operator
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import sympy
from sympy.core.operations import AssocOp, LatticeOp


class Stored:
    """A base of our own nodes. Each pickles as the one entry of a `qsma.Witness`, so that the
    pickle has that class's version and names nothing private."""

    __slots__ = ()

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return operator.getitem, (sys.modules["qsma"].Witness({"": self}), "")


def kind_of(node: Any) -> Any:
    """The class of `node`; or, for one of ours, the class of SymPy that it stands for."""
    return getattr(type(node), "stands_for", type(node))


def arguments(node: Any) -> tuple[Any, ...]:
    """As `node.args`, which for `And`, `Or`, `Min` and `Max` would walk and sort them again."""
    return tuple(node._args if isinstance(node, LatticeOp) else node.args)


def assembled(kind: Any, args: Sequence[Any]) -> Any:
    """A node with just these arguments. Many constructors simplify in spite of `evaluate=False`."""
    node = sympy.Basic.__new__(kind, *args)
    if isinstance(node, LatticeOp):
        node._argset = frozenset(args)
    elif isinstance(node, AssocOp | sympy.Pow):
        node.is_commutative = True
    hash(node)  # This caches the hash, so that hashing a deep expression later does not recurse.
    return node


def bottom_up(
    root: Any, parts_of: Callable[[Any], Sequence[Any]]
) -> Iterator[tuple[Any, Sequence[Any]]]:
    """Each node once, with its parts, and after them. Nodes are told apart by `id`, as comparing
    deep ones would recurse."""
    parts: dict[int, Sequence[Any]] = {}
    done: set[int] = set()
    stack = [root]
    while stack:
        node = stack.pop()
        if id(node) not in parts:
            parts[id(node)] = parts_of(node)
            stack += [node, *parts[id(node)]]
        elif id(node) not in done:
            done.add(id(node))
            yield node, parts[id(node)]
