"""The plugin for arrays: lemmas on demand (Brummayer and Biere, JSAT 2009).

To congruence closure, `select` and `store` are functions. This plugin builds the arrays that its
classes stand for, and where that fails it learns the instances of the axioms that were missed.
"""

from __future__ import annotations

from mcsat.core.theory import Host, Theory
from mcsat.core.trail import Slot
from mcsat.hints import cast, final
from mcsat.limits import GaveUp
from mcsat.terms.arrays import ArraySort, ConstantArray, Select, Store, agreement, read
from mcsat.terms.boolean import BOOL, disjunction, negate
from mcsat.terms.functions import DeclaredSort, Equal, Mapping, is_uninterpreted
from mcsat.terms.term import Sort, Term, Value
from mcsat.theories.arrays.graph import Cell, StoreGraph
from mcsat.theories.uf.closure import Node
from mcsat.theories.uf.theory import Functions, most_frequent


@final
class Arrays(Theory):
    """Termination: lemmas read the arrays at hand at the indices at hand, and an equality brings
    one new index. What such a read gives is of a simpler sort."""

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self.reads_values = True
        self._functions = cast(Functions, host.partner(Functions))
        self._nodes: dict[ArraySort, list[Node]] = {}
        self._reads: dict[ArraySort, list[Node]] = {}
        self._shared: dict[ArraySort, list[Node]] = {}  # arguments of functions, and indices
        self._unwitnessed: list[Node] = []  # equalities of arrays
        self._admitted = 0  # of the nodes

    def prepare(self, assumed: list[Slot]) -> None:
        nodes = self._functions.closure.nodes
        while self._admitted < len(nodes):
            self._admit(nodes[self._admitted])
            self._admitted += 1

    def complete(self) -> bool:
        if self._witness_differences():
            return False
        for sort in sorted(self._nodes, key=_depth):  # the values of its parts come first
            graph = StoreGraph(self._functions, self._nodes[sort], self._reads.get(sort, []))
            lemmas = [each for clash in graph.clashes for each in self._read_over_write(clash)]
            lemmas = lemmas or self._compare_constants(sort, graph)
            if not lemmas:
                self._build_values(sort, graph)
                lemmas = self._separate(sort)
            if lemmas:
                self.host.learn(self, lemmas)
                return False
        return True

    def value(self, slot: Slot) -> Value:
        return self._functions.value(slot)

    def is_valid(self, lemma: list[Term]) -> bool:
        return self._functions.is_valid(lemma)

    def _admit(self, node: Node) -> None:
        table, term, sort = self.host.table, node.term, node.term.sort
        if isinstance(sort, ArraySort):
            self._nodes.setdefault(sort, []).append(node)
        if isinstance(term, Equal):
            if isinstance(term.args[0].sort, ArraySort) and node.args:
                self._unwitnessed.append(node)
            return
        if isinstance(term, Select):
            self._reads.setdefault(cast(ArraySort, term.args[0].sort), []).append(node)
        if isinstance(term, Store):  # store(a, i, v)[i] = v
            index, element = node.args[1].term, node.args[2].term
            written = element.sort.equal(table, read(table, term, index), element)
            self.host.learn(self, [[written]])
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
            self.host.define(disjunction(table, [equality, negate(agreement(table, equality))]))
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
        """Constant arrays that n stores connect are equal, if there are more than n indices."""
        functions, table = self._functions, self.host.table
        lemmas: list[list[Term]] = []
        for first, path, last in graph.unequal_constants():
            if not 0 < sort.index.size({}) <= len(path):
                lemma = [functions.equality(first.args[0], last.args[0])]
                for store in path:
                    near, far = store, store.args[0]
                    if near.root is not first.root:
                        near, far = far, near
                    lemma.append(negate(functions.equality(first, near)))
                    first = far
                lemmas.append([*lemma, negate(functions.equality(first, last))])
                continue
            for index in self._indices(sort.index):
                for array in graph.component_constants(first):
                    if not graph.has_cell(array, index):
                        outer = read(table, array.term, index.term)
                        lemmas.append([sort.element.equal(table, outer, array.args[0].term)])
        return lemmas

    def _indices(self, sort: Sort) -> list[Node]:
        """All the values of a small sort."""
        functions, table = self._functions, self.host.table
        if isinstance(sort, DeclaredSort):
            return functions.elements[sort]
        if is_uninterpreted(sort):
            raise GaveUp("constant arrays whose indices are arrays of a small sort")
        values: list[Value] = [False, True] if sort is BOOL else list(range(sort.size({})))
        return [functions.node(sort.constant(table, value)) for value in values]

    def _build_values(self, sort: ArraySort, graph: StoreGraph) -> None:
        functions = self._functions
        sizes: dict[Term, Value] = {
            cast(DeclaredSort, each).cardinality: len(elements)
            for each, elements in functions.elements.items()
        }
        for component in graph.components:
            tables = [
                {
                    functions.value_of(cell.read.args[1]): functions.value_of(cell.read)
                    for cell in graph.cells[root].values()
                }
                for root in component
            ]
            results = [functions.value_of(c.args[0]) for c in graph.constants_in(component)]
            results = results or [result for entries in tables for result in entries.values()]
            default = most_frequent(results) if results else sort.element.default
            for root, entries in zip(component, tables, strict=True):
                functions.made_up[root] = Mapping(entries, default, sort.index.size(sizes))

    def _separate(self, sort: ArraySort) -> list[list[Term]]:
        """Two classes of equal value must not be told apart. Have the search settle if they are."""
        functions = self._functions
        first: dict[Value, Node] = {}
        lemmas: list[list[Term]] = []
        for node in self._shared.get(sort, []):
            self.host.table.budget.spend(1 + len(first))
            twin = first.setdefault(functions.value_of(node), node)
            if twin.root is not node.root:
                equality = functions.equality(twin, node)
                lemmas.append([equality, negate(equality)])
        return lemmas


def _must_differ(equation: Node) -> bool:
    literal = equation.literal
    return literal is not None and literal.false and literal.negation.needed


def _depth(sort: ArraySort) -> int:
    return sort.depth
