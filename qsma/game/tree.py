"""The QSMA-tree of a formula. A shared subformula is one node, so the tree may be a DAG."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.boolean import BOOL, TRUE
from mcsat.terms.quantifier import Exists
from mcsat.terms.term import Term, TermTable, Variable
from mcsat.terms.walk import QuantifierRewriter, substitute
from qsma.game.polarity import quantified_subformulas


@final
class Node:
    """Stands for `exists variables. F`, where F has a proxy for each quantified subformula."""

    def __init__(self, number: int, source: Term, proxy: Variable) -> None:
        self.number = number  # The root has number 0.
        self.source = source  # The node stands for this `Exists`. The root has TRUE.
        self.proxy = proxy  # This Boolean variable replaces `source` in a parent's F.
        self.variables: list[Variable] = []
        self.rigid: list[Variable] = []  # These are free in `source`. The outermost comes first.
        self.formulas: list[Term] = []  # Their conjunction is F.
        self.proxied: list[Term] = []  # These are the members of `formulas` that have a proxy.
        self.children: list[Node] = []
        self.positive: set[Node] = set()  # The proxies of these children occur positively in F.
        self.under: list[Term] = []  # U is their disjunction, and implies `source`.
        self.over: list[Term] = []  # O is their conjunction, and `source` implies it.

    def add(self, formula: Term, has_proxies: bool) -> None:
        self.formulas.append(formula)
        if has_proxies:
            self.proxied.append(formula)

    def descendants(self) -> list[Node]:
        """This node and each one below it, once, breadth first."""
        nodes, seen = [self], {self}
        for node in nodes:
            for child in node.children:
                if child not in seen:
                    seen.add(child)
                    nodes.append(child)
        return nodes


@final
class Tree:
    """The root stands for all assertions, with their free variables as its own."""

    def __init__(self, table: TermTable) -> None:
        self.table = table
        self.root = Node(0, TRUE, table.variable("p0", BOOL))
        self.node_of: dict[Term, Node] = {}  # The keys are proxies.
        self._count = 0  # So many nodes have been made.
        self._owned: set[Variable] = set()  # These variables belong to some node.
        self._unexpanded: list[Node] = []  # These new nodes have no F and no children yet.
        self._proxies = QuantifierRewriter(table, self._new_proxy)

    def abstract(self, formula: Term) -> Term:
        """`formula` with proxies for its quantifiers, whose nodes become children of the root."""
        abstraction = self._abstract_under(self.root, formula)
        while self._unexpanded:
            self._expand(self._unexpanded.pop())
        return abstraction

    def reset_root(self, formulas: list[Term]) -> None:
        """Start an empty root. Only the nodes that `formulas` need stay, with their U and O."""
        self.root = Node(0, TRUE, self.root.proxy)  # This scratch root serves to find those nodes.
        for formula in formulas:
            self.abstract(formula)
        nodes = self.root.descendants()[1:]
        self.root = Node(0, TRUE, self.root.proxy)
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
        node.add(self._abstract_under(node, body), body.quantified)

    def _abstract_under(self, parent: Node, formula: Term) -> Term:
        """As `abstract`, for any parent, and without expanding the new nodes."""
        abstraction = self._proxies.rewrite(formula)
        known = set(parent.children) if formula.quantified else set()
        for subformula, positive in quantified_subformulas(formula):
            child = self.node_of[self._proxies.results[subformula]]
            if child not in known:
                known.add(child)
                parent.children.append(child)
            if positive:
                parent.positive.add(child)
        return abstraction
