"""OptiQSMA over the MCSAT engine of Yices 2, for one query in LRA: `yices_driver.py FILE`.

It stands in for YicesQS, which needs an OCaml toolchain. It plays the same game over the same C
library, and nearly all of its solving time is spent there.
"""

import re
import sys
import threading
from collections.abc import Iterator
from fractions import Fraction
from functools import reduce
from itertools import pairwise
from typing import Any

import yices_library as yices
from yices_library import Handle, Term, call, nary

Built = tuple[Term, frozenset[Term]]  # A term comes with the variables and proxies free in it.

_TOKEN = re.compile(r';[^\n]*|\|[^|]*\||"(?:[^"]|"")*"|[()]|[^\s()|";]+')
_NARY = {"and": "and", "or": "or", "+": "sum", "*": "product", "distinct": "distinct"}
_LEFT_ASSOCIATIVE = {"-": "sub", "/": "division", "xor": "xor2"}
_ORDERS = {"<": "lt", "<=": "leq", ">": "gt", ">=": "geq"}
_CHAINABLE = {"=": "eq"} | {sign: f"arith_{name}_atom" for sign, name in _ORDERS.items()}
_IGNORED = ("set-info", "set-logic", "set-option", "get-model", "get-value", "get-info", "exit")


class Node:
    """`exists own. body`. In its parent, the Boolean variable `proxy` stands for it."""

    def __init__(self) -> None:
        self.own: list[Term] = []
        self.children: list[Node] = []
        self.proxy = yices.variable("Bool")
        self.trigger = yices.variable("Bool")  # It is assumed true to solve at this node.

    def close(self, body: Term, free: frozenset[Term]) -> None:
        below = [call("implies", child.proxy, child.look_ahead) for child in self.children]
        self.look_ahead: Term = nary("and", [body, *below])
        self.local: list[Term] = self.own + [v for c in self.children for v in [c.proxy, *c.local]]
        used = free.union(*(child.rigid for child in self.children))
        self.rigid: list[Term] = sorted(used.difference(self.local))


class Game:
    """All nodes share one context, in which a trigger switches on each node's formula."""

    def __init__(self, root: Node) -> None:
        self._context = yices.mcsat_context()
        self._learn(root.look_ahead)
        nodes = list(root.children)
        while nodes:
            node = nodes.pop()
            self._learn(call("iff", node.trigger, node.look_ahead))
            nodes += node.children

    def holds(self, root: Node) -> bool:
        while call("check_context", self._context, None) == yices.SAT:
            if self._confirm(root, yices.create("get_model", self._context, 1)) is not None:
                return True
        if call("context_status", self._context) != yices.UNSAT:
            raise yices.YicesError("the search gave up")
        return False

    def _solve(self, node: Node, outer: Handle) -> tuple[bool, Term]:
        """True with an under-approximation of the node, or False with an over-approximation."""
        true = call("true")
        values = [true, *(call("get_value_as_term", outer, v) for v in node.rigid)]
        support = len(values), yices.array([node.trigger, *node.rigid])
        given = yices.create("model_from_map", *support, yices.array(values))
        while call("check_context_with_model", self._context, None, given, *support) == yices.SAT:
            model = yices.create("get_model", self._context, 1)
            if (reasons := self._confirm(node, model)) is not None:
                return True, yices.generalize(model, nary("and", reasons), node.local)
        over = call("get_model_interpolant", self._context)  # It raises unless the status is unsat.
        return False, call("subst_term", 1, yices.array([node.trigger]), yices.array([true]), over)

    def _confirm(self, node: Node, model: Handle) -> list[Term] | None:
        """Why the node holds in `model`; or None, after a lemma that excludes the model."""
        reasons = [node.look_ahead]
        for child in _first_alternations(node, model):
            holds, approximation = self._solve(child, model)
            if holds:
                self._learn(call("implies", approximation, child.proxy))
                yices.free_model(model)
                return None
            reasons += [call("not", approximation), call("not", child.proxy)]
        return reasons

    def _learn(self, formula: Term) -> None:
        call("assert_formula", self._context, formula)


