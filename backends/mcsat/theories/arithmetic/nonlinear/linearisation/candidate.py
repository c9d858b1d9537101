"""The linear solver's model, in which a product may have any value, and the literals behind it."""

from __future__ import annotations

from mcsat.core.theory import Host
from mcsat.hints import cast, final
from mcsat.terms.linear import Constraint, holds, oriented
from mcsat.terms.nonlinear import Product, factors, halves
from mcsat.terms.rational import ONE, Rational, paid_product
from mcsat.terms.row import Row
from mcsat.terms.term import Term
from mcsat.theories.arithmetic.linear.atoms import Atom, RealVariable


@final
class Premise:
    """A literal on the trail: `row` stands in `relation` to zero."""

    def __init__(self, literal: Term, atom: Constraint) -> None:
        self.literal = literal
        self.integral = atom.integral
        self.row, self.relation = oriented(atom, atom is literal)

    def unknowns(self) -> list[Term]:
        return [factor for term in self.row.variables for factor in factors(term)]


@final
class Candidate:
    def __init__(self, host: Host, variables: list[RealVariable], own_atoms: set[Term]) -> None:
        self.table = host.table
        self.values = {each.term: each.value for each in variables}
        self.true_values = {term: self._true_value(term) for term in self.values}
        self.premises: list[Premise] = []  # The atoms that lemmas on products brought are left out.
        self.violated: list[Premise] = []  # The true products falsify these premises.
        self.is_repairable = True  # This says that the true products satisfy every needed literal.
        self._suspects: dict[Term, None] = {}
        host.table.budget.spend(2 * len(variables) + host.trail.size)
        for literal in host.trail.entries():
            slot = literal.slot
            if isinstance(slot, Atom) and literal.needed:
                premise = Premise(literal.term(), cast(Constraint, slot.term))
                is_violated = self._is_violated(premise)
                self.is_repairable = self.is_repairable and not is_violated
                if slot.term not in own_atoms:
                    self.premises.append(premise)
                    self.violated += [premise] if is_violated else []
                elif is_violated:
                    self._suspects.update(dict.fromkeys(premise.row.variables))

    def suspects(self) -> list[Term]:
        """The products behind a violated literal that differ from the product of their halves.
        There is one unless the model is repairable."""
        queue = [term for premise in self.violated for term in premise.row.variables]
        queue = list(dict.fromkeys(queue) or self._suspects)
        seen = set(queue)
        found: list[Term] = []
        for term in queue:
            if isinstance(term, Product):
                x, y = halves(self.table, term)
                if self.values[term] != self.values[x].times(self.values[y]):
                    found.append(term)
                if y not in seen:
                    seen.add(y)
                    queue.append(y)
        return found

    def value(self, row: Row) -> Rational:
        """A product that has no slot yet counts with its true value."""
        return row.value(
            [self.values.get(term) or self._true_value(term) for term in row.variables]
        )

    def _true_value(self, term: Term) -> Rational:
        if not isinstance(term, Product):
            return self.values[term]
        value = ONE
        for factor in term.args:
            value = paid_product(self.table.budget, value, self.values[factor])
            self.table.budget.spend(1 + (value.denominator.bit_length() >> 8) ** 2)
        return value

    def _is_violated(self, premise: Premise) -> bool:
        row = premise.row
        for term in row.variables:
            if isinstance(term, Product) and self.values[term] != self.true_values[term]:
                value = row.value([self.true_values[each] for each in row.variables])
                return not holds(premise.relation, value.numerator)
        return False
