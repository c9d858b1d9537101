"""Moving existential quantifiers to the front of a formula."""

from __future__ import annotations

from mcsat.terms.quantifier import Exists
from mcsat.terms.term import Term, TermTable, Variable
from mcsat.terms.walk import substitute, subterms
from qsma.game.polarity import quantified_subformulas


def existential_prefix(table: TermTable, formula: Term) -> tuple[list[Variable], Term]:
    """Variables and a body such that the formula is `exists variables. body`."""
    variables: list[Variable] = []
    while blocks := _positive_blocks(table, formula, set(variables)):
        variables += [variable for block in blocks for variable in block.bound]
        formula = substitute(table, formula, {block: block.args[0] for block in blocks})
    return variables, formula


def _positive_blocks(table: TermTable, formula: Term, taken: set[Variable]) -> list[Exists]:
    """The outermost existential subformulas whose quantifiers can move to the front."""
    found = quantified_subformulas(formula)
    blocked: set[Term] = {term for term, positive in found if not positive}
    blocked.update(subterms(table, [term.args[0] for term, _ in found]))
    blocks: list[Exists] = []
    for term, _ in found:
        if term not in blocked and taken.isdisjoint(term.bound):
            taken.update(term.bound)
            blocks.append(term)
    return blocks
