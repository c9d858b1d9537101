"""Tseitin's translation of formulas to clauses over slots."""

from __future__ import annotations

from mcsat.core.models import ModelReader, value_of
from mcsat.core.search import Assumption, Search
from mcsat.core.steps import ASSERTED, GATE, Lemma, Rule, count_step
from mcsat.core.theory import Host, Subproblem, Theory
from mcsat.core.trail import Literal, Slot
from mcsat.hints import Callable, Final, final
from mcsat.terms.boolean import (
    BOOL,
    FALSE,
    TRUE,
    And,
    Iff,
    Ite,
    Not,
    atom_of,
    conjuncts,
    disjuncts,
    negate,
)
from mcsat.terms.model import Model
from mcsat.terms.operator import POLYMORPHIC
from mcsat.terms.term import Term, TermTable, Value, Variable, symbols_in
from mcsat.work.options import Options

# A registry returns the theories registered for any symbol in a mask. See `operator.symbols`.
Registry = Callable[[int], list[type[Theory]]]
_DEFINITION: Final = Rule("definition")  # It gives the meaning of a floor or a quotient.


@final
class Encoder(Host):
    """Gates are defined in both directions, so none is left to decide once the atoms have values.

    A literal is marked `needed` if it occurs positively in some formula. A theory may ignore the
    others: the formulas are monotone, so they still hold if such a literal turns out false.
    """

    def __init__(self, table: TermTable, options: Options, registry: Registry) -> None:
        search = Search(table, options)
        super().__init__(table, options, search.trail)
        self.search = search
        self.models = ModelReader(table, search)
        self._registry = registry
        self._symbols = 0  # The theories of these sorts and operators have been started.
        self._takers: dict[int, Theory] = {}  # A key is the symbol mask of a sort or a predicate.
        self._undefined: list[Slot] = []  # These gates and compound terms have no clauses yet.
        self._newly_needed: list[Literal] = []
        self._learnt: set[frozenset[Term]] = set()

    def preview(self, formulas: list[Term], assignment: dict[Term, Value]) -> bool:
        """Start the theories that these need. Return False if one must be rebuilt to take them."""
        mask = symbols_in(formulas) | symbols_in(list(assignment))
        if mask & ~self._symbols:
            self._symbols |= mask
            for kind in self._registry(mask):
                self.partner(kind)
        return all(theory.preview(formulas, assignment) for theory in self.search.theories)

    def add(self, formula: Term, rule: Rule = ASSERTED) -> None:
        count_step(self.options, rule)
        for conjunct in conjuncts(formula):
            clause = [self.encode(disjunct) for disjunct in disjuncts(conjunct)]
            self.search.relevancy.require(clause)
            self._add_clause(rule, clause)

    def encode(self, formula: Term) -> Literal:
        """The literal that stands for `formula`. It is marked as needed."""
        literal = self._literal(formula)
        self._newly_needed.append(literal)
        self._finish()
        return literal

    def share(self, term: Term) -> Slot:
        slot = self.slot(term)
        self._finish()
        return slot

    def _finish(self) -> None:
        while self._undefined:
            self._define(self._undefined.pop())
        while self._newly_needed:
            self._need(self._newly_needed.pop())

    def derive(self, formula: Term) -> Literal:
        atom = atom_of(formula)
        slot = self.search.slot_of.get(atom)
        if slot is None:
            slot = self._new_slot(atom)
            slot.derived = True
        return slot.positive if atom is formula else slot.negative

    def record(self, lemma: Lemma) -> None:
        self.search.record(lemma)

    def define(self, rule: Rule, formula: Term) -> None:
        self.add(formula, rule)
        # The arguments of a polymorphic operator belong to other theories, which must hear of them.
        self.search.unprepared = self.search.unprepared or formula.symbols & POLYMORPHIC != 0

    def need(self, formula: Term) -> None:
        self.encode(formula)

    def split(self, formula: Term) -> None:
        self.search.relevancy.require([self.encode(formula), self.encode(negate(formula))])

    def add_leader(self, theory: Theory) -> None:
        self.search.leaders.append(theory)

    def subproblem(self) -> Subproblem:
        options = Options(self.options.seed)
        options.values, options.switched_off = self.options.values, self.options.switched_off
        options.statistics, options.nested = self.options.statistics, True
        return _Subproblem(Encoder(self.table, options, self._registry))

    def restart(self) -> None:
        self.search.reset()

    def relate(self, rule: Rule, clause: list[Term]) -> None:
        literals = [self._literal(formula) for formula in clause]
        self.search.relevancy.require_if(literals[0].negation, literals)
        self._add_lemma(Lemma(rule, literals))

    def learn(self, rule: Rule, clauses: list[list[Term]], arguments: object = None) -> None:
        for clause in clauses:
            if TRUE not in clause and frozenset(clause) not in self._learnt:
                self._learnt.add(frozenset(clause))
                literals = [self.encode(formula) for formula in clause if formula is not FALSE]
                self.search.relevancy.require(literals)
                self._add_lemma(Lemma(rule, literals, arguments))
                self.search.unprepared = True

    def _add_lemma(self, lemma: Lemma) -> None:
        self.search.record(lemma)
        self.search.add_clause(lemma.literals)

    def _add_clause(self, rule: Rule, clause: list[Literal]) -> None:
        if self.search.journal is not None:
            self.search.journal.record(rule, clause)
        self.search.add_clause(clause)

    def slot(self, term: Term) -> Slot:
        slot = self.search.slot_of.get(term)
        if slot is None:
            slot = self._new_slot(term)
        elif not slot.derived:
            return slot
        slot.derived = False
        self.slots.append(slot)
        return slot

    def value(self, term: Term) -> Value:
        return value_of(self.search.slot_of[term])

    def partner(self, kind: type[Theory]) -> Theory:
        for theory in self.search.theories:
            if type(theory) is kind:
                return theory
        theory = kind(self)
        self.search.add_theory(theory)
        return theory

    def _theory(self, term: Term) -> Theory:
        """An atom goes to the theory of its predicate, and any other term to that of its sort."""
        mask = term.operator.symbols if term.sort is BOOL else term.sort.symbols
        theory = self._takers.get(mask)
        if theory is None:
            kinds = self._registry(mask)
            if not kinds:
                raise ValueError(f"no theory takes {term.operator.name} of sort {term.sort.name}")
            theory = self._takers[mask] = self.partner(kinds[0])
        return theory.method_for(term)

    def _literal(self, formula: Term) -> Literal:
        if isinstance(formula, Not):
            return self.slot(formula.args[0]).negative
        return self.slot(formula).positive

    def _new_slot(self, term: Term) -> Slot:
        self.table.budget.spend(2)
        is_gate = isinstance(term, (And, Iff, Ite))
        if term.sort is BOOL and (is_gate or isinstance(term, Variable)):
            slot = Slot(term)
        else:
            theory = self._theory(term)
            slot = theory.new_slot(term)
            if slot.first_order:
                slot.owner = theory
        self.search.add_slot(slot)
        if isinstance(term, Variable):
            self.models.add(slot)
        elif is_gate or slot.first_order:
            self._undefined.append(slot)
        return slot

    def _define(self, slot: Slot) -> None:
        term, yes, no = slot.term, slot.positive, slot.negative
        if slot.first_order and not isinstance(term, Ite):
            for formula in term.definition(self.table):
                self._add_needed(_DEFINITION, [self._literal(each) for each in disjuncts(formula)])
            return
        if slot.first_order:
            condition = term.args[0]
            for guard, branch in ((negate(condition), term.args[1]), (condition, term.args[2])):
                equality = term.sort.equal(self.table, term, branch)
                self._add_needed(GATE, [self._literal(guard), self._literal(equality)])
            return
        args = [self._literal(arg) for arg in term.args]
        if isinstance(term, And):
            self.search.relevancy.add_gate(slot, args)
            for arg in args:
                self._add_clause(GATE, [no, arg])
            self._add_clause(GATE, [yes] + [arg.negation for arg in args])
            return
        # `a <=> b` is `if a then b else not b`.
        otherwise = args[2] if isinstance(term, Ite) else args[1].negation
        self.search.relevancy.add_gate(slot, [args[0], args[1], otherwise])
        for unless, value in ((args[0].negation, args[1]), (args[0], otherwise)):
            self._add_clause(GATE, [unless, no, value])
            self._add_clause(GATE, [unless, yes, value.negation])

    def _add_needed(self, rule: Rule, clause: list[Literal]) -> None:
        count_step(self.options, rule)
        self._newly_needed.extend(clause)
        self.search.relevancy.require(clause)
        self._add_clause(rule, clause)

    def _need(self, literal: Literal) -> None:
        if literal.needed:
            return
        self.table.budget.spend(1)
        literal.needed = True
        self.search.needed_count += 1
        term = literal.slot.term
        if not isinstance(term, (And, Iff, Ite)):
            self.search.retract(literal)
            return
        for index in range(len(term.args)):
            arg = self._literal(term.args[index])
            both = isinstance(term, Iff) or (isinstance(term, Ite) and index == 0)
            if both or literal.positive:
                self._newly_needed.append(arg)
            if both or not literal.positive:
                self._newly_needed.append(arg.negation)


@final
class _Subproblem(Subproblem):
    def __init__(self, encoder: Encoder) -> None:
        self._encoder = encoder
        self._literals: list[Literal] = []

    def solve(self, formulas: list[Term]) -> Model | None:
        encoder = self._encoder
        if not encoder.preview(formulas, {}):
            raise AssertionError("a subproblem cannot change its method")
        encoder.assumed = formulas
        self._literals = [encoder.encode(formula) for formula in formulas]
        if encoder.search.solve([Assumption(literal) for literal in self._literals]):
            return encoder.models.read({})
        return None

    def core(self) -> list[int]:
        refutation = set(self._encoder.search.refutation)
        return [index for index, each in enumerate(self._literals) if each.negation in refutation]
