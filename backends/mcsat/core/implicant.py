"""Implicants: literals, true in a model, that together imply a formula."""

from __future__ import annotations

from typing import final

from mcsat.core.trail import Slot
from mcsat.terms.boolean import BOOL, And, Iff, Ite, Not, atom_of, negate
from mcsat.terms.model import Model
from mcsat.terms.term import NO_ARGS, Term, TermTable
from mcsat.terms.walk import Rewriter


@final
class Implicant(Rewriter):
    """Grows a cube, formula by formula. As a rewriter it replaces if-then-elses by a branch.

    `slot_of` holds the same model as a complete trail, which saves evaluating most terms.
    """

    def __init__(self, table: TermTable, model: Model, slot_of: dict[Term, Slot]) -> None:
        super().__init__(table)
        self._model = model
        self._slot_of = slot_of
        self._implied: set[Term] = set()
        self._required: list[Term] = []  # true formulas that the cube has yet to imply

    def cover(self, formulas: list[Term]) -> list[Term]:
        """The literals to add to the cube so that it implies `formulas` too."""
        literals: list[Term] = []
        choices: list[Term] = []  # false conjunctions wait, as later literals may settle them
        self._required.extend(formulas)
        while self._required or choices:
            self.table.budget.spend(1)
            if not self._required:
                self._required.append(self._choose(choices.pop()))
            formula = self._required.pop()
            if formula in self._implied:
                continue
            self._implied.add(formula)
            atom = atom_of(formula)
            if isinstance(atom, And):
                if atom is formula:
                    self._required.extend(atom.args)
                else:
                    choices.append(atom)
            elif isinstance(atom, Iff):
                self._require(atom.args[0])
                self._require(atom.args[1])
            elif isinstance(atom, Ite):
                self._require(atom.args[0])
                self._require(self._branch(atom))
            elif atom.branching:
                self._required.append(self.rewrite(formula))
            else:
                literals.append(formula)
        return literals

    def operands(self, term: Term) -> list[Term]:
        if isinstance(term, Ite) and term.sort is not BOOL:
            return [self._branch(term)]
        return term.args if term.branching else NO_ARGS

    def combine(self, term: Term, operands: list[Term]) -> Term:
        if isinstance(term, Ite) and term.sort is not BOOL:
            self._require(term.args[0])
            return operands[0]
        return super().combine(term, operands)

    def _choose(self, conjunction: Term) -> Term:
        """The negation of one false conjunct, at best one that the cube implies already."""
        best: Term | None = None
        for arg in conjunction.args:
            if not self._holds(arg):
                reason = negate(arg)
                if reason in self._implied:
                    return reason
                if best is None:
                    best = reason
        assert best is not None, "the formula is false in the model"
        return best

    def _require(self, formula: Term) -> None:
        """Have the cube fix the value that `formula` has."""
        self._required.append(formula if self._holds(formula) else negate(formula))

    def _branch(self, ite: Term) -> Term:
        return ite.args[1] if self._holds(ite.args[0]) else ite.args[2]

    def _holds(self, formula: Term) -> bool:
        slot = self._slot_of.get(atom_of(formula))
        if slot is None:
            return self._model.holds(formula)
        return slot.positive.true != isinstance(formula, Not)
