"""Lemmas that relate products with a common factor: a linear fact, multiplied by that factor."""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms.linear import EQ, NE, is_integral
from mcsat.terms.nonlinear import Product, cofactor_of
from mcsat.terms.row import Row, combine, total
from mcsat.terms.term import Term
from mcsat.theories.arithmetic.nonlinear.linearisation.candidate import Candidate, Premise
from mcsat.theories.arithmetic.nonlinear.linearisation.planes import Clauses, sign_rule, tightest
from mcsat.work.caps import MOST_TRIED

_LONGEST_ROW: Final = 8


@final
class Multiples:
    """No lemma brings a new product, so these cannot feed on each other."""

    def __init__(self, candidate: Candidate) -> None:
        self._candidate = candidate
        self._bounds: dict[Term, list[Row]] = {}  # These rows bound one term alone.
        self._cofactors: dict[Term, dict[Term, None]] = {}  # The outer keys are factors.
        self._premises: dict[Term, list[Premise]] = {}  # A short one is under each of its terms.
        for product in candidate.values:
            for factor, cofactor in self._splits(product):
                self._cofactors.setdefault(factor, {})[cofactor] = None
        for premise in candidate.premises:
            if 1 < len(premise.row.variables) <= _LONGEST_ROW and premise.relation != NE:
                for term in premise.row.variables:
                    self._premises.setdefault(term, []).append(premise)
            elif len(premise.row.variables) == 1 and premise.relation not in (EQ, NE):
                self._bounds.setdefault(premise.row.variables[0], []).append(premise.row)

    def of_product(self, product: Term) -> Clauses:
        """From `u <= v` and `w >= 0`, `u*w <= v*w`; and the same for each premise with u."""
        clauses: Clauses = []
        for factor, cofactor in self._splits(product):
            known = self._cofactors[factor]
            sign = Row([factor], [1], 0)
            multipliers = [sign, *tightest(self._candidate, self._bounds.get(factor, []))]
            for premise in self._premises.get(cofactor, [])[:MOST_TRIED]:
                if all(term in known for term in premise.row.variables):
                    for multiplier in multipliers:
                        clauses += sign_rule(self._candidate, multiplier, premise.row)
            for other in list(known)[:MOST_TRIED]:
                if other is not cofactor:
                    gap = combine(1, Row([cofactor], [1], 0), -1, Row([other], [1], 0))
                    ordered = self._compared(sign, gap)
                    if ordered:
                        clauses += ordered
                        break
        return clauses

    def of_premise(self, premise: Premise) -> Clauses:
        """Expansion has hidden products such as `w * (u - v + 1)`. This finds them again."""
        row, table = premise.row, self._candidate.table
        parts: dict[Term, list[Row]] = {}
        for term, coefficient in zip(row.variables, row.coefficients, strict=True):
            table.budget.spend(1)
            for factor, cofactor in self._splits(term):
                parts.setdefault(factor, []).append(Row([cofactor], [coefficient], 0))
        clauses: Clauses = []
        for factor, rows in parts.items():
            cofactor_sum = total(rows).shifted(row.coefficient(factor))
            if len(rows) <= _LONGEST_ROW and (len(rows) > 1 or cofactor_sum.constant != 0):
                clauses += self._compared(Row([factor], [1], 0), cofactor_sum)
        return clauses

    def _compared(self, factor: Row, gap: Row) -> Clauses:
        """An integer that is not zero is at least one in size, which says more."""
        side = self._candidate.value(gap).numerator
        if is_integral(gap) and side != 0:
            stronger = sign_rule(self._candidate, factor, gap.shifted(-1 if side > 0 else 1))
            if stronger:
                return stronger
        return sign_rule(self._candidate, factor, gap)

    def _splits(self, term: Term) -> list[tuple[Term, Term]]:
        """The ways to write it as a factor times a term that has a slot."""
        if not isinstance(term, Product):
            return []
        table = self._candidate.table
        pairs = [(each, cofactor_of(table, term, each)) for each in dict.fromkeys(term.args)]
        return [pair for pair in pairs if pair[1] in self._candidate.values]
