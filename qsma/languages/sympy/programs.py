"""An expression as a straight-line program, which has each subexpression once.

SymPy walks an expression as a tree, by recursion. A program is walked by a loop, in linear time.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import sympy
from sympy.core.function import UndefinedFunction

from qsma.languages.algebraic import with_plain_roots
from qsma.languages.sympy.nodes import arguments, bottom_up, kind_of
from qsma.languages.sympy.roots import RealRoot

RELATIONS = (sympy.Eq, sympy.Ne, sympy.Lt, sympy.Le, sympy.Gt, sympy.Ge)
CHOICES = (sympy.ITE, sympy.Piecewise)
_CONNECTIVES = (sympy.And, sympy.Or, sympy.Not, sympy.ITE)
_OPERATIONS = (*RELATIONS, *_CONNECTIVES, sympy.Add, sympy.Mul, sympy.Mod, sympy.floor, RealRoot)


class Step(NamedTuple):
    """A class of SymPy, applied to earlier steps; or, with no operands, an expression.

    A `Piecewise` has three operands, as an `ITE` has: the condition and the two values.
    """

    head: Any
    operands: tuple[int, ...] = ()


Program = tuple[Step, ...]  # The last step is the result.


class Builder:
    """Collects steps, each once. A step is referred to by its place."""

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self._places: dict[Step, int] = {}

    def step(self, head: Any, *operands: int) -> int:
        step = Step(head, operands)
        place = self._places.setdefault(step, len(self.steps))
        if place == len(self.steps):
            self.steps.append(step)
        return place

    def folded(self, head: Any, *operands: int) -> int:
        """As `step`, with constant folding."""
        values = [self.steps[each].head for each in operands]
        if head in CHOICES:
            if values[0] is sympy.true or values[0] is sympy.false:
                return operands[1 if values[0] else 2]
        elif head in (sympy.And, sympy.Or):
            if any(each is head.zero for each in values):
                return self.step(head.zero)
            operands = tuple(p for p in operands if self.steps[p].head is not head.identity)
            if len(operands) < 2:
                return operands[0] if operands else self.step(head.identity)
        elif all(map(_is_constant, values)) and not isinstance(head, UndefinedFunction):
            value = head(*map(with_plain_roots, values))
            is_nested = isinstance(value, sympy.Expr) and not value.is_Atom
            return self.step(value.expand() if is_nested else value)  # This flattens radicals.
        return self.step(head, *operands)

    def expression(self, root: Any, leaf: Callable[[Any], int] | None = None) -> int:
        """Add the steps of `root`. `leaf` gives the place of a part that has no operands."""
        places: dict[int, int] = {}
        for node, parts in bottom_up(root, _operands):
            operands = [places[id(each)] for each in parts]
            if _has_cases(node):
                place = self.step(sympy.nan)
                for at in range(len(parts) - 2, -1, -2):
                    place = self.folded(sympy.Piecewise, operands[at + 1], operands[at], place)
            elif parts:
                place = self.folded(kind_of(node), *operands)
            else:
                place = (leaf or self._leaf)(node)
            places[id(node)] = place
        return places[id(root)]

    def program(self, result: int) -> Program:
        """The steps that `result` needs, in an order that depends on the expression alone."""
        steps, places = self.steps, dict[int, int]()
        kept: list[Step] = []
        for step, _ in bottom_up(steps[result], lambda s: [steps[each] for each in s.operands]):
            places[id(step)] = len(kept)
            kept.append(Step(step.head, tuple(places[id(steps[each])] for each in step.operands)))
        return tuple(kept)

    def _leaf(self, node: Any) -> int:
        """An expression that holds a program is inlined, so that programs never nest."""
        places: list[int] = []
        for head, operands in getattr(node, "program", [Step(node)]):
            places.append(self.step(head, *[places[each] for each in operands]))
        return places[-1]


def program_of(expression: Any) -> Program:
    builder = Builder()
    return builder.program(builder.expression(expression))


def _operands(node: Any) -> Sequence[Any]:
    kind = kind_of(node)
    if _has_cases(node):
        return [each for pair in node.args for each in pair.args]
    is_power = kind is sympy.Pow and node.exp.is_Rational
    is_known = is_power or kind in _OPERATIONS or isinstance(kind, UndefinedFunction)
    return arguments(node) if is_known else ()


def _has_cases(node: Any) -> bool:
    return isinstance(node, sympy.Piecewise) or hasattr(node, "as_piecewise")


def _is_constant(head: Any) -> bool:
    """A quotient by zero does not count: it lies in a branch not taken, and must not raise."""
    if isinstance(head, type) or head is sympy.zoo or head is sympy.nan:
        return False
    return head is sympy.true or head is sympy.false or bool(head.is_number)
