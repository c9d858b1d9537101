"""A `Piecewise` under a quantifier.

SymPy lifts each `Piecewise` out of the condition of another, and would take a test of a bound
symbol past its quantifier. So a quantifier's body has `Cases` in its place, which SymPy leaves.
"""

from __future__ import annotations

from typing import Any

import sympy
from sympy.core.operations import LatticeOp


class Cases(sympy.Expr):
    """It has the arguments and the meaning of a `Piecewise`, and prints as one."""

    is_commutative = True

    def _sympystr(self, printer: Any) -> str:
        return str(printer._print(sympy.Piecewise(*self.args, evaluate=False)))

    _latex = _sympystr


def without_piecewise(root: Any, opaque: type) -> Any:
    """`root` with `Cases` for each `Piecewise` outside the nodes of type `opaque`. It visits a
    shared node once, and needs no recursion."""
    parts: dict[int, tuple[Any, ...]] = {}  # by `id`, as hashing a deep expression would recurse
    results: dict[int, Any] = {}
    stack = [root]
    while stack:
        node = stack.pop()
        if id(node) not in parts:
            parts[id(node)] = () if isinstance(node, opaque) else arguments(node)
            stack += [node, *parts[id(node)]]
        elif id(node) not in results:
            old = parts[id(node)]
            new = [results[id(each)] for each in old]
            if isinstance(node, sympy.Piecewise):
                results[id(node)] = Cases(*new)
            else:
                is_same = all(a is b for a, b in zip(new, old, strict=True))
                results[id(node)] = node if is_same else node.func(*new)
    return results[id(root)]


def arguments(node: Any) -> tuple[Any, ...]:
    """`args` would sort those of `And`, `Or`, `Min` and `Max` again, by a walk over each."""
    return tuple(node._args if isinstance(node, LatticeOp) else node.args)
