"""Roots leave the atoms: `P(sqrt(a))` becomes `exists r. r is the root of a, and P(r)`."""

from __future__ import annotations

from mcsat.hints import cast
from mcsat.terms.boolean import BOOL, Ite, conjunction
from mcsat.terms.linear import REAL
from mcsat.terms.operator import POLYMORPHIC
from mcsat.terms.quantifier import exists
from mcsat.terms.term import NO_ARGS, Term, TermTable, Variable
from mcsat.terms.walk import Rewriter, substitute, subterms_where
from mcsat.theories.arithmetic.roots import ROOT_OF, RootOf
from mcsat.work.limits import GaveUp
from qsma.passes.base import Pass


class Roots(Pass):
    def __init__(self, table: TermTable) -> None:
        super().__init__(table, "roots")

    def rewrite(self, formula: Term) -> Term:
        return _Naming(self.table).rewrite(formula)


def has_roots(term: Term) -> bool:
    return term.symbols & ROOT_OF.symbols != 0


class _Naming(Rewriter):
    def operands(self, term: Term) -> list[Term]:
        return term.args if has_roots(term) else NO_ARGS

    def combine(self, term: Term, operands: list[Term]) -> Term:
        """The formulas within an atom have lost their roots before it does."""
        table, term = self.table, super().combine(term, operands)
        if term.sort is not BOOL or not has_roots(term):
            return term
        names: dict[Term, Term] = {}
        parts: list[Term] = []
        for each in subterms_where(table, term, has_roots):
            if isinstance(each, RootOf):
                inner = substitute(table, each, names)
                names[each] = variable = table.variable("root", REAL)
                assert isinstance(inner, RootOf)
                parts.append(inner.characterisation(table, variable))
            elif each.operator.symbols & POLYMORPHIC and not isinstance(each, Ite):
                raise GaveUp("a root is the argument of a function")
        body = conjunction(table, [*parts, substitute(table, term, names)])
        return exists(table, cast(list[Variable], list(names.values())), body)
