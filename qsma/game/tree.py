"""The QSMA-tree of a formula. A shared subformula is one node, so the tree may be a DAG."""

from __future__ import annotations

from typing import final

from mcsat.terms.boolean import BOOL, TRUE, And, Ite, Not
from mcsat.terms.quantifier import Exists
from mcsat.terms.term import Term, TermTable, Variable
from mcsat.terms.walk import QuantifierRewriter, substitute


@final
class Node:
    """Stands for `exists variables. F`, where F has a proxy for each quantified subformula."""

    def __init__(self, number: int, source: Term, proxy: Variable) -> None:
        self.number = number  # 0 at the root
        self.source = source  # the formula that it stands for
        self.proxy = proxy
        self.variables: list[Variable] = []
        self.rigid: list[Variable] = []  # the free variables of `source`, outermost first
        self.formulas: list[Term] = []  # their conjunction is F
        self.children: list[Node] = []
        self.positive: set[Node] = set()  # the children whose proxy F may need to be true
        self.under: list[Term] = []  # U is their disjunction: U implies `source`
        self.over: list[Term] = []  # O is their conjunction: `source` implies O


@final
class Tree:
    """Grows as formulas are put at its root."""

    def __init__(self, table: TermTable) -> None:
        self.table = table
        self.root = Node(0, TRUE, table.variable("p0", BOOL))
        self.node_of: dict[Term, Node] = {}  # by proxy
        self._count = 0
        self._owned: set[Variable] = set()  # the variables of all nodes
        self._unexpanded: list[Node] = []
        self._proxies = QuantifierRewriter(table, self._new_proxy)

    def abstract(self, formula: Term) -> Term:
        """The quantifier-free form of `formula`. Its subformulas become children of the root."""
        abstraction = self._adopt(self.root, formula)
        while self._unexpanded:
            self._expand(self._unexpanded.pop())
        return abstraction

    def nodes(self) -> list[Node]:
        """Each node once, breadth first."""
        nodes, seen = [self.root], {self.root}
        for node in nodes:
            for child in node.children:
                if child not in seen:
                    seen.add(child)
                    nodes.append(child)
        return nodes

    def replant(self, kept: set[Term]) -> None:
        """Start a new root. The nodes of the subformulas in `kept` stay, with what they know."""
        self.root = Node(0, TRUE, self.root.proxy)
        self.root.children = [node for node in self.node_of.values() if node.source in kept]
        nodes = self.nodes()[1:]
        self.root.children = []
        self.node_of = {node.proxy: node for node in nodes}
        self._proxies.results = {node.source: node.proxy for node in nodes}
        self._owned = {variable for node in nodes for variable in node.variables}

    def _new_proxy(self, term: Exists) -> Term:
        self._count += 1
        node = Node(self._count, term, self.table.variable(f"p{self._count}", BOOL))
        self.node_of[node.proxy] = node
        self._unexpanded.append(node)
        return node.proxy

    def _expand(self, node: Node) -> None:
        source = node.source
        assert isinstance(source, Exists)
        node.rigid, node.variables, body = source.free, source.bound, source.args[0]
        if not self._owned.isdisjoint(source.bound):
            # Looking ahead puts several nodes in one formula, where each needs its own variables.
            node.variables = [self.table.variable(v.name, v.sort) for v in source.bound]
            renaming: dict[Term, Term] = dict(zip(source.bound, node.variables, strict=True))
            body = substitute(self.table, body, renaming)
        self._owned.update(node.variables)
        node.formulas.append(self._adopt(node, body))

    def _adopt(self, parent: Node, formula: Term) -> Term:
        abstraction = self._proxies.rewrite(formula)
        known = set(parent.children) if formula.quantified else set()
        for subformula, positive in _quantified_subformulas(formula):
            child = self.node_of[self._proxies.results[subformula]]
            if child not in known:
                known.add(child)
                parent.children.append(child)
            if positive:
                parent.positive.add(child)
        return abstraction


def _quantified_subformulas(formula: Term) -> list[tuple[Term, bool]]:
    """The outermost ones, each with every polarity that it has."""
    found: list[tuple[Term, bool]] = []
    seen: set[tuple[Term, bool]] = set()
    stack = [(formula, True)]
    while stack:
        term, positive = stack.pop()
        if not term.quantified or (term, positive) in seen:
            continue
        seen.add((term, positive))
        if isinstance(term, Exists):
            found.append((term, positive))
            continue
        for index in range(len(term.args) - 1, -1, -1):
            is_branch = isinstance(term, Ite) and term.sort is BOOL and index > 0
            if not isinstance(term, Not):
                stack.append((term.args[index], positive))
            if not isinstance(term, And) and not is_branch:
                stack.append((term.args[index], not positive))
    return found
