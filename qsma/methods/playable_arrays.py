"""Tells which formulas with arrays under their quantifiers the game can play."""

from __future__ import annotations

from mcsat.terms.arrays import Select, Store
from mcsat.terms.functions import has_uninterpreted, is_uninterpreted
from mcsat.terms.operator import symbols
from mcsat.terms.quantifier import Exists, free_variables
from mcsat.terms.term import Term, TermTable, symbols_in
from mcsat.terms.walk import subterms
from qsma.passes.purification import Purifier, scoped_terms

_FUNCTIONS = symbols("Function")


def has_playable_arrays(table: TermTable, formula: Term) -> bool:
    """Whether the game ends on it, although it may bind arrays, and use free ones in any scope.

    MBU has a finite basis unless it must eliminate an index into an array that it keeps. So no
    index may be bound within a quantifier that has a free array. Functions and the elements of
    declared sorts, also within arrays and datatypes, cannot be assigned at all.
    """
    terms = subterms(table, [formula]) if formula.quantified else []
    for block in [each for each in terms if isinstance(each, Exists) and has_uninterpreted(each)]:
        inner = subterms(table, [Purifier(table).purified(block)])
        if symbols_in(inner) & _FUNCTIONS or any(each.sort.cardinalities for each in inner):
            return False
        if any(is_uninterpreted(each.sort) for each in free_variables(table, [inner[-1]])):
            scoped = scoped_terms(inner)
            if any(isinstance(t, (Select, Store)) and t.args[1] in scoped for t in inner):
                return False
    return True
