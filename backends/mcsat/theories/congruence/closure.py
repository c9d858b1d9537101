"""Congruence closure that backtracks and explains (Nieuwenhuis and Oliveras, RTA 2005).

An equation is a node too: a commutative application that joins the class of true or of false.
So congruence also carries a disequality over to the other equations between the same classes.
"""

from __future__ import annotations

from mcsat.budget import Budget
from mcsat.core.trail import Literal
from mcsat.hints import Final, final
from mcsat.terms.boolean import FALSE, TRUE
from mcsat.terms.term import Term

# Symbols. Those of functions follow.
LEAF: Final = 0
EQUATION: Final = 1

# Why the two ends of an edge are equal.
_GIVEN: Final = 0  # a literal says so
_CONGRUENT: Final = 1  # their arguments are, pair by pair
_CROSSED: Final = 2  # they are equations, and their sides are equal crosswise
_REFLEXIVE: Final = 3  # an equation with equal sides is true
_DISTINCT: Final = 4  # one whose sides equal two constants is false

_FREQUENT: Final = 30  # uses of a congruence in explanations
_FREQUENT_PREDICATE: Final = 10  # its lemma is cheaper, as the atoms for the results exist
_ID_BITS: Final = 28  # more nodes than memory can hold


@final
class Node:
    def __init__(self, term: Term, symbol: int, args: list[Node], number: int) -> None:
        self.term = term
        self.symbol = symbol
        self.args = args
        self.number = number
        self.literal: Literal | None = None  # that says it is true
        self.constant = False  # two constants are never equal; one is the root of its class
        self.root = self
        self.next = self  # the members of a class form a ring
        self.size = 1  # of the class, at its root
        self.weight = 1  # roughly, what it costs to absorb the class: its members and their parents
        self.parents: list[Node] = []
        self.shadowed = False  # a congruent node stands for it in the table of signatures
        self.edge: _Edge | None = None  # towards the root of its tree in the proof forest
        self.visit = 0


@final
class _Edge:
    def __init__(self, left: Node, right: Node, kind: int, literal: Literal | None) -> None:
        self.left = left
        self.right = right
        self.kind = kind
        self.literal = literal
        self.absorbed = left  # once merged: the root of the class that ceased to be
        self.weight = 0  # and its weight then
        self.visit = 0

    def other(self, end: Node) -> Node:
        return self.right if end is self.left else self.left


@final
class Mark:
    """A state to go back to: the lengths of the logs."""

    def __init__(self, merges: int, signatures: int, shadowed: int, entered: int) -> None:
        self.merges = merges
        self.signatures = signatures
        self.shadowed = shadowed
        self.entered = entered


