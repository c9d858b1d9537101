"""Datatypes, by instances of their axioms over congruence closure (Barrett, Shikanian and Tinelli).

To the closure, constructors, testers and selectors are functions, and constructors without fields
are distinct constants. Injectivity then follows from the selectors, and a clash from the testers.
"""

from __future__ import annotations

from mcsat.core.theory import Host, Theory
from mcsat.core.trail import Slot
from mcsat.hints import Final, cast, final
from mcsat.terms.boolean import Ite, negate
from mcsat.terms.datatypes import (
    Construct,
    Constructor,
    DatatypeSort,
    Field,
    Selection,
    Tester,
    construct,
    selected,
    test,
    tester,
)
from mcsat.terms.functions import EqualitySort
from mcsat.terms.term import Sort, Term, Value
from mcsat.theories.congruence.closure import Node
from mcsat.theories.congruence.theory import Congruence
from mcsat.theories.datatypes.values import Values
from mcsat.theories.rules import sampled

_CONSTRUCTOR: Final = sampled("datatype-constructor")
_TESTER: Final = sampled("datatype-tester")
_FIELD: Final = sampled("datatype-field")
_SPLIT: Final = sampled("datatype-split")
_CYCLE: Final = sampled("datatype-cycle")


@final
class Datatypes(Theory):
    """A term is split into its constructors if something looks into it, or if its sort is not
    recursive. Any other has infinitely many values to choose from, so it can differ from all.

    Termination: a split looks into no new term, and sorts that are not recursive nest finitely.
    """

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self._congruence = congruence = cast(Congruence, host.partner(Congruence))
        congruence.builders["Datatype"] = self._build_values
        self._nodes: list[Node] = []  # The sort of each is a datatype.
        self._constructed: dict[Node, Node] = {}  # A root leads to a constructor in its class.
        self._split: set[Term] = set()
        self._nodes_seen = 0

    def prepare(self, assumed: list[Slot]) -> None:
        congruence = self._congruence
        congruence.prepare([])
        while self._nodes_seen < len(congruence.nodes):
            self._register(congruence.nodes[self._nodes_seen])
            self._nodes_seen += 1
            congruence.prepare([])

    def complete(self) -> bool:
        self.host.table.budget.spend(len(self._nodes))
        self._constructed = {n.root: n for n in self._nodes if isinstance(n.term, Construct)}
        lemmas = [self._acyclicity(cycle) for cycle in self._cycles()]
        self._congruence.learn(_CYCLE, lemmas)
        return not lemmas

    def value(self, slot: Slot) -> Value:
        return self._congruence.value_of(self._congruence.node(slot.term))

    def _build_values(self, sort: Sort) -> None:
        depth = cast(EqualitySort, sort).depth
        Values(self._congruence, self._nodes, self._constructed, depth).build()

    def _register(self, node: Node) -> None:
        term = node.term
        if isinstance(term, Construct):
            self._define_constructor(node, term.constructor)
        elif isinstance(term, Tester):
            self._define_tester(term.constructor, term.args[0])
        elif isinstance(term, Field):
            self._define_field(term)
        if isinstance(term, (Tester, Field, Selection)):
            self._split_on(term.args[-1])
        if isinstance(term.sort, DatatypeSort):
            self._nodes.append(node)
            if not term.sort.cycle and not _equals_another_term(term):
                self._split_on(term)

    def _define_constructor(self, node: Node, constructor: Constructor) -> None:
        """sel_i(C(x1, ..., xn)) = xi, and of the testers only that of C holds."""
        table, term, constructors = self.host.table, node.term, constructor.sort.constructors
        lemmas = [
            [each.sort.equal(table, selected(table, each, term), node.args[each.index].term)]
            for each in constructor.selectors
        ]
        has_testers = constructor.sort.has_testers()
        for other in constructors:
            if has_testers and other.selectors:
                holds = tester(table, other, term)
                lemmas.append([holds if other is constructor else negate(holds)])
            elif not has_testers and constructor.selectors and other is not constructor:
                lemmas.append([negate(other.sort.equation(table, term, self._shape(other, term)))])
        self._congruence.learn(_CONSTRUCTOR, lemmas)

    def _define_tester(self, constructor: Constructor, arg: Term) -> None:
        """is_C(x) implies x = C(sel_1(x), ..., sel_n(x))."""
        if not isinstance(arg, Construct):
            table = self.host.table
            is_built = arg.sort.equal(table, arg, self._shape(constructor, arg))
            self._congruence.learn(_TESTER, [[negate(test(table, constructor, arg)), is_built]])

    def _shape(self, constructor: Constructor, term: Term) -> Term:
        fields = [selected(self.host.table, each, term) for each in constructor.selectors]
        return construct(self.host.table, constructor, fields)

    def _define_field(self, term: Field) -> None:
        """field(x) = if is_C(x) then sel(x) else the default."""
        table, selector, sort, arg = self.host.table, term.selector, term.sort, term.args[0]
        if len(selector.constructor.sort.constructors) > 1:
            is_own = test(table, selector.constructor, arg)
            own = sort.equal(table, term, selected(table, selector, arg))
            other = sort.equal(table, term, sort.constant(table, sort.default))
            self._congruence.learn(_FIELD, [[negate(is_own), own], [is_own, other]])

    def _split_on(self, term: Term) -> None:
        if isinstance(term, Construct) or term in self._split:
            return
        self._split.add(term)
        table, sort = self.host.table, cast(DatatypeSort, term.sort)
        if sort.has_testers():
            cases = [test(table, each, term) for each in sort.constructors]
        else:
            cases = [sort.equal(table, term, self._shape(c, term)) for c in sort.constructors]
        self._congruence.learn(_SPLIT, [cases])

    def _cycles(self) -> list[list[tuple[Node, Node]]]:
        """Cycles of classes, by depth-first search. Each step is a constructor's node with one of
        its arguments, which is in the class of the next step's constructor."""
        constructed, cycles = self._constructed, list[list[tuple[Node, Node]]]()
        done: set[Node] = set()
        for start in constructed:
            path, places = [] if start in done else [start], {start: 0}
            followed = [0]  # Each class on the path has tried so many arguments.
            while path:
                args = constructed[path[-1]].args
                if followed[-1] == len(args):
                    followed.pop()
                    done.add(path.pop())
                    continue
                root = args[followed[-1]].root
                followed[-1] += 1
                if root in done or root not in constructed:
                    continue
                if root in places:
                    steps = [constructed[each] for each in path[places[root] :]]
                    tried = followed[places[root] :]
                    cycles.append([(n, n.args[i - 1]) for n, i in zip(steps, tried, strict=True)])
                    done.update(path)  # One cycle for each search keeps the lemmas few.
                    break
                places[root] = len(path)
                path.append(root)
                followed.append(0)
        return cycles

    def _acyclicity(self, cycle: list[tuple[Node, Node]]) -> list[Term]:
        """No value is a proper part of itself."""
        equality = self._congruence.equality
        return [negate(equality(cycle[i - 1][1], cycle[i][0])) for i in range(len(cycle))]


def _equals_another_term(term: Term) -> bool:
    """Whether a clause always puts it in the class of one of its subterms."""
    if isinstance(term, (Field, Selection)):
        arg = term.args[-1]
        return isinstance(arg, Construct) and arg.constructor is term.selector.constructor
    return isinstance(term, Ite)
