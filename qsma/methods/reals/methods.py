"""The methods of elimination over the reals, from terms to terms."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

from mcsat.terms.term import Term, TermTable
from qsma.methods.reals.context import Facts
from qsma.methods.reals.cylinders import Cylinders
from qsma.methods.reals.formulas import Block, Formula
from qsma.methods.reals.reduction import Reduction
from qsma.methods.reals.solution import solution_formula
from qsma.methods.reals.translation import Translation


class Reals:
    """A call that is cut short may be made again. Factors and resultants are not computed twice."""

    def __init__(self, table: TermTable, formula: Term, assumption: Term) -> None:
        self._translation = Translation(table, [formula, assumption])
        self._formulas = self._translation.formulas
        self._formula = self._translation.formula(formula)
        self._assumption = self._translation.formula(assumption)
        self._facts = Facts(self._formulas).with_atoms_of(self._assumption)

    def reduced(self) -> Term:
        """The formula, less the bound variables that are cheap to take out."""
        return self._translation.term(self._gently_reduced)

    def by_cylinders(self) -> Term:
        formula = self._gently_reduced
        cylinders = Cylinders(self._translation, formula)
        return self._translation.term(solution_formula(cylinders, formula, self._assumption))

    def by_substitution(self, eliminate: Callable[[Term, Term], Term]) -> Term:
        """`eliminate` is given each block whose degrees are too high, and an assumption."""
        translation = self._translation

        def finish(block: Block, facts: Facts) -> Formula:
            given = translation.term(facts.about(block.free))
            return translation.formula(eliminate(translation.term(block), given))

        return translation.term(
            self._facts.simplified(self._facts.simplified(self._reduced, finish))
        )

    @cached_property
    def _gently_reduced(self) -> Formula:
        return Reduction(self._formulas, is_gentle=True).reduced(self._formula, self._facts)

    @cached_property
    def _reduced(self) -> Formula:
        return Reduction(self._formulas, is_gentle=False).reduced(self._formula, self._facts)