@final
class Closure:
    """Nodes are never removed. One that entered after a mark enters again after going back."""

    def __init__(self, budget: Budget) -> None:
        self.nodes: list[Node] = []
        self.decided: list[Node] = []  # they have a literal, and have just become true or false
        self.frequent: list[tuple[Node, Node]] = []  # congruences that many explanations used
        self._uses: dict[int, int] = {}
        self._budget = budget
        self._table: dict[int, Node] = {}  # by signature; stale entries name roots that are gone
        self._pending: list[_Edge] = []
        self._merges: list[_Edge] = []
        self._signatures: list[int] = []
        self._shadowed: list[Node] = []
        self._entered = 0  # how many of the nodes
        self._clock = 0  # for `visit`
        self.true = self.add(TRUE, LEAF, [])
        self.false = self.add(FALSE, LEAF, [])
        self.true.constant = self.false.constant = True

    def add(self, term: Term, symbol: int, args: list[Node]) -> Node:
        node = Node(term, symbol, args, len(self.nodes))
        self.nodes.append(node)
        for arg in args:
            arg.weight += 1
        return node

    def is_behind(self) -> bool:
        return self._entered < len(self.nodes)

    def assign(self, node: Node, literal: Literal) -> None:
        """`literal`, which is that of the node or its negation, is true."""
        holds = literal is node.literal
        truth = self.true if holds else self.false
        if node.root is not truth:
            self._pending.append(_Edge(node, truth, _GIVEN, literal))
            if holds and node.symbol == EQUATION:
                self._pending.append(_Edge(node.args[0], node.args[1], _GIVEN, literal))

    def close(self) -> list[Literal] | None:
        """Draw all consequences, or return a false clause."""
        while self._entered < len(self.nodes):
            self._enter(self.nodes[self._entered])
            self._entered += 1
        pending = self._pending
        for edge in pending:  # it grows; oldest first keeps the explanations short
            left, right = edge.left.root, edge.right.root
            if left is right:
                continue
            if left.constant and right.constant:
                clause: list[Literal] = []
                pairs = [edge.left, left, edge.right, right]
                _unfold(edge, pairs, clause)
                self._pending = []
                return self._explain(pairs, clause)
            if left.constant or (left.weight > right.weight and not right.constant):
                self._merge(edge, edge.right, left)
            else:
                self._merge(edge, edge.left, right)
        pending.clear()
        return None

    def premises(self, node: Node) -> list[Literal]:
        """The negations of the literals that make a node equal to its root."""
        return self._explain([node, node.root], [])

    def mark(self) -> Mark:
        return Mark(len(self._merges), len(self._signatures), len(self._shadowed), self._entered)

    def restore(self, mark: Mark) -> None:
        while len(self._merges) > mark.merges:
            _split(self._merges.pop())
        while len(self._signatures) > mark.signatures:
            del self._table[self._signatures.pop()]
        while len(self._shadowed) > mark.shadowed:
            self._shadowed.pop().shadowed = False
        while self._entered > mark.entered:
            self._entered -= 1
            for arg in self.nodes[self._entered].args:
                arg.parents.pop()

    def _enter(self, node: Node) -> None:
        self._budget.spend(1)
        for arg in node.args:
            arg.parents.append(node)
        if node.args:
            self._file(node)
        literal = node.literal
        if literal is not None and (literal.true or literal.false):
            self.assign(node, literal if literal.true else literal.negation)

    def _merge(self, edge: _Edge, member: Node, root: Node) -> None:
        """The class of `member`, one end of `edge`, joins that of `root`."""
        absorbed = edge.absorbed = member.root
        self._merges.append(edge)
        _hang(member, edge)
        is_truth = root is self.true or root is self.false
        node = absorbed
        for _ in range(absorbed.size):
            node.root = root
            if is_truth and node.literal is not None:
                self.decided.append(node)
            node = node.next
        work = 0
        for _ in range(absorbed.size):
            work += len(node.parents)
            for parent in node.parents:
                if not parent.shadowed:
                    self._file(parent)
            node = node.next
        self._budget.spend(1 + (work >> 2))
        absorbed.next, root.next = root.next, absorbed.next
        root.size += absorbed.size
        edge.weight = absorbed.weight
        root.weight += edge.weight

    def _file(self, node: Node) -> None:
        """Enter a node in the table under its present signature, or find its equal there."""
        args, signature = node.args, node.symbol
        first = args[0].root
        if signature == EQUATION:
            second = args[1].root
            if first is second or (first.constant and second.constant):
                truth = self.true if first is second else self.false
                self._shadow(node, truth, _REFLEXIVE if first is second else _DISTINCT)
                return
            low, high = min(first.number, second.number), max(first.number, second.number)
            signature = _pack(_pack(signature, low), high)
        else:
            for arg in args:
                signature = _pack(signature, arg.root.number)
        twin = self._table.get(signature)
        if twin is None:
            self._table[signature] = node
            self._signatures.append(signature)
        elif twin is not node:
            self._shadow(node, twin, _CONGRUENT if twin.args[0].root is first else _CROSSED)

    def _shadow(self, node: Node, twin: Node, kind: int) -> None:
        node.shadowed = True
        self._shadowed.append(node)
        if node.root is not twin.root:
            self._pending.append(_Edge(node, twin, kind, None))

    def _explain(self, pairs: list[Node], clause: list[Literal]) -> list[Literal]:
        """Add to `clause` why each pair is equal. Later merges change no path of the forest."""
        self._clock += 1
        visit = self._clock
        while pairs:
            self._budget.spend(1)
            a, b = pairs.pop(), pairs.pop()
            if a is b:
                continue
            top = self._common_ancestor(a, b)
            for node in (a, b):
                while node is not top:
                    edge = node.edge
                    assert edge is not None
                    if edge.visit != visit:
                        edge.visit = visit
                        _unfold(edge, pairs, clause)
                        if edge.kind == _CONGRUENT and edge.left.symbol != EQUATION:
                            self._count(edge.left, edge.right)
                    node = edge.other(node)
        return clause

    def _count(self, left: Node, right: Node) -> None:
        pair = _pack(min(left.number, right.number), max(left.number, right.number))
        uses = self._uses[pair] = self._uses.get(pair, 0) + 1
        if uses == (_FREQUENT_PREDICATE if left.literal is not None else _FREQUENT):
            self.frequent.append((left, right))

    def _common_ancestor(self, a: Node, b: Node) -> Node:
        self._clock += 1
        a.visit = self._clock
        while a.edge is not None:
            a = a.edge.other(a)
            a.visit = self._clock
        while b.visit != self._clock:
            assert b.edge is not None
            b = b.edge.other(b)
        return b


def _pack(prefix: int, number: int) -> int:
    """One-to-one. A dict hashes by the low bits, so the prefix is stirred into them."""
    return prefix << _ID_BITS | (number + (prefix & 0xFFFF) * 10007) & ((1 << _ID_BITS) - 1)


def _unfold(edge: _Edge, pairs: list[Node], clause: list[Literal]) -> None:
    """Note what an edge rests on: a literal, or pairs of equal nodes."""
    left, right = edge.left.args, edge.right.args
    if edge.literal is not None:
        clause.append(edge.literal.negation)
    elif edge.kind == _REFLEXIVE:
        pairs.extend(left)
    else:
        for index in range(len(left)):
            pairs.append(left[index])
            if edge.kind == _DISTINCT:
                pairs.append(left[index].root)  # a constant stays the root
            else:
                pairs.append(right[index if edge.kind == _CONGRUENT else 1 - index])


def _hang(node: Node, edge: _Edge) -> None:
    """Make `node` the root of its tree in the proof forest, and hang it from `edge`."""
    while True:
        above, node.edge = node.edge, edge
        if above is None:
            return
        node, edge = above.other(node), above


def _split(edge: _Edge) -> None:
    """Undo the latest merge."""
    (edge.left if edge.left.edge is edge else edge.right).edge = None
    absorbed = edge.absorbed
    root = absorbed.root
    absorbed.next, root.next = root.next, absorbed.next
    root.size -= absorbed.size
    root.weight -= edge.weight
    node = absorbed
    for _ in range(absorbed.size):
        node.root = absorbed
        node = node.next
