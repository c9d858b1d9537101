"""Arrays by lemmas on demand (Brummayer and Biere, JSAT 2009).

To congruence closure, `select` and `store` are functions. This theory tries to build an array for
each class. Where that fails, it learns the instances of the array axioms that are violated.
"""

from __future__ import annotations

from mcsat.core.steps import Rule
from mcsat.core.theory import Host, Theory
from mcsat.core.trail import Slot
from mcsat.hints import Final, cast, final
from mcsat.terms.arrays import ArraySort, ConstantArray, Select, Store, agreement, read
from mcsat.terms.boolean import disjunction, negate
from mcsat.terms.functions import DeclaredSort, Equal, Mapping, is_uninterpreted, most_frequent
from mcsat.terms.term import Sort, Term, Value
from mcsat.theories.arrays.graph import Cell, StoreGraph
from mcsat.theories.congruence.closure import Node
from mcsat.theories.congruence.theory import Congruence
from mcsat.theories.rules import sampled
from mcsat.work.limits import GaveUp

_WRITTEN: Final = sampled("read-of-written")
_READ_OVER_WRITE: Final = sampled("read-over-write")
_CONSTANT: Final = sampled("constant-array")
_EXTENSIONALITY: Final = Rule("extensionality")
_SPLIT: Final = sampled("array-split")


