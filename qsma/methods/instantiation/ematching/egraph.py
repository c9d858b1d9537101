"""The E-graph: the terms that the trail makes relevant, in the classes of the congruence closure.

It only guides the choice of instances, and every well-sorted instance is valid. So a stale class,
or two signatures with one hash, can cost time but never an answer.
"""

from __future__ import annotations

from mcsat.core.search import Search
from mcsat.hints import Final, final, i64
from mcsat.terms.arrays import SELECT, Select
from mcsat.terms.boolean import BOOL, FALSE, TRUE, And, Iff, Ite, Not, atom_of
from mcsat.terms.datatypes import CONSTRUCT, Construct
from mcsat.terms.functions import Apply, Equal, EqualitySort
from mcsat.terms.linear import EQ, Constraint, Sum
from mcsat.terms.quantifier import Exists
from mcsat.terms.term import NO_ARGS, Term, TermTable, Variable, term_id
from mcsat.terms.words import BVEQUAL, Word
from mcsat.theories.congruence.closure import Node
from mcsat.theories.congruence.theory import Congruence

# These are symbols of vertices. Each function and operator gets a number above them.
LEAF: Final = 0
EQUATION: Final = 1

_MADE_BY_LEMMAS: Final = SELECT.symbols | CONSTRUCT.symbols


@final
class Vertex:
    def __init__(self, term: Term, symbol: i64, args: list[Vertex], number: i64) -> None:
        self.term = term
        self.symbol = symbol
        self.args = args
        self.number = number
        self.generation: i64 = 0  # It is one more than that of the terms its instance matched.
        self.level: i64 = 0  # The term stems from this depth of the assertion stack.
        self.is_value = not args and not term.args and not isinstance(term, Variable)
        self.is_stated = False  # An assertion or an instance has the term.
        self.node: Node | None = None
        self.relevant: i64 = 0  # It was last relevant in this round, for which the rest holds.
        self.root = self  # This member of its class is a value, or else of lowest generation.
        self.members: list[Vertex] = []  # A root lists the indexed applications in its class.
        self.parents: list[Vertex] = []  # A root lists those with an argument in its class.
        self.indexed: i64 = 0  # It last stood for all that are congruent to it in this round.
        self.state: i64 = 0  # This hashes its class and its arguments' classes in that round.
        self.changed: i64 = 0  # In this round it last entered the index, or `state` changed.


