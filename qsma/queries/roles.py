"""Gives each quantifier one role, so that each bound variable belongs to one player."""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.boolean import (
    FALSE,
    TRUE,
    And,
    Iff,
    Ite,
    atom_of,
    conjunction,
    disjunction,
    negate,
    negate_all,
)
from mcsat.terms.quantifier import Exists, exists
from mcsat.terms.term import NO_ARGS, Term, TermTable, Variable
from mcsat.terms.walk import Rewriter, substitute
from qsma.game.polarity import quantified_subformulas


@final
class Roles(Rewriter):
    """The result has quantifiers only under `and`, `or` and other quantifiers. One that occurs
    both positively and negatively, as under `=`, becomes two, with variables of their own."""

    def __init__(self, table: TermTable) -> None:
        super().__init__(table)
        self._owned: set[Variable] = set()
        self._blocks: dict[Term, tuple[list[Variable], Term]] = {}  # A key is a signed block.

    def operands(self, term: Term) -> list[Term]:
        atom = atom_of(term)
        if not term.quantified:
            return NO_ARGS
        if isinstance(atom, And):
            parts = atom.args
        elif isinstance(atom, Exists):
            parts = [self._block(term, atom)[1]]
        else:
            parts = [self._by_cases(atom)]
        return parts if atom is term else negate_all(parts)

    def combine(self, term: Term, operands: list[Term]) -> Term:
        if not operands:
            return term
        atom = atom_of(term)
        result = conjunction(self.table, operands if atom is term else negate_all(operands))
        if isinstance(atom, Exists):
            result = exists(self.table, self._blocks[term][0], result)
        return result if atom is term else negate(result)

    def _block(self, literal: Term, block: Exists) -> tuple[list[Variable], Term]:
        """Its variables and its body, merged with the blocks right below it."""
        if literal not in self._blocks:
            variables, body = list(block.bound), block.args[0]
            while isinstance(body, Exists):
                variables, body = variables + body.bound, body.args[0]
            if not self._owned.isdisjoint(variables):
                fresh = [self.table.variable(each.name, each.sort) for each in variables]
                renaming: dict[Term, Term] = dict(zip(variables, fresh, strict=True))
                variables, body = fresh, substitute(self.table, body, renaming)
            self._owned.update(variables)
            self._blocks[literal] = (variables, body)
        return self._blocks[literal]

    def _by_cases(self, atom: Term) -> Term:
        table = self.table
        if isinstance(atom, Iff):
            test, then, otherwise = atom.args[0], atom.args[1], negate(atom.args[1])
        elif isinstance(atom, Ite):
            test, then, otherwise = atom.args
        else:  # The quantifier is a condition within a term.
            test = quantified_subformulas(atom)[0][0]
            then, otherwise = (substitute(table, atom, {test: value}) for value in (TRUE, FALSE))
        cases = [[test, then], [negate(test), otherwise]]
        return disjunction(table, [conjunction(table, case) for case in cases])
