"""Bit-vectors by bit-blasting: each atom is tied to a circuit, which the search solves."""

from __future__ import annotations

from mcsat.core.theory import Host, Theory
from mcsat.core.trail import UNASSIGNED, Literal, Slot
from mcsat.hints import Final, cast, final
from mcsat.terms.boolean import atom_of, iff, implies
from mcsat.terms.functions import Application
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, TermTable, Value, Variable
from mcsat.terms.walk import subterms, subterms_where
from mcsat.terms.word_rewriting import apply, constant
from mcsat.terms.words import BIT, BVEQUAL, BVMUL, Word
from mcsat.theories.bitvectors.blasting import Blaster

_MOST_SPECIALISED: Final = 12  # values of an operand, before a multiplier is blasted whole


@final
class BitVectors(Theory):
    """An atom whose variables all have assumed values is evaluated, and not blasted.

    So a refutation that ends in such atoms gives MBO a clause at word level, and not over bits.
    """

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self._blaster = Blaster(host.table)
        self._bits: dict[Term, list[Slot]] = {}  # of each variable
        self._early: Slot | None = None  # a bit whose slot is being made, and is not the host's yet
        self._atoms: list[Slot] = []
        self._unblasted: list[Slot] = []
        self._assumed: list[Slot] | None = None  # None if atoms have come since `prepare`
        self._completed: dict[Slot, list[Slot]] = {}  # atoms, by their last assumed variable
        self._values: dict[Term, Value] = {}  # the assumed ones
        self._specialised: dict[Term, set[Term]] = {}  # the factors tried for postponed products
        self._split = 0  # how many of the blaster's conditions the search has been told to decide
        self._visited: set[Term] = set()  # terms whose variables have all been given slots

    def new_slot(self, term: Term) -> Slot:
        slot = Slot(term)
        if slot.first_order:
            slot.deferred = True
            self._bits[term], early = [], self._early
            bits = self._blaster.bits(term)
            self._bits[term] = [
                early if early and early.term is b else self.host.slot(b) for b in bits
            ]
        elif self._is_free_bit(term):
            if _is_variable(term.args[0]) and term.args[0] not in self._bits:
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

    def prepare(self, assumed: list[Slot]) -> None:
        host, table = self.host, self.host.table
        ranks = {slot.term: rank for rank, slot in enumerate(assumed)}
        if assumed != self._assumed:
            host.restart()
            self._completed = {slot: [] for slot in assumed}
        evaluated: set[Slot] = set()
        done = 0
        while assumed != self._assumed:  # again if blasting met new atoms, in if-then-elses
            self._assumed = assumed
            for slot in self._atoms[done:] if assumed else []:
                places = [ranks.get(v, -1) for v in free_variables(table, [slot.term])]
                if places and min(places) >= 0 and not _has_application(table, slot.term):
                    self._completed[assumed[max(places)]].append(slot)
                    evaluated.add(slot)
            done = len(self._atoms)
            waiting = self._unblasted
            self._unblasted = [slot for slot in waiting if slot in evaluated]
            for slot in waiting:
                if slot not in evaluated:
                    host.define(iff(table, slot.term, self._blaster.atom(cast(Word, slot.term))))
            for condition in self._blaster.conditions[self._split :]:
                host.split(condition)
            self._split = len(self._blaster.conditions)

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
        """Blast the postponed operators in each atom whose truth differs from its evaluation."""
        host, table, blaster = self.host, self.host.table, self._blaster
        if not blaster.postponed:
            return True
        values: dict[Term, Value] = {v: _number(bits) for v, bits in self._bits.items()}
        values.update({atom_of(c): host.slot(atom_of(c)).positive.true for c in blaster.conditions})
        model = Model(table, values)
        wrong = [
            slot.term
            for slot in self._atoms
            if (slot.positive if slot.positive.true else slot.negative).needed
            and not slot.evaluated
            and slot.term.evaluate([model.value(arg) for arg in slot.term.args])
            != slot.positive.true
        ]
        culprits = [term for term in subterms(table, wrong) if term in blaster.postponed]
        assumed = self._assumed or []
        for term in culprits:
            if not self._specialise(cast(Word, term), {slot.term for slot in assumed}, model):
                blaster.postponed.remove(term)
                circuit = blaster.circuit(cast(Word, term))
                for bit, formula in zip(blaster.bits(term), circuit, strict=True):
                    host.define(iff(table, bit, formula))
        self.prepare(assumed)
        return not culprits

    def _specialise(self, word: Word, assumed: set[Term], model: Model) -> bool:
        """If a factor is assumed, define `word` for its value only: a far smaller circuit."""
        table, seen = self.host.table, self._specialised.setdefault(word, set())
        fixed = [arg for arg in word.args if assumed.issuperset(free_variables(table, [arg]))]
        if word.operator is not BVMUL or not fixed:
            return False
        value = constant(table, cast(int, model.value(fixed[0])), word.width)
        if value in seen or len(seen) >= _MOST_SPECIALISED:
            return False
        seen.add(value)
        special = apply(table, BVMUL, value, word.args[int(word.args[0] is fixed[0])])
        premise = apply(table, BVEQUAL, fixed[0], value)
        self.host.define(implies(table, premise, apply(table, BVEQUAL, word, special)))
        return True

    def value(self, slot: Slot) -> Value:
        return _number(self._bits[slot.term])

    def _is_unvisited(self, term: Term) -> bool:
        return term not in self._visited

    def _is_free_bit(self, term: Term) -> bool:
        """Whether it is an input of the circuits, and so has no circuit of its own."""
        word = cast(Word, term)
        return word.operator is BIT and (
            _is_variable(word.args[0]) or word.args[0] in self._blaster.postponed
        )


def _is_variable(term: Term) -> bool:
    return isinstance(term, (Variable, Application))


def _has_application(table: TermTable, atom: Term) -> bool:
    """Congruence reads the bits of an application, and only blasting ties those to the atom."""
    return any(isinstance(each, Application) for each in subterms(table, [atom]))


def _number(bits: list[Slot]) -> int:
    return sum([1 << index for index in range(len(bits)) if bits[index].positive.true])
