"""Equality and congruence over all sorts. Functions, arrays and black boxes build on this."""

from __future__ import annotations

from mcsat.core.steps import Lemma, Rule, count_lemma
from mcsat.core.theory import Host, Theory
from mcsat.core.trail import UNASSIGNED, Literal, Slot
from mcsat.hints import Callable, Final, final
from mcsat.terms.boolean import BOOL, FALSE, TRUE, Iff, Ite, atom_of, negate
from mcsat.terms.functions import (
    Application,
    Apply,
    DeclaredSort,
    Equal,
    EqualitySort,
    has_uninterpreted,
)
from mcsat.terms.term import Sort, Term, Value, Variable
from mcsat.theories.congruence.closure import EQUATION, LEAF, Closure, Mark, Node
from mcsat.theories.congruence.diamonds import common_equalities
from mcsat.theories.congruence.symmetry import symmetry_breakers
from mcsat.theories.rules import sampled
from mcsat.work.caps import MOST_PARTS

_CLOSURE: Final = sampled("congruence-closure")
_ARGUMENT: Final = Rule("named-argument")
_AXIOM: Final = sampled("congruence-axiom")


@final
class _Level:
    """The position in the trail and the state of the closure, before any work at a level."""

    def __init__(self, level: int, read: int, mark: Mark) -> None:
        self.level = level
        self.read = read
        self.mark = mark


