"""Opens the quantifiers of an exists-forall formula, for the methods for templates."""

from __future__ import annotations

from mcsat.hints import Callable
from mcsat.terms.boolean import negate
from mcsat.terms.functions import has_uninterpreted
from mcsat.terms.quantifier import Exists, free_variables
from mcsat.terms.term import Term, TermTable, Variable
from mcsat.terms.walk import QuantifierRewriter, skolemised
from qsma.game.polarity import quantified_subformulas
from qsma.passes.pipeline import CONVERSIONS, ROOTS


def opened(table: TermTable, formula: Term, stand_in: Callable[[Exists], Term]) -> Term | None:
    """`formula` with its existential blocks Skolemised, and with `stand_in(block)` for each
    universal one, `not block`. The result is None if there is more than that one alternation."""
    existential: set[Exists] = set()

    def replace(block: Exists) -> Term:
        return skolemised(table, block) if block in existential else negate(stand_in(block))

    while formula.quantified:
        blocks = quantified_subformulas(formula)
        existential = {block for block, is_positive in blocks if is_positive}
        for block, is_positive in blocks:
            if not is_positive and (block in existential or not _is_plain(block)):
                return None
        formula = QuantifierRewriter(table, replace).rewrite(formula)
    return formula


def states_of(table: TermTable, block: Exists) -> list[Variable]:
    """The bound variables that its body has."""
    used = set(free_variables(table, block.args))
    return [each for each in block.bound if each in used]


def _is_plain(block: Exists) -> bool:
    """Whether MBU can project its body, which has been through no pass."""
    needs_pass = block.symbols & (CONVERSIONS | ROOTS) != 0
    return not (block.args[0].quantified or has_uninterpreted(block) or needs_pass)
