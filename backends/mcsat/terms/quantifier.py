"""Quantified formulas, for the engine's clients. The engine itself refuses them.

Invariant: within one formula, no variable is both free and bound, or bound in its own scope.
Binding fresh variables keeps it, and so does `substitute`.
"""

from __future__ import annotations

from mcsat.hints import Final, final
from mcsat.terms.boolean import BOOL, atom_of, negate
from mcsat.terms.operator import Operator
from mcsat.terms.term import Term, TermTable, Value, Variable, term_id


def _no_value(term: Term, values: list[Value]) -> Value:
    raise ValueError("only a solver can evaluate a quantifier")


EXISTS: Final = Operator("exists", "Bool -> Bool", _no_value)
_NO_PATTERNS: Final[list[list[Term]]] = []


@final
class Exists(Term):
    def __init__(self, bound: list[Variable], free: list[Variable], body: Term) -> None:
        super().__init__(EXISTS, BOOL, [body])
        self.quantified = True
        self.bound = bound
        self.free = free
        # These two are advice from its author. They have no bearing on what it means.
        self.name = ""  # Statistics and messages show this.
        self.patterns = _NO_PATTERNS  # The terms of one pattern together trigger an instance.

    def rebuild(self, table: TermTable, args: list[Term]) -> Term:
        return annotated(exists(table, self.bound, args[0]), self.name, self.patterns)


def annotated(formula: Term, name: str, patterns: list[list[Term]]) -> Term:
    """`formula`. If it is a quantifier that lacks a name or patterns, it now has these."""
    block = atom_of(formula)
    if isinstance(block, Exists):
        block.name, block.patterns = block.name or name, block.patterns or patterns
    return formula


def exists(table: TermTable, variables: list[Variable], body: Term) -> Term:
    """The formula as stated: a variable that is not used stays bound."""
    if not variables:
        return body
    binding = set(variables)
    free = [variable for variable in free_variables(table, [body]) if variable not in binding]
    key = (EXISTS, body, *variables)
    return table.find(key) or table.add(key, Exists(variables, free, body))


def forall(table: TermTable, variables: list[Variable], body: Term) -> Term:
    return negate(exists(table, variables, negate(body)))


def free_variables(table: TermTable, terms: list[Term]) -> list[Variable]:
    """The variables free in `terms`, oldest first."""
    found: list[Variable] = []
    seen: set[Term] = set()
    stack = list(terms)
    while stack:
        term = stack.pop()
        if term not in seen:
            table.budget.spend(1)
            seen.add(term)
            if isinstance(term, Variable):
                found.append(term)
            elif isinstance(term, Exists):
                stack.extend(term.free)
            else:
                stack.extend(term.args)
    found.sort(key=term_id)
    return found
