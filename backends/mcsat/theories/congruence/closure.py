"""Congruence closure that backtracks and explains (Nieuwenhuis and Oliveras, RTA 2005).

An equation is a node too: a commutative application that joins the class of true or of false.
So congruence also carries a disequality over to the other equations between the same classes.
"""

from __future__ import annotations

from mcsat.core.trail import Literal
from mcsat.hints import Final, final
from mcsat.terms.boolean import FALSE, TRUE
from mcsat.terms.term import Term
from mcsat.work.budget import Budget

# These are symbols of nodes. Each function and array operator gets a number above them.
LEAF: Final = 0
EQUATION: Final = 1

# The kind of an edge says why its two ends are equal.
_GIVEN: Final = 0  # A literal says so.
_CONGRUENT: Final = 1  # Their arguments are equal, pair by pair.
_CROSSED: Final = 2  # They are equations, and their sides are equal crosswise.
_REFLEXIVE: Final = 3  # An equation with equal sides is true.
_DISTINCT: Final = 4  # An equation whose sides equal different constants is false.

_FREQUENT: Final = 30  # A congruence that so many explanations have used is worth a lemma.
_FREQUENT_PREDICATE: Final = 10  # A predicate's lemma is cheaper: it needs no atom for the results.
_ID_BITS: Final = 28  # So many bits can number more nodes than memory can hold.

Mark = tuple[int, int, int, int]  # `Closure.mark` gives such a state, and `restore` returns to it.


@final
class Node:
    def __init__(self, term: Term, symbol: int, args: list[Node], number: int) -> None:
        self.term = term
        self.symbol = symbol
        self.args = args
        self.number = number
        self.literal: Literal | None = None  # This literal says that a Boolean node is true.
        self.constant = False  # Constants are pairwise distinct, and each is its class's root.
        self.root = self  # The root represents the class.
        self.next = self  # The members of a class form a ring.
        self.size = 1  # A root has the size of its class.
        self.weight = 1  # Absorbing a class costs about this: its members and their parents.
        self.parents: list[Node] = []  # These active nodes have it as an argument.
        self.redundant = False  # A redundant node equals one in the signature table, or a truth.
        self.edge: _Edge | None = None  # It leads towards the root of its tree in the proof forest.
        self.visit = 0  # The last search for a common ancestor passed it at this `_clock`.


@final
class _Edge:
    """An equality of two nodes: first a pending merge, and then an edge of the proof forest."""

    def __init__(self, left: Node, right: Node, kind: int, literal: Literal | None) -> None:
        self.left = left
        self.right = right
        self.kind = kind
        self.literal = literal
        self.absorbed = left  # After the merge, this is the root of the class that ceased to be.
        self.weight = 0  # That class had this weight.
        self.visit = 0  # The last explanation that used the edge had this `_clock`.

    def other(self, end: Node) -> Node:
        return self.right if end is self.left else self.left


