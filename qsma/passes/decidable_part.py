"""Relaxation: what keeps a formula from always being decided is replaced by fresh variables."""

from __future__ import annotations

from mcsat.terms.nonlinear import Product, Quotient, Root
from mcsat.terms.quantifier import Exists
from mcsat.terms.term import Term, TermTable
from mcsat.theories.arithmetic.roots import RootOf
from qsma.passes.purification import Abstractor


def relax(table: TermTable, formulas: list[Term]) -> list[Term]:
    """A model of the result need not be one of `formulas`."""
    relaxation = Abstractor(table, "relaxed", (Exists, Product, Quotient, Root, RootOf))
    return [relaxation.rewrite(formula) for formula in formulas]