@final
class EGraph:
    def __init__(self, table: TermTable) -> None:
        self.table = table
        self.round: i64 = 0
        self.relevant: list[Vertex] = []
        self.false_variables: list[Term] = []  # An assertion rests on the falsity of these.
        self.applications: list[list[Vertex]] = [[], []]  # Each symbol lists its indexed ones.
        self.latest: list[int] = [0, 0]  # Each symbol has the greatest `changed` among those.
        self.generation = 0  # The variables that the engine makes up get this generation.
        self.level = 0  # All the terms that the engine makes up get this level.
        self._vertices: dict[Term, Vertex] = {}
        self._symbols: dict[object, int] = {}
        self._signatures: dict[int, Vertex] = {}
        self._roots: dict[object, Vertex] = {}  # A key is a closure's class, or a sort and a value.
        self._congruence: Congruence | None = None
        self._count = 0
        self.true, self.false = self.vertex(TRUE, 0, 0), self.vertex(FALSE, 0, 0)
        self.true.is_value = self.false.is_value = True

    def operands(self, term: Term) -> list[Term]:
        """The children of a term's vertex. A connective has none, as the search justifies the
        inputs that matter one by one."""
        if isinstance(term, Apply):
            return term.args[1:]
        if isinstance(term, (And, Not, Iff, Ite, Exists)):
            return NO_ARGS
        if isinstance(term, Constraint) and _is_equation(term) and len(term.args) == 1:
            value = term.solved_for(self.table, True, term.args[0])
            return term.args if value is None else [term.args[0], value]
        return term.args

    def symbol(self, term: Term) -> int:
        """The number of the function or operator of a term that has operands."""
        if isinstance(term, Equal) or term.operator is BVEQUAL:
            return EQUATION
        key = term.head()
        if isinstance(term, Constraint):
            if _is_equation(term):
                return EQUATION
            key = (term.relation, term.row.constant, *term.row.coefficients)
        elif isinstance(term, Sum):
            key = (key, term.denominator, term.row.constant, *term.row.coefficients)
        elif isinstance(term, Word):
            key = (key, term.args[0].sort, *term.numbers)
        elif not isinstance(term, Apply):
            key = (key, term.args[0].sort, len(term.args))
        symbol = self._symbols.get(key)
        if symbol is None:
            symbol = self._symbols[key] = len(self.applications)
            self.applications.append([])
            self.latest.append(0)
        return symbol

    def note(self, formula: Term, generation: int, level: int) -> None:
        """Record where the terms of a formula come from, before the engine is given it."""
        stack, seen = [formula], set[Term]()
        while stack:
            term = atom_of(stack.pop())
            known = self._vertices.get(term)
            is_old = (
                known is not None
                and known.is_stated
                and known.generation <= generation
                and known.level <= level
            )
            if is_old or term in seen or isinstance(term, Exists):
                continue
            seen.add(term)
            self.table.budget.spend(1)
            stack.extend(term.args[1:] if isinstance(term, Apply) else term.args)
        for term in sorted(seen, key=term_id):
            if not isinstance(term, (And, Iff)):
                vertex = self.vertex(term, generation, level)
                vertex.generation = min(vertex.generation, generation)
                vertex.level, vertex.is_stated = min(vertex.level, level), True

    def vertex(self, root: Term, generation: int, level: int) -> Vertex:
        """The vertex of a term. New ones get this generation; or, if it is -1, their arguments'."""
        vertices = self._vertices
        stack = [root]
        while stack:
            term = stack[-1]
            if term in vertices:
                stack.pop()
                continue
            operands = self.operands(term)
            missing = [each for each in operands if each not in vertices]
            if missing:
                stack.extend(missing)
                continue
            self.table.budget.spend(2)
            self._count += 1
            args = [vertices[each] for each in operands]
            symbol = self.symbol(term) if args else LEAF
            made = vertices[term] = Vertex(term, symbol, args, self._count)
            made.generation, made.level = max(generation, 0), level
            if generation < 0 and isinstance(term, Variable):
                made.generation = self.generation
            for arg in args if generation < 0 else []:
                made.generation = max(made.generation, arg.generation)
        return vertices[root]

    def pop(self, level: int) -> None:
        """Forget the terms that stem from higher levels."""
        self._vertices = {t: v for t, v in self._vertices.items() if v.level <= level}

    def update(self, search: Search, by_values: bool) -> None:
        """Start a round on the trail of `search`. If `by_values`, which needs a model, numbers and
        words with equal values are in one class, though the closure has not merged them."""
        self.round += 1
        self._attach(search)
        self.relevant, self.false_variables = [], []
        self._mark(self.true)
        self._mark(self.false)
        from_lemmas: list[Term] = []
        for literal in search.relevancy.justified():
            term = literal.slot.term
            if literal.slot.first_order or isinstance(term, (And, Iff, Ite)):
                continue
            vertex = self._vertices.get(term)
            if not literal.slot.is_given and (vertex is None or not vertex.is_stated):
                if term.symbols & _MADE_BY_LEMMAS:
                    from_lemmas.append(term)
                continue
            if not literal.positive and isinstance(term, Variable):
                self.false_variables.append(term)
            vertex = vertex or self.vertex(term, -1, self.level)
            self._mark(vertex)
            vertex.root = self.true if literal.positive else self.false
        for term in from_lemmas:
            self._mark_derived(term)
        self.table.budget.spend(len(self.relevant))
        self._choose_roots(by_values)
        self._index()

    def class_of(self, vertex: Vertex) -> Vertex:
        return vertex.root if vertex.relevant == self.round else vertex

    def find(self, term: Term) -> Vertex | None:
        """The root of the class that a ground term is in, if that is relevant."""
        vertex = self._vertices.get(term)
        if vertex is not None and vertex.relevant == self.round:
            return vertex.root
        node = None if self._congruence is None else self._congruence.find(term)
        return None if node is None else self._roots.get(node.root)

    def apply(self, symbol: i64, roots: list[Vertex]) -> Vertex | None:
        """The root of the class of a relevant application to members of these classes."""
        vertex = self._signatures.get(_signature(symbol, roots))
        return None if vertex is None else vertex.root

    def _attach(self, search: Search) -> None:
        congruence: Congruence | None = None
        for theory in search.theories:
            if isinstance(theory, Congruence):
                congruence = theory
        if congruence is not self._congruence:  # The engine has been rebuilt.
            self._congruence = congruence
            for vertex in self._vertices.values():
                vertex.node = None

    def _mark(self, start: Vertex) -> None:
        relevant, now = self.relevant, self.round
        if start.relevant == now:
            return
        place = len(relevant)
        start.relevant = now
        relevant.append(start)
        while place < len(relevant):
            vertex = relevant[place]
            place += 1
            vertex.root = vertex
            if vertex.members:
                vertex.members = []
            if vertex.parents:
                vertex.parents = []
            for arg in vertex.args:
                if arg.relevant != now:
                    arg.relevant = now
                    relevant.append(arg)

    def _mark_derived(self, atom: Term) -> None:
        """A lemma matters only for what it says of a relevant term: how that is constructed, or at
        which index it differs from another array."""
        for term in atom.args:
            if isinstance(term, Select):
                anchor = self._vertices.get(term.args[0])
            elif isinstance(term, Construct) and isinstance(atom, Equal):
                anchor = self._vertices.get(atom.args[int(atom.args[0] is term)])
            else:
                continue
            if anchor is not None and anchor.relevant == self.round:
                self._mark(self._vertices.get(term) or self.vertex(term, -1, self.level))

    def _choose_roots(self, by_values: bool) -> None:
        congruence = self._congruence
        roots = self._roots = {}
        if congruence is None:
            return
        members: list[Vertex] = []
        keys: list[object] = []
        for vertex in self.relevant:
            if vertex.root is not vertex:
                continue
            node = vertex.node = vertex.node or congruence.find(vertex.term)
            if node is None:
                continue
            key: object = node.root
            sort = vertex.term.sort
            if by_values and sort is not BOOL and not isinstance(sort, EqualitySort):
                key = (sort, congruence.key(node))
            best = roots.get(key)
            if best is None or _is_better(vertex, best):
                roots[key] = vertex
            members.append(vertex)
            keys.append(key)
        for place in range(len(members)):
            members[place].root = roots[keys[place]]

    def _index(self) -> None:
        now = self.round
        signatures = self._signatures = {}
        for vertex in self.relevant:
            if vertex.symbol != LEAF:
                signature = _signature(vertex.symbol, vertex.args)
                other = signatures.get(signature)
                if other is None or _is_better(vertex, other):
                    signatures[signature] = vertex
        for applications in self.applications:
            if applications:
                applications.clear()
        for key, vertex in signatures.items():
            if vertex.symbol == EQUATION:
                continue
            state = mix(key, vertex.root.number)
            if vertex.indexed != now - 1 or vertex.state != state:
                vertex.changed = self.latest[vertex.symbol] = now
            vertex.indexed, vertex.state = now, state
            self.applications[vertex.symbol].append(vertex)
            vertex.root.members.append(vertex)
            for arg in vertex.args:
                parents = arg.root.parents
                if not parents or parents[-1] is not vertex:
                    parents.append(vertex)


def mix(state: i64, number: i64) -> i64:
    """A step of a hash with 52 bits. No product overflows."""
    low, high = state & 0x3FFFFFF, state >> 26
    return (low * 0x9E3779B1 + high * 0x85EBCA77 + number * 0x2545F491) & 0xFFFFFFFFFFFFF


def _signature(symbol: i64, args: list[Vertex]) -> i64:
    state = mix(0, symbol)
    if symbol == EQUATION:
        first, second = args[0].root.number, args[-1].root.number
        return mix(mix(state, min(first, second)), max(first, second))
    for arg in args:
        state = mix(state, arg.root.number)
    return state


def _is_better(vertex: Vertex, other: Vertex) -> bool:
    """An order that changes little from round to round, so that few vertices seem to change."""
    if vertex.is_value != other.is_value:
        return vertex.is_value
    if vertex.generation != other.generation:
        return vertex.generation < other.generation
    return vertex.number < other.number


def _is_equation(atom: Constraint) -> bool:
    """Whether it says `x = y` or `x = c`."""
    row = atom.row
    if atom.relation != EQ or len(row.variables) > 2:
        return False
    return len(row.variables) == 1 or (row.constant == 0 and row.coefficients == [1, -1])