@final
class Closure:
    """Nodes are never removed. `restore` deactivates the newer ones, and `close` activates them."""

    def __init__(self, budget: Budget) -> None:
        self.nodes: list[Node] = []
        self.implied: list[Node] = []  # These have a literal, and just became true or false.
        self.frequent: list[tuple[Node, Node]] = []  # Many explanations used these congruences.
        self._uses: dict[int, int] = {}  # Explanations have used each congruent pair so often.
        self._budget = budget
        self._table: dict[int, Node] = {}  # Keys are signatures; one with an old root is never hit.
        self._pending: list[_Edge] = []
        self._merges: list[_Edge] = []  # This and the next two are the logs that `restore` undoes.
        self._signatures: list[int] = []
        self._redundant: list[Node] = []
        self._active = 0  # So many nodes, oldest first, take part in the closure.
        self._clock = 0  # Each traversal takes a new time, with which it marks what it visits.
        self.true = self.add(TRUE, LEAF, [])
        self.false = self.add(FALSE, LEAF, [])
        self.true.constant = self.false.constant = True

    def add(self, term: Term, symbol: int, args: list[Node]) -> Node:
        node = Node(term, symbol, args, len(self.nodes))
        self.nodes.append(node)
        for arg in args:
            arg.weight += 1
        return node

    def has_inactive_nodes(self) -> bool:
        return self._active < len(self.nodes)

    def assign(self, node: Node, literal: Literal) -> None:
        """Note that `literal`, which is `node.literal` or its negation, has become true."""
        holds = literal is node.literal
        truth = self.true if holds else self.false
        if node.root is not truth:
            self._pending.append(_Edge(node, truth, _GIVEN, literal))
            if holds and node.symbol == EQUATION:
                self._pending.append(_Edge(node.args[0], node.args[1], _GIVEN, literal))

    def close(self) -> list[Literal] | None:
        """Draw all consequences, or return a false clause."""
        while self._active < len(self.nodes):
            self._activate(self.nodes[self._active])
            self._active += 1
        pending = self._pending
        for edge in pending:  # The list grows. Taking the oldest first keeps explanations short.
            left, right = edge.left.root, edge.right.root
            if left is right:
                continue
            if left.constant and right.constant:
                clause: list[Literal] = []
                pairs = [edge.left, left, edge.right, right]
                _justify(edge, pairs, clause)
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
        return len(self._merges), len(self._signatures), len(self._redundant), self._active

    def restore(self, mark: Mark) -> None:
        merges, signatures, redundant, active = mark
        while len(self._merges) > merges:
            _unmerge(self._merges.pop())
        while len(self._signatures) > signatures:
            del self._table[self._signatures.pop()]
        while len(self._redundant) > redundant:
            self._redundant.pop().redundant = False
        while self._active > active:
            self._active -= 1
            for arg in self.nodes[self._active].args:
                arg.parents.pop()

    def _activate(self, node: Node) -> None:
        self._budget.spend(1)
        for arg in node.args:
            arg.parents.append(node)
        if node.args:
            self._rehash(node)
        literal = node.literal
        if literal is not None and (literal.true or literal.false):
            self.assign(node, literal if literal.true else literal.negation)

    def _merge(self, edge: _Edge, member: Node, root: Node) -> None:
        """The class of `member`, one end of `edge`, joins that of `root`."""
        absorbed = edge.absorbed = member.root
        self._merges.append(edge)
        _add_proof_edge(member, edge)
        is_truth = root is self.true or root is self.false
        node = absorbed
        for _ in range(absorbed.size):
            node.root = root
            if is_truth and node.literal is not None:
                self.implied.append(node)
            node = node.next
        work = 0
        for _ in range(absorbed.size):
            work += len(node.parents)
            for parent in node.parents:
                if not parent.redundant:
                    self._rehash(parent)
            node = node.next
        self._budget.spend(1 + (work >> 2))
        absorbed.next, root.next = root.next, absorbed.next
        root.size += absorbed.size
        edge.weight = absorbed.weight
        root.weight += edge.weight

    def _rehash(self, node: Node) -> None:
        """Enter a node under its signature (symbol and roots of arguments), or find its equal."""
        args, signature = node.args, node.symbol
        first = args[0].root
        if signature == EQUATION:
            second = args[1].root
            if first is second or (first.constant and second.constant):
                truth = self.true if first is second else self.false
                self._mark_redundant(node, truth, _REFLEXIVE if first is second else _DISTINCT)
                return
            low, high = min(first.number, second.number), max(first.number, second.number)
            signature = _pack(_pack(signature, low), high)
        else:
            for arg in args:
                signature = _pack(signature, arg.root.number)
        equal = self._table.get(signature)
        if equal is None:
            self._table[signature] = node
            self._signatures.append(signature)
        elif equal is not node:
            kind = _CONGRUENT if equal.args[0].root is first else _CROSSED
            self._mark_redundant(node, equal, kind)

    def _mark_redundant(self, node: Node, equal: Node, kind: int) -> None:
        node.redundant = True
        self._redundant.append(node)
        if node.root is not equal.root:
            self._pending.append(_Edge(node, equal, kind, None))

    def _explain(self, pairs: list[Node], clause: list[Literal]) -> list[Literal]:
        """Add to `clause` the negated literals that make the nodes of `pairs` equal, two by two.

        Later merges change no path of the forest, so this may be asked long after the fact.
        """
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
                        _justify(edge, pairs, clause)
                        if edge.kind == _CONGRUENT and edge.left.symbol != EQUATION:
                            self._count_use(edge.left, edge.right)
                    node = edge.other(node)
        return clause

    def _count_use(self, left: Node, right: Node) -> None:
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
    """Both numbers in one, injectively. A dict hashes by the low bits, so both affect those."""
    return prefix << _ID_BITS | (number + (prefix & 0xFFFF) * 10007) & ((1 << _ID_BITS) - 1)


def _justify(edge: _Edge, pairs: list[Node], clause: list[Literal]) -> None:
    """Add the reason of an edge: its literal to `clause`, or equal nodes to `pairs`."""
    left, right = edge.left.args, edge.right.args
    if edge.literal is not None:
        clause.append(edge.literal.negation)
    elif edge.kind == _REFLEXIVE:
        pairs.extend(left)
    else:
        for index in range(len(left)):
            pairs.append(left[index])
            if edge.kind == _DISTINCT:
                pairs.append(left[index].root)  # A constant stays the root.
            else:
                pairs.append(right[index if edge.kind == _CONGRUENT else 1 - index])


def _add_proof_edge(node: Node, edge: _Edge) -> None:
    """Make `node` the root of its tree in the proof forest, and then give it `edge` upward."""
    while True:
        above, node.edge = node.edge, edge
        if above is None:
            return
        node, edge = above.other(node), above


def _unmerge(edge: _Edge) -> None:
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
