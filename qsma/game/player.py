"""The engine that plays at one node, kept in step with the tree."""

from __future__ import annotations

from mcsat.engine import Engine
from mcsat.hints import final
from mcsat.options import Options
from mcsat.terms.boolean import implies
from mcsat.terms.model import Model
from mcsat.terms.term import Term, TermTable, Value
from qsma.game.tree import Node


@final
class _Link:
    """How much of a descendant's approximations the engine has been told."""

    def __init__(self, node: Node) -> None:
        self.node = node
        self.under = 0
        self.over = 0


@final
class Player:
    """Its engine holds L: the node's formula, and `U => p` and `p => O` for each proxy p in it.

    With a `horizon`, L also has `p => F` for the descendants down to that depth that can be
    needed true: the look-ahead formula of OptiQSMA.
    """

    def __init__(self, node: Node, table: TermTable, options: Options, horizon: int) -> None:
        self.engine = Engine(table, options)
        self.seen_ahead: dict[Node, None] = {}  # descendants whose formula is in L, top down
        self._node = node
        self._table = table
        self._horizon = horizon
        self._links: dict[Node, _Link] = {}
        self._formulas = 0  # how many the node had at the last call; those of the root grow
        self._shape = (0, 0)  # likewise, its children and its positive ones

    def extend(self, assignment: dict[Term, Value], assumptions: list[Term]) -> Model | None:
        """SMA on L."""
        node, engine = self._node, self.engine
        while self._formulas < len(node.formulas):
            engine.add(node.formulas[self._formulas])
            self._formulas += 1
        if self._shape != (len(node.children), len(node.positive)):
            self._shape = (len(node.children), len(node.positive))
            self._link_descendants()
        for link in self._links.values():
            child = link.node
            while link.under < len(child.under):
                engine.add(implies(self._table, child.under[link.under], child.proxy))
                link.under += 1
            while link.over < len(child.over):
                engine.add(implies(self._table, child.proxy, child.over[link.over]))
                link.over += 1
        return engine.extend(assignment, assumptions)

    def linked(self) -> list[Node]:
        """The descendants whose proxy is in L."""
        return list(self._links)

    def _link_descendants(self) -> None:
        queue = [(self._node, 0)]
        for parent, depth in queue:
            for child in parent.children:
                if child not in self._links:
                    self._links[child] = _Link(child)
                in_sight = depth < self._horizon and child in parent.positive
                if in_sight and child not in self.seen_ahead:
                    self.seen_ahead[child] = None
                    for formula in child.formulas:
                        self.engine.add(implies(self._table, child.proxy, formula))
                    queue.append((child, depth + 1))
