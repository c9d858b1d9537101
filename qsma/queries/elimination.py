"""Quantifier elimination: a race of methods, and then the simplifier."""

from __future__ import annotations

from functools import partial

from mcsat.hints import Iterator
from mcsat.terms.boolean import FALSE, TRUE, And, atom_of, conjunction, conjuncts, negate
from mcsat.terms.functions import has_uninterpreted
from mcsat.terms.term import Term
from mcsat.terms.walk import independent_groups
from qsma.errors import InputError
from qsma.methods.instantiation.dependence import is_only_division
from qsma.methods.instantiation.relaxation import bounds
from qsma.passes.base import Chain
from qsma.passes.pipeline import ROOTS
from qsma.queries.eliminators import Elimination, Question
from qsma.queries.simplifier import simplified
from qsma.queries.specification import eliminated_among_functions, specified
from qsma.solver.solver import Solver


def eliminate(solver: Solver, formula: Term, assumption: Term = TRUE) -> Term:
    """A formula without quantifiers that is equivalent wherever `assumption` holds."""
    return Approximation(solver, formula, assumption).finish()


def approximations(
    solver: Solver, formula: Term, assumption: Term = TRUE
) -> Iterator[tuple[Term, Term]]:
    """Ever tighter bounds (under, over) on `formula`. The last two are one term."""
    approximation, last = Approximation(solver, formula, assumption), (FALSE, TRUE)
    while (result := approximation.refine()) is None:
        if (pair := approximation.bounds()) != last:
            yield (last := pair)
    yield result, result


class Approximation:
    """One elimination, of which each conjunct that shares no variable with the others is a part."""

    def __init__(self, solver: Solver, formula: Term, assumption: Term) -> None:
        self._solver = solver
        self._formula = formula
        self._assumption = assumption
        self._is_negated = False
        self._parts: list[Elimination] = []
        self._results: list[Term] = []  # These are for the first parts.

    def finish(self) -> Term:
        while (result := self.refine()) is None:
            pass
        return result

    def refine(self) -> Term | None:
        """Work until the bounds may have changed. Return the result if there is one."""
        if not self._parts and (result := self._begin()) is not None:
            return result
        part = self._parts[len(self._results)]
        if part.advance() is not None:
            self._results.append(simplified(part))
        if len(self._results) < len(self._parts):
            return None
        result = conjunction(self._solver.table, self._results)
        return negate(result) if self._is_negated else result

    def bounds(self) -> tuple[Term, Term]:
        """Within the assumption, the first implies the formula, which implies the second."""
        if not self._parts:
            return FALSE, TRUE
        pairs = [(each, each) for each in self._results]
        pairs += [each.bounds() for each in self._parts[len(pairs) :]]
        under, over = (conjunction(self._solver.table, list(s)) for s in zip(*pairs, strict=True))
        return (negate(over), negate(under)) if self._is_negated else (under, over)

    def _begin(self) -> Term | None:
        solver, table, formula = self._solver, self._solver.table, self._formula
        assumption = self._assumption
        if has_uninterpreted(assumption):  # Any weaker assumption will do.
            weaker = bounds(table, assumption)[1]
            assumption = TRUE if has_uninterpreted(weaker) else weaker
        if assumption.quantified or assumption.symbols & ROOTS:
            assumption = eliminate(solver, assumption)
        if has_uninterpreted(formula):
            formula = conjunction(table, [assumption, formula])  # It may exclude a divisor of zero.
            if not is_only_division(table, [formula]):
                return eliminated_among_functions(
                    solver, formula, partial(eliminate, assumption=assumption)
                )
            formula = specified(solver, formula)
        if formula.symbols & ROOTS:
            from qsma.passes.root_variables import Roots  # for a quick start

            formula = Chain(solver.options, [Roots(table, is_asserted=False)]).rewrite(formula)
        atom = atom_of(formula)
        groups = [[formula]]
        if isinstance(atom, And) and atom.args and assumption is TRUE:
            groups, self._is_negated = (
                independent_groups(table, conjuncts(atom), None),
                atom is not formula,
            )
        self._parts = [
            Elimination(Question(solver, conjunction(table, g), assumption)) for g in groups
        ]
        return None


def require_consistent(solver: Solver, assumption: Term) -> None:
    """Under contradictory assumptions every result would be right."""
    if assumption is not TRUE and not solver.sibling(assumption).check().holds:
        raise InputError("the assumptions contradict each other")
