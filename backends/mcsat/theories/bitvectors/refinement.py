"""Refines the variables that stand for multipliers and dividers, by the cheapest means first."""

from __future__ import annotations

from mcsat.core.steps import Rule
from mcsat.core.theory import Host
from mcsat.hints import Final, cast, final
from mcsat.terms.boolean import atom_of, iff, negate
from mcsat.terms.model import Model
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term
from mcsat.terms.walk import subterms_where
from mcsat.terms.word_rewriting import apply, constant, equal
from mcsat.terms.words import BVMUL, NONLINEAR_WORDS, Word, width_of
from mcsat.theories.bitvectors.blasting import Blaster
from mcsat.theories.bitvectors.lemmas import lemmas_for
from mcsat.theories.bitvectors.normal_forms import NormalForms
from mcsat.theories.rules import sampled
from mcsat.work.caps import MOST_PARTS, MOST_TRIED

_MOST_PAIRS: Final = 4  # A round equates so many pairs of words. Outer ones follow from these.

CIRCUIT: Final = Rule("bit-blasting")
_NORMAL_FORM: Final = sampled("word-normal-form")
_OPERATOR: Final = sampled("word-operator")
_FIXED_FACTOR: Final = sampled("word-fixed-factor")


@final
class Refinement:
    """A lemma speaks of the variable and not of its term. An atom over the term might be evaluated
    under the assumed values, and would then say nothing of its bits."""

    def __init__(self, host: Host, blaster: Blaster) -> None:
        self.exact: set[Term] = set()  # The variables of these terms are tied to their circuits.
        self._host = host
        self._blaster = blaster
        self._lemmas: dict[Term, list[list[Term]]] = {}  # These are yet to be learnt.
        self._factors: dict[Term, int] = {}  # A term is defined for so many values of a factor.
        self._rounds: dict[Term, int] = {}  # Normal forms were computed so often for a term.
        self._paid: set[Term] = set()  # The budget has been charged for their circuits.

    def refutes(self, literals: list[Term]) -> bool:
        """Whether normal forms alone, with no circuit, show that these cannot all hold."""
        clauses = NormalForms(self._host.table, literals, None).refutations()
        self._host.learn(_NORMAL_FORM, clauses, self._blaster.meanings)
        return bool(clauses)

    def refine(self, culprits: list[Term], literals: list[Term], circuits: Model) -> None:
        """Exclude the values that `circuits` has for `culprits`, which their arguments contradict.

        `literals` are the client's that are true on the trail.
        """
        uses = self._host.options.uses
        if uses("word-normal-forms") and self._normalise(culprits, literals, circuits):
            return
        if uses("word-lemmas"):
            learnt = [self._learn_lemmas(cast(Word, term), circuits) for term in culprits]
            if any(learnt):
                return
        for term in culprits:
            if not (uses("fixed-factor") and self._fix_factor(cast(Word, term), circuits)):
                self._blast(cast(Word, term))

    def _normalise(self, culprits: list[Term], literals: list[Term], circuits: Model) -> bool:
        """Learn that words with one normal form are equal."""
        table, blaster = self._host.table, self._blaster
        if all(self._rounds.get(term, 0) >= MOST_TRIED for term in culprits):
            return False
        forms = NormalForms(table, literals, circuits)
        clauses = forms.refutations()
        first: dict[object, tuple[Term, int]] = {}
        seen: set[Term] = set()
        for side in [] if clauses else [side for each in literals for side in atom_of(each).args]:
            for term in subterms_where(table, side, lambda t: width_of(t) > 0 and t not in seen):
                seen.add(term)
                key, premises = forms.key(term)
                other, needed = first.setdefault(key, (term, premises))
                is_nonlinear = (term.symbols | other.symbols) & NONLINEAR_WORDS
                is_broken = is_nonlinear and circuits.value(term) != circuits.value(other)
                if is_broken and len(clauses) < _MOST_PAIRS:
                    same = blaster.same(blaster.bits(term), blaster.bits(other))
                    clauses.append([*forms.unless(premises | needed), same])
        for term in culprits:
            self._rounds[term] = self._rounds.get(term, 0) + 1
        self._host.learn(_NORMAL_FORM, clauses, self._blaster.meanings)
        return bool(clauses)

    def _learn_lemmas(self, word: Word, circuits: Model) -> bool:
        host, abstractions = self._host, self._blaster.abstractions
        if word not in self._lemmas:
            self._lemmas[word] = lemmas_for(host.table, word, abstractions[word])
        false = [each for each in self._lemmas[word] if not any(map(circuits.holds, each))]
        self._lemmas[word] = [each for each in self._lemmas[word] if each not in false]
        host.learn(_OPERATOR, false, self._blaster.meanings)
        return bool(false)

    def _fix_factor(self, word: Word, circuits: Model) -> bool:
        """If a factor is assumed, define `word` for its value only: a far smaller circuit."""
        host, table, count = self._host, self._host.table, self._factors.get(word, 0)
        fixed = [
            a for a in word.args if all(v in host.assigned for v in free_variables(table, [a]))
        ]
        if word.operator is not BVMUL or not fixed or count >= MOST_TRIED:
            return False
        self._factors[word] = count + 1
        value = constant(table, cast(int, circuits.value(fixed[0])), word.width)
        special = apply(table, BVMUL, value, word.args[int(word.args[0] is fixed[0])])
        abstractions = self._blaster.abstractions
        clause = [negate(equal(table, fixed[0], value)), equal(table, abstractions[word], special)]
        host.learn(_FIXED_FACTOR, [clause], self._blaster.meanings)
        return True

    def _blast(self, word: Word) -> None:
        if word.width > MOST_PARTS and word not in self._paid:
            # A method that shares the time has its turn before this step, which may take seconds.
            self._paid.add(word)
            self._host.table.budget.spend(20 * word.width * word.width)
            return
        self.exact.add(word)
        for bit, gate in zip(self._blaster.bits(word), self._blaster.circuit(word), strict=True):
            self._host.define(CIRCUIT, iff(self._host.table, bit, gate))
