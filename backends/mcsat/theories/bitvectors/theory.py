"""Bit-vectors by bit-blasting: each atom is tied to a circuit, which the search solves."""

from __future__ import annotations

from mcsat.core.theory import Host, Theory
from mcsat.core.trail import UNASSIGNED, Literal, Slot
from mcsat.hints import Final, cast, final
from mcsat.terms.boolean import atom_of, disjuncts, iff, negate
from mcsat.terms.functions import Application
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, TermTable, Value, Variable
from mcsat.terms.walk import subterms, subterms_where
from mcsat.terms.words import BIT, BVEQUAL, Word, width_of
from mcsat.theories.bitvectors.blasting import Blaster
from mcsat.theories.bitvectors.narrowing import Narrowing
from mcsat.theories.bitvectors.refinement import CIRCUIT, Refinement
from mcsat.theories.congruence.diamonds import common_equalities
from mcsat.work.caps import MOST_TRIED
from mcsat.work.options import EAGER_WIDTH

_FEW_ATOMS: Final = 8


@final
class BitVectors(Theory):
    """An atom whose variables all have assumed values is evaluated, and not blasted.

    So a refutation that ends in such atoms gives MBO a clause at word level, and not over bits.
    """

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self._blaster = Blaster(host.table, host.options.get(EAGER_WIDTH))
        self._refinement = Refinement(host, self._blaster)
        self._bits: dict[Term, list[Slot]] = {}  # The keys are variables.
        self._early: Slot | None = None  # This bit's slot is being made, and is not the host's yet.
        self._atoms: list[Slot] = []
        self._unblasted: list[Slot] = []
        self._assumed: list[Slot] | None = None  # It is None if `prepare` has work to do.
        self._completed: dict[Slot, list[Slot]] = {}  # Atoms go by their last assumed variable.
        self._values: dict[Term, Value] = {}  # It has only the assumed values.
        self._auxiliary: set[Slot] = set()  # These atoms were made for lemmas.
        self._unnarrowed: list[Term] = []  # `Narrowing` has not been given these variables.
        self._checked = 0  # There were so many atoms at the last check before blasting.
        self._checks = 0  # The check under way has had so many rounds.
        self._split = 0  # The search has been told to decide so many of the blaster's conditions.
        self._visited: set[Term] = set()  # All the variables of these terms have slots.

    def new_slot(self, term: Term) -> Slot:
        slot = Slot(term)
        if slot.first_order:
            slot.deferred = True
            self._unnarrowed.append(term)
            self._bits[term], early = [], self._early
            bits = self._blaster.bits(term)
            self._bits[term] = [
                early if early and early.term is b else self.host.slot(b) for b in bits
            ]
        elif term.operator is BIT and _is_variable(term.args[0]):  # It is an input of the circuits.
            if term.args[0] not in self._bits:
                self._early = slot
                self.host.slot(term.args[0])
        else:
            self._atoms.append(slot)
            self._unblasted.append(slot)
            self._assumed = None
            for each in subterms_where(self.host.table, term, self._is_unvisited):
                self._visited.add(each)
                if _is_variable(each):
                    self.host.slot(each)
        return slot

    def consequences(self, formula: Term) -> list[Term]:
        table = self.host.table
        return common_equalities(table, formula, _has_equation) if _has_equation(formula) else []

    def prepare(self, assumed: list[Slot]) -> None:
        host, table = self.host, self.host.table
        ranks = {slot.term: rank for rank, slot in enumerate(assumed)}
        if assumed != self._assumed:
            host.restart()
            self._completed = {slot: [] for slot in assumed}
        evaluated: set[Slot] = set()
        done = 0
        while assumed != self._assumed:  # Blasting an if-then-else may bring new atoms.
            self._assumed = assumed
            for slot in self._atoms[done:] if assumed else []:
                places = [ranks.get(v, -1) for v in free_variables(table, [slot.term])]
                if places and min(places) >= 0 and not _has_application(table, slot.term):
                    self._completed[assumed[max(places)]].append(slot)
                    evaluated.add(slot)
            done = len(self._atoms)
            if not self._defers_blasting():
                self._blast(evaluated)

    def assume(self, slot: Slot, value: Value) -> Literal | None:
        trail = self.host.trail
        trail.decide(slot.positive)
        self._values[slot.term] = value
        model = Model(self.host.table, self._values.copy())
        truths = [(atom, model.holds(atom.term)) for atom in self._completed[slot]]
        bits = self._bits[slot.term]
        truths += [(bit, cast(int, value) >> i & 1 == 1) for i, bit in enumerate(bits)]
        for atom, true in truths:
            literal = atom.positive if true else atom.negative
            if literal.false:
                return literal.negation
            if atom.level == UNASSIGNED:
                trail.assign_evaluated(literal, trail.level)
        return None

    def complete(self) -> bool:
        assumed, count = self._assumed or [], len(self._atoms)
        if self._defers_blasting():
            self._checks += 1
            if self._checks > MOST_TRIED or not self._refinement.refutes(self._literals()):
                self._checked, self._checks = count, 0
        elif self._is_exact():
            return True
        self._auxiliary.update(self._atoms[count:])
        self._assumed = None
        self.prepare(assumed)
        return False

    def is_narrow(self, clause: Term) -> bool:
        bits = [atom_of(each) for each in disjuncts(clause) if atom_of(each).operator is BIT]
        return any(width_of(bit.args[0]) > self.host.options.get(EAGER_WIDTH) for bit in bits)

    def value(self, slot: Slot) -> Value:
        return _number(self._bits[slot.term])

    def _defers_blasting(self) -> bool:
        """If most atoms are new, their equations may clash before any circuit is needed."""
        is_due = not self._assumed and len(self._atoms) > 2 * self._checked + _FEW_ATOMS
        return is_due and self.host.options.uses("deferred-blasting")

    def _blast(self, evaluated: set[Slot]) -> None:
        host, blaster, waiting = self.host, self._blaster, self._unblasted
        self._unblasted = [slot for slot in waiting if slot in evaluated]
        for slot in waiting:
            if slot not in evaluated:
                circuit = blaster.atom(cast(Word, slot.term))
                host.define(CIRCUIT, iff(host.table, slot.term, circuit))
        for condition in blaster.conditions[self._split :]:
            host.split(condition)
        self._split = len(blaster.conditions)
        if blaster.multiplies and self._unnarrowed and host.options.uses("narrowing"):
            skipped = set(blaster.abstractions.values()) | set(host.assigned)
            variables, self._unnarrowed = [v for v in self._unnarrowed if v not in skipped], []
            cast(Narrowing, host.partner(Narrowing)).admit(variables)

    def _literals(self) -> list[Term]:
        """The client's needed literals on the trail, by ascending decision level."""
        atoms = [slot for slot in self._atoms if slot not in self._auxiliary and _is_needed(slot)]
        atoms.sort(key=lambda slot: slot.level)
        return [slot.term if slot.positive.true else negate(slot.term) for slot in atoms]

    def _is_exact(self) -> bool:
        """Refine the multipliers and dividers under each atom that their true values falsify."""
        host, table, abstractions = self.host, self.host.table, self._blaster.abstractions
        exact = self._refinement.exact
        if len(exact) == len(abstractions):
            return True
        values: dict[Term, Value] = {v: _number(bits) for v, bits in self._bits.items()}
        for condition in self._blaster.conditions:
            values[atom_of(condition)] = host.slot(atom_of(condition)).positive.true
        actual = Model(table, values.copy())
        wrong = [
            slot.term
            for slot in self._atoms
            if _is_needed(slot)
            and not slot.evaluated
            and slot.term.evaluate([actual.value(arg) for arg in slot.term.args])
            != slot.positive.true
        ]
        circuits = Model(table, values | {t: values.get(v, 0) for t, v in abstractions.items()})
        culprits = [
            term
            for term in subterms(table, wrong)
            if term in abstractions
            and term not in exact
            and term.evaluate([circuits.value(arg) for arg in term.args]) != circuits.value(term)
        ]
        if culprits:
            self._refinement.refine(culprits, self._literals(), circuits)
        return not culprits

    def _is_unvisited(self, term: Term) -> bool:
        return term not in self._visited


def _is_needed(atom: Slot) -> bool:
    """Whether it is assigned, and an assertion may rest on that."""
    literal = atom.positive if atom.positive.true else atom.negative
    return atom.level != UNASSIGNED and literal.needed


def _has_equation(formula: Term) -> bool:
    return formula.symbols & BVEQUAL.symbols != 0


def _is_variable(term: Term) -> bool:
    return isinstance(term, (Variable, Application))


def _has_application(table: TermTable, atom: Term) -> bool:
    """Congruence reads the bits of an application, and only blasting ties those to the atom."""
    return any(isinstance(each, Application) for each in subterms(table, [atom]))


def _number(bits: list[Slot]) -> int:
    return sum([1 << index for index in range(len(bits)) if bits[index].positive.true])
