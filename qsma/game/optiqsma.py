"""OptiQSMA: QSMA with look-ahead, which recurses only where the quantifiers alternate."""

from __future__ import annotations

from mcsat.hints import Final
from mcsat.terms.boolean import atom_of
from mcsat.terms.term import Term
from mcsat.work.options import Options
from qsma.game.game import Call, Game, Observer, Play, Verdict
from qsma.game.tree import Node, Tree

# Each node has its own engine, so looking ahead without a bound would copy a deep tree
# quadratically often. A true proxy beyond the horizon is checked by recursion, as in QSMA.
_HORIZON: Final = 8


class OptiQsma(Game):
    def __init__(self, tree: Tree, options: Options, observers: list[Observer]) -> None:
        super().__init__(tree, options, observers)
        self.horizon = _HORIZON
        self._last: dict[Node, tuple[Call, Verdict]] = {}  # This has the latest call on each node.

    def play(self, call: Call) -> Play:
        """As `Qsma.play`, but L has the look-ahead formula, and only FAN nodes get a call."""
        while True:
            model = self.extend(call)
            if model is None:
                return self.lose(call)
            sufficient, alternations = self._first_alternations(call)
            for child in alternations:
                # Without this cache, a shared node would get the same call once for each path.
                question = self.descend(call, child, model)
                last = self._last.get(child)
                if last is not None and last[0].assignment == question.assignment:
                    verdict = last[1]
                else:
                    verdict = yield question
                    self._last[child] = (question, verdict)
                if verdict.holds != model.holds(child.proxy):
                    break
                sufficient.append(verdict.reason)
            else:
                return self.win(call, model, sufficient)

    def forget_removed_nodes(self) -> None:
        super().forget_removed_nodes()
        self._last = {}

    def _first_alternations(self, call: Call) -> tuple[list[Term], list[Node]]:
        """An implicant of the look-ahead formula, and the first-alternation (FAN) nodes in it.

        A true proxy within the horizon marks a no-alternation (NAN) node. M' satisfies that node's
        F already, so the implicant is extended to it, and the loop goes on over the new literals.
        """
        player = self.player(call.node)
        implicant = self.implicant(call)
        literals = implicant.cover(call.obligations())
        alternations: list[Node] = []
        for literal in literals:
            child = self.tree.node_of.get(atom_of(literal))
            if child is None:
                continue
            if literal is child.proxy and child in player.seen_ahead:
                literals.extend(implicant.cover(child.formulas))
            else:
                alternations.append(child)
        return literals, alternations
