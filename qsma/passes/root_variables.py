"""Roots leave the atoms: `P(sqrt(a))` becomes `exists r. r is the root of a, and P(r)`."""

from __future__ import annotations

from mcsat.terms.boolean import BOOL, Ite, conjunction
from mcsat.terms.linear import REAL
from mcsat.terms.operator import POLYMORPHIC
from mcsat.terms.quantifier import exists, free_variables
from mcsat.terms.term import NO_ARGS, Term, TermTable, Variable
from mcsat.terms.walk import Rewriter, substitute, subterms_where
from mcsat.theories.arithmetic.roots import ROOT_OF, RootOf
from mcsat.work.limits import GaveUp
from qsma.passes.base import Pass


class Roots(Pass):
    """In an assertion, a root without bound variables needs no quantifier: it becomes a new
    constant, which may also be the argument of a function."""

    def __init__(self, table: TermTable, is_asserted: bool) -> None:
        super().__init__(table, "roots")
        self._is_asserted = is_asserted

    def rewrite(self, formula: Term) -> Term:
        table, free = self.table, set(free_variables(self.table, [formula]))
        roots = [t for t in subterms_where(table, formula, has_roots) if isinstance(t, RootOf)]
        closed = [
            t for t in roots if self._is_asserted and free.issuperset(free_variables(table, [t]))
        ]
        return _Naming(table).rewrite(_named(table, formula, closed)[1] if closed else formula)


def _named(table: TermTable, formula: Term, roots: list[RootOf]) -> tuple[list[Variable], Term]:
    """A variable for each root, and the formula over those, with what they are. A root must follow
    those in its coefficients."""
    variables = [table.variable("root", REAL) for _ in roots]
    names: dict[Term, Term] = {}
    parts: list[Term] = []
    for root, variable in zip(roots, variables, strict=True):
        inner = substitute(table, root, names)
        assert isinstance(inner, RootOf)
        parts.append(inner.characterisation(table, variable))
        names[root] = variable
    return variables, conjunction(table, [*parts, substitute(table, formula, names)])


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
        inside = subterms_where(table, term, has_roots)
        if any(t.operator.symbols & POLYMORPHIC and not isinstance(t, Ite) for t in inside):
            raise GaveUp("a root of a bound variable is the argument of a function, or a dividend")
        return exists(table, *_named(table, term, [t for t in inside if isinstance(t, RootOf)]))
