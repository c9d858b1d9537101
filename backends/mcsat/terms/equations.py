"""Variables that a conjunct defines: `exists y. y = t and F` is F with t in the place of y.

Left to the game, each case of an if-then-else in t would take a round of its own.
"""

from __future__ import annotations

from mcsat.hints import final
from mcsat.terms.boolean import atom_of, conjunction, conjuncts
from mcsat.terms.linear import EQ, INT, Constraint, root
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, TermTable, Variable
from mcsat.terms.walk import Substitution


@final
class Solution:
    def __init__(self, literal: Term, term: Term, uses: list[Variable]) -> None:
        self.literal = literal
        self.term = term  # The literal says that the variable equals this.
        self.uses = uses  # These variables of the block occur in `term`.


def solved(table: TermTable, atom: Term, positive: bool, unknown: Term) -> Term | None:
    """Like `Term.solved_for`, but it also solves an equation with a long sum."""
    if isinstance(atom, Constraint) and positive and atom.relation == EQ:
        is_whole = atom.integral and abs(atom.row.coefficient(unknown)) == 1
        return root(table, atom.row, unknown) if unknown.sort is not INT or is_whole else None
    return atom.solved_for(table, positive, unknown)


def find_definitions(
    table: TermTable, block: set[Variable], literals: list[Term], takes_sums: bool = False
) -> dict[Term, Solution]:
    """For some variables of `block`, the literal that defines each. No definition is circular."""
    found: dict[Term, Solution] = {}
    used: set[Variable] = set()
    for literal in literals:
        atom = atom_of(literal)
        for candidate in [] if atom.quantified else atom.unknowns():
            if candidate in block and candidate not in found:
                if takes_sums:
                    term = solved(table, atom, atom is literal, candidate)
                else:
                    term = atom.solved_for(table, atom is literal, candidate)
                if term is None:
                    continue
                uses = [v for v in free_variables(table, [term]) if v in block]
                if candidate in uses or (
                    candidate in used and _reaches(table, found, uses, candidate)
                ):
                    continue
                found[candidate] = Solution(literal, term, uses)
                used.update(uses)
                break
    return found


def solve_definitions(
    table: TermTable, variables: list[Variable], body: Term, takes_sums: bool = False
) -> tuple[dict[Term, Term], Term]:
    """Terms for some of `variables`, over the rest; and `body` with those terms put in."""
    literals = conjuncts(body)
    found = find_definitions(table, set(variables), literals, takes_sums)
    if not found:
        return {}, body
    substitution = Substitution(table)
    stack = list(found)
    while stack:  # A definition is expanded after those that it uses.
        definition = found[stack[-1]]
        pending = [v for v in definition.uses if v in found and v not in substitution.results]
        if pending:
            stack.extend(pending)
        else:
            substitution.results[stack.pop()] = substitution.rewrite(definition.term)
    terms = {variable: substitution.results[variable] for variable in found}
    defining = {definition.literal for definition in found.values()}
    rest = [literal for literal in literals if literal not in defining]
    return terms, substitution.rewrite(conjunction(table, rest))


def _reaches(
    table: TermTable, found: dict[Term, Solution], start: list[Variable], goal: Term
) -> bool:
    """Whether `start` depends on `goal`, so that defining `goal` by them would be circular."""
    queue, seen = list(start), set(start)
    for variable in queue:
        table.budget.spend(1)
        if variable in found:
            queue.extend([used for used in found[variable].uses if used not in seen])
            seen.update(found[variable].uses)
    return goal in seen
