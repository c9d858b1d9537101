"""The engine of one node, and the formula L that it is given piece by piece."""

from __future__ import annotations

from mcsat.engine import Engine
from mcsat.hints import final
from mcsat.terms.boolean import TRUE, disjunction, negate
from mcsat.terms.model import Model
from mcsat.terms.term import Term, TermTable, Value, term_id
from mcsat.work.options import Options
from qsma.game.tree import Node


@final
class _Link:
    """How many of a descendant's cubes of U, and clauses of O, the engine has been given."""

    def __init__(self, guard: Term) -> None:
        self.guard = guard  # The engine was given them under this premise.
        self.under = 0
        self.over = 0


@final
class Player:
    """Its engine holds L: the node's formula, and `U => p` and `p => O` for each proxy p in it.

    With a `horizon`, L also has `p => F` for the descendants down to that depth that are reached
    through positive occurrences. That is the look-ahead formula of OptiQSMA.
    """

    def __init__(self, node: Node, table: TermTable, options: Options, horizon: int) -> None:
        self.engine = Engine(table, options)
        self.guard = TRUE  # It guards new links. Every call must assume it, until `unlink`.
        self.seen_ahead: dict[Node, Term] = {}  # L has the formulas of these nodes, under guards.
        self._node = node
        self._table = table
        self._horizon = horizon
        self._links: dict[Node, _Link] = {}
        self._added = 0  # The engine has so many conjuncts of F. The root gains more over time.
        self._child_counts = (0, 0)  # The last call saw so many children, and positive ones.

    def extend(self, assignment: dict[Term, Value], assumptions: list[Term]) -> Model | None:
        """Add to the engine what is new in L, and call SMA."""
        node, engine = self._node, self.engine
        while self._added < len(node.formulas):
            engine.add(node.formulas[self._added])
            self._added += 1
        if self._child_counts != (len(node.children), len(node.positive)):
            self._child_counts = (len(node.children), len(node.positive))
            self._link_descendants()
        for child, link in self._links.items():
            while link.under < len(child.under):
                self._add_implication(link.guard, child.under[link.under], child.proxy)
                link.under += 1
            while link.over < len(child.over):
                self._add_implication(link.guard, child.proxy, child.over[link.over])
                link.over += 1
        return engine.extend(assignment, assumptions)

    def linked(self) -> list[Node]:
        """The descendants whose proxy is in L."""
        return list(self._links)

    def unlink(self, guards: set[Term]) -> None:
        """These guards are false for good, which takes what they guard out of L. A descendant
        that is still wanted is linked again."""
        self._links = {n: link for n, link in self._links.items() if link.guard not in guards}
        self.seen_ahead = {n: guard for n, guard in self.seen_ahead.items() if guard not in guards}
        self._child_counts = (-1, -1)

    def _add_implication(self, guard: Term, premise: Term, conclusion: Term) -> None:
        self.engine.add(disjunction(self._table, [negate(guard), negate(premise), conclusion]))

    def _link_descendants(self) -> None:
        """Find the proxies of L, breadth first, and add the look-ahead formula on the way."""
        queue = [(self._node, 0)]
        for parent, depth in queue:
            for child in parent.children:
                if child not in self._links:
                    self._links[child] = _Link(self.guard)
                looks_ahead = depth < self._horizon and child in parent.positive
                if looks_ahead and child not in self.seen_ahead:
                    self.seen_ahead[child] = self.guard
                    for formula in child.formulas:
                        self._add_implication(self.guard, child.proxy, formula)
                    queue.append((child, depth + 1))
        rigid: set[Term] = {each for child in self._links for each in child.rigid}
        self.engine.expect_lemmas_over(sorted(rigid, key=term_id))
