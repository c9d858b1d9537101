"""Tseitin's translation of formulas to clauses over slots."""

from __future__ import annotations

from mcsat.core.journal import GATE, GIVEN
from mcsat.core.search import Assumption, Search
from mcsat.core.theory import Host, Subproblem, Theory
from mcsat.core.trail import Clause, Literal, Slot
from mcsat.hints import Callable, final
from mcsat.options import Options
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
from mcsat.terms.functions import Application, has_uninterpreted
from mcsat.terms.model import Model
from mcsat.terms.term import Term, TermTable, Value, Variable

TheoryFinder = Callable[[Term], type[Theory]]


@final
class Encoder(Host):
    """Gates are defined in both directions, so none is left to decide once the atoms have values.

    The literals that the formulas can depend on are marked `needed`. A theory may ignore the
    others: if one is on the trail and false in the model, the formulas hold all the more.
    """

    def __init__(self, table: TermTable, options: Options, find_theory: TheoryFinder) -> None:
        search = Search(table, options)
        super().__init__(table, options, search.trail)
        self.search = search
        self.variables: list[Slot] = []  # the slots that a model reports
        self._find_theory = find_theory
        self._projectors: dict[type[Theory], Theory] = {}
        self._undefined: list[Slot] = []  # gates and compound terms that have no clauses yet
        self._newly_needed: list[Literal] = []
        self._learnt: set[frozenset[Term]] = set()

    def add(self, formula: Term) -> None:
        for conjunct in conjuncts(formula):
            self._add_clause(GIVEN, [self.encode(disjunct) for disjunct in disjuncts(conjunct)])

    def encode(self, formula: Term) -> Literal:
        """The literal that stands for `formula`, which may be needed true."""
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

    def imply(self, lemma: list[Literal], theory: Theory | None = None) -> None:
        self._record_lemma(lemma, theory)
        self.trail.assign(lemma[0], Clause(lemma, 1))

    def define(self, formula: Term) -> None:
        self.add(formula)
        self.search.unprepared = self.search.unprepared or has_uninterpreted(formula)

    def need(self, formula: Term) -> None:
        self.encode(formula)

    def subproblem(self) -> Subproblem:
        options = Options(self.options.seed)
        options.statistics, options.nested = self.options.statistics, True
        return _Subproblem(Encoder(self.table, options, self._find_theory))

    def restart(self) -> None:
        self.search.reset()

    def relate(self, lemma: list[Term]) -> None:
        literals = [self._literal(formula) for formula in lemma]
        self._record_lemma(literals, None)
        self.search.add_clause(literals)

    def learn(self, theory: Theory, lemmas: list[list[Term]]) -> None:
        for lemma in lemmas:
            if TRUE not in lemma and frozenset(lemma) not in self._learnt:
                self._learnt.add(frozenset(lemma))
                literals = [self.encode(formula) for formula in lemma if formula is not FALSE]
                self._record_lemma(literals, theory)
                self.search.add_clause(literals)
                self.search.unprepared = True

    def _add_clause(self, kind: int, clause: list[Literal]) -> None:
        if self.search.journal is not None:
            self.search.journal.record(kind, clause)
        self.search.add_clause(clause)

    def _record_lemma(self, lemma: list[Literal], theory: Theory | None) -> None:
        if self.search.journal is not None:
            self.search.journal.lemma(lemma, theory or self.theory(lemma[0].slot.term))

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
        return self.search.theory_of[term.sort].value(self.search.slot_of[term])

    def values(self) -> dict[Term, Value]:
        """Those of the variables, after a search that succeeded."""
        theory_of = self.search.theory_of
        return {
            slot.term: theory_of[slot.term.sort].value(slot)
            if slot.first_order
            else slot.positive.true
            for slot in self.variables
        }

    def theory(self, term: Term) -> Theory:
        """The theory of an atom or a first-order term, started if this is its first."""
        return self.partner(self._find_theory(term))

    def partner(self, kind: type[Theory]) -> Theory:
        for theory in self.search.theories:
            if type(theory) is kind:
                return theory
        theory = kind(self)
        self.search.add_theory(theory)
        return theory

    def projector(self, kind: type[Theory]) -> Theory:
        """A theory that only projects, and takes no part in the search."""
        return self._projectors.get(kind) or self._projectors.setdefault(kind, kind(self))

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
            theory = self.theory(term)
            slot = theory.new_slot(term)
            if slot.first_order:
                self.search.theory_of[term.sort] = theory
        self.search.add_slot(slot)
        if is_gate:
            self._undefined.append(slot)
        elif isinstance(term, Variable):
            self.variables.append(slot)
        elif slot.first_order:
            self._undefined.append(slot)
        if isinstance(term, Application):
            self.theory(term.args[0])  # it finds the slot when it prepares
        return slot

    def _define(self, slot: Slot) -> None:
        term, yes, no = slot.term, slot.positive, slot.negative
        if slot.first_order and not isinstance(term, Ite):
            for formula in term.definition(self.table):
                clause = [self._literal(disjunct) for disjunct in disjuncts(formula)]
                self._newly_needed.extend(clause)
                self._add_clause(GATE, clause)
            return
        if slot.first_order:
            condition = term.args[0]
            for guard, branch in ((negate(condition), term.args[1]), (condition, term.args[2])):
                equality = term.sort.equal(self.table, term, branch)
                clause = [self._literal(guard), self._literal(equality)]
                self._newly_needed.extend(clause)
                self._add_clause(GATE, clause)
            return
        args = [self._literal(arg) for arg in term.args]
        if isinstance(term, And):
            for arg in args:
                self._add_clause(GATE, [no, arg])
            self._add_clause(GATE, [yes] + [arg.negation for arg in args])
            return
        # `a <=> b` is `if a then b else not b`.
        otherwise = args[2] if isinstance(term, Ite) else args[1].negation
        for unless, value in ((args[0].negation, args[1]), (args[0], otherwise)):
            self._add_clause(GATE, [unless, no, value])
            self._add_clause(GATE, [unless, yes, value.negation])

    def _need(self, literal: Literal) -> None:
        if literal.needed:
            return
        self.table.budget.spend(1)
        literal.needed = True
        self.search.needed += 1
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
        self._literals = [encoder.encode(formula) for formula in formulas]
        if encoder.search.solve([Assumption(literal) for literal in self._literals]):
            return Model(encoder.table, encoder.values())
        return None

    def core(self) -> list[int]:
        refutation = set(self._encoder.search.refutation)
        return [index for index, each in enumerate(self._literals) if each.negation in refutation]
