"""Floors, products and quotients. To the linear theory each is a variable of its own.

If all its arguments are assumed, the last of them, its *anchor*, fixes such a term's value. The
simplex then treats the term as assumed too, so that an MBO clause may mention it.
"""

from __future__ import annotations

from mcsat.core.theory import Host
from mcsat.hints import cast, final
from mcsat.terms.linear import Floor, linear_form
from mcsat.terms.model import Model
from mcsat.terms.nonlinear import Product, Quotient, halves
from mcsat.terms.rational import Rational
from mcsat.terms.term import Term, TermTable, Value
from mcsat.theories.arithmetic.linear.atoms import RealVariable


@final
class Dependents:
    def __init__(self, host: Host) -> None:
        self.variables: list[RealVariable] = []  # Inner terms come first.
        self._host = host
        self._anchored: dict[RealVariable, list[RealVariable]] = {}  # The keys are anchors.

    def anchor_all(self, assumed: int) -> None:
        """The order has changed, and the variables of a rank below `assumed` are assumed."""
        self._anchored = {}
        for variable in self.variables:
            self.anchor(variable, assumed)

    def anchor(self, variable: RealVariable, assumed: int) -> None:
        last: RealVariable | None = None
        for argument in arguments(self._host.table, variable.term):
            anchor = cast(RealVariable, self._host.slot(argument)).anchor
            if last is None or anchor.rank > last.rank:
                last = anchor
        if last is not None and last.rank < assumed:
            variable.anchor, variable.rank, variable.deferred = last, last.rank, True
            self._anchored.setdefault(last, []).append(variable)
            self._evaluate(variable)

    def update(self, anchor: RealVariable) -> None:
        """`anchor` has been given a value."""
        if self._anchored:
            for variable in self._anchored.get(anchor, []):
                self._evaluate(variable)

    def _evaluate(self, variable: RealVariable) -> None:
        host, term = self._host, variable.term
        inputs = arguments(host.table, term) + (term.args if isinstance(term, Product) else [])
        values: dict[Term, Value] = {a: cast(RealVariable, host.slot(a)).value for a in inputs}
        variable.set_value(cast(Rational, Model(host.table, values).value(term)))


def arguments(table: TermTable, term: Term) -> list[Term]:
    """The variables that a floor, a product or a quotient depends on; none for other terms."""
    if isinstance(term, Product):
        return halves(table, term)
    if isinstance(term, (Floor, Quotient)):
        return [variable for arg in term.args for variable in linear_form(arg)[0].variables]
    return []
