"""Programs as SymPy's expressions: an ordinary tree where SymPy can walk one, and else one node."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NoReturn

import sympy
from sympy.core.function import UndefinedFunction
from sympy.logic.boolalg import Boolean

from qsma.languages.sympy import inert
from qsma.languages.sympy.nodes import Stored, arguments, assembled
from qsma.languages.sympy.programs import RELATIONS, Builder, Program
from qsma.languages.sympy.python_code import Printed

_LARGEST_TREE = 10_000  # SymPy takes about a second to substitute in a tree of this many nodes.
_DEEPEST_TREE = 40  # SymPy's printers take up to ten of Python's 1,000 frames for each level.
_OPERANDS_PER_LEVEL = 30  # Python compiles a long sum by recursion, so its width counts as depth.
_LARGEST_PRINTED = 30  # When a program is printed, a part with more nodes gets a name.


def expression_of(program: Program, poll: Callable[[], None] = lambda: None) -> Any:
    if not _fits_a_tree(program):
        return shared(program)
    nodes: list[Any] = []
    for head, operands in program:
        poll()
        nodes.append(_node(head, [nodes[each] for each in operands]))
    return nodes[-1]


def shared(program: Program) -> Any:
    return (SharedFormula if issubclass(program[-1].head, Boolean) else SharedTerm)(program)


def _fits_a_tree(program: Program) -> bool:
    sizes: list[int] = []
    depths: list[int] = []
    for head, operands in program:
        copies = [*operands, operands[0]] if head is sympy.ITE else operands
        sizes.append(1 + sum(sizes[each] for each in copies))
        levels = 2 if head in (sympy.ITE, sympy.Piecewise) else 1
        below = [depths[each] + levels for each in operands]
        if head is sympy.Piecewise and program[operands[2]].head is head:
            below[2] -= levels  # A chain of cases becomes one node.
        depths.append(max(below, default=0) + len(operands) // _OPERANDS_PER_LEVEL)
        if sizes[-1] > _LARGEST_TREE or depths[-1] > _DEEPEST_TREE:
            return False
    return True


def _node(head: Any, args: Sequence[Any]) -> Any:
    """SymPy is left only to collect the terms of a sum and the factors of a product."""
    if not args:
        return head
    if head is sympy.Piecewise:
        return inert.Piecewise._of([(args[1], _oriented(args[0])), (args[2], sympy.true)])
    if head is sympy.ITE:  # SymPy prints the code for one by way of its own `Piecewise`.
        condition, then, otherwise = args
        if otherwise == ~then:
            return sympy.Equivalent(condition, then)
        cases = [_node(sympy.And, each) for each in ([condition, then], [~condition, otherwise])]
        return _node(sympy.Or, cases)
    if head in (sympy.And, sympy.Or):  # The constructor of `Or` takes quadratic time.
        parts = {part for arg in args for part in (arguments(arg) if type(arg) is head else [arg])}
        if len(parts) > 1 and parts.isdisjoint([sympy.true, sympy.false]):
            return assembled(head, list(sympy.ordered(parts)))
    return inert.INERT.get(head, head)(*args)


def _oriented(condition: Any) -> Any:
    """SymPy's `Piecewise` turns `7 > 4*x` into `x < 7/4`. Ours does so to SymPy's own relations, in
    order to equal the one that a user writes."""
    if type(condition) in (sympy.And, sympy.Or) and all(a.is_Relational for a in condition.args):
        return _node(type(condition), [_oriented(each) for each in condition.args])
    if type(condition) not in RELATIONS:
        return condition
    cases = sympy.Piecewise((1, condition), (0, True))
    return cases.args[0].cond if cases.is_Piecewise else condition


class Shared(Printed, Stored):
    """An expression that is too deep or too large to be a tree.

    Its arguments are just its free symbols, so no walk of SymPy's enters its program.
    """

    __slots__ = ()
    program: Program
    _digest: int
    is_number = False

    def __new__(cls, program: Program) -> Any:
        symbols = {s for head, operands in program if not operands for s in head.free_symbols}
        node = sympy.Basic.__new__(cls, *sympy.ordered(symbols))
        node.program, node._digest = program, hash(program)
        return node

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Shared) and self.program == other.program)

    def __hash__(self) -> int:
        return self._digest

    def _hashable_content(self) -> tuple[int]:
        return (self._digest,)

    @property
    def func(self: Any) -> Callable[..., Any]:
        return lambda *args: self.xreplace(dict(zip(self.args, args, strict=True)))

    def unfolded(self) -> Any:
        """The program as nested nodes, for a walk that needs no recursion."""
        nodes: list[Any] = []
        for head, operands in self.program:
            args = [nodes[each] for each in operands]
            if head is sympy.Piecewise:
                pairs = [(args[1], args[0]), (args[2], sympy.true)]
                args = [assembled(inert.ExprCondPair, pair) for pair in pairs]
            nodes.append(assembled(head, args) if operands else head)
        return nodes[-1]

    def _eval_subs(self, old: Any, new: Any) -> Any:
        functions = {old: new} if isinstance(old, UndefinedFunction) else {}
        return self._rebuilt(lambda leaf: leaf._subs(old, new), functions)

    def _xreplace(self, rule: Any) -> tuple[Any, bool]:
        if self in rule:
            return rule[self], True
        result = self._rebuilt(lambda leaf: sympy.sympify(leaf.xreplace(rule), strict=True), {})
        return result, result is not self

    def _rebuilt(self, change: Callable[[Any], Any], functions: dict[Any, Any]) -> Any:
        """The result of applying `change` to each leaf, and to each call on leaves alone."""
        builder, places = Builder(), list[int]()
        for head, operands in self.program:
            args = [places[each] for each in operands]
            leaves = [self.program[at].head for at in operands if not self.program[at].operands]
            is_call = isinstance(head, UndefinedFunction) and len(leaves) == len(operands)
            if is_call or not operands:
                places.append(builder.expression(change(head(*leaves) if is_call else head)))
            elif head in functions:
                places.append(_applied(builder, functions[head], args))
            else:
                places.append(builder.folded(head, *args))
        program = builder.program(places[-1])
        return self if program == self.program else expression_of(program)

    def _definitions(self) -> tuple[list[Any], Any]:
        """Names for the larger parts, each paired with its part; and the result in their terms."""
        nodes: list[Any] = []
        sizes: list[int] = []
        named: list[Any] = []
        for head, operands in self.program:
            nodes.append(_node(head, [nodes[each] for each in operands]))
            sizes.append(1 + sum(sizes[each] for each in operands))
            if sizes[-1] > _LARGEST_PRINTED and len(nodes) < len(self.program):
                named.append((sympy.Dummy(f"s{len(named) + 1}"), nodes[-1]))
                nodes[-1], sizes[-1] = named[-1][0], 1
        return named, nodes[-1]

    def _sympystr(self, printer: Any) -> str:
        named, result = self._definitions()
        pairs = ", ".join(f"{printer._print(name)}: {printer._print(part)}" for name, part in named)
        return f"let({{{pairs}}}, {printer._print(result)})"

    _sympyrepr = _sympystr

    def _latex(self, printer: Any) -> str:
        named, result = self._definitions()
        pairs = r",\; ".join(f"{printer._print(name)} = {printer._print(p)}" for name, p in named)
        return rf"\left({printer._print(result)} \text{{ where }} {pairs}\right)"


def _applied(builder: Builder, function: Any, args: list[int]) -> int:
    """The place of a call of `function`, which may be a `Lambda`, on the steps at `args`."""
    parameters = {sympy.Dummy(): place for place in args}

    def leaf(node: Any) -> int:
        if node in parameters:
            return parameters[node]
        used = node.free_symbols & parameters.keys()
        values = {each: expression_of(builder.program(parameters[each])) for each in used}
        return builder.expression(node.xreplace(values))

    return builder.expression(function(*parameters), leaf)


class SharedTerm(Shared, sympy.Expr):
    is_commutative = True


class SharedFormula(Shared, Boolean):
    @property
    def binary_symbols(self) -> set[Any]:
        return set()

    def __bool__(self) -> NoReturn:
        raise TypeError("a formula with free symbols is neither true nor false")