@final
class Congruence(Theory):
    """Congruence closure follows the trail. The elements of a declared sort are its classes.

    An application of another sort is a variable to that sort's theory, and its arguments are
    variables there too. Once these have values, equal arguments must give equal results; where
    they do not, the congruence axiom is learnt for that pair. There are finitely many pairs.

    Other theories use only `nodes` and the methods under "The interface". They may read a node's
    `term`, `args`, `literal` and `root`, which stands for its class.
    """

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self.reads_values = True
        self._closure = closure = Closure(host.table.budget)
        self.nodes = closure.nodes  # The oldest comes first, and the list only grows.
        # A family of sorts has a builder, which gives its classes values when one is asked for.
        self.builders: dict[str, Callable[[Sort], None]] = {}
        self._elements: dict[Sort, list[Node]] = {}  # A declared sort has a node for each value.
        self._values: dict[Node, Value] = {}  # The keys are the roots of classes of equality sorts.
        self._node_of: dict[Term, Node] = {TRUE: closure.true, FALSE: closure.false}
        self._constants: dict[tuple[Sort, Value], Node] = {}
        self._named: dict[Term, Term] = {}  # Each variable here names a compound argument.
        self._symbols: dict[object, int] = {}  # Each head of a term has a number.
        self._watchers: dict[Slot, list[Node]] = {}  # These nodes take their truth from the slot.
        self._implied_by: dict[Slot, Node] = {}  # The node explains the propagated slot.
        self._applications: list[Node] = []  # They apply functions, `select` or datatype operators.
        self._levels: list[_Level] = []
        self._reader = host.trail.new_reader()
        self._read = 0  # The closure has been given so many entries of the trail.
        self._slots_seen = 0

    def consequences(self, formula: Term) -> list[Term]:
        if not has_uninterpreted(formula):
            return []
        return common_equalities(self.host.table, formula, has_uninterpreted)

    def symmetry_breakers(self, formulas: list[Term]) -> list[Term]:
        return symmetry_breakers(self.host.table, formulas)

    def prepare(self, assumed: list[Slot]) -> None:
        host = self.host
        while self._slots_seen < len(host.slots):
            slot = host.slots[self._slots_seen]
            self._slots_seen += 1
            host.table.budget.spend(1)
            term = slot.term
            if isinstance(term.sort, EqualitySort) or isinstance(term, (Application, Equal)):
                self.node(term)
            elif not slot.first_order and 0 < len(term.args) <= 2 and not isinstance(term, Iff):
                self._add_foreign_equality(slot)

    def propagate(self) -> Lemma | None:
        trail, closure = self.host.trail, self._closure
        self._read = trail.seek(self._reader, self._read)
        if self._read == trail.size and not closure.has_inactive_nodes():
            return None
        if not self._levels or self._levels[-1].level < trail.level:
            self._levels.append(_Level(trail.level, self._read, closure.mark()))
        conflict = closure.close()
        while conflict is None and self._read < trail.size:
            literal = trail.entry(self._read)
            self._read = trail.seek(self._reader, self._read + 1)
            slot = literal.slot
            # A literal that the closure implied is news only to the other nodes that watch it.
            if not slot.is_implied_by(self) or len(self._watchers[slot]) > 1:
                for node in self._watchers[slot]:
                    closure.assign(node, literal)
                conflict = closure.close()
        if conflict is None:
            for node in closure.implied:
                self._imply(node)
        closure.implied.clear()
        return None if conflict is None else Lemma(_CLOSURE, conflict, self._named)

    def explain(self, slot: Slot) -> list[Literal]:
        literal = slot.positive if slot.positive.true else slot.negative
        if not self.host.wants_arguments:  # Otherwise it was counted when it was recorded.
            count_lemma(self.host.options, _CLOSURE)
        return self._reason(literal)

    def backtrack(self, level: int, size: int) -> None:
        self._read = min(self._read, size)
        while self._levels and self._levels[-1].level > level:
            undone = self._levels.pop()
            self._read = min(self._read, undone.read)
            self._closure.restore(undone.mark)

    def restarted(self) -> None:
        """Dynamic Ackermannisation (de Moura and Bjørner): learn the most used congruences."""
        pairs = self._closure.frequent[:MOST_PARTS]
        del self._closure.frequent[:MOST_PARTS]
        if pairs and self.host.options.uses("ackermannisation"):
            self.learn(_AXIOM, [self._congruence(left, right) for left, right in pairs])

    def complete(self) -> bool:
        # Each application is compared with the last one of its kind. Were all compared with the
        # first, their arguments would move away from it together, and take a round each to part.
        last: dict[object, Node] = {}
        lemmas: list[list[Term]] = []
        for node in self._applications:
            self.host.table.budget.spend(1)
            signature = (node.symbol, *[self.key(arg) for arg in node.args])
            other, last[signature] = last.get(signature, node), node
            if other is not node and self.key(other) != self.key(node):
                lemmas.append(self._congruence(other, node))
        if lemmas:
            self.learn(_AXIOM, lemmas)
            return False
        self._number_elements()
        return True

    def value(self, slot: Slot) -> Value:
        term = slot.term
        for sort, elements in self._elements.items():
            if isinstance(sort, DeclaredSort) and term is sort.cardinality:
                return len(elements)
        return self._values.get(self._node_of[term].root, term.sort.default)

    # The interface begins here. `key` and what follows it are for use in `complete`, and after it.

    def node(self, root: Term) -> Node:
        """The node of a term, made if it is new."""
        node_of = self._node_of
        stack = [root]
        while stack:
            self.host.table.budget.spend(1)
            term = stack[-1]
            missing = [] if term in node_of else [a for a in _operands(term) if a not in node_of]
            if missing:
                stack.extend(missing)
            elif stack.pop() not in node_of:
                node_of[term] = self._new_node(term)
        return node_of[root]

    def find(self, term: Term) -> Node | None:
        return self._node_of.get(term)

    def equality(self, left: Node, right: Node) -> Term:
        """Where the closure decides equality, this is an atom that merges the two classes."""
        sort = left.term.sort
        equal = sort.equation if isinstance(sort, EqualitySort) else sort.equal
        return equal(self.host.table, left.term, right.term)

    def learn(self, rule: Rule, clauses: list[list[Term]]) -> None:
        """Add lemmas over the terms of nodes, with the arguments that their check needs."""
        self.host.learn(rule, clauses, self._named)

    def key(self, node: Node) -> Value:
        """The node's class or its value. Two nodes of a sort are equal just if their keys are."""
        term = node.term
        if isinstance(term.sort, EqualitySort):
            return node.root
        if term.sort is BOOL:
            return node.root is self._closure.true
        return term.evaluate([]) if node.constant else self.host.value(term)

    def value_of(self, node: Node) -> Value:
        sort = node.term.sort
        if not isinstance(sort, EqualitySort):
            return self.key(node)
        if node.root not in self._values:
            self.builders[sort.family](sort)
        return self._values[node.root]

    def has_value(self, root: Node) -> bool:
        return root in self._values

    def set_value(self, root: Node, value: Value) -> None:
        """For the theory of an equality sort: give a class of that sort its value."""
        self._values[root] = value

    def elements(self, sort: Sort) -> list[Node]:
        """A term for each element of a declared sort."""
        return self._elements[sort]

    def sizes(self) -> dict[Term, Value]:
        """The sizes of the declared sorts, in the form that `Sort.size` takes."""
        return {sort.cardinalities[0]: len(nodes) for sort, nodes in self._elements.items()}

    def _new_node(self, term: Term) -> Node:
        host, closure, sort = self.host, self._closure, term.sort
        operands = _operands(term)
        if not operands and not isinstance(sort, EqualitySort) and sort is not BOOL:
            if not term.args and not isinstance(term, Variable):
                return self._constant(term)
            if term.args:  # Its theory gives values to variables only.
                name = host.table.variable("argument", sort)
                self._named[name] = term
                host.define(_ARGUMENT, sort.equal(host.table, name, term))
                return self.node(name)
        node = closure.add(term, self._symbol(term), [self._node_of[arg] for arg in operands])
        slot = host.share(atom_of(term))
        for operand in operands:
            if operand.sort is BOOL:
                host.split(operand)
        if sort is BOOL:
            self._watch(node, slot.positive if term is slot.term else slot.negative)
        elif isinstance(sort, DeclaredSort) and sort not in self._elements:
            self._elements[sort] = []
            host.share(sort.cardinality)
        if isinstance(term, Application) and not operands:
            node.constant = True  # It is a constructor without fields.
        elif isinstance(term, Application):
            self._applications.append(node)
        return node

    def _constant(self, term: Term) -> Node:
        key = (term.sort, term.evaluate([]))
        node = self._constants.get(key)
        if node is None:
            node = self._constants[key] = self._closure.add(term, LEAF, [])
            node.constant = True
        return node

    def _symbol(self, term: Term) -> int:
        if not _operands(term):
            return LEAF
        if isinstance(term, Equal):
            return EQUATION
        return self._symbols.setdefault(term.head(), EQUATION + 1 + len(self._symbols))

    def _add_foreign_equality(self, slot: Slot) -> None:
        """Make an equation of another theory's atom, if it equates two nodes. It saves lemmas."""
        atom = slot.term
        for side in atom.args:
            if side.sort is not BOOL and isinstance(side, (Variable, Application)):
                other = atom.solved_for(self.host.table, True, side)
                if other is not None and (
                    other in self._node_of or not other.args or isinstance(other, Application)
                ):
                    sides = [self.node(side), self.node(other)]
                    self._watch(self._closure.add(atom, EQUATION, sides), slot.positive)
                    return

    def _watch(self, node: Node, literal: Literal) -> None:
        node.literal = literal
        self.host.trail.subscribe(self._reader, literal.slot)
        self._watchers.setdefault(literal.slot, []).append(node)

    def _imply(self, node: Node) -> None:
        literal, host = node.literal, self.host
        if literal is not None and literal.slot.level == UNASSIGNED:
            self._implied_by[literal.slot] = node
            implied = literal if node.root is self._closure.true else literal.negation
            if host.wants_arguments:
                host.record(Lemma(_CLOSURE, self._reason(implied), self._named))
            host.trail.imply(implied, self)

    def _reason(self, literal: Literal) -> list[Literal]:
        return [literal, *self._closure.premises(self._implied_by[literal.slot])]

    def _congruence(self, left: Node, right: Node) -> list[Term]:
        """x1 = y1 and ... and xn = yn imply f(x1, ..., xn) = f(y1, ..., yn)."""
        pairs = zip(left.args, right.args, strict=True)
        return [self.equality(left, right), *[negate(self.equality(x, y)) for x, y in pairs]]

    def _number_elements(self) -> None:
        self._values = {}
        self._elements = {sort: [] for sort in self._elements}
        for node in self._closure.nodes:
            if isinstance(node.term.sort, DeclaredSort) and node.root not in self._values:
                elements = self._elements[node.term.sort]
                self._values[node.root] = len(elements)
                elements.append(node)


def _operands(term: Term) -> list[Term]:
    """The arguments that congruence looks at."""
    if isinstance(term, Apply):
        return term.args[1:]
    if isinstance(term, (Application, Equal)):
        return term.args
    return term.args if isinstance(term.sort, EqualitySort) and not isinstance(term, Ite) else []
