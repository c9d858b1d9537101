"""What QSMA and OptiQSMA share: calls on nodes, their verdicts, and the steps SMA, MBU and MBO."""

from __future__ import annotations

from mcsat.core.implicant import Implicant
from mcsat.hints import Callable, Generator, cast, final
from mcsat.terms.boolean import TRUE, conjunction, negate
from mcsat.terms.model import Model
from mcsat.terms.term import NO_ARGS, Term, Value
from mcsat.work.options import Options
from qsma.game.player import Player
from qsma.game.tree import Node, Tree


@final
class Call:
    """Is the node true under this assignment to its rigid variables?"""

    def __init__(self, node: Node, assignment: dict[Term, Value]) -> None:
        self.node = node
        self.assignment = assignment
        self.assumptions = NO_ARGS  # These are conjuncts of F for this call only.
        self.wants_reason = True  # If not, MBU and MBO are skipped. Only the root may do without.
        self.is_reason_used = True  # If not, a false verdict only confirms the parent's model.

    def obligations(self) -> list[Term]:
        """The conjuncts of F to take an implicant of. Without MBU, only its proxies are read."""
        return (self.node.formulas if self.wants_reason else self.node.proxied) + self.assumptions


@final
class Verdict:
    def __init__(self, holds: bool, reason: Term, model: Model | None = None) -> None:
        self.holds = holds  # The node is true under the call's assignment.
        self.reason = reason  # It holds at the assignment, and implies the same answer.
        self.model = model  # This is M', if the node is true and U alone did not show it.
        self.from_finite_basis = True  # The reason is one of finitely many over all assignments.


# A play is one activation of the paper's recursive function. It yields each recursive call and is
# sent the verdict, so the machine's stack does not limit the depth of the tree.
Play = Generator[Call, Verdict, Verdict]


@final
class Move:
    """Observers see that a call has begun, has chosen values (`model`), or has its `verdict`."""

    def __init__(
        self, call: Call, player: Player, depth: int, model: Model | None, verdict: Verdict | None
    ) -> None:
        self.call = call
        self.player = player
        self.depth = depth
        self.model = model
        self.verdict = verdict


Observer = Callable[[Move], None]


class Game:
    def __init__(self, tree: Tree, options: Options, observers: list[Observer]) -> None:
        self.tree = tree
        self.table = tree.table
        self.horizon = 0  # Look-ahead puts so many levels of descendants into L.
        self._options = options
        self._observers = observers
        self._players: dict[Node, Player] = {}
        self._stack: list[tuple[Call, Play]] = []

    def play(self, call: Call) -> Play:
        raise NotImplementedError

    def run(self, call: Call) -> Verdict:
        """Answer a call, and all the recursive calls that it makes, on an explicit stack."""
        stack = self._stack = [(call, self.play(call))]
        verdict: Verdict | None = None
        self._announce(call, None, None)
        while True:
            call, play = stack[-1]
            try:
                call = next(play) if verdict is None else play.send(verdict)
            except StopIteration as stop:
                verdict = cast(Verdict, stop.value)
                self._announce(call, None, verdict)
                stack.pop()
                if not stack:
                    return verdict
            else:
                stack.append((call, self.play(call)))
                self._announce(call, None, None)
                verdict = None

    def player(self, node: Node) -> Player:
        player = self._players.get(node)
        if player is None:
            player = self._players[node] = Player(node, self.table, self._options, self.horizon)
        return player

    def forget_removed_nodes(self) -> None:
        """After `Tree.reset_root`: drop the players of the old root and of the removed nodes."""
        self._players = {n: p for n, p in self._players.items() if n.proxy in self.tree.node_of}

    def descend(self, call: Call, child: Node, model: Model) -> Call:
        """The recursive call on `child`, with M' restricted to its rigid variables."""
        question = Call(child, {variable: model.value(variable) for variable in child.rigid})
        question.is_reason_used = call.wants_reason or model.holds(child.proxy)
        return question

    def extend(self, call: Call) -> Model | None:
        """M' <- SMA(L, M)."""
        model = self.player(call.node).extend(call.assignment, call.assumptions)
        if model is not None:
            self._announce(call, model, None)
        return model

    def implicant(self, call: Call) -> Implicant:
        """An empty set of literals true in M', which `cover` extends to an implicant."""
        return self.player(call.node).engine.implicant()

    def lose(self, call: Call) -> Verdict:
        """The node is false: O <- O and MBO(L, M). The root, whose F changes, keeps no U or O."""
        if not call.wants_reason:
            return Verdict(False, TRUE)
        clause = self.player(call.node).engine.interpolant(call.is_reason_used)
        if call.node is not self.tree.root:
            call.node.over.append(clause)
        return Verdict(False, negate(clause))

    def win(self, call: Call, model: Model, sufficient: list[Term]) -> Verdict:
        """The node is true: U <- U or MBU(L', M'), where L' is the conjunction of `sufficient`."""
        if not call.wants_reason:
            return Verdict(True, TRUE, model)
        engine = self.player(call.node).engine
        literals = engine.generalize(sufficient, set(call.assignment))
        cube = conjunction(self.table, literals)
        if call.node is not self.tree.root:
            call.node.under.append(cube)
            if engine.implies_generalization:  # MBU was exact, so the cube is a valid O as well.
                call.node.over.extend(literals)
        return Verdict(True, cube, model)

    def _announce(self, call: Call, model: Model | None, verdict: Verdict | None) -> None:
        for observer in self._observers:
            observer(Move(call, self.player(call.node), len(self._stack) - 1, model, verdict))