def _first_alternations(node: Node, model: Handle) -> Iterator[Node]:
    for child in node.children:
        if call("formula_true_in_model", model, child.proxy):
            yield from _first_alternations(child, model)
        else:
            yield child


def _read(text: str) -> list[Any]:
    stack: list[list[Any]] = [[]]
    for token in _TOKEN.findall(text):
        if token == "(":
            stack.append([])
        elif token == ")":
            finished = stack.pop()
            stack[-1].append(finished)
        elif token[0] != ";":
            stack[-1].append(token.strip("|"))
    return stack[0]


def _declare(name: str, sort: str, scope: dict[str, Built], node: Node) -> None:
    node.own.append(yices.variable(sort))
    scope[name] = node.own[-1], frozenset(node.own[-1:])


def _build(expr: Any, scope: dict[str, Built], node: Node) -> Built:
    """Each block of quantifiers becomes a child of `node`, and is replaced by its proxy."""
    if isinstance(expr, str):
        if expr in scope:
            return scope[expr]
        return call("parse_rational", str(Fraction(expr)).encode()), frozenset()
    head = expr[0]
    if head == "!":
        return _build(expr[1], scope, node)
    if head == "let":
        return _build(expr[2], scope | {n: _build(e, scope, node) for n, e in expr[1]}, node)
    if head in ("forall", "exists"):
        child, scope = Node(), dict(scope)
        while isinstance(expr, list) and expr[0] == head:
            for name, sort in expr[1]:
                _declare(name, sort, scope, child)
            expr = expr[2]
        body, free = _build(expr, scope, child)
        child.close(call("not", body) if head == "forall" else body, free)
        node.children.append(child)
        return call("not", child.proxy) if head == "forall" else child.proxy, frozenset(
            [child.proxy]
        )
    built = [_build(arg, scope, node) for arg in expr[1:]]
    return _apply(head, [term for term, _ in built]), frozenset().union(*(f for _, f in built))


def _apply(head: str, args: list[Term]) -> Term:
    if head in _NARY:
        return nary(_NARY[head], args)
    if head in _CHAINABLE:
        return nary("and", [call(_CHAINABLE[head], *pair) for pair in pairwise(args)])
    if head == "=>":
        return nary("or", [*(call("not", arg) for arg in args[:-1]), args[-1]])
    if head == "-" and len(args) == 1:
        return call("neg", args[0])
    if head in _LEFT_ASSOCIATIVE:
        return reduce(lambda left, right: call(_LEFT_ASSOCIATIVE[head], left, right), args)
    return call({"not": "not", "ite": "ite"}[head], *args)


def solve(text: str) -> bool:
    root, assertions = Node(), []
    scope: dict[str, Built] = {name: (call(name), frozenset()) for name in ("true", "false")}
    for name, *args in _read(text):
        if name == "declare-const" or (name == "declare-fun" and not args[1]):
            _declare(args[0], args[-1], scope, root)
        elif name == "assert":
            assertions.append(_build(args[0], scope, root)[0])
        elif name == "check-sat":
            root.close(nary("and", assertions), frozenset())
            return Game(root).holds(root)
        elif name not in _IGNORED:
            raise KeyError(name)
    raise KeyError("a script without check-sat")


def main(path: str) -> None:
    with open(path, errors="replace") as file:
        try:
            print("sat" if solve(file.read()) else "unsat")
        except (KeyError, ValueError, yices.YicesError) as error:
            print(f'(error "not supported: {error}")')


if __name__ == "__main__":
    # Reading and solving recurse, and benchmarks nest tens of thousands deep.
    sys.setrecursionlimit(1_000_000)
    threading.stack_size(512 << 20)
    threading.Thread(target=main, args=sys.argv[1:2]).start()
