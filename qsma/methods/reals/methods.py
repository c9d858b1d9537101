"""The methods of elimination over the reals, from terms to terms."""

from __future__ import annotations

from collections.abc import Callable

from mcsat.terms.term import Term, TermTable
from mcsat.work.limits import GaveUp
from qsma.methods.reals.context import Facts
from qsma.methods.reals.cylinders import Cylinders
from qsma.methods.reals.formulas import Block, Formula, Junction
from qsma.methods.reals.reduction import Reduction
from qsma.methods.reals.solution import solution_formula
from qsma.methods.reals.translation import Translation

_MOST_LEVELS = 7  # The cells grow doubly exponentially with the number of variables.


class Reals:
    """A call that is cut short may be made again. Factors and resultants are not computed twice."""

    def __init__(self, table: TermTable, formula: Term, assumption: Term) -> None:
        self._translation = Translation(table, [formula, assumption])
        self._formulas = self._translation.formulas
        self._formula = self._translation.formula(formula)
        self._assumption = self._translation.formula(assumption)
        self._facts = Facts(self._formulas).with_atoms_of(self._assumption)
        self._gentle, self._full = (Reduction(self._formulas, each) for each in (True, False))
        self._cylinders: Cylinders | None = None

    def by_cylinders(self) -> Term:
        formula = self._reduced(self._gentle)
        if _depth(formula) + (formula.free | self._assumption.free).bit_count() > _MOST_LEVELS:
            raise GaveUp("a decomposition would have too many dimensions")
        cylinders = self._cylinders = self._cylinders or Cylinders(self._translation, formula)
        cylinders.restart()
        return self._translation.term(solution_formula(cylinders, formula, self._assumption))

    def by_substitution(self, eliminate: Callable[[Term, Term], Term]) -> Term:
        """`eliminate` is given each block whose degrees are too high, and an assumption."""
        translation = self._translation

        def finish(block: Block, facts: Facts) -> Formula:
            given = translation.term(facts.about(block.free))
            return translation.formula(eliminate(translation.term(block), given))

        formula = self._reduced(self._full)
        blocks = [each for each in self._formulas.subformulas(formula) if isinstance(each, Block)]
        if len(blocks) == 1 and formula is self._reduced(self._gentle):
            raise GaveUp("no variable has a low degree")  # The other methods have this very block.
        return translation.term(self._facts.simplified(self._facts.simplified(formula, finish)))

    def _reduced(self, reduction: Reduction) -> Formula:
        return reduction.reduced(self._formula, self._facts)


def _depth(formula: Formula) -> int:
    """The most variables that are bound around any atom."""
    if isinstance(formula, Block):
        return formula.variables.bit_count() + _depth(formula.body)
    return max(map(_depth, formula.parts)) if isinstance(formula, Junction) and formula.bound else 0
