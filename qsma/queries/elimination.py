"""Quantifier elimination: cover the formula and its negation in turns, until one is covered."""

from __future__ import annotations

from mcsat.hints import Final, Iterator, final
from mcsat.terms.boolean import And, atom_of, conjunction, conjuncts, negate
from mcsat.terms.functions import has_uninterpreted
from mcsat.terms.quantifier import Exists
from mcsat.terms.term import Term
from mcsat.terms.walk import QuantifierRewriter, independent_groups, subterms
from mcsat.work.limits import GaveUp
from qsma.queries.cover import Cover
from qsma.queries.factoring import factored, merge_neighbours
from qsma.queries.samples import Samples
from qsma.queries.specification import eliminated_among_functions, specified
from qsma.solver.solver import Solver

_TOLERATED_CUBES: Final = 100  # A cover may have so many more cubes than the input has subterms.


@final
class _Elimination:
    def __init__(self, solver: Solver, formula: Term) -> None:
        self.table = solver.table
        samples = Samples(solver, formula)
        true, false = solver.sibling(formula), solver.sibling(negate(formula))
        # The game reuses what it learns from one cube for the next, and nothing else does.
        true.races = false.races = False
        self.under = Cover(samples, True, true, false)
        self.over = Cover(samples, False, false, true)

    def refine(self) -> Term | None:
        """Tighten one approximation; or, if that one is exact, return it simplified."""
        cover = self.under if self.under.effort <= self.over.effort else self.over
        if cover.grow():
            return None
        cover.drop_redundant_cubes()
        union = factored(self.table, merge_neighbours(self.table, cover.cubes))
        return union if cover.holds else negate(union)


def approximations(solver: Solver, formula: Term) -> Iterator[tuple[Term, Term]]:
    """Ever tighter bounds (under, over) on `formula`. The last two are one term."""
    try:
        elimination = _Elimination(solver, specified(solver, formula))
    except GaveUp as stop:
        solver.table.budget.limits.reraise_if_final(stop)
        exact = eliminate(solver, formula)
        yield exact, exact
        return
    while (result := elimination.refine()) is None:
        yield elimination.under.formula(), elimination.over.formula()
    yield result, result


def eliminate(solver: Solver, formula: Term) -> Term:
    """An equivalent formula without quantifiers."""
    if has_uninterpreted(formula):
        return eliminated_among_functions(solver, formula, eliminate)
    table, atom = solver.table, atom_of(formula)
    if not isinstance(atom, And):
        return _eliminate_whole(solver, formula)
    groups = independent_groups(table, conjuncts(atom), None)
    result = conjunction(table, [_eliminate_whole(solver, conjunction(table, g)) for g in groups])
    return result if atom is formula else negate(result)


def _eliminate_whole(solver: Solver, formula: Term) -> Term:
    """Eliminate by covers. If Boolean structure, such as parity, makes both of them too large,
    keep that structure and eliminate each quantified subformula by itself."""
    elimination = _Elimination(solver, formula)
    limit = len(subterms(solver.table, [formula])) + _TOLERATED_CUBES
    while (result := elimination.refine()) is None:
        size = min(len(elimination.under.cubes), len(elimination.over.cubes))
        if size > limit and not isinstance(atom_of(formula), Exists):
            rewriter = QuantifierRewriter(solver.table, lambda part: eliminate(solver, part))
            return rewriter.rewrite(formula)
    return result
