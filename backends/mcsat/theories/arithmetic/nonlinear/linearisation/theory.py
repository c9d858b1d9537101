"""Products as variables of the linear theory, refined by lemmas. That need not end."""

from __future__ import annotations

from mcsat.core.steps import Rule
from mcsat.core.theory import Host, Theory
from mcsat.hints import Final, cast, final
from mcsat.terms.term import Term
from mcsat.theories.arithmetic.integer.theory import Integers
from mcsat.theories.arithmetic.linear.theory import LinearReals
from mcsat.theories.arithmetic.methods import (
    MOST_REFINEMENTS,
    SMALL_FACTORS,
    UNDECIDABLE,
    are_integers_bounded,
)
from mcsat.theories.arithmetic.nonlinear.linearisation import planes, residues
from mcsat.theories.arithmetic.nonlinear.linearisation.candidate import Candidate
from mcsat.theories.arithmetic.nonlinear.linearisation.multiples import Multiples
from mcsat.theories.arithmetic.nonlinear.linearisation.normal_forms import NormalForms
from mcsat.theories.arithmetic.nonlinear.linearisation.propagation import Propagation
from mcsat.theories.arithmetic.nonlinear.linearisation.relaxation import Relaxation
from mcsat.theories.rules import sampled
from mcsat.work.caps import MOST_BITS
from mcsat.work.limits import GaveUp
from mcsat.work.options import TURN
from mcsat.work.throttle import Throttle

_STEPS_PER_ROUND: Final = 4000  # A round on a small problem takes about so many steps.

_SIGN: Final = sampled("product-sign")
_TANGENT_PLANE: Final = sampled("tangent-plane")
_INTERVALS: Final = sampled("intervals")
_MULTIPLE: Final = sampled("multiple")
_NORMAL_FORM: Final = sampled("normal-form")
_RESIDUE: Final = sampled("residue")
_REAL_REFUTATION: Final = sampled("real-refutation")


@final
class Linearisation(Theory):
    """Once the integers are whole, it looks for lemmas that the linear solver's model breaks."""

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        host.partner(Integers)
        self._linear = cast(LinearReals, host.partner(LinearReals))
        self._relaxation = Relaxation(host)
        self._own_atoms: set[Term] = set()  # This theory's lemmas have brought these.
        self._rounds = 0
        # Most searches end within so many rounds, and need neither FLINT nor another method.
        self._cheap_rounds = host.options.get(TURN) // _STEPS_PER_ROUND
        self._is_bounded = False
        self._throttle = Throttle(host.table.budget)  # It paces the costly sources of lemmas.

    def begin(self) -> None:
        self._rounds, self._is_bounded = 0, False
        self._throttle = Throttle(self.host.table.budget)

    def complete(self) -> bool:
        host = self.host
        candidate = Candidate(host, self._linear.variables(), self._own_atoms)
        if candidate.is_repairable:
            if candidate.values != candidate.true_values:
                self._linear.adopt(candidate.true_values)
            return True
        self._rounds += 1
        host.wants_help = host.wants_help or self._rounds > 2 * self._cheap_rounds
        self._require_progress(candidate)
        suspects = candidate.suspects()
        found = [(_SIGN, [c for each in suspects for c in planes.signs(candidate, each)])]
        if not found[0][1]:
            found = self._refinements(candidate, suspects)
        is_due = self._rounds & (self._rounds - 1) == 0 or self._rounds % 16 == 0
        if is_due and host.options.uses("intervals"):
            found.append((_INTERVALS, Propagation(candidate).lemmas()))
        first_new = len(host.slots)
        for rule, clauses in found:
            host.learn(rule, clauses)
        self._linear.define_equalities()
        self._own_atoms.update([slot.term for slot in host.slots[first_new:]])
        return False

    def _refinements(
        self, candidate: Candidate, suspects: list[Term]
    ) -> list[tuple[Rule, planes.Clauses]]:
        """The tangents come last and always, as they are sure to exclude the candidate."""
        found: list[tuple[Rule, planes.Clauses]] = []
        if self.host.method != SMALL_FACTORS:
            if self.host.options.uses("multiples"):
                multiples = Multiples(candidate)
                found += [(_MULTIPLE, multiples.of_product(each)) for each in suspects]
                found += [(_MULTIPLE, multiples.of_premise(each)) for each in candidate.violated]
            found += self._costly(candidate)
        for product in suspects:
            clauses = planes.box(candidate, product)
            found.append((_TANGENT_PLANE, clauses + planes.tangents(candidate, product)))
        return found

    def _costly(self, candidate: Candidate) -> list[tuple[Rule, planes.Clauses]]:
        """The first source that has lemmas. If none has, they are left alone for a while."""
        start = self.host.table.budget.spent()
        if not candidate.violated or not self._throttle.is_due():
            return []
        uses, is_hard = self.host.options.uses, self._rounds > self._cheap_rounds
        rule = _NORMAL_FORM
        clauses = NormalForms(candidate).lemmas() if uses("normal-forms") else []
        if not clauses and is_hard and uses("residues"):
            rule = _RESIDUE
            clauses = residues.without_residues(candidate) or residues.between_divisors(candidate)
        if not clauses and is_hard and uses("real-refutation"):
            rule, clauses = _REAL_REFUTATION, self._relaxation.refutation(candidate, self._throttle)
        if not clauses:
            self._throttle.charge(start)
        return [(rule, clauses)]

    def _require_progress(self, candidate: Candidate) -> None:
        """Values can double in length each round, until one step outlasts any timeout."""
        values = list(candidate.true_values.values())
        if max([value.denominator for value in values]).bit_length() > MOST_BITS // 4:
            raise GaveUp(UNDECIDABLE)
        is_huge = max([abs(value.numerator) for value in values]).bit_length() > MOST_BITS
        if not self._is_bounded and (is_huge or self._rounds > MOST_REFINEMENTS):
            self._is_bounded = are_integers_bounded(self.host)
            if not self._is_bounded:
                raise GaveUp(UNDECIDABLE)
