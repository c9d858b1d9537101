"""Implicants: literals, true in a model, that together imply a formula."""

from __future__ import annotations

from mcsat.core.search import Search
from mcsat.hints import final
from mcsat.terms.boolean import BOOL, And, Iff, Ite, Not, atom_of, negate, negate_all
from mcsat.terms.model import Model
from mcsat.terms.operator import POLYMORPHIC
from mcsat.terms.term import NO_ARGS, Term, TermTable
from mcsat.terms.walk import Rewriter


@final
class Implicant(Rewriter):
    """Grows a cube, formula by formula. As a rewriter it replaces if-then-elses by a branch.

    `search`, if given, holds the same model as a trail, which saves evaluating most terms.
    """

    def __init__(self, table: TermTable, model: Model, search: Search | None) -> None:
        super().__init__(table)
        self.resolved: list[tuple[Term, Term]] = []  # Each pair is a literal and its rewriting.
        self._model = model
        self._search = search
        self._implied: set[Term] = set()
        self._entered: set[Term] = set()  # The cube already fixes the Boolean arguments of these.
        self._required: list[Term] = []  # The cube has yet to imply these true formulas.

    def cover(self, formulas: list[Term]) -> list[Term]:
        """The literals to add to the cube so that it implies `formulas` too."""
        literals: list[Term] = []
        choices: list[Term] = []  # False conjunctions wait, as later literals may settle them.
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
                self.resolved.append((formula, self._required[-1]))
            else:
                literals.append(formula)
                if atom.symbols & POLYMORPHIC:
                    self._require_arguments(atom)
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
        """The negation of one false conjunct, preferably one that the cube implies already."""
        reasons = negate_all(conjunction.args)
        best: Term | None = None
        for reason in reasons:
            if reason in self._implied:
                return reason
            if best is None and self._on_trail(reason):
                best = reason
        return best or next(reason for reason in reasons if self._model.holds(reason))

    def _require(self, formula: Term) -> None:
        """Have the cube fix the value that `formula` has."""
        self._required.append(formula if self._holds(formula) else negate(formula))

    def _require_arguments(self, atom: Term) -> None:
        """Have the cube fix each formula that is a function's argument or stored in an array."""
        stack = list(atom.args)
        while stack:
            self.table.budget.spend(1)
            term = stack.pop()
            if term.sort is BOOL:
                self._require(term)
            elif term.symbols & POLYMORPHIC and term not in self._entered:
                self._entered.add(term)
                stack.extend(term.args)

    def _branch(self, ite: Term) -> Term:
        return ite.args[1] if self._holds(ite.args[0]) else ite.args[2]

    def _holds(self, formula: Term) -> bool:
        if self._on_trail(formula):
            return True
        return not self._on_trail(negate(formula)) and self._model.holds(formula)

    def _on_trail(self, formula: Term) -> bool:
        """Whether `formula` is true on the trail, and the model is known to agree."""
        search = self._search
        slot = None if search is None else search.slot_of.get(atom_of(formula))
        if search is None or slot is None:
            return False
        literal = slot.negative if isinstance(formula, Not) else slot.positive
        if search.is_partial:
            return search.relevancy.is_justified(literal)
        return literal.true and literal.needed
