"""The cases of a formula: conjunctions of literals, without choices or disequalities."""

from __future__ import annotations

from mcsat.terms.boolean import And, Iff, Ite, atom_of, negate
from mcsat.terms.linear import GT, NE, Constraint, constraint, oriented
from mcsat.terms.nonlinear import factors
from mcsat.terms.quantifier import free_variables
from mcsat.terms.term import Term, TermTable
from mcsat.terms.walk import substitute
from mcsat.work.caps import MOST_PARTS


def cases_of(table: TermTable, formula: Term, states: set[Term]) -> list[list[Term]] | None:
    """A disjunctive normal form, unless it is too large. Parts without states count as literals."""
    cases: list[list[Term]] = []
    # A case in the making has its literals, and the formulas still to split.
    pending: list[tuple[list[Term], list[Term]]] = [([], [formula])]
    while pending:
        if len(cases) + len(pending) > MOST_PARTS:
            return None
        literals, rest = pending.pop()
        while rest:
            part = rest.pop()
            has_states = not states.isdisjoint(free_variables(table, [part]))
            alternatives = _alternatives(table, part) if has_states else []
            if not alternatives:
                literals.append(part)
                continue
            pending += [(list(literals), rest + each) for each in alternatives[1:]]
            rest += alternatives[0]
        cases.append(literals)
    return cases


def _alternatives(table: TermTable, formula: Term) -> list[list[Term]]:
    """Conjunctions of simpler formulas, of which one holds just if it does. A literal has none."""
    atom = atom_of(formula)
    is_positive = atom is formula
    if isinstance(atom, And):
        return [list(atom.args)] if is_positive else [[negate(each)] for each in atom.args]
    if isinstance(atom, (Iff, Ite)):
        condition, then = atom.args[0], atom.args[1]
        otherwise = atom.args[2] if isinstance(atom, Ite) else negate(then)
        if not is_positive:
            then, otherwise = negate(then), negate(otherwise)
        return [[condition, then], [negate(condition), otherwise]]
    if isinstance(atom, Constraint):
        choice = next((f for t in atom.args for f in factors(t) if isinstance(f, Ite)), None)
        if choice is not None:
            sides = [(choice.args[0], choice.args[1]), (negate(choice.args[0]), choice.args[2])]
            return [[guard, substitute(table, formula, {choice: side})] for guard, side in sides]
        row, relation = oriented(atom, is_positive)
        if relation == NE:
            return [[constraint(table, row.scaled(side), GT)] for side in (1, -1)]
    return []
