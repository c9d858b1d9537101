"""Bounded model checking: derivations are unrolled from false downwards, as far as is needed.

A *place* is a position in a derivation's tree. A *node* is a predicate at a place, with a variable
for each argument. Nodes that have not been expanded are assumed to be unused, and those in the
unsat core are expanded next (Lal, Qadeer and Lahiri 2012).
"""

from __future__ import annotations

from typing import cast

from mcsat.terms.boolean import BOOL, conjunction, disjunction, implies, negate
from mcsat.terms.model import Model
from mcsat.terms.rational import Rational
from mcsat.terms.term import Term, TermTable
from mcsat.work.options import TURN
from qsma.methods.base import Context
from qsma.methods.horn.acceleration import accelerations
from qsma.methods.horn.clauses import (
    ERROR,
    Atom,
    Clause,
    Inference,
    Predicate,
    copies,
    equations,
)
from qsma.methods.horn.prover import Prover
from qsma.synthesis.polishing import polish

# A tree of derivations grows exponentially, so these two bound the memory that it takes.
_MOST_SLOTS = 150_000
_MOST_EXPANDED = 16  # So many nodes are expanded between two searches.


class Node:
    def __init__(self, table: TermTable, predicate: Predicate, place: int) -> None:
        self.atom = Atom(predicate, list(copies(table, predicate.parameters).values()))
        self.place = place
        self.is_used = table.variable("used", BOOL)
        self.choices: list[Choice] = []  # If it is used, one of these derives it.


class Choice:
    def __init__(self, clause: Clause, guard: Term, premises: list[Node], repeats: Term | None):
        self.clause = clause
        self.guard = guard
        self.premises = premises
        self.repeats = repeats


class Unrolling:
    """Only a pause may cut a step short."""

    def __init__(self, context: Context, clauses: list[Clause]) -> None:
        self._context = context
        self._table = context.table
        self._loops = [
            each for each in clauses if each.is_loop()
        ]  # These are yet to be accelerated.
        self._counters: dict[Clause, Term] = {}  # Each of these stands for so many steps of a loop.
        self._defining: dict[Predicate, list[Clause]] = {}
        for clause in clauses:
            self._defining.setdefault(clause.head.predicate, []).append(clause)
        self._places: dict[tuple[int, int], int] = {}  # A key is a place and a premise's position.
        self._nodes: dict[tuple[int, Predicate], Node] = {}
        self._root = Node(context.table, ERROR, 0)
        self._frontier: dict[Term, Node] = {negate(self._root.is_used): self._root}
        self._prover = Prover(
            context, [self._root.is_used], any(c.constraint.quantified for c in clauses)
        )
        self.is_exhausted = False

    def step(self) -> Inference | None:
        if self._loops:
            self._accelerate(self._loops[-1])
            self._loops.pop()
            return None
        model = self._prover.solve(list(self._frontier))
        if model is not None:
            return self._derivation(model)
        core = self._prover.core()
        self.is_exhausted = not core or self._prover.size() > _MOST_SLOTS
        for unused in [each for each in self._frontier if each in core][:_MOST_EXPANDED]:
            self._expand(self._frontier.pop(unused))
        return None

    def size(self) -> int:
        return self._prover.size()

    def _accelerate(self, loop: Clause) -> None:
        def work() -> None:
            found = accelerations(self._context, loop)
            self._counters |= found
            self._defining[loop.head.predicate] += found

        polish(self._table.budget, 5 * self._context.options.get(TURN), work)

    def _expand(self, node: Node) -> None:
        table = self._table
        for clause in self._defining.get(node.atom.predicate, []):
            premises = [self._node(node.place, *each) for each in enumerate(clause.body)]
            terms = copies(table, list(clause.variables(table)))
            # A variable that is an argument of the head needs no equation.
            terms |= {
                x: y for x, y in zip(clause.head.args, node.atom.args, strict=True) if x in terms
            }
            for atom, premise in zip(clause.body, premises, strict=True):
                terms |= dict(zip(atom.args, premise.atom.args, strict=True))
            copy, guard = clause.substituted(table, terms), table.variable("chosen", BOOL)
            parts = [copy.constraint, *equations(table, copy.head.args, node.atom.args)]
            parts += [each.is_used for each in premises]
            self._prover.add(implies(table, guard, conjunction(table, parts)))
            counter = self._counters.get(clause)
            node.choices.append(Choice(clause, guard, premises, counter and terms[counter]))
        guards = [each.guard for each in node.choices]
        self._prover.add(disjunction(table, [negate(node.is_used), *guards]))

    def _node(self, parent: int, position: int, atom: Atom) -> Node:
        place = self._places.setdefault((parent, position), len(self._places) + 1)
        node = self._nodes.get((place, atom.predicate))
        if node is None:
            node = self._nodes[place, atom.predicate] = Node(self._table, atom.predicate, place)
            self._frontier[negate(node.is_used)] = node
        return node

    def _derivation(self, model: Model) -> Inference:
        steps: list[tuple[Inference, Choice]] = []

        def inference(node: Node) -> Inference:
            choice = next(each for each in node.choices if model.holds(each.guard))
            step = Inference(choice.clause, [model.value(each) for each in node.atom.args])
            if choice.repeats is not None:
                step.repeats = cast(Rational, model.value(choice.repeats)).numerator
            steps.append((step, choice))
            return step

        last = inference(self._root)
        for step, choice in steps:
            step.premises = [inference(each) for each in choice.premises]
        return last