@final
class Arrays(Theory):
    """Termination: lemmas only read existing arrays at existing indices, and each equality of
    arrays adds one index. The result of such a read has a less deeply nested sort."""

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self.reads_values = True
        self._congruence = cast(Congruence, host.partner(Congruence))
        self._nodes: dict[ArraySort, list[Node]] = {}
        self._reads: dict[ArraySort, list[Node]] = {}
        self._shared: dict[ArraySort, list[Node]] = {}  # These arrays are arguments or indices.
        self._unwitnessed: list[Node] = []  # These equalities have no extensionality lemma yet.
        self._read_everywhere: set[Node] = set()  # These constant arrays are read at all indices.
        self._nodes_seen = 0

    def prepare(self, assumed: list[Slot]) -> None:
        nodes = self._congruence.nodes
        while self._nodes_seen < len(nodes):
            self._register(nodes[self._nodes_seen])
            self._nodes_seen += 1

    def complete(self) -> bool:
        if self._witness_differences():
            return False
        for sort in sorted(self._nodes, key=lambda each: each.depth):  # Inner arrays come first.
            graph = StoreGraph(self._congruence, self._nodes[sort], self._reads.get(sort, []))
            lemmas = [each for clash in graph.clashes for each in self._read_over_write(clash)]
            rule = _READ_OVER_WRITE
            if not lemmas:
                rule, lemmas = _CONSTANT, self._compare_constants(sort, graph)
            if not lemmas:
                self._build_values(sort, graph)
                rule, lemmas = _SPLIT, self._split_on_equalities(sort)
            if lemmas:
                self._congruence.learn(rule, lemmas)
                return False
        return True

    def value(self, slot: Slot) -> Value:
        return self._congruence.value(slot)

    def _register(self, node: Node) -> None:
        table, term, sort = self.host.table, node.term, node.term.sort
        if isinstance(sort, ArraySort):
            self._nodes.setdefault(sort, []).append(node)
        if isinstance(term, Equal):
            if isinstance(term.args[0].sort, ArraySort):
                self._unwitnessed.append(node)
            return
        if isinstance(term, Select):
            self._reads.setdefault(cast(ArraySort, term.args[0].sort), []).append(node)
        if isinstance(term, Store):  # The axiom is store(a, i, v)[i] = v.
            index, element = node.args[1].term, node.args[2].term
            written = element.sort.equal(table, read(table, term, index), element)
            self._congruence.learn(_WRITTEN, [[written]])
        for arg in node.args[1:2] if isinstance(term, (Select, Store)) else node.args:
            if isinstance(arg.term.sort, ArraySort) and not isinstance(term, ConstantArray):
                self._shared.setdefault(arg.term.sort, []).append(arg)

    def _witness_differences(self) -> bool:
        """Extensionality: a != b implies a[k] != b[k], for a new k."""
        table = self.host.table
        differing = [node.term for node in self._unwitnessed if _must_differ(node)]
        if differing:
            self._unwitnessed = [node for node in self._unwitnessed if not _must_differ(node)]
        for equality in differing:
            difference = negate(agreement(table, equality))
            self.host.define(_EXTENSIONALITY, disjunction(table, [equality, difference]))
        return bool(differing)

    def _read_over_write(self, clash: list[Cell]) -> list[list[Term]]:
        """i != j implies store(a, i, v)[j] = a[j], for each store between two cells that must
        agree and do not; and const(v)[j] = v."""
        table, index = self.host.table, clash[0].read.args[1].term
        lemmas: list[list[Term]] = []
        for cell in clash:
            for array in cell.route():
                term, outer = array.term, read(table, array.term, index)
                if isinstance(term, ConstantArray):
                    lemmas.append([outer.sort.equal(table, outer, array.args[0].term)])
                else:
                    inner = read(table, term.args[0], index)
                    hit = index.sort.equal(table, array.args[1].term, index)
                    lemmas.append([outer.sort.equal(table, outer, inner), hit])
        return lemmas

    def _compare_constants(self, sort: ArraySort, graph: StoreGraph) -> list[list[Term]]:
        """Constant arrays that n stores connect have one element, if there are more than n indices.

        Otherwise each constant array is read at every index.
        """
        congruence, table = self._congruence, self.host.table
        lemmas: list[list[Term]] = []
        for constants, path, last in graph.unequal_constants():
            first = constants[0]
            if not 0 < sort.index.size({}) <= len(path):
                lemma = [congruence.equality(first.args[0], last.args[0])]
                for store in path:
                    near, far = store, store.args[0]
                    if near.root is not first.root:
                        near, far = far, near
                    lemma.append(negate(congruence.equality(first, near)))
                    first = far
                lemmas.append([*lemma, negate(congruence.equality(first, last))])
                continue
            for array in constants:
                for index in self._unread_indices(sort.index, array, graph):
                    outer = read(table, array.term, index)
                    lemmas.append([sort.element.equal(table, outer, array.args[0].term)])
        return lemmas

    def _unread_indices(self, sort: Sort, array: Node, graph: StoreGraph) -> list[Term]:
        """The values of a small sort at which a constant array is yet to be read."""
        if isinstance(sort, DeclaredSort):
            return [e.term for e in self._congruence.elements(sort) if not graph.has_cell(array, e)]
        if is_uninterpreted(sort):
            raise GaveUp("constant arrays whose indices are of a small sort with arrays in it")
        if array in self._read_everywhere:
            return []
        self._read_everywhere.add(array)
        return [sort.constant(self.host.table, value) for value in sort.values()]

    def _build_values(self, sort: ArraySort, graph: StoreGraph) -> None:
        congruence = self._congruence
        size = sort.index.size(congruence.sizes())
        for component in graph.components:
            tables = [
                {
                    congruence.value_of(cell.read.args[1]): congruence.value_of(cell.read)
                    for cell in graph.cells[root].values()
                }
                for root in component
            ]
            results = [congruence.value_of(c.args[0]) for c in graph.constants_in(component)]
            results = results or [result for entries in tables for result in entries.values()]
            default = most_frequent(results) if results else sort.element.default
            for root, entries in zip(component, tables, strict=True):
                congruence.set_value(root, Mapping(entries, default, size))

    def _split_on_equalities(self, sort: ArraySort) -> list[list[Term]]:
        """A function must agree on classes that got equal values, so split on their equality."""
        congruence = self._congruence
        first: dict[Value, Node] = {}
        lemmas: list[list[Term]] = []
        for node in self._shared.get(sort, []):
            self.host.table.budget.spend(1 + len(first))
            other = first.setdefault(congruence.value_of(node), node)
            if other.root is not node.root:
                equality = congruence.equality(other, node)
                lemmas.append([equality, negate(equality)])
        return lemmas


def _must_differ(equation: Node) -> bool:
    """Whether the equation is false, and an assertion may depend on that."""
    literal = equation.literal
    return literal is not None and literal.false and literal.negation.needed
